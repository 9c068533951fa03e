"""A replanned schedule has a cost and a bound of its own, which the replay checks."""

import json

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.edit.replan.remainder import cost_before, remainder_of
from psmp.campaign.solve import Options
from psmp.errors import NoScheduleError
from psmp.solver.budget import Budget
from tests.campaign.edit.replan.plants import cases, stock_cases


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_the_past_and_the_remainder_cost_what_the_whole_does(counted):
    for plant, witness, at in stock_cases(60, counted):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        rest = remainder_of(plant, cut)
        later = replay(rest, runs_between(plant, witness, at))
        assert later.faults == []
        assert cost_before(rest, cut) + later.cost == pytest.approx(replay(plant, witness).cost)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_replanning_costs_no_more_and_its_bound_is_true(counted):
    cheaper = 0
    for plant, witness, at in stock_cases(6, counted):
        result = replan(plant, Plan(witness), Request(at), Options(), Budget(work_limit=80))
        cost = replay(plant, witness).cost
        assert result.bound <= result.objective <= cost * (1 + 1e-9) and not result.facts
        cheaper += result.objective < cost * 0.999
    assert cheaper >= 3


def test_a_tank_that_recovers_pays_for_its_real_stock(replan_shop, shell):
    ran = replan_shop("--at", 8, "--stock", "Y=0", "--set", "tanks.Y.min=5", "--json", "--output", "new.json")
    assert json.loads(ran.out)["measured"][0]["recover_by"] == pytest.approx(8 + 5 / 6, abs=0.02)
    assert replan_shop("--at", 8, "--stock", "Y=0", "--set", "tanks.Y.min=5", "--roll", "next").code == 0
    result = psmp.solve(psmp.load("next"), work_limit=200)
    assert (result.status, result.bound, result.replay.tanks["Y"].stock[0]) == ("feasible", None, 0)


def test_the_replay_refuses_a_replan_whose_own_cost_is_wrong(monkeypatch, caplog):
    monkeypatch.setattr("psmp.campaign.edit.replan.joining.schedule_cost", lambda *_: 1e6)
    plant, witness, at = next(cases(1))
    with pytest.raises(NoScheduleError, match="its cost is given as"):
        replan(plant, Plan(witness), Request(at), Options(), Budget(work_limit=50))
    assert "a schedule that was in hand is dropped" in caplog.text
