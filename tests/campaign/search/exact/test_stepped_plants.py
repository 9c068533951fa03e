"""On tiny stepped plants, both exact searches and the timing of a sequence agree with brute force."""

import random
from functools import cache
from math import inf

import pytest

import psmp
from psmp.campaign.check.replay import replay, timeline
from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.exact.grid_proof import GridProof, suits_grid_proof
from psmp.campaign.search.exact.proof import Proof
from psmp.campaign.search.lp.retime import retime
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from tests.campaign.rule_cases import IDLE, NO_MAX, paper_plant
from tests.campaign.search.exact.brute_force import tiny_plant, valid_schedules

SEEDS = range(16)
JUST_STOPPED = 54  # its stage may not idle, and so cannot restart the scheme that has stopped at time 0


@cache
def solved(seed):
    """Return a plant, its least cost and a schedule that has it."""
    plant = tiny_plant(seed)
    return plant, *min(valid_schedules(plant), key=lambda found: found[0], default=(inf, None))


def cost_if_valid(scaled, timing):
    replayed = replay(scaled.plant, scaled.schedule_from(timing))
    assert replayed.faults == []
    return replayed.cost


def test_some_of_the_plants_have_a_schedule_and_some_have_none():
    assert 5 <= sum(solved(seed)[1] == inf for seed in SEEDS) <= len(SEEDS) - 5


@pytest.mark.parametrize("seed", SEEDS)
def test_the_time_indexed_milp_proves_the_optimum_or_that_there_is_none(seed):
    plant, optimum, _ = solved(seed)
    scaled, found = ScaledPlant.of(plant), []
    search = GridProof(scaled, Budget(work_limit=500), found.append)
    search.run(any_will_do=False)
    assert min((cost_if_valid(scaled, timing) for timing in found), default=inf) == pytest.approx(optimum)
    assert search.bound * scaled.cost_unit == pytest.approx(optimum)


@pytest.mark.parametrize("seed", [*SEEDS, JUST_STOPPED])
def test_the_time_indexed_milp_keeps_runs_that_are_fixed_by_hand(seed):
    plant, rng = tiny_plant(seed, most_tries=100), random.Random(seed)
    stage, scaled, found = plant.stages[0], ScaledPlant.of(plant), []
    listed = [(cost, timeline(stage, runs[stage.name], plant.horizon).runs) for cost, runs in valid_schedules(plant)]
    first = rng.choice(listed)[1][:2] if listed else []
    fixed = []
    for run in first:
        fixed += [SequenceItem("idle")] * (run.scheme == run.follows and not run.carried_over)
        fixed.append(SequenceItem(run.scheme, run.length if seed % 2 else None))

    def beginning(runs):
        return [(run.scheme, run.carried_over, seed % 2 * run.length) for run in runs[: len(first)]]

    search = GridProof(scaled, Budget(work_limit=500), found.append, scaled.fixed_from({stage.name: tuple(fixed)}))
    search.run(any_will_do=False)
    optimum = min((cost for cost, runs in listed if beginning(runs) == beginning(first)), default=inf)
    assert min((cost_if_valid(scaled, timing) for timing in found), default=inf) == pytest.approx(optimum)
    assert search.bound * scaled.cost_unit == pytest.approx(optimum)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_among_sequences_claims_nothing_false(seed):
    plant, optimum, _ = solved(seed)
    scaled, costs = ScaledPlant.of(plant), [inf]
    proof = Proof(scaled, scaled.fixed_from({}), lambda timing: costs.append(cost_if_valid(scaled, timing)))
    while not proof.is_over and proof.bound < proof.cutoff and proof.steps < 80:
        proof.step()
        proof.cutoff = min(costs) / scaled.cost_unit
    assert min(proof.bound, proof.cutoff) * scaled.cost_unit <= optimum + 1e-6
    if proof.is_over and not scaled.is_quadratic:
        assert min(costs) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", SEEDS[5:])
def test_the_best_sequences_get_their_best_timing_with_no_guess(seed):
    plant, optimum, schedule = solved(seed)
    if schedule is None:
        assert solve_auto(plant, SearchOptions(), Budget(work_limit=200)).proved_infeasible
        return
    scaled = ScaledPlant.of(plant)
    found = retime(scaled, scaled.phases_keeping(scaled.fixed_from({}), scaled.timing_from(schedule)), {})
    assert found.fits
    assert cost_if_valid(scaled, found.solution.timing) == pytest.approx(optimum)


def lot_sizing(days, due, dear=40.0):
    """One machine makes a unit a day, and `due` has the days on which a unit of each product is ordered."""
    schemes = {name: {"produces": {name: 1}} for name in due}
    costs = {before: {after: dear if before < after else 25 for after in due if after != before} for before in due}
    data = {
        "stock_counted": "period-end",
        "periods": [{"length": 1}] * days,
        "orders": [{"tank": name, "time": day, "amount": 1} for name, own in due.items() for day in own],
        "tanks": {name: {"initial": 0, "holding_cost": 10} for name in due},
        "stages": [{"name": "machine", "idle": True, "step": 1, "schemes": schemes, "changeover_cost": costs}],
    }
    return build_plant(data, "lots")


def test_a_month_of_daily_steps_is_proved_without_the_annealer():
    """Every unit is made on its day. A change-over less would keep a unit for five days or more, which is dearer."""
    plant = lot_sizing(30, {"A": [3, 12, 13, 30], "B": [6, 22], "C": [9, 17, 26]})
    outcome = solve_auto(plant, SearchOptions(may_compile=False), Budget(work_limit=1000))
    in_turn = 4 * 40 + 3 * 25  # A B C A C B C A
    assert (outcome.proposals[0].cost, outcome.bound) == pytest.approx((in_turn, in_turn))


@pytest.mark.parametrize("dear", [1e5, 1e12])
def test_a_huge_cost_that_cannot_be_avoided_is_proved_too(dear):
    outcome = solve_auto(lot_sizing(2, {"A": [1], "B": [2]}, dear), SearchOptions(), Budget(work_limit=100))
    assert (outcome.proposals[0].cost, outcome.bound) == pytest.approx((dear, dear))


def test_a_fine_step_is_left_to_the_search_among_sequences():
    plant = paper_plant(IDLE | {"step": 0.0015}, off=None, tank=NO_MAX)
    assert not suits_grid_proof(ScaledPlant.of(plant))
    result = psmp.solve(plant, work_limit=200)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.0015 * 2667))
