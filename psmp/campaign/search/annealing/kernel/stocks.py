"""A move is replayed here on the tanks that it touches, and on each only until its effect has died out.

The touched segments give flow changes, a tank's flow changes give bends, and merging the bends with the tank's curve
gives a draft of the new curve. The draft replaces that part of the curve only if the move is accepted.
"""

from psmp.campaign.search.annealing.kernel.arrays import (
    AFTER_ALL,
    BEFORE_ALL,
    IMPOSSIBLE,
    NONE,
    FlowChange,
    Segment,
    State,
)
from psmp.campaign.search.annealing.kernel.clocks import next_down_time
from psmp.campaign.search.annealing.kernel.editing import is_marker
from psmp.campaign.search.annealing.kernel.finding import point_at
from psmp.campaign.search.annealing.kernel.pricing import penalty_for, shortfall_cost, stock_cost
from psmp.solver.compiled.kernel import compiled, inlined

NEGLIGIBLE_STOCK = 1e-11


@compiled
def touch_tank(state: State, number: int) -> None:
    """Add a tank to those that the move must replay."""
    tank, move = state.tanks[number], state.move[0]
    if not tank.is_touched:
        tank.is_touched = True
        tank.first_flow_change = NONE
        tank.replay_since, tank.replay_until = AFTER_ALL, BEFORE_ALL
        state.touched_tanks[move.touched_tank_count] = number
        move.touched_tank_count += 1


@compiled
def list_flow_changes(state: State) -> None:
    """Find the tanks that the move touches. Each changed segment loses its old flows and gains its new ones."""
    move = state.move[0]
    for entry in range(move.touched_tank_count):
        state.tanks[state.touched_tanks[entry]].is_touched = False
    move.touched_tank_count = move.flow_change_count = move.drafted_count = 0
    for entry in range(move.touched_count):
        index = state.touched[entry]
        old, new = state.saved[entry], state.segments[index]
        is_in_place = old.start == new.start and old.length == new.length and old.stage == new.stage
        is_same = is_in_place and old.is_live == new.is_live and old.scheme == new.scheme and old.level == new.level
        if is_same or is_marker(state, index):
            continue
        if old.is_live:
            _add_run_flows(state, old, NONE, -1)
        if new.is_live:
            _add_run_flows(state, new, index, 1)


@compiled
def _add_run_flows(state: State, segment: Segment, index: int, sign: int) -> None:
    scheme, clocks = state.schemes[segment.scheme], (segment.start, segment.start + segment.length)
    add_flow_changes(state, segment.stage, clocks, (scheme.flows_from, scheme.flows_to), segment.level, index, sign)


@inlined
def add_flow_changes(
    state: State, stage: int, clocks: tuple[float, float], flows: tuple[int, int], level: float, index: int, sign: int
) -> None:
    """List a range of flows between two clock times: in real time, in one piece for each stretch between down times."""
    move = state.move[0]
    start, end = max(clocks[0], 0.0), clocks[1]
    down = next_down_time(state, stage, start, False)
    while start < end and move.flow_change_count < state.totals[0].most_flow_changes:
        stop = min(end, state.down_times[down].clock)
        shift = state.down_times[down - 1].shift
        for entry in range(flows[0], flows[1]):
            flow = state.flows[entry]
            touch_tank(state, flow.tank)
            tank, change = state.tanks[flow.tank], state.flow_changes[move.flow_change_count]
            change.start = min(start + shift, 1.0)
            change.end = min(stop + shift, 1.0)
            change.slope = sign * level * flow.rate
            change.sign = sign
            change.segment = index
            change.next = tank.first_flow_change
            tank.first_flow_change = move.flow_change_count
            move.flow_change_count += 1
        start = stop
        down += 1


@compiled
def list_bends(state: State, number: int) -> int:
    """List the moments at which the move changes a tank's slope, in time order. Return how many there are."""
    # The linked list has the latest flow change first. Reversing it makes most bends arrive in time order.
    entry, reversed_first = state.tanks[number].first_flow_change, NONE
    while entry != NONE:
        following = state.flow_changes[entry].next
        state.flow_changes[entry].next = reversed_first
        reversed_first = entry
        entry = following
    entry, count = reversed_first, 0
    while entry != NONE:
        change = state.flow_changes[entry]
        count = _add_bend(state, count, change.start, change.slope, change)
        count = _add_bend(state, count, change.end, -change.slope, change)
        entry = change.next
    state.bends[count].time = AFTER_ALL  # a sentinel, so that the replay can always look at the next bend
    return count


