"""The penalty update: the price of a limit rises while it is broken, and falls otherwise."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import below, compiled
from psmp.campaign.search.annealing.kernel.editing import is_marker
from psmp.campaign.search.annealing.kernel.stocks import HARMLESS, excess_at, penalty_for, weight_at

MOST_SLIGHTNESS = 100.0


@compiled
def _update_tank(state: State, number: int) -> None:
    tank, params, stretches = state.tanks[number], state.params[0], state.totals[0].stretches
    least, most = params.least_weight * tank.per_lot, params.most_weight * tank.per_lot + tank.worth
    for weight in range(number * stretches, (number + 1) * stretches):
        state.weights[weight] = max(state.weights[weight] * params.fall, least)
    raised, tank.penalty, tank.cost = NONE, 0.0, 0.0
    for at in range(tank.base, tank.base + tank.points):
        point, excess = state.curves[at], abs(excess_at(state, number, at))
        if excess > HARMLESS and weight_at(state, number, point.time) != raised:
            raised = weight_at(state, number, point.time)
            # A slight excess can be as hard to mend as a large one, so its weight may rise further.
            slightness = min(max(params.slight / (excess * tank.per_lot), 1.0), MOST_SLIGHTNESS)
            state.weights[raised] = min(state.weights[raised] * params.rise / params.fall, most * slightness)
        point.penalty = penalty_for(state, number, point.time, excess)
        tank.penalty, tank.cost = tank.penalty + point.penalty, tank.cost + point.cost


@compiled
def update_penalties(state: State) -> None:
    """All totals are added up afresh too, since a sum that huge numbers have passed through keeps their rounding."""
    totals, params = state.totals[0], state.params[0]
    totals.penalty = totals.stock_cost = totals.cost = totals.fault = 0.0
    totals.troubled = totals.barred = totals.free_starts = 0
    for number in range(totals.tanks):
        _update_tank(state, number)
        totals.penalty += state.tanks[number].penalty
        totals.stock_cost += state.tanks[number].cost
        if state.tanks[number].penalty > 0:
            state.troubled[totals.troubled] = number
            totals.troubled += 1
    for at in range(totals.used):
        segment = state.segments[at]
        if segment.is_live and not is_marker(state, at):
            totals.cost += state.schemes[segment.scheme].cost * segment.level * segment.length
            totals.cost += 0.0 if segment.is_barred else segment.changeover
            totals.fault += segment.fault
            totals.barred += segment.is_barred
            totals.free_starts += segment.changeover == 0
    weight = totals.bar_weight * (params.rise if totals.barred else params.fall)
    totals.bar_weight = min(max(weight, params.least_weight), 10 * params.most_weight)


@compiled
def troubled_point(state: State, number: int) -> int:
    """A point of a curve that is beyond a limit or in backlog, or NONE."""
    tank, chosen, count = state.tanks[number], NONE, 0
    for at in range(tank.base, tank.base + tank.points):
        point = state.curves[at]
        if point.penalty > 0 or (point.stock < -HARMLESS and point.cost > 0):
            count += 1
            chosen = at if below(state, count) == 0 else chosen
    return chosen
