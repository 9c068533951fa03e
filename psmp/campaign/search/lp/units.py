"""The units in which the solvers count amounts and costs.

People write a huge number for "never" or "no limit", so no unit may follow a number that a good schedule avoids.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import inf
from statistics import median_low

from psmp.campaign.model.plant import Plant, Stage, Tank

WIDEST = 1e3  # a tank's unit, in times the amounts that it surely deals in
NARROWEST = 1e-4
DEAREST_TYPICAL = 100  # a typical change-over, in times the cheapest way to a product
RUNS_ASSUMED = 100  # costs that accrue with time are shared among so many runs


def amount_units(plant: Plant) -> dict[str, float]:
    """A tank's range, unless its flows could never fill that."""
    horizon, demand = plant.horizon, total_demand(plant)
    made, used = defaultdict[str, list[float]](list), defaultdict[str, list[float]](list)
    for scheme in (scheme for stage in plant.stages for scheme in stage.schemes.values()):
        for amounts, rates in ((made, scheme.produces), (used, scheme.consumes)):
            for name, rate in rates.items():
                amounts[name].append(rate * horizon)
    delivered = defaultdict[str, float](float)
    for delivery in plant.deliveries:
        delivered[delivery.tank] += delivery.amount

    def unit(name: str, tank: Tank) -> float:
        taken, room = demand.get(name, 0.0), tank.max - tank.min
        inflow, outflow = max([delivered[name], *made[name]]), max([taken, *used[name]])
        moved = max(inflow, outflow, -tank.initial)
        # The fastest schemes may never run, so only the slowest ones and the tank's own numbers tell its size.
        slowest = max(min(made[name], default=0.0), min(used[name], default=0.0))
        stated = max(abs(tank.initial), taken, delivered[name], tank.final or 0.0, room if room <= moved else 0.0)
        size = min(max(slowest, stated), moved)
        return max(min(room, moved, size * WIDEST), size * NARROWEST) or stated or 1.0

    return {name: unit(name, tank) for name, tank in plant.tanks.items()}


def total_demand(plant: Plant) -> dict[str, float]:
    """What steady demand and orders take from each tank that has any."""
    demand = defaultdict[str, float](float)
    for period in plant.periods:
        for name, rate in period.demand.items():
            demand[name] += rate * period.length
    for order in plant.orders:
        demand[order.tank] += order.amount
    return {name: amount for name, amount in demand.items() if amount}


def cost_unit(plant: Plant) -> float:
    """About what one run costs in a good schedule. No proof depends on it: the LPs find their own scale."""
    horizon, demand = plant.horizon, total_demand(plant)
    consumed = {name for stage in plant.stages for name in stage.raw_materials}
    wanted = consumed.union(demand)
    costs = [_typical_changeover(stage, wanted) for stage in plant.stages]
    for stage in plant.stages:
        running = {name: scheme.cost for name, scheme in stage.schemes.items()}
        costs.append(_typical_of_cheapest(stage, running, wanted) * horizon / RUNS_ASSUMED)
    stock = [_least_price(plant.tanks[name], horizon) * amount for name, amount in demand.items()]
    costs.append(median_low(list(filter(None, stock)) or [0.0]) / RUNS_ASSUMED)
    usual = median_low(list(filter(None, costs)) or [1.0])
    return max((cost for cost in costs if 0 < cost <= usual * DEAREST_TYPICAL**2), default=usual)


def _least_price(tank: Tank, horizon: float) -> float:
    throughout = (price * horizon for price in (tank.holding_cost, tank.backlog_cost, tank.safety_cost) if price)
    return min(throughout, default=tank.shortfall_cost or 0.0)


def _typical_changeover(stage: Stage, wanted: set[str]) -> float:
    """The median of those that are not far dearer than they need be."""
    cheapest: dict[str, float] = {}
    for before, row in stage.changeover_cost.items():
        for after, cost in row.items():
            if 0 < cost < cheapest.get(after, inf) and (before != after or len(stage.schemes) == 1):
                cheapest[after] = cost
    dearest = DEAREST_TYPICAL * _typical_of_cheapest(stage, cheapest, wanted)
    costs = [cost for row in stage.changeover_cost.values() for cost in row.values() if 0 < cost <= dearest]
    return median_low(costs or [0.0])


def _typical_of_cheapest(stage: Stage, costs: Mapping[str, float], wanted: set[str]) -> float:
    """The median, over the wanted products, of the least cost among the schemes that make each."""
    least: dict[str, float] = {}
    for name, cost in costs.items():
        for product in wanted.intersection(stage.schemes[name].produces):
            least[product] = min(cost, least.get(product, inf))
    return median_low(list(least.values()) or [min(costs.values(), default=0.0)])
