"""Moves that take output from one run and give it to another, on the same stage or on a parallel one."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, below, compiled, either_way, log_uniform, uniform
from psmp.campaign.search.annealing.kernel.editing import (
    end_of,
    insert_after,
    is_marker,
    neighbour,
    remove,
    resize,
    slack_before,
)
from psmp.campaign.search.annealing.kernel.finding import (
    alternative_run,
    clock_at,
    intermediate_flow,
    middle_of,
    nearest_run,
    sibling,
    switch_near,
    time_at,
)
from psmp.campaign.search.annealing.kernel.sequencing import BRIEFEST, changeover_between, switch_cost
from psmp.campaign.search.annealing.kernel.stocks import excess_at
from psmp.campaign.search.annealing.kernel.timing import length_range


@compiled
def pace_of(state: State, at: int) -> float:
    """A segment's output per unit of time."""
    return float(state.schemes[state.segments[at].scheme].output * max(state.segments[at].level, 1e-9))


@compiled
def output_of(state: State, at: int) -> float:
    return float(pace_of(state, at) * state.segments[at].length)


@compiled
def shorten(state: State, at: int, time: float, side: int) -> float:
    """Take so much time from a segment, or else all that it can spare, or all of it. Returns the time taken."""
    length = state.segments[at].length
    spare = length - length_range(state, at)[0]
    if time > spare and (time >= length or spare < BRIEFEST or uniform(state) < 0.3):
        remove(state, at)
        return float(length)
    resize(state, at, -min(time, spare), side)
    return float(min(time, spare))


@compiled
def take(state: State, at: int, output: float, towards: int) -> float:
    """Take output that will be made later (`towards` is 1) or earlier. Returns how much was taken."""
    move = state.move[0]
    move.donor_time = middle_of(state, at)
    side = either_way(state) if state.stages[state.segments[at].stage].may_idle else towards
    time = shorten(state, at, output / pace_of(state, at), side)
    move.is_screened |= not state.segments[at].is_live
    return time * pace_of(state, at)


@compiled
def give(state: State, at: int, output: float) -> None:
    """Lengthen a segment, mostly towards the side that has more room."""
    side = 1 if slack_before(state, state.segments[at].after) > slack_before(state, at) else -1
    if not state.stages[state.segments[at].stage].may_idle:
        side = 1 if state.move[0].donor_time > middle_of(state, at) else -1
    elif uniform(state) < 0.3:
        side = either_way(state)
    resize(state, at, output / pace_of(state, at), side)
    state.move[0].anchor = at


@compiled
def _lead(state: State, setup: int, scheme: int) -> float:
    is_switch = scheme != NONE and scheme != setup
    return float(state.changeovers[changeover_between(state, setup, scheme)].time) if is_switch else 0.0


@compiled
def _detour(state: State, before: int, scheme: int) -> float:
    """What a run of this scheme after that segment would add to the change-overs' cost."""
    setup, following = state.segments[before].scheme, state.segments[state.segments[before].after].scheme
    direct = switch_cost(state, setup, following)
    return switch_cost(state, setup, scheme) + switch_cost(state, scheme, following) - direct


@compiled
def place_after(state: State, before: int, scheme: int, length: float, level: float, clock: float) -> int:
    """Make a run in the gap after a segment: near this clock time, or at one end of the gap."""
    following = state.segments[state.segments[before].after]
    earliest = end_of(state, before) + _lead(state, state.segments[before].scheme, scheme)
    latest = following.start - _lead(state, scheme, following.scheme) - length
    way, stage = uniform(state), following.stage
    if not state.stages[stage].may_idle:  # the runs between here and the donor will close up
        way = 0.0 if state.move[0].donor_time > time_at(state, stage, earliest) else 0.25
    start = earliest if way < 0.25 else latest if way < 0.5 else clock - length / 2
    start = min(max(start, min(earliest, latest)), max(earliest, latest))
    state.move[0].anchor = insert_after(state, before, scheme, start, length, level)
    return int(state.move[0].anchor)


@compiled
def place(state: State, scheme: int, level: float, output: float, time: float, direction: int) -> int:
    """Make a run of this scheme or an alternative, at the cheapest of a few switches from this time on."""
    first, count = state.schemes[scheme].alternatives_from, state.schemes[scheme].alternatives_to
    best, least, chosen = NONE, IMPOSSIBLE, scheme
    tries = int(log_uniform(state, 1.0, state.params[0].tries))
    other, at = scheme, NONE
    for attempt in range(tries):
        if attempt == 0 or (count > first + 1 and uniform(state) < 0.4):
            other = state.alternatives[first + below(state, count - first)]
            stage = state.schemes[other].stage
            at = switch_near(state, stage, clock_at(state, stage, time))
        elif direction > 0 and not is_marker(state, state.segments[at].after):
            at = state.segments[at].after
        elif direction < 0 and not is_marker(state, at):
            at = state.segments[at].before
        cost = _detour(state, at, other) + state.schemes[other].cost * output / state.schemes[other].output
        if cost < least:
            best, least, chosen = at, cost, other
    if best == NONE:
        return NONE
    level = level if chosen == scheme else state.schemes[chosen].high
    length = output / (state.schemes[chosen].output * max(level, 1e-9))
    return place_after(state, best, chosen, length, level, clock_at(state, state.schemes[chosen].stage, time))


