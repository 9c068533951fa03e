"""The annealer by itself, on priced stock, parallel lines, barred change-overs and factories."""

import tomllib
from itertools import pairwise, product
from math import inf
from random import Random

import numpy as np
import pytest

import psmp
from benchmarks.factories import FactorySize
from benchmarks.factories import generate as generate_factory
from benchmarks.industry_files import PigmentCase, pigment_plant
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.search.annealing.rounds import Rounds
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.generated import generate_with_rules, with_stock_rules
from tests.places import ROOT

PLANTS = ROOT / "tests" / "campaign" / "plants"


def case(name):
    return tomllib.loads((PLANTS / f"{name}.toml").read_text(encoding="utf-8"))


def best_of(data, work):
    return psmp.solve(build_plant(data, "test"), work_limit=work)


@pytest.fixture
def claims(monkeypatch, annealer_alone):
    """Each schedule that the kernel calls valid, before any LP has touched it: its cost, and its replay."""
    found, harvest = [], Rounds.harvest

    def replaying(rounds, chain):
        if chain.best_cost < chain.harvested_cost:
            scaled, best = rounds.incumbent.scaled, chain.best()
            replayed = replay(scaled.plant, scaled.schedule_from(best.timing(scaled)))
            found.append((best.cost, replayed.cost / scaled.cost_unit, replayed.faults))
        return harvest(rounds, chain)

    monkeypatch.setattr(Rounds, "harvest", replaying)
    return found


