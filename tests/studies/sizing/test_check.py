"""The check refuses broken answers, and answers for other data."""

import json
from functools import cache

import pytest

from psmp.studies.sizing import STUDY
from tests.studies.sizing.plants import built, changed, data_of, sized


@cache
def solved(campaigns):
    return sized(data_of("six"), campaigns=campaigns, cycle_batches=14)


def faults(campaigns, path, value):
    result = solved(campaigns)
    broken = changed(result.answer.model_dump(), path, value)
    return " ".join(STUDY.check(result.problem, STUDY.answer.model_validate_json(json.dumps(broken))).faults)


@pytest.mark.parametrize("campaigns", ["single", "mixed-unlimited", "mixed-zero-wait"])
@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("volumes.S1", lambda volume: volume * 0.999, "which holds"),
        ("volumes.S1", float("nan"), "finite"),
        ("volumes", {}, "must name exactly"),
        ("parallel.S2", 2, "may have 1 to 1"),
        ("parallel.S2", 10**400, "finite"),
        ("batch_sizes.A", 100.0, "but the demand is"),
        ("batches.A", 1000.0, "A has 1000 batches|but the horizon is"),
        ("cycle.volumes.S4", 100.0, "which holds"),
        ("cycle.cost", 1.0, "its cost is given as 1"),
        ("cycle.makespan", 5000.0, "its makespan is given as 5000"),
        ("cycle.order", lambda order: order[1:], "its order does not hold"),
        ("cycle.cycles", lambda cycles: cycles + 1, "last batch ends at|not repeated"),
        ("cycle.cycles", 10**12, "it must have from 1 to"),
        ("alternatives.0.cost", 1.0, "its cost is given as 1"),
        ("alternatives.0.bound", 1.0, "does not agree"),
        ("alternatives.1.design.volumes.S3", 1.0, "which holds"),
        ("alternatives.1.design", None, "has no design"),
        ("alternatives.1.status", "infeasible", "but it has a design"),
        ("alternatives.1.design.volumes", {}, "must name exactly"),
        ("cycle.volumes", {}, "must name exactly"),
        ("batches.A", 0.5, "less than one batch"),
    ],
)
def test_a_broken_answer_is_refused(campaigns, path, value, fault):
    assert any(words in faults(campaigns, path, value) for words in fault.split("|"))


def test_zero_wait_is_judged_by_its_pairs_and_its_order():
    repeats = {name: {name: count} for name, count in solved("mixed-zero-wait").answer.batches.items()}
    assert "but the horizon is" in faults("mixed-zero-wait", "pairs", repeats)
    assert "0 or more" in faults("mixed-zero-wait", "pairs.A", {"B": -1.0})
    assert "does not make" in faults("mixed-zero-wait", "pairs.Z", {"A": 0.0})
    assert "last batch ends at" in faults("mixed-zero-wait", "cycle.order", sorted)


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("stages.0.sizes", [5000, 9000], "not one of its standard sizes"),
        ("stages.0.max_volume", 5000, "outside its limits"),
        ("stages.0.min_volume", 9000, "outside its limits"),
        ("campaigns", "single", "but the horizon is"),
        ("cycle_batches", 6, "but may have 6"),
    ],
)
def test_an_answer_for_other_data_is_refused(path, value, fault):
    problem = built(changed(data_of("six") | {"campaigns": "mixed-zero-wait"}, path, value))
    assert fault in " ".join(STUDY.check(problem, solved("mixed-zero-wait").answer).faults)
