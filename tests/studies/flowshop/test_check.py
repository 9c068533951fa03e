"""The independent check of a flow shop's schedule."""

import pytest

from psmp.studies.flowshop import STUDY
from psmp.studies.flowshop.answer import Schedule
from tests.studies.flowshop.flowshops import example, shop_of, solved


def moved(data, key, number, stage, by, keys=("start", "end", "leave")):
    for name in keys:
        data[key][number][name][stage] += by


def later_on(data, number, stage, by):
    for at in range(stage, 3):
        moved(data, "batches", number, at, by)


BREAKAGES = {
    "the sequence has 2 of A": lambda data: data["sequence"].append("A"),
    "the sequence has 1 of Z": lambda data: data["sequence"].append("Z"),
    "not the order that the file gives": lambda data: data["sequence"].reverse(),
    "the batches are not the sequence": lambda data: data["batches"].pop(),
    "one entry for each stage": lambda data: data["batches"][0]["end"].pop(),
    "in turn": lambda data: moved(data, "batches", 1, 0, 1, ["unit"]),
    "takes 2, but needs 3": lambda data: moved(data, "batches", 0, 0, 1, ["start"]),
    "before it ends": lambda data: moved(data, "batches", 0, 2, -1, ["leave"]),
    "overtakes": lambda data: moved(data, "batches", 0, 2, 20),
    "the clean-up takes 2": lambda data: moved(data, "batches", 1, 0, -0.01),
    "before it leaves": lambda data: moved(data, "batches", 0, 1, -1),
    "may not wait": lambda data: later_on(data, -1, 1, 1),
    "there is no storage": lambda data: later_on(data, -1, 2, 1),
    "the makespan is given as": lambda data: data.update(makespan=1.0),
    "the bottleneck is mix, not react": lambda data: data.update(bottleneck="react"),
    "steady cycle: ": lambda data: data.update(cycle_time=data["cycle_time"] - 0.01),
    "needs a steady cycle": lambda data: data.update(steady_cycle=[]),
}


@pytest.mark.parametrize("fault", BREAKAGES)
def test_the_check_refuses(fault):
    shop = example("three", "order=C A B", "storage_after.react=none", "cleanup_at.mix.C.A=2").problem
    data = solved(shop).answer.model_dump()
    BREAKAGES[fault](data)
    assert fault in "\n".join(STUDY.check(shop, Schedule.model_validate(data)).faults)


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"places": {"S1": 1}}, "no place is free"),
        ({"campaigns": "single"}, "more than one campaign"),
        ({"objective": "cycle"}, "no cycle time"),
    ],
)
def test_the_check_refuses_a_schedule_that_is_for_looser_rules(rule, fault):
    times = {"A": {"times": [1, 5], "batches": 3}, "B": [1, 1]}
    schedule = solved(shop_of(times, order=list("AABA"))).answer
    assert fault in "\n".join(STUDY.check(shop_of(times, **rule), schedule).faults)