@compiled
def follow(state: State, scheme: int, output: float, since: float, until: float) -> None:
    """Some of a scheme's output has moved in time. Perhaps move the work of its supplier or its user with it."""
    flow = intermediate_flow(state, scheme) if uniform(state) < state.params[0].following else NONE
    if flow == NONE:
        return
    tank, rate = state.flows[flow].tank, state.flows[flow].rate
    donor = nearest_run(state, tank, since, -rate)
    if donor == NONE or state.segments[donor].is_touched:
        return
    other, level = state.segments[donor].scheme, state.segments[donor].level
    own_rate = 0.0
    for entry in range(state.schemes[other].flows_from, state.schemes[other].flows_to):
        own_rate += abs(state.flows[entry].rate) if state.flows[entry].tank == tank else 0.0
    wanted = output / state.schemes[scheme].output * abs(rate) / own_rate * state.schemes[other].output
    wanted *= 1.5 if wanted > 0.67 * output_of(state, donor) else 1.0
    receiver = nearest_run(state, tank, until, -rate) if uniform(state) < 0.6 else donor
    taken = take(state, donor, wanted, 1 if until > since else -1)
    if receiver != donor and receiver != NONE and state.segments[receiver].is_live:
        give(
            state, receiver, taken / state.schemes[other].output * state.schemes[state.segments[receiver].scheme].output
        )
    else:
        place(state, other, level, taken, until, -1 if rate < 0 else 1)


@compiled
def transfer(state: State, run: int, is_whole: bool) -> bool:
    """Pass some of a run's output to the next run that makes the same. A whole run may be shared with the previous."""
    move, scheme, since = state.move[0], state.segments[run].scheme, middle_of(state, run)
    first = sibling(state, run, move.direction)
    second = sibling(state, run, -move.direction) if is_whole and uniform(state) < 0.6 else NONE
    if first == NONE:
        return False
    until = middle_of(state, first)
    output = take(state, run, IMPOSSIBLE if is_whole else move.amount * pace_of(state, run), move.direction)
    share = move.share if second != NONE and second != first else 1.0
    if share < 1:
        give(state, second, output * (1 - share))
    give(state, first, output * share)
    follow(state, scheme, output * share, since, until)
    return True


@compiled
def relocate(state: State, run: int, share: float) -> bool:
    """Make a share of a run's output elsewhere: at another time, or on a parallel stage."""
    move, segment = state.move[0], state.segments[run]
    scheme, level, since = segment.scheme, segment.level, middle_of(state, run)
    edge = end_of(state, run) if move.direction > 0 else segment.start
    has_choice = state.schemes[scheme].alternatives_to > state.schemes[scheme].alternatives_from + 1
    clock = edge + move.direction * move.near
    time = since if has_choice and uniform(state) < 0.2 else time_at(state, segment.stage, max(clock, 0.0))
    output = take(state, run, share * output_of(state, run) * (1 + 1e-9), move.direction)
    move.is_screened = True
    made = place(state, scheme, level, output, time, move.direction)
    if made != NONE:
        follow(state, scheme, output, since, middle_of(state, made))
    return made != NONE


@compiled
def trade(state: State, run: int) -> bool:
    """Pass time to the neighbour, and make up for both changes of output where the two products are next made."""
    move = state.move[0]
    other, onward = neighbour(state, run, move.direction), 1 if move.share < 0.5 else -1
    if is_marker(state, other):
        return False
    giver, taker = sibling(state, other, onward), sibling(state, run, onward if uniform(state) < 0.8 else -onward)
    if giver == NONE or taker == NONE or giver == run or taker == other or giver == taker:
        return False
    time = min(move.amount, output_of(state, giver) / pace_of(state, other))
    time = shorten(state, run, time, move.direction)
    resize(state, other, time, -move.direction)
    take(state, giver, time * pace_of(state, other) * (1 + 1e-9), onward)
    give(state, taker, time * pace_of(state, run))
    return True


@compiled
def repair(state: State, number: int, point: int) -> bool:
    """Move, add or drop as much output as would bring this point of a tank's curve within its limits."""
    tank, time = state.tanks[number], state.curves[point].time
    excess = excess_at(state, number, point)
    excess = excess if excess != 0 else state.curves[point].stock  # a backlog
    if tank.is_store:
        member = state.memberships[tank.stores_from + below(state, tank.stores_to - tank.stores_from)]
        tank, excess = state.tanks[member.store], excess / member.share
    if tank.sources_to == tank.sources_from:
        return False
    source = state.sources[tank.sources_from + below(state, tank.sources_to - tank.sources_from)]
    scheme, move = source.scheme, state.move[0]
    output = abs(excess / source.rate) * state.schemes[scheme].output
    output *= 1.0 + 1e-9 if uniform(state) < 0.5 else log_uniform(state, 0.5, 4.0)
    side = -1 if source.rate * excess < 0 else 1  # of this time, on which more must be made
    receiver = alternative_run(state, scheme, time, side, NONE) if uniform(state) < 0.6 else NONE
    donor = alternative_run(state, scheme, time, -side, receiver) if side > 0 or uniform(state) < 0.75 else NONE
    since = time
    if donor != NONE:
        since = middle_of(state, donor)
        output = take(state, donor, IMPOSSIBLE if uniform(state) < 0.2 else output, side)
    elif side > 0:
        return False
    if receiver != NONE:
        give(state, receiver, output)
    elif side < 0 or uniform(state) < 0.7:
        half = output / (state.schemes[scheme].output * state.schemes[scheme].high) / 2
        time += side * (half + move.near * uniform(state))
        receiver = place(state, scheme, state.schemes[scheme].high, output, time, side)
    if donor != NONE and receiver != NONE:
        follow(state, scheme, output, since, middle_of(state, receiver))
    return True