@compiled
def _add_bend(state: State, count: int, time: float, slope: float, change: FlowChange) -> int:
    """Insert a bend in time order, or add it to the one at the same time. Return the new number of bends."""
    bends, place = state.bends, count
    while place > 0 and bends[place - 1].time > time:
        place -= 1
    if place > 0 and bends[place - 1].time == time:
        bend = bends[place - 1]
        bend.slope += slope
        bend.uses += change.sign
        bend.segment = max(bend.segment, change.segment)
        return count
    for later in range(count, place, -1):
        bends[later] = bends[later - 1]
    bend = bends[place]
    bend.time = time
    bend.slope = slope
    bend.uses = change.sign
    bend.segment = change.segment
    return count + 1


@compiled
def replay_tank(state: State, number: int, give_up_above: float) -> float:
    """Draft a tank's new curve, and return how much its penalty and cost grow.

    The result is IMPOSSIBLE as soon as the drafted part alone has a penalty and cost above `give_up_above`. This is the
    kernel's hottest loop, which is why it is one function and keeps so much in local variables.
    """
    tank, move, curves, drafts = state.tanks[number], state.move[0], state.curves, state.drafts
    bend_count = list_bends(state, number)
    if tank.point_count + bend_count > tank.most_points:
        return IMPOSSIBLE
    next_point = point_at(state, number, min(state.bends[0].time, tank.replay_since))
    next_bend = 0
    curve_end = tank.first_point + tank.point_count
    tank.replaced_from = next_point
    tank.draft = last_drafted = move.drafted_count
    drafts[last_drafted] = curves[max(next_point - 1, tank.first_point)]

    low, high, until, is_priced = tank.low, tank.high, tank.replay_until, tank.is_priced
    old_penalty = old_cost = new_penalty = new_cost = 0.0
    offset = slope = offset_time = 0.0  # the new curve is `offset` above the old, and parts from it at `slope`
    is_on_old_point = False  # only after such a point does the cost of the next old point still hold
    while next_point < curve_end and (
        next_bend < bend_count
        or abs(offset) > NEGLIGIBLE_STOCK
        or not is_on_old_point
        or curves[next_point].time <= until
    ):
        # Take the next old point, or if a bend comes first, read the old curve at that time.
        point, bend = curves[next_point], state.bends[next_bend]
        time, stock, span, uses, segment = point.time, point.stock, point.span, point.uses, point.segment
        is_on_old_point = time <= bend.time
        if is_on_old_point:
            old_penalty += point.penalty
            old_cost += point.cost
            next_point += 1
        else:
            before = curves[next_point - 1]
            stock += (time - bend.time) / (time - before.time) * (before.stock - stock)
            time, span, uses, segment = bend.time, 0.0, 0, NONE

        # Carry the difference between the curves up to this time, and apply the bend if it is here.
        offset += slope * (time - offset_time)
        offset_time = time
        if bend.time == time:
            slope += bend.slope
            uses += bend.uses
            next_bend += 1
            if bend.segment != NONE:
                segment = bend.segment
        if uses <= 0:  # no flow starts or ends here any longer
            is_on_old_point = False
            continue

        # Draft and price the new point.
        stock += offset
        last_drafted += 1
        point = drafts[last_drafted]
        point.time, point.stock, point.span, point.uses, point.segment = time, stock, span, uses, segment
        is_last = next_point == curve_end
        least_stock = tank.final if is_last else low
        point.penalty = penalty_for(state, number, time, max(stock - high, least_stock - stock))
        point.cost = stock_cost(state, tank, drafts[last_drafted - 1], point) if is_priced else 0.0
        if is_last:
            point.cost += shortfall_cost(tank, stock)
        new_penalty += point.penalty
        new_cost += point.cost
        if new_penalty + new_cost > give_up_above:
            return IMPOSSIBLE

    tank.replaced_to = next_point
    tank.draft_count = last_drafted - tank.draft
    move.drafted_count = last_drafted + 1
    tank.penalty_growth = new_penalty - old_penalty
    tank.cost_growth = new_cost - old_cost
    return tank.penalty_growth + tank.cost_growth


@compiled
def keep_draft(state: State, number: int) -> None:
    """Put a tank's draft into its curve, and add its growth to the totals."""
    tank, curves, totals = state.tanks[number], state.curves, state.totals[0]
    curve_end = tank.first_point + tank.point_count
    added = tank.draft_count - (tank.replaced_to - tank.replaced_from)
    if added > 0:
        for point in range(curve_end - 1, tank.replaced_to - 1, -1):
            curves[point + added] = curves[point]
    elif added < 0:
        for point in range(tank.replaced_to, curve_end):
            curves[point + added] = curves[point]
    for step in range(tank.draft_count):
        curves[tank.replaced_from + step] = state.drafts[tank.draft + 1 + step]
    tank.point_count += added
    tank.penalty += tank.penalty_growth
    tank.cost += tank.cost_growth
    tank.holding_cost += tank.holding_growth
    totals.penalty += tank.penalty_growth
    totals.stock_cost += tank.cost_growth
