"""The log tells the story of a search, and an LP that HiGHS cannot decide costs only the step that needed it."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.classic.method import solve_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.search.exact.proof import Proof
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from psmp.solver.lp import LinearProgram, UndecidedError
from tests.campaign.generated import ALL_RULES, generate, generate_with_rules
from tests.campaign.search.plants import never, priced


def fail(*_):
    raise UndecidedError("Unknown")


def fail_after(monkeypatch, solves):
    """Let HiGHS leave every LP undecided but the first few."""
    minimise = LinearProgram.minimise
    answers = iter([minimise] * solves)
    monkeypatch.setattr(LinearProgram, "minimise", lambda *arguments: next(answers, fail)(*arguments))


def warnings(caplog):
    return [record.message for record in caplog.records if record.levelname == "WARNING"]


def small_plant():
    return generate(0, stages=1, schemes=2, periods=1)[0]


def test_the_milestones_are_logged_in_order(caplog):
    caplog.set_level("INFO", "psmp")
    budget = Budget(work_limit=600)
    cost = solve_auto(small_plant(), SearchOptions(), budget).proposals[0].cost
    milestones = [
        "searching 1 stages",
        "the LP relaxation",
        "first schedule, from the classic method",
        "proved optimal",
    ]
    places = [caplog.text.index(milestone) for milestone in milestones]
    assert places == sorted(places)
    assert f"best {cost:.8g}, bound {cost:.8g}" in caplog.messages[-1]
    assert 0 < budget.work_done < 600


@pytest.mark.parametrize("step", ["solve_classic", "steady_plan"])
def test_the_search_outlives_a_failed_step(monkeypatch, caplog, step):
    plant = small_plant()
    optimum = solve_auto(plant, SearchOptions(), Budget(work_limit=600)).bound
    monkeypatch.setattr(f"psmp.campaign.search.method.{step}", fail)
    assert solve_auto(plant, SearchOptions(), Budget(work_limit=600)).proposals[0].cost == pytest.approx(optimum)
    assert len(warnings(caplog)) == 1


def test_an_undecided_lp_proves_nothing(monkeypatch, caplog):
    fail_after(monkeypatch, solves=0)
    outcome = solve_auto(small_plant(), SearchOptions(), Budget(work_limit=100))
    assert (outcome.proposals, outcome.bound, outcome.proved_infeasible) == ((), None, False)
    assert warnings(caplog)[-1] == "an LP was left undecided (Unknown), so the bound stays where it is"


def test_a_proof_that_fails_keeps_the_bound_that_it_had(monkeypatch, hasebe):
    scaled = ScaledPlant.of(hasebe)
    proof = Proof(scaled, [(), ()], lambda _: None)
    fail_after(monkeypatch, solves=1)
    proof.step()
    bound = proof.bound
    proof.step()
    assert proof.is_over
    assert proof.bound == bound > 0


@pytest.mark.parametrize("counted", ["always", "period-end"])
@pytest.mark.parametrize("solves", [0, 1])
def test_polishing_that_fails_keeps_what_it_had(monkeypatch, caplog, counted, solves):
    plant, witness = priced(4, counted)
    scaled = ScaledPlant.of(plant)
    fail_after(monkeypatch, solves)
    timing = polished(scaled, scaled.fixed_from({}), scaled.timing_from(witness), never)
    assert len(warnings(caplog)) == 1
    assert (timing is not None) == (solves > 0)
    assert timing is None or not replay(plant, scaled.schedule_from(timing)).faults


def test_the_classic_method_passes_over_a_sequence_whose_lp_is_undecided(monkeypatch, caplog):
    minimise = LinearProgram.minimise
    answers = iter([minimise, fail])
    monkeypatch.setattr(LinearProgram, "minimise", lambda *arguments: next(answers, minimise)(*arguments))
    assert solve_classic(small_plant(), Keep(), {}, Budget()).proposals
    assert warnings(caplog) == ["an LP was left undecided (Unknown), so the classic method passes over a sequence"]


def test_the_last_polish_outlives_undecided_lps(monkeypatch):
    plant, witness = generate_with_rules(1, ALL_RULES, always=["step"])
    scaled = ScaledPlant.of(plant)
    incumbent = Incumbent(scaled, scaled.fixed_from({}), Budget(work_limit=100), any_will_do=False)
    incumbent.pool.add(scaled.timing_from(witness))
    monkeypatch.setattr("psmp.campaign.search.incumbent.polished", lambda *_, **__: fail())
    monkeypatch.setattr("psmp.campaign.search.incumbent.without_needless_runs", fail)
    incumbent.finish()
    assert incumbent.best_cost * scaled.cost_unit == pytest.approx(replay(plant, witness).cost)
