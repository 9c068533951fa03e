"""Tanks' curves. A move is replayed only on the tanks that it touches, and only until its effect has died out."""

from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, below, index, inlined

NOTHING = 1e-11
HARMLESS = 3e-9  # an excess within the LP's tolerance, so that its schedules count as valid
STEEPNESS = 3.0  # a penalty grows faster than the excess, so that no tank is given up for lost


@inlined
def _stretch_of(state: State, time: float) -> int:
    return int(time * (state.weight.shape[1] - 1e-9))


@inlined
def _penalty(state: State, number: int, time: float, excess: float) -> float:
    if excess <= HARMLESS:
        return 0.0
    return float(excess * (1 + STEEPNESS * excess) * state.weight[number, index(_stretch_of(state, time))])


@inlined
def _note_change(state: State, count: int, time: float, slope: float, uses: int) -> int:
    """Keep the changes in time order, one for each moment."""
    changes, at = state.changes, count
    while at > 0 and changes[index(at - 1)].time > time:
        at -= 1
    if at > 0 and changes[index(at - 1)].time == time:
        changes[index(at - 1)].slope += slope
        changes[index(at - 1)].uses += uses
        return count
    for later in range(count, at, -1):
        changes[index(later)] = changes[index(later - 1)]
    change = changes[index(at)]
    change.time, change.slope, change.uses = time, slope, uses
    return count + 1


@inlined
def _gather_changes(state: State, number: int) -> int:
    count, tank = 0, state.tanks[number]
    for at in range(tank.sources_from, tank.sources_to):
        source = state.sources[index(at)]
        following = state.schemes[index(source.scheme)].first_piece
        while following >= 0:
            piece = state.pieces[index(following)]
            slope = piece.sign * piece.level * source.rate
            count = _note_change(state, count, piece.start, slope, piece.sign)
            count = _note_change(state, count, piece.end, -slope, piece.sign)
            following = piece.next
    state.changes[index(count)].time = 2.0  # after every point, so that the walk needs no count
    return count


@inlined
def replay_tank(state: State, number: int, give_up: float) -> float:
    """How much the tank's penalty grows. It gives up once the new curve's penalty alone is above `give_up`."""
    tank, curve, changes = state.tanks[number], state.curve, _gather_changes(state, number)
    if tank.points + changes > tank.room:
        return IMPOSSIBLE
    at, span, end, change = tank.base, tank.points, tank.base + tank.points, state.changes[0]
    while span > 1:
        at += span // 2 if curve[index(at + span // 2 - 1)].time < change.time else 0
        span -= span // 2
    tank.first, written, done = at, tank.base, 0
    low, high = tank.low, tank.high
    old = new = offset = slope = clock = 0.0
    while at < end and (done < changes or abs(offset) > NOTHING):
        point, change = curve[index(at)], state.changes[index(done)]
        time, stock, uses = point.time, point.stock, point.uses
        if change.time < time:
            before = curve[index(at - 1)]
            stock += (time - change.time) / (time - before.time) * (before.stock - stock)
            time, uses = change.time, 0
        else:
            old, at = old + point.penalty, at + 1
        offset, clock = offset + slope * (time - clock), time
        if change.time == time:
            slope, uses, done = slope + change.slope, uses + change.uses, done + 1
        if uses > 0:
            stock += offset
            point, written = state.new_curve[index(written)], written + 1
            point.time, point.stock, point.uses = time, stock, uses
            point.penalty = _penalty(state, number, time, max(stock - high, low - stock))
            new += point.penalty
            if new > give_up:
                return IMPOSSIBLE
    tank.end, tank.written, tank.growth = at, written - tank.base, new - old
    return new - old


@inlined
def write_tank(state: State, number: int) -> None:
    tank, curve = state.tanks[number], state.curve
    end, growth = tank.base + tank.points, tank.written - (tank.end - tank.first)
    for step in range(end - tank.end if growth else 0):
        at = end - 1 - step if growth > 0 else tank.end + step
        curve[index(at + growth)] = curve[index(at)]
    for step in range(tank.written):
        curve[index(tank.first + step)] = state.new_curve[index(tank.base + step)]
    tank.points += growth
    tank.penalty += tank.growth
    state.totals[0].penalty += tank.growth


@inlined
def reprice(state: State, rise: float, fall: float, least: float, most: float) -> None:
    """Raise each weight whose limit is passed, and lower the others."""
    state.totals[0].penalty = 0.0
    for number in range(len(state.tanks)):
        tank, weight = state.tanks[number], state.weight[number]
        for stretch in range(len(weight)):
            weight[stretch] = min(max(weight[stretch] * fall, least), most)
        raised, troubles, tank.penalty = len(weight), 0, 0.0
        for at in range(tank.base, tank.base + tank.points):
            point = state.curve[at]
            excess, stretch = max(point.stock - tank.high, tank.low - point.stock), _stretch_of(state, point.time)
            if excess > HARMLESS and stretch != raised:
                weight[stretch] = min(weight[stretch] * rise / fall, most)
                raised, troubles = stretch, troubles + 1
                tank.trouble = point.time if below(state, troubles) == 0 else tank.trouble
            point.penalty = _penalty(state, number, point.time, excess)
            tank.penalty += point.penalty
        state.totals[0].penalty += tank.penalty
