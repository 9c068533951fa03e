"""Bounds and proofs stay true under stock costs, on large plants, and whatever the sizes of the numbers."""

import random
from itertools import product
from math import inf

import pytest

from psmp.campaign.bounds.envelope import Envelopes
from psmp.campaign.bounds.relaxation import MOST_COLUMNS, Relaxation
from psmp.campaign.bounds.steady_plan import steady_plan
from psmp.campaign.check.replay import replay
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.phases import ScaledItem, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.exact.proof import Proof
from psmp.campaign.search.lp.events import PERIOD_END
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.campaign.search.pool import Pool
from psmp.solver.lp import LinearProgram
from tests.campaign.generated import generate, generate_with_rules, in_units, with_stock_rules
from tests.campaign.search.lp.test_stock_timing import never, one_line, priced
from tests.campaign.search.test_search import interleavings


def searched(plant, most_steps=1500):
    """The exact search's bound, and the replay of its best schedule if it has one."""
    scaled = ScaledPlant.of(plant)
    pool = Pool(scaled)
    proof = Proof(scaled, scaled.fixed_from({}), pool.add)
    while proof.bound < pool.best_cost * (1 - 1e-8) and not proof.is_over and proof.steps < most_steps:
        proof.cutoff = pool.best_cost
        proof.step()
    best = pool.best() and replay(plant, scaled.schedule_from(pool.best()))
    assert not (best and best.faults)
    return min(proof.bound, pool.best_cost) * scaled.cost_unit, best


def optimum(plant):
    bound, best = searched(plant)
    assert bound == pytest.approx(best.cost, rel=1e-6, abs=0)
    return best.cost


def small(seed, counted="period-end"):
    """Each stage is set up at time 0, so that no scheme can be reached for nothing."""
    stages = 1 + seed % 2
    plant, witness = generate_with_rules(seed, stages=stages, schemes=2, periods=3 - stages, cycles=1, slack=1.8)
    data = with_stock_rules(seed, plant, witness, counted=counted)[0].as_data()
    for stage in data["stages"]:
        stage.setdefault("running", witness[stage["name"]][0].scheme)
    return build_plant(data, "small")


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_exceeds_a_polished_witness(seed):
    plant, witness = priced(seed)
    scaled = ScaledPlant.of(plant)
    good = polished(scaled, scaled.fixed_from({}), scaled.timing_from(witness), never, work_limit=10)
    assert 0 < searched(plant, most_steps=80)[0] <= scaled.cost_of(good) * scaled.cost_unit * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_any_checkpoints_give_a_bound_and_more_give_a_better_one(seed):
    plant, witness = priced(seed, "period-end")
    scaled, replayed = ScaledPlant.of(plant), replay(plant, witness)
    periods = random.Random(seed).sample(range(len(scaled.period_ends)), len(scaled.period_ends))
    relaxations = [Relaxation(scaled, periods[:count]) for count in range(len(periods) + 1)]
    bounds = [relaxation.program.minimise(relaxation.cost).objective * scaled.cost_unit for relaxation in relaxations]
    assert bounds == pytest.approx(sorted(bounds))
    assert bounds[-1] <= replayed.cost - replayed.split.changeover


@pytest.mark.parametrize("seed", range(20))
def test_a_valid_schedule_lies_within_the_envelopes_and_costs_no_less(seed):
    plant, witness = priced(seed, "always")
    scaled, costs = ScaledPlant.of(plant), replay(plant, witness).tank_costs
    envelopes, tanks = Envelopes(scaled), range(len(plant.tanks))
    curves = StockCurves(scaled, scaled.timing_from(witness), tanks)
    for envelope in map(envelopes.of, tanks):
        stocks = [curves.at(envelope.tank, time) for time in envelope.times]
        assert (envelope.least - 1e-9 <= stocks).all()
        assert (envelope.most + 1e-9 >= stocks).all()
        if cost := costs.get(scaled.tank_name(envelope.tank)):
            assert envelopes.least_cost(envelope) * scaled.cost_unit <= cost.holding + cost.backlog + cost.safety + 1e-9


