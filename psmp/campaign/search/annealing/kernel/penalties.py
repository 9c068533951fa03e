"""The penalty update raises the price of a limit while it is violated, and lowers it otherwise."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.editing import marker_count
from psmp.campaign.search.annealing.kernel.holding import add_up_holding
from psmp.campaign.search.annealing.kernel.params import PENALTIES
from psmp.campaign.search.annealing.kernel.pricing import HARMLESS_EXCESS, excess_at, penalty_for, weight_index
from psmp.solver.compiled.kernel import compiled


@compiled
def update_penalties(state: State) -> None:
    """Reprice all limits and add up the totals afresh: a sum that huge numbers passed through keeps their rounding."""
    totals, params = state.totals[0], state.params[0]
    totals.penalty = totals.stock_cost = 0.0
    totals.violated_count = 0
    for number in range(totals.tank_count):
        _reprice_tank(state, number)
        tank = state.tanks[number]
        if tank.holding:
            add_up_holding(state, tank)
        totals.penalty += tank.penalty
        totals.stock_cost += tank.cost
        if tank.penalty > 0:
            state.violated_tanks[totals.violated_count] = number
            totals.violated_count += 1
    _add_up_stages(state)
    weight = totals.barred_weight * (params.weight_rise if totals.barred_count else params.weight_fall)
    totals.barred_weight = min(max(weight, params.least_weight), PENALTIES.barred_weight_factor * params.most_weight)


@compiled
def _reprice_tank(state: State, number: int) -> None:
    """Lower all of a tank's weights, and then raise those of the windows in which a limit is violated."""
    tank, params, weights = state.tanks[number], state.params[0], state.weights
    windows = state.totals[0].window_count
    least = params.least_weight * tank.lots_per_unit
    most = params.most_weight * tank.lots_per_unit + tank.worth
    for window in range(number * windows, (number + 1) * windows):
        weights[window] = max(weights[window] * params.weight_fall, least)
    last_raised = NONE
    tank.penalty = tank.cost = 0.0
    for index in range(tank.first_point, tank.first_point + tank.point_count):
        point, excess = state.curves[index], abs(excess_at(state, number, index))
        if excess > HARMLESS_EXCESS and weight_index(state, number, point.time) != last_raised:
            last_raised = weight_index(state, number, point.time)
            # A slight excess can be as hard to mend as a large one, so its weight may rise further.
            slightness = PENALTIES.slight_excess / (excess * tank.lots_per_unit)
            ceiling = most * min(max(slightness, 1.0), PENALTIES.most_slightness)
            weights[last_raised] = min(weights[last_raised] * params.weight_rise / params.weight_fall, ceiling)
        point.penalty = penalty_for(state, number, point.time, excess)
        tank.penalty += point.penalty
        tank.cost += point.cost


@compiled
def _add_up_stages(state: State) -> None:
    totals = state.totals[0]
    totals.stage_cost = totals.length_fault = 0.0
    totals.barred_count = totals.free_starts = 0
    for index in range(marker_count(state), totals.segments_used):
        segment = state.segments[index]
        if not segment.is_live:
            continue
        totals.stage_cost += state.schemes[segment.scheme].running_cost * segment.level * segment.length
        totals.length_fault += segment.length_fault
        if segment.is_barred:
            totals.barred_count += 1
        else:
            totals.stage_cost += segment.changeover_cost
        if segment.changeover_cost == 0:
            totals.free_starts += 1
