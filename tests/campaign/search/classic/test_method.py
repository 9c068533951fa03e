"""The classic method gives the thesis's schedule, and says why when it gives up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.model.validation import build_plant
from psmp.campaign.search.classic.method import solve_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.solver.budget import Budget
from tests.campaign.generated import LAYOUTS, generate
from tests.campaign.search.plants import one_line


def ends(runs):
    return [(run.scheme, round(run.end, 2)) for run in runs]


def test_solution_one_is_tables_6_4_and_6_5(hasebe):
    result = psmp.solve(hasebe, method="classic")
    assert result.objective == pytest.approx(1001.075, abs=1e-3)
    assert [round(cost.total, 2) for cost in result.replay.costs.values()] == [620.56, 380.52]
    batch = zip("ABCABCA", [7.14, 14.88, 23.48, 35.16, 42.24, 53.86, 60], strict=True)
    assert ends(result.schedule["batch"]) == list(batch)
    column = zip("ABCABC", [15.30, 19.06, 35.16, 38.08, 52.31, 60], strict=True)
    assert ends(result.schedule["column"]) == list(column)
    assert result.replay.tanks["P2"].stock_at(500 / 70) == pytest.approx(271.43, abs=0.005)
    assert result.alternatives[0].objective == pytest.approx(981.18, abs=0.01)


@pytest.mark.parametrize("keep", [(6, 2, 3), (20, 5, 10)])
def test_falls_back_when_the_cheapest_candidate_starves_the_stage_before(hasebe, keep):
    result = psmp.solve(hasebe, method="classic", keep=keep)
    assert result.status == "feasible"
    assert result.replay.costs["batch"].total > 380.23  # the cheapest, 380.2222, leaves the column no schedule


def test_giving_up_names_stage_time_tank_and_remedy(hasebe):
    hasebe.periods[1].demand["P3"] = 260
    result = solve_classic(hasebe, Keep(), {}, Budget())
    assert not (result.proposals or result.proved_infeasible)
    for part in ("stage batch", " of 60 day", f"tank {result.diagnosis.tanks[0]}", "--keep"):
        assert part in result.diagnosis.message


def test_giving_up_on_a_plant_that_has_a_schedule_is_not_found():
    plant, _ = generate(5, stages=3, schemes=4, periods=3, slack=1.05, layout="parallel")
    result = psmp.solve(plant, method="classic")
    assert (result.status, result.objective) == ("not_found", None)


def test_a_stall_is_detected():
    tanks = {name: {"max": 100, "initial": 60} for name in "PQ"}
    schemes = {name: {"produces": {name: 18}} for name in "PQ"}
    periods = [{"length": 100, "demand": {"P": 10, "Q": 10}}]
    plant = build_plant({"tanks": tanks, "stages": [{"name": "s", "schemes": schemes}], "periods": periods}, "")
    assert "stalled on stage s at 59." in solve_classic(plant, Keep(), {}, Budget()).diagnosis.message


def test_fixed_runs_come_first(hasebe):
    outcome = solve_classic(hasebe, Keep(), parse_fixes(hasebe, ["batch=A:7,B,C"]), Budget())
    assert outcome.proposals
    for proposal in outcome.proposals:
        runs = proposal.schedule["batch"]
        assert ([run.scheme for run in runs[:3]], runs[0].length) == (list("ABC"), pytest.approx(7))


def test_cancelling_stops_before_the_next_lp(hasebe):
    reports = []
    budget = Budget(watcher=lambda progress: (reports.append(progress), budget.cancel.set()))
    assert "was stopped" in solve_classic(hasebe, Keep(), {}, budget).diagnosis.message
    assert len(reports) == 1


@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from(LAYOUTS))
def test_whatever_it_proposes_replays(seed, stages, layout):
    plant, witness = generate(seed, stages, slack=2.5, layout=layout)
    assert replay(plant, witness).faults == []
    outcome = solve_classic(plant, Keep(), {}, Budget())
    assert outcome.proposals or outcome.diagnosis
    for proposal in outcome.proposals:
        replayed = replay(plant, proposal.schedule)
        assert (replayed.faults, replayed.cost) == ([], pytest.approx(proposal.cost))


def test_a_changeover_may_span_the_end_of_a_period():
    tanks = {"A": {"initial": 4, "max": 8}, "B": {"initial": 7, "max": 12}}
    schemes = {name: {"produces": {name: 2}} for name in "AB"}
    stage = {"idle": False, "running": "A", "changeover_time": {"A": {"B": 3}}}
    plant = one_line(tanks, [{"length": 5, "demand": {"A": 1, "B": 1}}] * 2, schemes, stage)
    runs = psmp.solve(plant, method="classic").schedule["line"]
    assert [(run.scheme, round(run.start, 6), round(run.end, 6)) for run in runs] == [("A", 0, 4), ("B", 7, 10)]