@pytest.mark.parametrize("seed", range(39))
@pytest.mark.slow
def test_what_the_kernel_calls_valid_is_valid_at_that_cost(seed, claims):
    plant, witness = generate_with_rules(seed)
    if seed % 3 == 0:
        replan(plant, Plan(witness), Request(plant.horizon * Random(seed).random()), Options(), Budget(work_limit=80))
    else:
        solve_auto(with_stock_rules(seed, plant, witness)[0], SearchOptions(seed), Budget(work_limit=80))
    assert claims
    for cost, replayed, faults in claims:
        assert faults == []
        assert cost == pytest.approx(replayed, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize(
    ("tank", "cost"), [({}, 816.667), ({"backlog_cost": 3, "final": 0}, 701.5625)], ids=["hold", "owe"]
)
@pytest.mark.slow
def test_the_economic_lots_are_found(tank, cost):
    stage = {
        "name": "line",
        "idle": True,
        "schemes": {"A": {"produces": {"A": 4}}},
        "changeover_cost": {"A": {"A": 50}},
    }
    tanks = {"A": {"initial": 0, "holding_cost": 1, **tank}}
    result = best_of({"periods": [{"length": 100, "demand": {"A": 1}}], "tanks": tanks, "stages": [stage]}, 3000)
    assert result.objective == pytest.approx(cost, rel=1e-3)
    assert result.status == "feasible"  # a local optimum proves nothing


def test_work_moves_to_the_line_that_is_set_up_for_it(annealer_alone):
    """Both lines run at the same cost, so the blend cannot tell that each should keep to one product."""
    schemes = {name: {"cost": 1, "produces": {name: 2}} for name in "AB"}
    rules = {"idle": True, "schemes": schemes, "changeover_cost": {"A": {"B": 50}, "B": {"A": 50}}}
    stages = [{"name": name, "running": name, **rules} for name in "AB"]
    tanks = {name: {"max": 30, "initial": 10} for name in "AB"}
    plant = build_plant(
        {"periods": [{"length": 100, "demand": {"A": 1, "B": 1}}], "tanks": tanks, "stages": stages}, ""
    )
    crossed = {"A": [Run("B", 0, 45)], "B": [Run("A", 0, 45)]}
    result = solve(plant, Options(start=crossed), Budget(work_limit=300))
    assert result.objective == pytest.approx(90)
    assert all(run.scheme == line for line, runs in result.schedule.items() for run in runs)


@pytest.mark.parametrize("never", [99999, 1e12, None], ids=["99999", "1e12", "forbidden"])
@pytest.mark.slow
def test_never_means_the_same_however_it_is_written(never):
    data = case("never-as-99999")
    stage = data["stages"][0]
    for before, row in stage["changeover_cost"].items():
        barred = [after for after, cost in row.items() if cost == 99999]
        row |= dict.fromkeys(barred, never or 0)
        if never is None:
            stage.setdefault("forbidden", {})[before] = barred
    assert best_of(data, 2500).objective == pytest.approx(1784.46, rel=0.01)


def test_a_huge_change_over_that_must_be_paid_is_paid_once(annealer_alone):
    data = case("sliver-runs")
    data["stages"][0]["changeover_cost"] = {"white": {"white": 1, "grey": 1e9}, "grey": {"grey": 1, "white": 1e9}}
    assert best_of(data, 200).objective == pytest.approx(1e9 + 11, abs=3)


def test_schemes_that_are_far_too_dear_hide_no_cost():
    result = best_of(case("unused-dear-schemes"), 1000)
    assert (result.status, result.objective, result.bound) == ("optimal", pytest.approx(30), pytest.approx(30))


@pytest.mark.parametrize("is_alone", [False, True])
def test_where_costs_tie_the_fewest_runs_win(is_alone, request):
    if is_alone:
        request.getfixturevalue("annealer_alone")
    result = best_of(case("sliver-runs"), 500)
    assert result.objective == pytest.approx(21)
    assert [run.length for run in result.schedule["mixer"]] == pytest.approx([2.2, 2.2])


def test_a_hidden_path_through_mostly_forbidden_successions_is_found():
    random, names = Random(1), [f"C{number}" for number in range(30)]
    path = random.sample(names, len(names))
    following = dict(pairwise(path))
    costs = {a: {b: random.randint(50, 900) for b in random.sample(names, 6) if b != a} for a in names}
    for before, after in following.items():
        costs[before][after] = 10
    stage = {
        "name": "line",
        "schemes": {name: {"produces": {name: 1}, "min_run": 1} for name in names},
        "changeover_cost": costs,
        "forbidden": {a: [b for b in names if b != a and b not in costs[a]] for a in names},
    }
    tanks = {name: {"max": 1, "initial": 0, "final": 1} for name in names}
    result = best_of({"periods": [{"length": 30}], "tanks": tanks, "stages": [stage]}, 600)
    assert [run.scheme for run in result.schedule["line"]] == path


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.slow
def test_a_factory_gets_a_schedule_before_any_bound_and_beats_its_witness(priced):
    plant, witness = generate_factory(FactorySize(mixers=2, lines=4, products=30, weeks=3, orders=600), priced=priced)
    seen = []
    result = solve(plant, Options(), Budget(work_limit=800, watcher=seen.append))
    assert all(progress.bound is None for progress in seen if progress.best is None)
    assert 0 < result.bound < result.objective < 0.85 * replay(plant, witness).cost


def test_there_is_no_bound_if_there_was_no_time_for_one():
    plant, _ = generate_factory(FactorySize(mixers=2, lines=4, products=30, weeks=3, orders=100))
    outcome = solve_auto(plant, SearchOptions(any_will_do=True), Budget(work_limit=2000))
    assert outcome.proposals and outcome.bound is None


@pytest.mark.slow
def test_a_valid_start_is_kept_where_the_plant_is_too_large_for_the_lp():
    plant, _ = generate_factory(FactorySize(mixers=2, lines=4, products=30, weeks=3, orders=600))
    good = psmp.solve(plant, work_limit=400)
    assert solve(plant, Options(start=good.schedule), Budget(work_limit=20)).objective <= good.objective * (1 + 1e-9)


@pytest.mark.slow
def test_the_example_factory_fills_most_orders_in_time():
    replayed = psmp.solve(psmp.load("factory"), work_limit=600).replay
    assert replayed.split.backlog + replayed.split.shortfall < 0.1 * replayed.cost


def least_pigment_cost(case):
    """Try each product or none on each day, and keep the cheapest way to each set-up and stock."""
    costs = {(None, (0,) * len(case.demand)): 0}
    for due in case.demand.T.tolist():
        before, costs = costs, {}
        for ((setup, stock), cost), made in product(before.items(), (None, *range(len(due)))):
            left = tuple(held + (at == made) - due[at] for at, held in enumerate(stock))
            if min(left) >= 0 and all(held <= orders.sum() for held, orders in zip(left, case.demand, strict=True)):
                change = 0 if None in (setup, made) else case.changeover_cost[setup, made]
                key = (setup if made is None else made, left)
                costs[key] = min(costs.get(key, inf), cost + change + case.holding_cost * sum(left))
    return min(costs.values())


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_a_nearly_full_stepped_line_gets_its_cheapest_schedule(seed, annealer_alone):
    random = np.random.default_rng(seed)
    demand = np.zeros((4, 14), int)
    for day in range(1, 14):
        demand[random.integers(4), min(day + random.integers(3), 13)] += 1
    case = PigmentCase(demand, 10, random.integers(100, 200, (4, 4)) * (1 - np.eye(4, dtype=int)))
    result = psmp.solve(pigment_plant(case, "test"), work_limit=200)
    assert result.objective == pytest.approx(least_pigment_cost(case))
