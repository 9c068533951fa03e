"""Tanks' curves. A move is replayed only on the tanks that it touches, and only until its effect has died out."""

from typing import Any

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, compiled
from psmp.campaign.search.annealing.kernel.editing import is_marker
from psmp.campaign.search.annealing.kernel.finding import downs_before, point_at

NOTHING = 1e-11
HARMLESS = 3e-9  # an excess within the LP's tolerance, so that its schedules count as valid
STEEPNESS = 3.0  # a penalty grows faster than the excess, so that no tank is given up for lost


@compiled
def touch_tank(state: State, number: int) -> None:
    tank, move = state.tanks[number], state.move[0]
    if not tank.is_touched:
        tank.is_touched, tank.first_effect, tank.since, tank.until = True, NONE, 2.0, -1.0
        state.touched_tanks[move.tanks] = number
        move.tanks += 1


@compiled
def _add_effects(state: State, segment: Any, number: int, sign: int) -> None:
    """Note a segment's flows, in one piece for each stretch between down times."""
    move, scheme = state.move[0], state.schemes[segment.scheme]
    start, end = max(segment.start, 0.0), segment.start + segment.length
    down = downs_before(state, segment.stage, start, False)
    while start < end and move.effects < state.totals[0].most_effects:
        stop, shift = min(end, state.downs[down].clock), state.downs[down - 1].shift
        for flow in range(scheme.flows_from, scheme.flows_to):
            tank = state.flows[flow].tank
            touch_tank(state, tank)
            effect = state.effects[move.effects]
            effect.start, effect.end = min(start + shift, 1.0), min(stop + shift, 1.0)
            effect.slope, effect.sign, effect.segment = sign * segment.level * state.flows[flow].rate, sign, number
            effect.next, state.tanks[tank].first_effect = state.tanks[tank].first_effect, move.effects
            move.effects += 1
        start, down = stop, down + 1


@compiled
def list_effects(state: State) -> None:
    """Find the tanks that the move touches, and what it does to each."""
    move = state.move[0]
    for entry in range(move.tanks):
        state.tanks[state.touched_tanks[entry]].is_touched = False
    move.tanks = move.effects = move.drafted = 0
    for entry in range(move.touched):
        at = state.touched[entry]
        old, new = state.saved[entry], state.segments[at]
        is_in_place = old.start == new.start and old.length == new.length and old.stage == new.stage
        is_same = is_in_place and old.is_live == new.is_live and old.scheme == new.scheme and old.level == new.level
        if not (is_same or is_marker(state, at)):
            if old.is_live:
                _add_effects(state, old, NONE, -1)
            if new.is_live:
                _add_effects(state, new, at, 1)


@compiled
def _add_bend(state: State, count: int, time: float, slope: float, effect: Any) -> int:
    """Keep the bends in time order, one for each moment. Returns how many there are now."""
    bends, at = state.bends, count
    while at > 0 and bends[at - 1].time > time:
        at -= 1
    if at > 0 and bends[at - 1].time == time:
        bend = bends[at - 1]
        bend.slope, bend.uses, bend.segment = (
            bend.slope + slope,
            bend.uses + effect.sign,
            max(bend.segment, effect.segment),
        )
        return count
    for later in range(count, at, -1):
        bends[later] = bends[later - 1]
    bend = bends[at]
    bend.time, bend.slope, bend.uses, bend.segment = time, slope, effect.sign, effect.segment
    return count + 1


@compiled
def _list_bends(state: State, number: int) -> int:
    """The moments at which the move changes a tank's slope. Returns how many."""
    count, at, earliest = 0, state.tanks[number].first_effect, NONE
    while at != NONE:  # the chain is turned round, since effects mostly come in time order
        state.effects[at].next, earliest, at = earliest, at, state.effects[at].next
    while earliest != NONE:
        effect = state.effects[earliest]
        count = _add_bend(state, count, effect.start, effect.slope, effect)
        count = _add_bend(state, count, effect.end, -effect.slope, effect)
        earliest = effect.next
    state.bends[count].time = 2.0  # after every point, so that the replay needs no count
    return count


@compiled
def weight_at(state: State, number: int, time: float) -> int:
    """Its place in `State.weights`."""
    stretches = state.totals[0].stretches
    return int(number * stretches + int(time * (stretches - 1e-9)))


@compiled
def penalty_for(state: State, number: int, time: float, excess: float) -> float:
    if excess <= HARMLESS:
        return 0.0
    return float(excess * (1 + STEEPNESS * excess) * state.weights[weight_at(state, number, time)])


