"""The method reaches the published optima and a peer's, and claims no more than it has proved."""

import random

import pytest

from benchmarks.sizing import Peer, generated
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError
from psmp.studies.sizing import STUDY
from psmp.studies.sizing.problem import POLICIES
from psmp.studies.sizing.solver import equipment_search, method
from psmp.studies.solving import solve
from psmp.studies.study import Options
from tests.studies.sizing.plants import built, data_of, scheduled, sized


def costs(result):
    others = {other.campaigns: other.cost for other in result.answer.alternatives}
    return {result.problem.campaigns: result.objective} | others


@pytest.mark.parametrize("campaigns", POLICIES)
@pytest.mark.parametrize(
    ("name", "published"), [("three", [38499.5, 35872.6, 30185.6]), ("six", [206297.6, 182591.0, 159000.5])]
)
def test_the_papers_examples_side_by_side_and_as_flow_shops(name, published, campaigns):
    result = sized(data_of(name), campaigns=campaigns)
    assert {result.status, *(other.status for other in result.answer.alternatives)} == {"optimal"}
    assert costs(result) == pytest.approx(dict(zip(POLICIES, published, strict=True)), abs=0.05)
    assert result.objective < result.answer.cycle.cost <= 1.02 * result.objective
    assert scheduled(result).objective == pytest.approx(result.answer.cycle.makespan)
    assert result.answer.cycle.makespan <= 6000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost", "units"), [("batchdes", 167427.657, [2, 2, 1]), ("batch", 285506.508, [2, 2, 3, 2, 1, 1])]
)
def test_the_published_optima_with_parallel_units(name, cost, units):
    result = sized(data_of(name))
    assert (result.status, round(result.objective, 3), list(result.answer.parallel.values())) == (
        "optimal",
        cost,
        units,
    )
    assert scheduled(result).objective <= 6000


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_design_of_the_peer_beats_the_bound(seed):
    draw, campaigns = random.Random(seed), list(POLICIES)[seed % 3]
    data = generated(seed, 3, 3) | {"campaigns": campaigns, "horizon": 2500, "cycle_batches": 12}
    for stage in data["stages"]:
        stage |= {"cost_exponent": draw.choice([0.5, 0.8, 1.2]), "fixed_cost": draw.choice([0, 20000])}
        stage |= draw.choice([{"sizes": [1000, 2500, 4000, 6300, 20000]}, {"min_volume": 3000, "max_volume": 20000}])
        stage["max_units"] = 1 if campaigns == "mixed-zero-wait" else 3
    result = sized(data)
    assert result.status == "optimal"
    assert result.bound == pytest.approx(Peer(result.problem).solve()[0], rel=1e-6)
    assert scheduled(result).objective <= 2500


def test_zero_wait_with_parallel_units_claims_no_more_than_it_has_proved():
    result = sized(data_of("batchdes"), campaigns="mixed-zero-wait", cycle_batches=20)
    cost = costs(result)
    assert result.status == "feasible" and "cautious" in result.notes[0]
    assert cost["mixed-unlimited"] - 0.1 <= result.bound < result.objective <= cost["single"] + 0.1
    assert scheduled(result).objective <= 6000


def test_a_stopped_search_gives_its_best_with_a_true_bound():
    problem, budget = built(data_of("batch")), Budget()
    budget.cancel.set()
    result = solve(STUDY, problem, Options(), budget)
    assert result.status == "feasible" and result.bound < 285506.508 < result.objective
    assert "stopped" in result.notes[0]


def test_each_policy_gets_the_whole_work_limit():
    budget = Budget(work_limit=1)
    outcome = STUDY.solve(built(data_of("batchdes")), Options(), budget)
    assert outcome.objective == pytest.approx(167427.657)
    assert 1 < budget.work_done <= 3


def fail(*arguments, **options):
    raise UndecidedError("planted")


def test_a_failed_lp_under_another_policy_costs_only_that_policys_design(monkeypatch, caplog):
    monkeypatch.setattr(method, "best_pairs", fail)
    result = sized(data_of("three"))
    assert (result.status, round(result.objective, 1)) == ("optimal", 30185.6)
    assert [other.status for other in result.answer.alternatives] == ["optimal", "not_found"]
    assert "planted" in caplog.text
    own = sized(data_of("three"), campaigns="mixed-zero-wait")
    assert own.status == "not_found" and "linear programs could not be solved" in own.diagnosis


def test_a_failed_lp_ends_a_search_with_its_best_so_far(monkeypatch, caplog):
    monkeypatch.setattr(equipment_search, "cheapest_volumes", fail)
    result = sized(data_of("batchdes"))
    assert result.status == "feasible" and result.bound < 167427.657 < result.objective
    assert "planted" in caplog.text
