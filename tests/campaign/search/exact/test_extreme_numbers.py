"""Bounds and proofs stay true whatever the sizes of the numbers."""

from itertools import product

import pytest

from psmp.campaign.model.validation import build_plant
from tests.campaign.generated import generate_with_rules, in_units, with_stock_rules
from tests.campaign.search.plants import optimum, searched

SMALL = [1, 2, 8]
"""Seeds whose plants are proved in a few hundred steps."""


def small(seed, counted="period-end"):
    """Each stage is set up at time 0, so that no scheme can be reached for nothing."""
    stages = 1 + seed % 2
    plant, witness = generate_with_rules(seed, stages=stages, schemes=2, periods=3 - stages, cycles=1, slack=1.8)
    data = with_stock_rules(seed, plant, witness, counted=counted)[0].as_data()
    for stage in data["stages"]:
        stage.setdefault("running", witness[stage["name"]][0].scheme)
    return build_plant(data, "small")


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
