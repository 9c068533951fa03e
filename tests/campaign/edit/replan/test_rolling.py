"""Rolling forward writes the plant that starts at the cut point."""

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.method import Request, present_state
from psmp.campaign.edit.replan.rolling import rolled
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.document import Document
from tests.campaign.edit.replan.plants import cases, stock_cases
from tests.campaign.generated import ALL_RULES


def test_rolling_forward_neither_doubles_nor_loses_anything():
    seen = set()
    for plant, witness, at in (*cases(90), *cases(30, ALL_RULES)):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        new = build_plant(rolled(plant.as_data(), plant, cut, {}), "rolled")
        rest = {
            stage: [run._replace(start=run.start - at, end=run.end - at) for run in runs]
            for stage, runs in runs_between(plant, witness, at).items()
        }
        whole, later = replay(plant, witness), replay(new, rest)
        assert later.faults == []
        assert cut.cost + later.cost == pytest.approx(whole.cost)
        assert [h.stock[-1] for h in later.tanks.values()] == pytest.approx([h.stock[-1] for h in whole.tanks.values()])
        seen |= {tuple(state) for state in cut.states.values()}
    assert {("running", "running_for"), ("running", "changing_to", "stopped_for"), ("running", "stopped_for")} <= seen


def test_a_run_in_progress_counts_its_length_so_far(line, shell):
    assert shell("replan", "line", "plan.json", "--at", 3, "--roll", "next").code == 0
    plant = psmp.load("next")

    def rules_broken(length):
        return {fault.rule for fault in replay(plant, {"line": [Run("A", 0, length), Run("B", length + 2, 26)]}).faults}

    assert "broken off" in rules_broken(0.9) - rules_broken(1)
    assert "long run" in rules_broken(4.1) - rules_broken(4)
    roomy = ["tanks.X={max=900,initial=400}", "tanks.Y={max=900,initial=400}"]
    for dear in "AB":
        eager = Document.new(plant.as_data()).changed([*roomy, f"stages.line.schemes.{dear}.cost=50"]).problem
        result = psmp.solve(eager, work_limit=400)
        first = result.schedule["line"][0]
        assert first.scheme == "A" and 1 - 1e-6 <= first.end <= 4 + 1e-6


def test_a_plant_rolled_beyond_a_limit_can_be_run(line, shell):
    ran = shell("replan", "line", "plan.json", "--at", 2, "--stock", "X=0", "--roll", "next", "--work-limit", 600)
    assert "tank X opens beyond its limits" in ran.err
    result = psmp.solve(psmp.load("next"), work_limit=600)
    assert (result.status, result.replay.tanks["X"].stock[0]) == ("feasible", 0)


def test_rolling_at_the_horizon_repeats_the_last_period(old, optimum, shell):
    assert "the last one is repeated" in shell("replan", "hasebe", old, "--at", 60, "--roll", "next").err
    plant = psmp.load("next")
    assert plant.horizon == 30 and plant.tanks["P1"].initial == pytest.approx(optimum.replay.tanks["P1"].stock[-1])


def test_rolling_forward_keeps_what_is_owed_and_what_it_costs():
    owing = 0
    for plant, witness, at in stock_cases(60, "always"):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        new = build_plant(rolled(plant.as_data(), plant, cut, {}), "rolled")
        runs = runs_between(plant, witness, at).items()
        later = replay(new, {name: [r._replace(start=r.start - at, end=r.end - at) for r in of] for name, of in runs})
        assert later.faults == []
        assert cut.cost + later.cost == pytest.approx(replay(plant, witness).cost)
        owing += any(tank.initial < 0 for tank in new.tanks.values())
    assert owing > 3


def test_a_plant_that_is_rolled_forward_may_open_with_an_overfull_store(replan_shop, shell):
    assert replan_shop("--at", 8, "--stock", "X=132", "--roll", "next").code == 0
    checked = shell("check", "next")
    assert checked.code == 0 and "shed" in checked.err and "140" in checked.err


def test_recurring_stops_stay_where_they_were(line, shell):
    stops = "--set=stages.line.down_every=[{every=10,from=8,to=9}]"
    assert shell("replan", "line", "plan.json", "--at", 3, stops, "--roll", "next").code == 0
    assert psmp.load("next").stages[0].down == [[5, 6], [15, 16], [25, 26]]
