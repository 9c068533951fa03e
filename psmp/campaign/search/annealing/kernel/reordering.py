"""These moves put whole runs in another sequence. Each returns False if it cannot be made.

A block is a stretch of consecutive segments. A cut is the place after a segment, and is named by that segment.
"""

from psmp.campaign.search.annealing.kernel.arrays import LATER, NONE, State
from psmp.campaign.search.annealing.kernel.clocks import clock_at, middle_time
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, link, neighbour, shift_block, touch
from psmp.campaign.search.annealing.kernel.finding import (
    random_alternative,
    run_at_distance,
    segment_at,
    segment_ending_near,
)
from psmp.campaign.search.annealing.kernel.output import length_at_highest_level, output_of
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.campaign.search.annealing.kernel.sequencing import switch_cost
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import happens


@compiled
def exchange(state: State, run: int) -> bool:
    """Exchange the block that begins or ends with a run with the block beyond it."""
    move, segment = state.move[0], state.segments[run]
    edge = segment.start if move.direction == LATER else end_of(state, run)
    cut_2 = segment_ending_near(state, segment.stage, edge + move.direction * move.distance)
    far_cut = segment_ending_near(state, segment.stage, edge + move.direction * (move.distance + move.second_distance))
    cut_1, cut_3 = (segment.previous, far_cut) if move.direction == LATER else (far_cut, run)
    if not end_of(state, cut_1) < end_of(state, cut_2) < end_of(state, cut_3):
        return False
    if _exchange_growth(state, cut_1, cut_2, cut_3) > move.allowed_growth + move.assumed_saving:
        return False
    _exchange_blocks(state, cut_1, cut_2, cut_3)
    return True


@compiled
def reconnect(state: State, run: int) -> bool:
    """Exchange two blocks that are chosen by their change-overs: each new link must be affordable when it is found.

    This is the gain rule of Lin and Kernighan. It finds the few cheap exchanges where most successions are dear.
    """
    move, segment = state.move[0], state.segments[run]
    stage, is_forwards = state.stages[segment.stage], move.direction == LATER
    runs_within_reach = int(MOVES.reconnect_reach * move.distance / stage.uptime * state.totals[0].segment_count)
    tries = min(
        stage.scheme_count + MOVES.reconnect_tries_beyond_cycle, MOVES.least_reconnect_tries + runs_within_reach
    )

    # Look for a second cut whose following run can cheaply follow the first cut instead.
    first = segment.previous if is_forwards else run
    affordable = move.allowed_growth + _link_cost(state, first, state.segments[first].next)
    second = segment_at(state, segment.stage, end_of(state, run) + move.direction * move.distance * move.share)
    for _ in range(tries):
        following = state.segments[second].next
        if following == stage.tail and is_forwards:
            return False
        if second != first and _link_cost(state, first, following) <= affordable:
            break
        if second == stage.head and not is_forwards:
            return False
        second = neighbour(state, second, move.direction)
    if second == first or (end_of(state, second) > end_of(state, first)) != is_forwards:
        return False

    # Going forwards, the third cut lies after the second. Going backwards, it lies between the two.
    third = state.segments[second].next
    for _ in range(tries):
        if third == stage.tail or third == first:
            return False
        cut_1, cut_2, cut_3 = (first, second, third) if is_forwards else (second, third, first)
        is_affordable = _exchange_growth(state, cut_1, cut_2, cut_3) <= move.allowed_growth
        if is_affordable and happens(state.random, MOVES.reconnect_taking_chance):
            _exchange_blocks(state, cut_1, cut_2, cut_3)
            return True
        third = state.segments[third].next
    return False


@compiled
def reverse(state: State, run: int) -> bool:
    """Reverse the block from a run to another at the move's distance."""
    move, segments = state.move[0], state.segments
    other = run_at_distance(state, run)
    if other == NONE:
        return False
    first, last = (run, other) if segments[run].start < segments[other].start else (other, run)
    if _reversal_growth(state, first, last) > move.allowed_growth + move.assumed_saving:
        return False
    before_block, successor = segments[first].previous, segments[last].next
    mirror = segments[first].start + end_of(state, last)
    index = first
    while index != NONE:
        old_next = NONE if index == last else segments[index].next
        link(state, index, successor)
        segments[index].start = mirror - end_of(state, index)
        successor = index
        index = old_next
    link(state, before_block, last)
    return True


@compiled
def swap(state: State, run: int) -> bool:
    """Swap two runs of a stage, or only their schemes."""
    other = run_at_distance(state, run)
    if other == NONE:
        return False
    own, others = state.segments[run], state.segments[other]
    own_scheme, own_level = own.scheme, own.level
    length_here, length_there = own.length, others.length
    if state.move[0].share < MOVES.swap_lengths_chance:
        length_here, length_there = length_there, length_here
    _replace_run(state, run, others.scheme, length_here, others.level)
    _replace_run(state, other, own_scheme, length_there, own_level)
    return True


