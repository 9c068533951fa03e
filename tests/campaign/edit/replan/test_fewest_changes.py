"""REPLAN can keep as close to the old schedule as it may."""

import json

import pytest

import psmp
from psmp.campaign.check.differences import differences, distance
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.fewest_changes import schedules_near
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.model.schedule import Run
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError
from tests.campaign.edit.replan.plants import LINE_RUNS, SHOP_RUNS


@pytest.mark.slow
def test_the_fewest_changes_are_no_more_than_the_cheapest_plan_makes(optimum, write_plant):
    def changes(demand, fewest):
        plant = psmp.load(write_plant("P1 = 50, P2 = 30, P3 = 60", demand))
        request = Request(25, fewest_changes=fewest)
        result = replan(plant, Plan(optimum.schedule), request, Options(), Budget(work_limit=2500))
        return distance(differences(optimum.replay, result.replay, 60))

    assert changes("P1 = 50, P2 = 30, P3 = 60", True) == (0, 0)
    assert changes("P1 = 50, P2 = 31, P3 = 60", True) < (0, 0.5)
    assert changes("P1 = 42, P2 = 45, P3 = 55", True)[0] == 1 < changes("P1 = 42, P2 = 45, P3 = 55", False)[0]


def test_the_fewest_changes_leave_a_plan_that_is_only_late(replan_shop):
    data = json.loads(replan_shop("--at", 8, "--stock", "X=-30", "--fewest-changes", "--json").out)
    assert [{key: run[key] for key in SHOP_RUNS[0]} for run in data["stages"][0]["runs"]] == SHOP_RUNS
    assert data["cost"]["backlog"] == pytest.approx(12 * (30 + 78) / 2)


def test_the_beginning_of_the_old_sequence_is_kept_if_edits_fail(line, monkeypatch, caplog):
    def fail(*_):
        raise UndecidedError("numerical trouble")

    monkeypatch.setattr("psmp.campaign.edit.replan.fewest_changes.mended", fail)
    plant = psmp.load("line")
    old = {"line": [Run(*run) for run in LINE_RUNS]}
    schedules = list(schedules_near(plant, {}, old, seed=1, budget=Budget(work_limit=1000)))
    assert {tuple(run.scheme for run in schedule["line"][:3]) for schedule in schedules} == {("A", "B", "A")}
    assert min(distance(differences(replay(plant, old), replay(plant, new), 29)) for new in schedules) < (0, 1e-6)
    assert "the search for a few edits is given up" in caplog.text
