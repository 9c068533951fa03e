"""REPLAN keeps the past, and solves the rest."""

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from tests.campaign.edit.replan.plants import NEW_DEMAND, cases, runs_of
from tests.tui.screen import workbench


def test_new_demand_keeps_the_past_and_joins_the_run_in_progress(old, optimum, replanned, write_plant):
    data, _ = replanned("hasebe", old, "--at", 25, *NEW_DEMAND)
    changed = write_plant("P1 = 50, P2 = 30, P3 = 60", "P1 = 42, P2 = 45, P3 = 55")
    assert psmp.check(psmp.load(changed), "new.json") == []
    assert psmp.check(psmp.load(changed), old) != []
    for number, before in enumerate(optimum.schedule.values()):
        after = runs_of(data, number)
        assert [run for run in after if run[2] < 25] == [run[:3] for run in before if run.end < 25]
        assert [run[:2] for run in after if run[1] < 25 < run[2]] == [r[:2] for r in before if r.start < 25 < r.end]


def test_an_unchanged_optimum_is_proved_again(old, optimum, replanned):
    data, _ = replanned("hasebe", old, "--at", 25, work=4000)
    assert (data["status"], data["objective"]) == ("optimal", pytest.approx(optimum.objective))


@pytest.mark.slow
def test_with_nothing_changed_replanning_never_costs_more():
    cheaper = 0
    for plant, witness, at in cases(18):
        result = replan(plant, Plan(witness), Request(at), Options(), Budget(work_limit=120))
        cost = replay(plant, witness).cost
        assert result.objective <= cost * (1 + 1e-9) and not result.facts
        assert result.bound is not None
        assert runs_between(plant, result.schedule, 0, at) == runs_between(plant, witness, 0, at)
        cheaper += result.objective < cost * 0.999
    assert cheaper >= 9


def test_a_change_over_in_progress_is_finished_and_charged_once(line, replanned, shell):
    data, _ = replanned("line", "plan.json", "--at", 6, "--stock", "X=90", "--stock", "Y=110")
    assert runs_of(data)[1][:2] == ("B", pytest.approx(7))
    assert shell("replan", "line", "plan.json", "--at", 6, "--roll", "next").code == 0
    stage = psmp.load("next").stages[0]
    assert (stage.running, stage.changing_to, stage.stopped_for) == ("A", "B", 1)
    result = psmp.solve(psmp.load("next"), work_limit=300)
    assert result.schedule["line"][0][:2] == ("B", pytest.approx(1))
    assert result.replay.timelines["line"].runs[0].changeover_cost == 0


def test_a_breakdown_that_has_begun_is_cut_out_of_the_past(old, replanned):
    data, _ = replanned("hasebe", old, "--at", 25, "--set", "stages.batch.down=24-26")
    assert [run[2] for run in runs_of(data, 1) if 20 < run[1] < 24] == [24]
    assert "excused_until" not in data


def test_a_past_that_the_new_data_break_is_kept_with_a_warning(old, replanned, shell):
    data, warnings = replanned("hasebe", old, "--at", 25, "--set", "periods.1.demand.P1=65")
    assert data["excused_until"] == 25 and "tank P1 runs dry" in warnings


def test_a_frozen_stretch_stays(old, optimum, replanned, shell):
    data, _ = replanned("hasebe", old, "--at", 25, "--freeze", "+5", *NEW_DEMAND)
    assert [run[:2] for run in runs_of(data, 1) if run[1] < 30] == [
        run[:2] for run in optimum.schedule["batch"] if run.start < 30
    ]
    ran = shell("replan", "hasebe", old, "--at", 25, "--freeze", 58, *NEW_DEMAND)
    assert ran.code == 1 and "the frozen stretch breaks a rule: tank" in ran.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--at", 60], "leaves nothing to plan"),
        (["--at", "soon"], "'soon' is not a number"),
        (["--at", "2027-03-04"], "the plant has no start"),
        (["--at", 5, "--stock", "P9=4"], "unknown tank 'P9'"),
        (["--at", 5, "--stock", "P1=nan"], "must be a number, 0 or more"),
        (["--at", 5, "--freeze", 3], "is not after 5"),
        (["--at", 5, "--method", "classic"], "only the default method"),
        (["--at", 5, "--set", "stages.batch.schemes.B="], "unknown scheme 'B'"),
    ],
)
def test_bad_requests_are_named(old, shell, arguments, cause):
    ran = shell("replan", "hasebe", old, *arguments)
    assert ran.code == 2 and cause in ran.err


@pytest.mark.slow
@pytest.mark.anyio
async def test_replanning_from_the_cursor_on_the_screen():
    async with workbench("run hasebe method=classic") as screen:
        await screen.press("f3", "full_stop", "R")
        assert screen.app.prompt.value.startswith("REPLAN 1 at=")
        await screen.type("work=300")
        await screen.shows("Stored as solution")
        await screen.until(lambda: not screen.app.runner.pending)
        assert screen.app.workspace.solution.result.settings["replanned_at"] > 0