@pytest.mark.parametrize(
    ("tank", "time", "cost"),
    [({"holding_cost": 1}, 10, 8 * 2 / 2), ({"backlog_cost": 3}, 0, 3 * 8 * 2 / 2)],
    ids=["made just in time", "made at once"],
)
def test_the_envelope_proves_a_single_order_optimal(tank, time, cost):
    plant = one_line({"A": {"initial": 0} | tank}, [{"length": 20}], orders=[{"tank": "A", "time": time, "amount": 8}])
    assert searched(plant, most_steps=1)[0] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("seed", "stages", "layout"), [(0, 1, "chain"), (1, 1, "chain"), (2, 2, "chain"), (3, 2, "parallel")]
)
@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_the_exact_search_agrees_with_brute_force_under_stock_rules(seed, stages, layout, counted):
    rules = ["stores", "shortfall_cost", "no max"] + ["holding_cost", "backlog_cost", "safety_cost"] * (
        counted != "always"
    )
    plant, _ = with_stock_rules(seed, *generate(seed, stages, 2, 3 - stages, 1.5, layout), rules, counted)
    scaled, best = ScaledPlant.of(plant), inf
    turns = [
        [ScaledItem((first + at) % 2) for at in range(runs)] for first in (0, 1) for runs in range(1, 9 - 2 * stages)
    ]
    for chosen in product(turns, repeat=stages):
        phases = [phases_of(line, tuple(order)) for line, order in zip(scaled.stages, chosen, strict=True)]
        counts = {stage: len(order) - 1 for stage, order in enumerate(phases)}
        for layout in interleavings(counts | {PERIOD_END: len(scaled.period_ends) - 1}):
            if solution := SequenceLP(scaled, phases, layout).cheapest():
                best = min(best, scaled.cost_of(solution.timing) * scaled.cost_unit)
    assert optimum(plant) == pytest.approx(best)


def order_book(products, **tank):
    """Two parallel lines, and five orders of each product, each at a time of its own."""
    names = [f"P{number}" for number in range(products)]
    changeovers = {a: {b: 7 for b in names if b != a} for a in names}
    stages = [
        {
            "name": f"line {cost}",
            "idle": True,
            "schemes": {name: {"cost": cost, "produces": {name: 10}} for name in names},
            "changeover_cost": changeovers,
        }
        for cost in (3, 2)
    ]
    orders = [{"tank": names[at % products], "time": 100 + at, "amount": 2} for at in range(5 * products)]
    tanks = {name: {"initial": 0} | tank for name in names}
    return {"tanks": tanks, "stages": stages, "periods": [{"length": 100 + 5 * products}], "orders": orders}


def test_a_large_plant_is_bounded_in_a_few_small_steps():
    scaled = ScaledPlant.of(build_plant(order_book(60), "orders"))
    proof = Proof(scaled, [(), ()], lambda _: None)
    assert not proof.has_bound
    while not proof.is_over:
        proof.step()
    assert proof.has_bound
    assert proof.steps < 10
    assert proof.bound * scaled.cost_unit == pytest.approx(60 * 2 + 58 * 7)


def test_an_order_that_cannot_be_met_between_checkpoints_is_found_at_once():
    data = order_book(60)
    data["orders"].append({"tank": "P7", "time": 1, "amount": 21})
    assert searched(build_plant(data, "orders"), most_steps=1)[0] == inf


@pytest.mark.parametrize("tank", [{}, {"holding_cost": 0.1, "backlog_cost": 5}], ids=["no max", "priced"])
def test_the_steady_plan_of_a_large_plant_meets_demand_on_the_cheaper_line(tank):
    scaled = ScaledPlant.of(build_plant(order_book(60, **tank), "orders"))
    plan = steady_plan(scaled)
    assert 1 < len(plan.ends) == len(plan.times) <= MOST_COLUMNS / 180
    assert plan.ends[-1] == 1
    busy = [sum(t for period in plan.times for (scheme, _), t in period[at].items() if scheme != REST) for at in (0, 1)]
    assert [time * scaled.horizon for time in busy] == pytest.approx([0, 60], abs=1e-6)