@compiled
def cross(state: State, run: int) -> bool:
    """Swap a run with one of a parallel stage at about the same time. Both keep their output."""
    move, own = state.move[0], state.segments[run]
    scheme_there = random_alternative(state, own.scheme)
    other_stage = state.schemes[scheme_there].stage
    if other_stage == own.stage:
        return False
    time = middle_time(state, run) + move.direction * move.distance * move.share**2
    other = segment_at(state, other_stage, clock_at(state, other_stage, time))
    for _ in range(MOVES.most_runs_tried_to_cross):
        if is_marker(state, other):
            return False
        scheme_here = _alternative_on(state, state.segments[other].scheme, own.stage)
        if scheme_here != NONE and scheme_here != own.scheme:
            output_coming_here = output_of(state, other)
            _replace_run_by_output(state, other, scheme_there, output_of(state, run))
            _replace_run_by_output(state, run, scheme_here, output_coming_here)
            return True
        other = neighbour(state, other, move.direction)
    return False


@compiled
def cross_over(state: State, run: int) -> bool:
    """Let two parallel stages exchange all that they run over a stretch of time."""
    move, own = state.move[0], state.segments[run]
    stage_here = own.stage
    stage_there = state.schemes[random_alternative(state, own.scheme)].stage
    if stage_here == stage_there:
        return False
    before_here = own.previous
    before_there = segment_ending_near(state, stage_there, own.start - own.least_gap)
    last_here = segment_at(state, stage_here, own.start + move.distance)
    last_there = segment_ending_near(state, stage_there, end_of(state, last_here))
    if end_of(state, last_there) <= end_of(state, before_there) or end_of(state, last_here) <= own.start:
        return False
    first_there = state.segments[before_there].next
    if not _hand_over(state, first_there, last_there, stage_here) or not _hand_over(state, run, last_here, stage_there):
        return False
    after_here, after_there = state.segments[last_here].next, state.segments[last_there].next
    link(state, before_here, first_there)
    link(state, last_there, after_here)
    link(state, before_there, run)
    link(state, last_here, after_there)
    return True


@compiled
def _link_cost(state: State, first: int, second: int) -> float:
    """Return the cost of the change-over if the second segment followed the first."""
    return switch_cost(state, state.segments[first].scheme, state.segments[second].scheme)


@compiled
def _exchange_growth(state: State, cut_1: int, cut_2: int, cut_3: int) -> float:
    """Return how much the change-overs' cost grows if the two blocks between three cuts change places."""
    next_1, next_2, next_3 = state.segments[cut_1].next, state.segments[cut_2].next, state.segments[cut_3].next
    old = _link_cost(state, cut_1, next_1) + _link_cost(state, cut_2, next_2) + _link_cost(state, cut_3, next_3)
    new = _link_cost(state, cut_1, next_2) + _link_cost(state, cut_3, next_1) + _link_cost(state, cut_2, next_3)
    return new - old


@compiled
def _exchange_blocks(state: State, cut_1: int, cut_2: int, cut_3: int) -> None:
    next_1, next_2, next_3 = state.segments[cut_1].next, state.segments[cut_2].next, state.segments[cut_3].next
    first_block_shift = end_of(state, cut_3) - end_of(state, cut_2)
    second_block_shift = state.segments[next_1].start - state.segments[next_2].start
    shift_block(state, next_1, cut_2, first_block_shift)
    shift_block(state, next_2, cut_3, second_block_shift)
    link(state, cut_1, next_2)
    link(state, cut_3, next_1)
    link(state, cut_2, next_3)


@compiled
def _reversal_growth(state: State, first: int, last: int) -> float:
    """Return how much the change-overs' cost grows if a block is reversed."""
    before, after = state.segments[first].previous, state.segments[last].next
    growth = _link_cost(state, before, last) + _link_cost(state, first, after)
    growth -= _link_cost(state, before, first) + _link_cost(state, last, after)
    index = first
    while index != last:
        following = state.segments[index].next
        growth += _link_cost(state, following, index) - _link_cost(state, index, following)
        index = following
    return growth


@compiled
def _replace_run(state: State, index: int, scheme: int, length: float, level: float) -> None:
    """Give a segment another scheme, length and level. Its middle stays where it is."""
    segment = state.segments[index]
    touch(state, index)
    touch(state, segment.next)
    segment.start += (segment.length - length) / 2
    segment.scheme, segment.length, segment.level = scheme, length, level


@compiled
def _replace_run_by_output(state: State, index: int, scheme: int, output: float) -> None:
    """Let a segment make an output by another scheme, at that scheme's highest level."""
    length = length_at_highest_level(state, scheme, output)
    _replace_run(state, index, scheme, length, state.schemes[scheme].highest_level)


@compiled
def _alternative_on(state: State, scheme: int, stage: int) -> int:
    """Return a scheme of the given stage that makes what this scheme makes, or NONE."""
    for entry in range(state.schemes[scheme].alternatives_from, state.schemes[scheme].alternatives_to):
        if state.schemes[state.alternatives[entry]].stage == stage:
            return state.alternatives[entry]
    return NONE


@compiled
def _hand_over(state: State, first: int, last: int, stage: int) -> bool:
    """Have another stage make a block's output, leaving the links as they are. Return False if it lacks a scheme."""
    index = first
    while index != NONE:
        segment = state.segments[index]
        scheme = _alternative_on(state, segment.scheme, stage)
        if scheme == NONE:
            return False
        _replace_run_by_output(state, index, scheme, output_of(state, index))
        segment.stage = stage
        index = NONE if index == last else segment.next
    return True
