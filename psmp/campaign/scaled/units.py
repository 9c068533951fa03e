"""The units in which the solvers count amounts and costs.

People write a huge number for "never" or "no limit", so no unit may follow a number that a good schedule avoids.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from statistics import median_low

from psmp.campaign.model.plant import Plant, Stage, Tank

WIDEST_UNIT = 1e3
"""A tank's unit is at most this many times the amounts that it surely deals in."""
NARROWEST_UNIT = 1e-4
"""A tank's unit is at least this many times those amounts."""
DEAREST_TYPICAL = 100
"""A change-over is not typical if it costs more than this many times the cheapest way to a product."""
DEAREST_UNIT = DEAREST_TYPICAL**2
"""The unit of cost is at most this many times the median of its candidates."""
RUNS_ASSUMED = 100
"""Costs that accrue with time are taken to be shared among this many runs."""


def amount_units(plant: Plant) -> dict[str, float]:
    """Return each tank's unit, which is its range unless its flows could never fill that."""
    horizon = plant.horizon
    made: defaultdict[str, list[float]] = defaultdict(list)
    used: defaultdict[str, list[float]] = defaultdict(list)
    for stage in plant.stages:
        for scheme in stage.schemes.values():
            for name, rate in scheme.produces.items():
                made[name].append(rate * horizon)
            for name, rate in scheme.consumes.items():
                used[name].append(rate * horizon)
    delivered: defaultdict[str, float] = defaultdict(float)
    for delivery in plant.deliveries:
        delivered[delivery.tank] += delivery.amount
    demand = total_demand(plant)
    return {
        name: _amount_unit(tank, made[name], used[name], delivered[name], demand.get(name, 0.0))
        for name, tank in plant.tanks.items()
    }


def _amount_unit(tank: Tank, made: Sequence[float], used: Sequence[float], delivered: float, demand: float) -> float:
    """`made` and `used` have what each scheme would put in or take out if it ran for the whole horizon."""
    room = tank.max - tank.min
    most_moved = max(delivered, demand, -tank.initial, *made, *used)
    # The fastest schemes may never run, so only the slowest ones and the tank's own numbers tell its size.
    slowest = max(min(made, default=0.0), min(used, default=0.0))
    stated = max(abs(tank.initial), demand, delivered, tank.final or 0.0, room if room <= most_moved else 0.0)
    size = min(max(slowest, stated), most_moved)
    unit = max(min(room, most_moved, size * WIDEST_UNIT), size * NARROWEST_UNIT)
    return unit or stated or 1.0


def total_demand(plant: Plant) -> dict[str, float]:
    """Return what steady demand and orders take from each tank that has any."""
    demand: defaultdict[str, float] = defaultdict(float)
    for period in plant.periods:
        for name, rate in period.demand.items():
            demand[name] += rate * period.length
    for order in plant.orders:
        demand[order.tank] += order.amount
    return {name: amount for name, amount in demand.items() if amount}


def cost_unit(plant: Plant) -> float:
    """Return about what one run costs in a good schedule. No proof depends on it: the LPs find their own scale."""
    horizon = plant.horizon
    demand = total_demand(plant)
    wanted = {name for stage in plant.stages for name in stage.raw_materials}.union(demand)
    candidates = [_typical_changeover(stage, wanted) for stage in plant.stages]
    for stage in plant.stages:
        running = {name: scheme.cost for name, scheme in stage.schemes.items()}
        candidates.append(_typical_of_cheapest(stage, running, wanted) * horizon / RUNS_ASSUMED)
    stock = (_least_price(plant.tanks[name], horizon) * amount for name, amount in demand.items())
    candidates.append(median_of_nonzero(stock, default=0.0) / RUNS_ASSUMED)
    usual = median_of_nonzero(candidates, default=1.0)
    return max((cost for cost in candidates if 0 < cost <= usual * DEAREST_UNIT), default=usual)


def median_of_nonzero(values: Iterable[float], default: float) -> float:
    return median_low([value for value in values if value] or [default])


def _least_price(tank: Tank, horizon: float) -> float:
    """Return the least that a unit of stock costs over the horizon, among the ways in which it costs anything."""
    accruing = (price * horizon for price in (tank.holding_cost, tank.backlog_cost, tank.safety_cost) if price)
    return min(accruing, default=tank.shortfall_cost or 0.0)


def _typical_changeover(stage: Stage, wanted: set[str]) -> float:
    """Return the median cost of the change-overs that are not far dearer than they need be."""
    cheapest: dict[str, float] = {}
    for before, row in stage.changeover_cost.items():
        for after, cost in row.items():
            if 0 < cost < cheapest.get(after, inf) and (before != after or len(stage.schemes) == 1):
                cheapest[after] = cost
    dearest = DEAREST_TYPICAL * _typical_of_cheapest(stage, cheapest, wanted)
    typical = (cost for row in stage.changeover_cost.values() for cost in row.values() if cost <= dearest)
    return median_of_nonzero(typical, default=0.0)


def _typical_of_cheapest(stage: Stage, costs: Mapping[str, float], wanted: set[str]) -> float:
    """Return the median, over the wanted products, of the least cost among the schemes that make each."""
    least: dict[str, float] = {}
    for name, cost in costs.items():
        for product in wanted.intersection(stage.schemes[name].produces):
            least[product] = min(cost, least.get(product, inf))
    if not least:
        return min(costs.values(), default=0.0)
    return median_low(least.values())