def test_the_exact_search_takes_the_fewest_runs_among_ties():
    tanks = {name: {"initial": 100, "max": 500} for name in "AB"}
    schemes = {name: {"cost": cost, "produces": {name: 50}} for name, cost in (("A", 2), ("B", 3))}
    costs = {"changeover_cost": {"A": {"B": 10}, "B": {"A": 10}}}
    best = searched(one_line(tanks, [{"length": 21, "demand": {"A": 10, "B": 10}}], schemes, costs))[1]
    assert best.cost == pytest.approx(21)
    assert len(best.timelines["line"].runs) == 2


@pytest.mark.parametrize("size", [1e-15, 1e-9, 1, 1e9, 1e15])
@pytest.mark.parametrize("unused", [1e3, 1e12, 1e25])
def test_an_lp_tells_small_costs_apart_beside_a_huge_one(size, unused):
    program = LinearProgram()
    columns = [program.column() for _ in range(4)]
    row = program.row(columns, [1.0] * 4, low=1.0)
    found = program.minimise(dict(zip(columns, [size * unused, size * 1.001, size, size * 1.002], strict=True)))
    assert (found.objective, found.duals[row]) == pytest.approx((size, size), rel=1e-9, abs=0)
    assert found.values[2] == 1


def with_useless_schemes(plant, copies, changeover, cost, rate):
    """Copies of each stage's first scheme, with rates multiplied, that are dear to reach or to run."""
    data = plant.as_data()
    for stage in data["stages"]:
        own, added = list(stage["schemes"]), [f"useless {number}" for number in range(copies)]
        first, costs = stage["schemes"][own[0]], stage["changeover_cost"]
        flows = {key: {tank: rate * flow for tank, flow in first[key].items()} for key in ("consumes", "produces")}
        stage["schemes"] |= {name: flows | {"cost": cost} for name in added}
        for before, after in product([*own, *added], repeat=2):
            if before in added or after in added:
                costs.setdefault(before, {})[after] = changeover
    return build_plant(data, "with useless schemes")


SMALL = [1, 2, 8]
"""Seeds whose plants are proved in a few hundred steps."""


@pytest.mark.parametrize(
    ("changeover", "cost", "rate"),
    [(1e12, 1, 1), (1e15, 1e15, 1), (1e9, 1e-12, 1), (1e12, 1, 1e9), (1e12, 1, 1e-12), (1e3, 1e14, 1)],
)
@pytest.mark.parametrize("seed", SMALL)
def test_schemes_that_are_never_worth_using_change_no_optimum(seed, changeover, cost, rate):
    plant = small(seed)
    assert optimum(with_useless_schemes(plant, 3, changeover, cost, rate)) == pytest.approx(optimum(plant), rel=1e-6)


@pytest.mark.parametrize("units", [(1e6, 86400, 1e9), (1e-6, 1 / 365, 1e-12), (1e7, 1e-3, 1e-3)])
@pytest.mark.parametrize("seed", SMALL)
def test_units_change_no_optimum_and_no_bound(seed, units):
    plant, quadratic = small(seed), small(seed, "always")
    assert optimum(in_units(plant, *units)) == pytest.approx(optimum(plant) * units[2], rel=1e-6, abs=0)
    bounds = [searched(each, most_steps=2)[0] for each in (quadratic, in_units(quadratic, *units))]
    assert bounds[1] == pytest.approx(bounds[0] * units[2], rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", SMALL)
def test_limits_and_prices_that_are_never_met_change_no_optimum(seed):
    plant = small(seed)
    data = plant.as_data()
    for tank in data["tanks"].values():
        tank.setdefault("max", 1e15)
    data["stores"] = data.get("stores", {}) | {"world": {"tanks": list(plant.tanks), "max": 1e15}}
    for number in range(2 * len(plant.tanks)):
        data["tanks"][f"spare {number}"] = {"initial": 9, "backlog_cost": 1e15, "final": 1, "shortfall_cost": 1e15}
        data["periods"][0]["demand"][f"spare {number}"] = 0.01
    assert optimum(build_plant(data, "with spares")) == pytest.approx(optimum(plant), rel=1e-6)
