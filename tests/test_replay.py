import pytest

from psmp.campaign.replay import replay
from psmp.campaign.result import accept
from psmp.campaign.schedule import Proposal, Run
from psmp.campaign.validation import build_plant
from psmp.errors import NoScheduleError

PLANT = build_plant(
    {
        "tanks": {"P": {"min": 10, "max": 100, "initial": 50}},
        "stages": [
            {
                "name": "unit",
                "schemes": {"on": {"cost": 2, "produces": {"P": 20}}, "off": {"cost": 1}},
                "changeover_cost": {"on": {"off": 5, "on": 99}, "off": {"on": 7}},
            }
        ],
        "periods": [{"length": 10, "demand": {"P": 10}}],
    },
    "test",
)
GOOD = [Run("on", 0, 5), Run("off", 5, 10)]


def test_stocks_and_costs_of_a_valid_schedule():
    replayed = replay(PLANT, {"unit": GOOD})
    assert replayed.faults == []
    assert (replayed.split.operating, replayed.split.changeover, replayed.cost) == (15, 5, 20)
    assert [replayed.tanks["P"].stock_at(time) for time in (0, 2, 5, 10)] == [50, 70, 100, 50]
    assert replayed.tanks["P"].supplied_at(10) == 150


def test_neighbouring_entries_of_one_scheme_pay_no_changeover():
    assert replay(PLANT, {"unit": [Run("on", 0, 2), Run("on", 2, 5), Run("off", 5, 10)]}).cost == 20


@pytest.mark.parametrize(
    ("rule", "time", "runs"),
    [
        ("overflow", 5, [("on", 0, 6), ("off", 6, 10)]),
        ("shortage", 4, [("off", 0, 5), ("on", 5, 10)]),
        ("idle", 5, [("on", 0, 5), ("off", 6, 10)]),
        ("idle", 9, [("on", 0, 5), ("off", 5, 9)]),
        ("overlap", 4, [("on", 0, 5), ("off", 4, 10)]),
        ("outside horizon", 5, [("on", 0, 5), ("off", 5, 11)]),
        ("short run", 3, [("on", 0, 3), ("off", 3, 3.0001), ("on", 3.0001, 5), ("off", 5, 10)]),
        ("unknown scheme", 5, [("on", 0, 5), ("of", 5, 10)]),
        ("backwards", 10, [*GOOD, ("on", 10, 9)]),
        ("backwards", 10, [*GOOD, ("on", 10, float("nan"))]),
    ],
)
def test_each_rule_is_caught_alone(rule, time, runs):
    faults = replay(PLANT, {"unit": [Run(*run) for run in runs]}).faults
    assert [(fault.rule, fault.time) for fault in faults] == [(rule, pytest.approx(time))]


def test_a_stage_that_the_plant_lacks_is_a_fault():
    assert [fault.rule for fault in replay(PLANT, {"unit": GOOD, "other": []}).faults] == ["unknown stage"]


@pytest.mark.parametrize(
    ("runs", "cost", "bound", "complaint"),
    [([Run("on", 0, 10)], 20, None, "overflows"), (GOOD, 19, None, "cost 20"), (GOOD, 20, 21, "lower bound")],
)
def test_no_false_claim_becomes_a_result(runs, cost, bound, complaint):
    with pytest.raises(NoScheduleError, match=complaint):
        accept(PLANT, Proposal({"unit": runs}, cost), {}, bound)
