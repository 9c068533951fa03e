"""The check of a train refuses broken designs, and designs for other data."""

import re

import pytest

from psmp.studies.train import STUDY
from psmp.studies.train.answer import TrainDesign
from tests.studies.train.trains import KIND, example, solved


@pytest.fixture(scope="module")
def flexible():
    return solved(example("flexible", "listed=2"))


@pytest.mark.parametrize(
    ("assignment", "fault"),
    [
        ("stages.S1.items=1", "stage S1: an item takes 55.6 for a batch, but its next comes after 28"),
        ("stages.S1.items=21", "allows at most 20"),
        ("stages.S2.batch_size=2.6", "no tank between them"),
        ("stages.S3.batch_size=1.75", "no multiple of cycle_step"),
        ("stages.S3.batch_size=0", "must be above 0"),
        ("stages.S4.item_size=1", "too small a margin"),
        ("stages.S4=", "stage S4 is missing"),
        ("tanks.T2=", "tank T2 is missing"),
        ("tanks.T1.volume=7.31", "tank T1: .* overflows"),
        ("tanks.T3.volume=1.99", "tank T3: .* overflows"),
        ("tanks.T2.lag=19", "tank T2: .* runs dry"),
        ("alternatives.1.cost=21", "alternative 1: its cost"),
        ("alternatives.1.tanks.T1.volume=5", "alternative 1: tank T1"),
    ],
)
def test_the_check_refuses_a_broken_answer(flexible, assignment, fault):
    broken = TrainDesign.model_validate(KIND.change(flexible.answer.model_dump(), [assignment])[0])
    assert re.search(fault, "\n".join(STUDY.check(flexible.problem, broken).faults))


@pytest.mark.parametrize(
    ("assignments", "fault"),
    [
        (["stages.S1.max_size=2"], "outside min_size and max_size"),
        (["standard_sizes=1,2.8"], "1.8 is not a standard size"),
        (["stages.S4.cycle_time=", "stages.S4.ranges=[{items=2,min=1,max=2}]"], "none of its ranges"),
        (["tanks.T1.max_volume=7"], "above its max_volume"),
        (["tanks.T1.volume=8"], "the file gives 8"),
        (["tanks.T1.inflow.late=5"], "runs dry"),
    ],
)
def test_the_check_refuses_an_answer_to_other_data(flexible, assignments, fault):
    problem = KIND.build(example("flexible", *assignments), "train")
    assert fault in "\n".join(STUDY.check(problem, flexible.answer).faults)
