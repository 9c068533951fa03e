"""REPLAN can keep as close to the old schedule as it may."""

import json

import pytest

import psmp
from benchmarks.factories import FactorySize, generate
from psmp.campaign.check.differences import differences, distance
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.model.schedule import Run, SequenceItem
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError
from tests.campaign.edit.replan.plants import SHOP_RUNS, with_breakdown

FACTORY = FactorySize(mixers=2, lines=3, products=20, weeks=3, orders=80)
# Each order takes just what a run has made. Line 2 could make X as well.
TWO_LINES = {
    "tanks": {name: {"initial": 0} for name in "XYZ"},
    "stages": [
        {"name": "line 1", "idle": True, "schemes": {name: {"produces": {name: 1}} for name in "XY"}},
        {"name": "line 2", "idle": True, "schemes": {name: {"produces": {name: 1}} for name in "XZ"}},
    ],
    "periods": [{"length": 40}],
    "orders": [
        {"tank": tank, "time": time, "amount": amount}
        for tank, time, amount in (("X", 10, 10), ("Y", 20, 10), ("X", 30, 10), ("Z", 4, 4), ("Z", 40, 5))
    ],
}
TWO_LINES_RUNS = {
    "line 1": [Run("X", 0, 10), Run("Y", 10, 20), Run("X", 20, 30)],
    "line 2": [Run("Z", 0, 4), Run("Z", 30, 35)],
}


def changes(plant, old, request, work=300, fixed=None):
    result = replan(plant, Plan(old), request, Options(fixed=fixed or {}), Budget(work_limit=work))
    found = differences(replay(plant, old), result.replay, plant.horizon)
    return sorted((each.stage, each.scheme, each.what) for each in found if each.what != "interrupted"), result


@pytest.mark.slow
def test_the_fewest_changes_are_no_more_than_the_cheapest_plan_makes(optimum, write_plant):
    def changes(demand, fewest):
        plant = psmp.load(write_plant("P1 = 50, P2 = 30, P3 = 60", demand))
        request = Request(25, fewest_changes=fewest)
        result = replan(plant, Plan(optimum.schedule), request, Options(), Budget(work_limit=1500))
        return distance(differences(optimum.replay, result.replay, 60))

    assert changes("P1 = 50, P2 = 30, P3 = 60", True) == (0, 0)
    assert changes("P1 = 50, P2 = 31, P3 = 60", True) < (0, 0.5)
    assert changes("P1 = 42, P2 = 45, P3 = 55", True)[0] == 1 < changes("P1 = 42, P2 = 45, P3 = 55", False)[0]


def test_the_fewest_changes_leave_a_plan_that_is_only_late(replan_shop):
    ran = replan_shop("--at", 8, "--stock", "X=-30", "--fewest-changes", "--json")
    data = json.loads(ran.out)
    assert [{key: run[key] for key in SHOP_RUNS[0]} for run in data["stages"][0]["runs"]] == SHOP_RUNS
    assert data["cost"]["backlog"] == pytest.approx(12 * (30 + 78) / 2)


def test_the_runs_kept_moved_dropped_and_added_are_counted(replan_shop):
    ran = replan_shop("--at", 5, "--stock", "Y=30", "--fewest-changes")
    assert "Of 2 runs from 5.00 on: 2 kept, 0 moved, 0 dropped; 0 added." in ran.out
    ran = replan_shop("--at", 5, "--stock", "Y=16", "--fewest-changes")
    assert "Of 2 runs from 5.00 on: 1 kept, 1 moved, 0 dropped; 0 added." in ran.out


@pytest.mark.parametrize("lp_fails", [False, True])
def test_another_line_makes_just_what_a_breakdown_has_cost(lp_fails, monkeypatch, caplog):
    def fail(*_):
        raise UndecidedError("numerical trouble")

    if lp_fails:
        monkeypatch.setattr("psmp.campaign.edit.replan.fewest_changes.mended", fail)
    plant = with_breakdown(build_plant(TWO_LINES, "two lines"), "line 1", 5, 8)
    found, result = changes(plant, TWO_LINES_RUNS, Request(5, fewest_changes=True))
    assert found == [("line 2", "X", "added")]
    assert result.schedule["line 2"][1].length == pytest.approx(3, abs=0.01)
    assert ("the search for a few edits is given up" in caplog.text) == lp_fails


def test_runs_fixed_by_hand_hold_while_the_rest_is_put_back():
    plant, fixed = build_plant(TWO_LINES, "two lines"), {"line 2": (SequenceItem("X", 2),)}
    found, result = changes(plant, TWO_LINES_RUNS, Request(5, fewest_changes=True), fixed=fixed)
    assert found == [("line 2", "X", "added")]
    assert result.schedule["line 2"][1].length == pytest.approx(2)


@pytest.mark.slow
@pytest.mark.parametrize(("stage", "by_widening"), [("mixer 1", False), ("line 2", False), ("mixer 1", True)])
def test_a_breakdown_in_a_factory_leaves_four_runs_in_five_alone(stage, by_widening, monkeypatch):
    if by_widening:
        monkeypatch.setattr("psmp.campaign.edit.replan.replanner.SHARE_FOR_MENDING", -1)
    factory, old = generate(FACTORY)
    plant = with_breakdown(factory, stage, 30, 54)
    assert replay(plant, runs_between(plant, old, 0)).faults
    found, _ = changes(plant, old, Request(30, fewest_changes=True), work=500)
    assert 0 < len(found) <= sum(run.end > 30 for runs in old.values() for run in runs) / 5


@pytest.mark.slow
def test_a_factory_brings_a_low_stock_back_with_few_changes():
    factory, old = generate(FACTORY)
    data = factory.as_data()
    tank = data["tanks"]["item 3"]
    tank |= {key: level + 5 for key, level in tank.items()} | {"min": 5}
    request = Request(30, {"item 3": 0}, fewest_changes=True)
    found, result = changes(build_plant(data, "factory"), old, request, work=600)
    assert 0 < len(found) <= 8 and 30 < result.facts.measured[0].recover_by < 120
