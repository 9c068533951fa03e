"""What a move adds to a tank's holding cost follows from its flow changes alone, without a replay.

All else that stock costs is never below 0, and can at best vanish. That gives a floor under a move's cost, by which
most moves are refused at once where holding is what stock mainly costs.
"""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State, Tank
from psmp.solver.compiled.kernel import compiled

ROUNDING_OF_STOCK = 1e-9


@compiled
def most_cost_saved(state: State, tank: Tank) -> float:
    """Note a touched tank's `holding_growth`, and return the most that its cost can fall by. That may be negative."""
    if tank.holding == 0:
        return tank.cost
    held, entry = 0.0, tank.first_flow_change
    while entry != NONE:
        change = state.flow_changes[entry]
        held += change.slope * (_held_by_flow_until(state, change.end) - _held_by_flow_until(state, change.start))
        entry = change.next
    tank.holding_growth = tank.holding * held
    rounding = ROUNDING_OF_STOCK * (tank.holding + tank.cost)
    return min(tank.cost - tank.holding_cost - tank.holding_growth, tank.cost) + rounding


@compiled
def _held_by_flow_until(state: State, time: float) -> float:
    """Return the stock, times the time that it counts for, that a flow of 1 from time 0 until this time gives."""
    if state.totals[0].stock_counts_always:
        return time - time * time / 2
    counts = state.stock_counts
    place = int(time * state.totals[0].counted_periods)
    while counts[place].time < time:  # periods are mostly even, so the guess is close
        place += 1
    while place > 0 and counts[place - 1].time >= time:
        place -= 1
    return counts[place].held_before + time * counts[place].span_left


@compiled
def add_up_holding(state: State, tank: Tank) -> None:
    held = 0.0
    for index in range(tank.first_point + 1, tank.first_point + tank.point_count):
        point, before = state.curves[index], state.curves[index - 1]
        if state.totals[0].stock_counts_always:
            held += (before.stock + point.stock) / 2 * (point.time - before.time)
        else:
            held += point.stock * point.span
    tank.holding_cost = tank.holding * held
