"""These functions say what a point of a tank's curve costs, and what penalty it has for passing a limit."""

from psmp.campaign.search.annealing.kernel.arrays import Point, State, Tank
from psmp.campaign.search.annealing.kernel.params import PENALTIES
from psmp.solver.compiled.kernel import compiled

HARMLESS_EXCESS = 3e-9
"""An excess this small is within the LP's tolerance, so that the LP's schedules count as valid."""
JUST_UNDER = 1e-9
HARMLESS_OVERLOAD = 1e-8
"""Sums of uses drift by less than this."""


@compiled
def excess_at(state: State, number: int, point: int) -> float:
    """Return how far a point is above its tank's upper limit or, as a negative number, below its lower one; else 0."""
    tank, stock = state.tanks[number], state.curves[point].stock
    if tank.is_resource:
        return overload_at(tank, state.curves[point])
    if stock > tank.high:
        return stock - tank.high
    is_last = point == tank.first_point + tank.point_count - 1
    return min(stock - (tank.final if is_last else tank.low), 0.0)


@compiled
def overload_at(resource: Tank, point: Point) -> float:
    """Return a resource's excess up to a point: the load beyond its capacity, times how long that has lasted."""
    beyond = point.stock - resource.high
    return max(beyond, PENALTIES.least_overload) * point.span if beyond > HARMLESS_OVERLOAD else 0.0


@compiled
def weight_index(state: State, number: int, time: float) -> int:
    """Return the place in `State.weights` of a tank's weight at a time. Time 1 falls in the last window."""
    windows = state.totals[0].window_count
    return number * windows + int(time * (windows - JUST_UNDER))


@compiled
def penalty_for(state: State, number: int, time: float, excess: float) -> float:
    if excess <= HARMLESS_EXCESS:
        return 0.0
    return excess * (1 + PENALTIES.steepness * excess) * state.weights[weight_index(state, number, time)]


@compiled
def stock_cost(state: State, tank: Tank, before: Point, point: Point) -> float:
    """Return what the stock costs from one point to the next, or at the later one if it counts at period ends."""
    if state.totals[0].stock_counts_always:
        first, span = before.stock, point.time - before.time
    else:
        first, span = point.stock, point.span
    if span == 0:
        return 0.0
    last = point.stock
    mean_owed = _mean_above_zero(-first, -last)
    mean_held = (first + last) / 2 + mean_owed
    rate = tank.holding * mean_held + tank.backlog * mean_owed
    if tank.safety > 0:
        rate += tank.safety * _mean_above_zero(tank.safety_stock - first, tank.safety_stock - last)
    return rate * span


@compiled
def shortfall_cost(tank: Tank, closing_stock: float) -> float:
    return tank.shortfall * max(tank.wished_final - closing_stock, 0.0)


@compiled
def _mean_above_zero(first: float, last: float) -> float:
    """Return the mean of max(x, 0) as x goes evenly from first to last."""
    low, high = min(first, last), max(first, last)
    if low >= 0:
        return (low + high) / 2
    return high * high / (2 * (high - low)) if high > 0 else 0.0
