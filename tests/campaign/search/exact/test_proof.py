"""The exact search agrees with brute force, and no bound on the way is false."""

from itertools import pairwise, product
from math import inf

import pytest

from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.phases import ScaledItem, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.exact.proof import Proof
from psmp.campaign.search.lp.events import PERIOD_END
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.pool import Pool
from tests.campaign.generated import LAYOUTS, generate, with_stock_rules
from tests.campaign.search.plants import never, one_line, optimum, order_book, priced, searched


def interleavings(counts):
    """Yield every event order that has each event so many times."""
    if not any(counts.values()):
        yield ()
    for event, count in counts.items():
        for rest in interleavings(counts | {event: count - 1}) if count else ():
            yield (event, *rest)


def sequences_of(stage, most_runs):
    for runs in range(1, most_runs + 1):
        for schemes in product(stage.schemes, repeat=runs):
            if all(before != after for before, after in pairwise(schemes)):
                yield tuple(map(ScaledItem, schemes))


def brute_force(scaled, most_runs):
    """Return the least cost over all sequences of up to so many runs, each in every event order."""
    best = inf
    for chosen in product(*(sequences_of(stage, most_runs) for stage in scaled.stages)):
        phases = list(map(phases_of, scaled.stages, chosen))
        switches = {number: len(of_stage) - 1 for number, of_stage in enumerate(phases)}
        for event_order in interleavings(switches | {PERIOD_END: len(scaled.period_ends) - 1}):
            if solution := SequenceLP(scaled, phases, event_order).cheapest():
                best = min(best, scaled.cost_of(solution.timing))
    return best


def proved(scaled):
    """The optimum, and every bound that was claimed on the way to it."""
    pool = Pool(scaled)
    proof, bounds = Proof(scaled, [()] * len(scaled.stages), pool.add), [0.0]
    while bounds[-1] < pool.best_cost and not proof.is_over:
        proof.cutoff = pool.best_cost
        proof.step()
        bounds.append(proof.bound)
    return pool, bounds


@pytest.mark.parametrize(
    ("seed", "stages", "schemes", "layout"),
    [*((seed, 1, 3, "chain") for seed in range(3)), *((at, 2, 2, layout) for at, layout in enumerate(LAYOUTS))],
)
def test_the_exact_search_and_its_bounds_agree_with_brute_force(seed, stages, schemes, layout):
    plant, _ = generate(seed, stages, schemes, periods=2, slack=1.3, layout=layout)
    scaled = ScaledPlant.of(plant)
    pool, bounds = proved(scaled)
    most_runs = max(4, *(len(stage_timing.schemes) for stage_timing in pool.best().values()))
    assert pool.best_cost == pytest.approx(brute_force(scaled, most_runs), rel=1e-7)
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(pool.best_cost, rel=1e-7)


@pytest.mark.parametrize(
    ("seed", "stages", "layout"), [(0, 1, "chain"), (1, 1, "chain"), (2, 2, "chain"), (3, 2, "parallel")]
)
@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_the_exact_search_agrees_with_brute_force_under_stock_rules(seed, stages, layout, counted):
    rules = ["stores", "shortfall_cost", "no max"]
    if counted != "always":
        rules += ["holding_cost", "backlog_cost", "safety_cost"]
    plant, _ = with_stock_rules(seed, *generate(seed, stages, 2, 3 - stages, 1.5, layout), rules, counted)
    scaled = ScaledPlant.of(plant)
    best = brute_force(scaled, most_runs=8 - 2 * stages) * scaled.cost_unit
    assert optimum(plant) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_exceeds_a_polished_witness(seed):
    plant, witness = priced(seed)
    scaled = ScaledPlant.of(plant)
    good = polished(scaled, scaled.fixed_from({}), scaled.timing_from(witness), never, work_limit=10)
    assert 0 < searched(plant, most_steps=80)[0] <= scaled.cost_of(good) * scaled.cost_unit * (1 + 1e-7)


def test_a_large_plant_is_bounded_in_a_few_small_steps():
    scaled = ScaledPlant.of(build_plant(order_book(60), "orders"))
    proof = Proof(scaled, [(), ()], lambda _: None)
    assert not proof.has_bound
    while not proof.is_over:
        proof.step()
    assert proof.has_bound
    assert proof.steps < 10
    assert proof.bound * scaled.cost_unit == pytest.approx(60 * 2 + 58 * 7)


def test_the_exact_search_takes_the_fewest_runs_among_ties():
    tanks = {name: {"initial": 100, "max": 500} for name in "AB"}
    schemes = {name: {"cost": cost, "produces": {name: 50}} for name, cost in (("A", 2), ("B", 3))}
    costs = {"changeover_cost": {"A": {"B": 10}, "B": {"A": 10}}}
    best = searched(one_line(tanks, [{"length": 21, "demand": {"A": 10, "B": 10}}], schemes, costs))[1]
    assert best.cost == pytest.approx(21)
    assert len(best.timelines["line"].runs) == 2