@compiled
def excess_at(state: State, number: int, at: int) -> float:
    """How far a point of a curve is above its upper limit or, if negative, below its lower one; else 0."""
    tank, stock = state.tanks[number], state.curves[at].stock
    low = tank.final if at == tank.base + tank.points - 1 else tank.low
    return float(stock - tank.high if stock > tank.high else min(stock - low, 0.0))


@compiled
def _mean_above_zero(first: float, last: float) -> float:
    """The mean of max(x, 0) as x goes evenly from first to last."""
    low, high = min(first, last), max(first, last)
    if low >= 0:
        return (low + high) / 2
    return high * high / (2 * (high - low)) if high > 0 else 0.0


@compiled
def stock_cost(state: State, tank: Any, before: Any, point: Any) -> float:
    """What the stock costs from one point of a curve to the next, or at the later one if it counts at period ends."""
    first, last, span = point.stock, point.stock, point.span
    if state.totals[0].counts_always:
        first, span = before.stock, point.time - before.time
    if span == 0:
        return 0.0
    owed = _mean_above_zero(-first, -last)
    rate = tank.holding * ((first + last) / 2 + owed) + tank.backlog * owed
    if tank.safety > 0:
        rate += tank.safety * _mean_above_zero(tank.safety_stock - first, tank.safety_stock - last)
    return float(rate * span)


@compiled
def replay_tank(state: State, number: int, give_up: float) -> float:
    """Draft the tank's new curve, and return how much its penalty and cost grow.

    It gives up once the drafted part alone has a penalty and cost above `give_up`.
    """
    tank, move, curves, drafts = state.tanks[number], state.move[0], state.curves, state.drafts
    bends = _list_bends(state, number)
    if tank.points + bends > tank.room:
        return IMPOSSIBLE
    at, end = point_at(state, number, min(state.bends[0].time, tank.since)), tank.base + tank.points
    tank.first, tank.draft, written, done = at, move.drafted, move.drafted, 0
    drafts[written] = curves[max(at - 1, tank.base)]
    low, high, until, is_priced = tank.low, tank.high, tank.until, tank.is_priced
    old_penalty = old_cost = penalty = cost = offset = slope = clock = 0.0
    is_back = False  # on a point of the old curve, so that the next point's cost still holds
    while at < end and (done < bends or abs(offset) > NOTHING or not is_back or curves[at].time <= until):
        point, bend = curves[at], state.bends[done]
        time, stock, span, uses, segment = point.time, point.stock, point.span, point.uses, point.segment
        is_back = time <= bend.time
        if not is_back:
            before = curves[at - 1]
            stock += (time - bend.time) / (time - before.time) * (before.stock - stock)
            time, span, uses, segment = bend.time, 0.0, 0, NONE
        else:
            old_penalty, old_cost, at = old_penalty + point.penalty, old_cost + point.cost, at + 1
        offset, clock = offset + slope * (time - clock), time
        if bend.time == time:
            slope, uses, done = slope + bend.slope, uses + bend.uses, done + 1
            segment = segment if bend.segment == NONE else bend.segment
        is_back &= uses > 0
        if uses > 0:
            stock, written = stock + offset, written + 1
            point = drafts[written]
            point.time, point.stock, point.span, point.uses, point.segment = time, stock, span, uses, segment
            point.penalty = penalty_for(
                state, number, time, max(stock - high, (low if at < end else tank.final) - stock)
            )
            point.cost = stock_cost(state, tank, drafts[written - 1], point) if is_priced else 0.0
            if at == end:
                point.cost += tank.shortfall * max(tank.wished_final - stock, 0.0)
            penalty, cost = penalty + point.penalty, cost + point.cost
            if penalty + cost > give_up:
                return IMPOSSIBLE
    tank.end, tank.written, move.drafted = at, written - tank.draft, written + 1
    tank.penalty_growth, tank.cost_growth = penalty - old_penalty, cost - old_cost
    return float(tank.penalty_growth + tank.cost_growth)


@compiled
def keep_draft(state: State, number: int) -> None:
    tank, curves, totals = state.tanks[number], state.curves, state.totals[0]
    end, growth = tank.base + tank.points, tank.written - (tank.end - tank.first)
    for step in range(end - tank.end if growth else 0):
        at = end - 1 - step if growth > 0 else tank.end + step
        curves[at + growth] = curves[at]
    for step in range(tank.written):
        curves[tank.first + step] = state.drafts[tank.draft + 1 + step]
    tank.points += growth
    tank.penalty, tank.cost = tank.penalty + tank.penalty_growth, tank.cost + tank.cost_growth
    totals.penalty, totals.stock_cost = totals.penalty + tank.penalty_growth, totals.stock_cost + tank.cost_growth
