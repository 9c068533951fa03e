"""Moves that put whole runs in another sequence."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import below, compiled, uniform
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, link, shift_block, touch
from psmp.campaign.search.annealing.kernel.finding import clock_at, middle_of, segment_at, switch_near
from psmp.campaign.search.annealing.kernel.sequencing import switch_cost
from psmp.campaign.search.annealing.kernel.transfers import output_of

FARTHEST_SWAP = 6  # runs of a parallel stage that are looked at


@compiled
def _switch(state: State, first: int, second: int) -> float:
    return switch_cost(state, state.segments[first].scheme, state.segments[second].scheme)


@compiled
def _exchange_growth(state: State, first: int, second: int, third: int) -> float:
    """What the change-overs gain in cost if the blocks between the ends of these three segments change places."""
    a, b, c = state.segments[first].after, state.segments[second].after, state.segments[third].after
    old = _switch(state, first, a) + _switch(state, second, b) + _switch(state, third, c)
    return _switch(state, first, b) + _switch(state, third, a) + _switch(state, second, c) - old


@compiled
def _exchange_blocks(state: State, first: int, second: int, third: int) -> None:
    a, b, c = state.segments[first].after, state.segments[second].after, state.segments[third].after
    earlier = state.segments[a].start - state.segments[b].start
    shift_block(state, a, second, end_of(state, third) - end_of(state, second))
    shift_block(state, b, third, earlier)
    link(state, first, b)
    link(state, third, a)
    link(state, second, c)


@compiled
def exchange(state: State, run: int) -> bool:
    """Exchange the block that begins or ends with this run with the next block."""
    move, segment = state.move[0], state.segments[run]
    edge = segment.start if move.direction > 0 else end_of(state, run)
    second = switch_near(state, segment.stage, edge + move.direction * move.near)
    far = switch_near(state, segment.stage, edge + move.direction * (move.near + move.far))
    first, third = (segment.before, far) if move.direction > 0 else (far, run)
    if not end_of(state, first) < end_of(state, second) < end_of(state, third):
        return False
    if _exchange_growth(state, first, second, third) > move.allowed + move.hope:
        return False
    _exchange_blocks(state, first, second, third)
    return True


@compiled
def reconnect(state: State, run: int) -> bool:
    """Exchange two blocks, chosen by their change-overs: each new link must be affordable when it is found.

    This is the gain rule of Lin and Kernighan. It finds the few cheap exchanges where most successions are dear.
    """
    move, stage = state.move[0], state.stages[state.segments[run].stage]
    first = state.segments[run].before if move.direction > 0 else run
    a = state.segments[first].after
    reach = min(stage.schemes + 2, 4 + int(2 * move.near / stage.uptime * state.totals[0].segments))
    affordable = move.allowed + _switch(state, first, a)
    second = segment_at(state, state.segments[run].stage, end_of(state, run) + move.direction * move.near * move.share)
    for _ in range(reach):
        b = state.segments[second].after
        if b == stage.tail and move.direction > 0:
            return False
        if second != first and _switch(state, first, b) <= affordable:
            break
        if second == stage.head and move.direction < 0:
            return False
        second = b if move.direction > 0 else state.segments[second].before
    if second == first or (end_of(state, second) > end_of(state, first)) != (move.direction > 0):
        return False
    # Going forwards the third switch lies after the second. Going backwards it lies between the two.
    third = state.segments[second].after
    for _ in range(reach):
        if third == stage.tail or third == first:
            return False
        one, two, three = (first, second, third) if move.direction > 0 else (second, third, first)
        if _exchange_growth(state, one, two, three) <= move.allowed and uniform(state) < 0.8:
            _exchange_blocks(state, one, two, three)
            return True
        third = state.segments[third].after
    return False


@compiled
def _run_at_distance(state: State, run: int) -> int:
    move, segment = state.move[0], state.segments[run]
    other = segment_at(state, segment.stage, segment.start + segment.length / 2 + move.direction * move.near)
    return NONE if other == run or is_marker(state, other) else other


@compiled
def reverse(state: State, run: int) -> bool:
    other, move = _run_at_distance(state, run), state.move[0]
    if other == NONE:
        return False
    first, last = (run, other) if state.segments[run].start < state.segments[other].start else (other, run)
    before, after = state.segments[first].before, state.segments[last].after
    growth = _switch(state, before, last) + _switch(state, first, after)
    growth -= _switch(state, before, first) + _switch(state, last, after)
    at = first
    while at != last:
        following = state.segments[at].after
        growth += _switch(state, following, at) - _switch(state, at, following)
        at = following
    if growth > move.allowed + move.hope:
        return False
    mirror, at = state.segments[first].start + end_of(state, last), first
    while at != before:
        following = state.segments[at].after if at != last else before
        link(state, at, after)
        state.segments[at].start = mirror - end_of(state, at)
        at, after = following, at
    link(state, before, last)
    return True


@compiled
def _become(state: State, at: int, scheme: int, length: float, level: float) -> None:
    """The segment keeps its middle."""
    touch(state, at)
    segment = state.segments[at]
    touch(state, segment.after)
    segment.start += (segment.length - length) / 2
    segment.scheme, segment.length, segment.level = scheme, length, level


@compiled
def swap(state: State, run: int) -> bool:
    """Swap two runs of a stage, or only their schemes."""
    other = _run_at_distance(state, run)
    if other == NONE:
        return False
    one, two = state.segments[run], state.segments[other]
    scheme, length, level, keeps_length = one.scheme, one.length, one.level, state.move[0].share >= 0.7
    _become(state, run, two.scheme, length if keeps_length else two.length, two.level)
    _become(state, other, scheme, two.length if keeps_length else length, level)
    return True


@compiled
def _alternative_on(state: State, scheme: int, stage: int) -> int:
    for entry in range(state.schemes[scheme].alternatives_from, state.schemes[scheme].alternatives_to):
        if state.schemes[state.alternatives[entry]].stage == stage:
            return int(state.alternatives[entry])
    return NONE


@compiled
def cross(state: State, run: int) -> bool:
    """Swap a run with one of a parallel stage at about the same time. Both keep their output."""
    move, own = state.move[0], state.segments[run]
    first, end = state.schemes[own.scheme].alternatives_from, state.schemes[own.scheme].alternatives_to
    there = state.alternatives[first + below(state, end - first)]
    stage = state.schemes[there].stage
    if stage == own.stage:
        return False
    time = middle_of(state, run) + move.direction * move.near * move.share**2
    other = segment_at(state, stage, clock_at(state, stage, time))
    for _ in range(FARTHEST_SWAP):
        if is_marker(state, other):
            return False
        here = _alternative_on(state, state.segments[other].scheme, own.stage)
        if here != NONE and here != own.scheme:
            ours, theirs = state.schemes[here], state.schemes[there]
            length_here = output_of(state, other) / (ours.output * ours.high)
            _become(state, other, there, output_of(state, run) / (theirs.output * theirs.high), theirs.high)
            _become(state, run, here, length_here, ours.high)
            return True
        other = state.segments[other].after if move.direction > 0 else state.segments[other].before
    return False


@compiled
def cross_over(state: State, run: int) -> bool:
    """Two parallel stages exchange all that they run over a stretch of time."""
    move, own = state.move[0], state.segments[run]
    first, end = state.schemes[own.scheme].alternatives_from, state.schemes[own.scheme].alternatives_to
    here, there = own.stage, state.schemes[state.alternatives[first + below(state, end - first)]].stage
    if here == there:
        return False
    before_here, before_there = own.before, switch_near(state, there, own.start - own.lead)
    last_here = segment_at(state, here, own.start + move.near)
    last_there = switch_near(state, there, end_of(state, last_here))
    if end_of(state, last_there) <= end_of(state, before_there) or end_of(state, last_here) <= own.start:
        return False
    first_there = state.segments[before_there].after
    for side in range(2):
        at, last, stage = (run, last_here, there) if side else (first_there, last_there, here)
        while at != NONE:
            scheme = _alternative_on(state, state.segments[at].scheme, stage)
            if scheme == NONE:
                return False
            level = state.schemes[scheme].high
            _become(state, at, scheme, output_of(state, at) / (state.schemes[scheme].output * level), level)
            state.segments[at].stage = stage
            at = state.segments[at].after if at != last else NONE
    after_here, after_there = state.segments[last_here].after, state.segments[last_there].after
    link(state, before_here, first_there)
    link(state, last_there, after_here)
    link(state, before_there, run)
    link(state, last_here, after_there)
    return True
