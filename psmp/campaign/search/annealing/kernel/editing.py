"""These functions edit the stages' lists of segments. Each saves what it changes, so that a move can be undone."""

from psmp.campaign.search.annealing.kernel.arrays import LATER, NONE, State
from psmp.solver.compiled.kernel import compiled


@compiled
def marker_count(state: State) -> int:
    """Return the number of heads and tails. They have the lowest indices, so the real segments begin here."""
    return 2 * state.totals[0].stage_count


@compiled
def is_marker(state: State, index: int) -> bool:
    return index < marker_count(state)


@compiled
def end_of(state: State, index: int) -> float:
    return state.segments[index].start + state.segments[index].length


@compiled
def neighbour(state: State, index: int, side: int) -> int:
    return state.segments[index].next if side == LATER else state.segments[index].previous


@compiled
def slack_before(state: State, index: int) -> float:
    """Return the idle time before a segment's change-over. It is negative while that overlaps the previous segment."""
    segment = state.segments[index]
    return segment.start - segment.least_gap - end_of(state, segment.previous)


@compiled
def touch(state: State, index: int) -> None:
    """Save a segment, and have the rules applied to it. Call this before any change to the segment."""
    if not state.segments[index].is_touched:
        move = state.move[0]
        state.saved[move.touched_count] = state.segments[index]
        state.touched[move.touched_count] = index
        move.touched_count += 1
        state.segments[index].is_touched = True


@compiled
def link(state: State, first: int, second: int) -> None:
    """Make the second segment follow the first."""
    touch(state, first)
    touch(state, second)
    state.segments[first].next = second
    state.segments[second].previous = first


@compiled
def remove(state: State, index: int) -> None:
    touch(state, index)
    segment = state.segments[index]
    segment.is_live = False
    link(state, segment.previous, segment.next)


@compiled
def insert_after(state: State, previous: int, scheme: int, start: float, length: float, level: float) -> int:
    """Make a segment and return its index. A move is only accepted while enough spare segments remain for the next."""
    move = state.move[0]
    move.created_count += 1
    index = state.spares[state.totals[0].spare_count - move.created_count]
    touch(state, index)
    segment = state.segments[index]
    segment.scheme = scheme
    segment.stage = state.segments[previous].stage
    segment.start = start
    segment.length = length
    segment.level = level
    segment.is_live = True
    segment.restarts = segment.continues = False
    segment.least_gap = segment.length_fault = 0.0
    link(state, index, state.segments[previous].next)
    link(state, previous, index)
    return index


@compiled
def resize(state: State, index: int, growth: float, side: int) -> None:
    """Lengthen a segment on one side, or with a negative growth shorten it there."""
    touch(state, index)
    state.segments[index].length += growth
    if side != LATER:
        state.segments[index].start -= growth


@compiled
def shift_block(state: State, first: int, last: int, distance: float) -> None:
    """Move the segments from the first to the last in time, leaving their links as they are."""
    index = first
    while index != NONE:
        touch(state, index)
        state.segments[index].start += distance
        index = NONE if index == last else state.segments[index].next


@compiled
def begin_edits(state: State) -> None:
    move = state.move[0]
    move.touched_count = move.created_count = 0
    move.anchor = NONE
    move.is_screened = False


@compiled
def undo_edits(state: State) -> None:
    for entry in range(state.move[0].touched_count):
        state.segments[state.touched[entry]] = state.saved[entry]


@compiled
def keep_edits(state: State) -> None:
    """Make the edits final, and put the segments that they removed among the spare ones."""
    totals, move = state.totals[0], state.move[0]
    totals.spare_count -= move.created_count
    totals.segment_count += move.created_count
    for entry in range(move.touched_count):
        index = state.touched[entry]
        state.segments[index].is_touched = False
        totals.segments_used = max(totals.segments_used, index + 1)
        if not state.segments[index].is_live:
            state.spares[totals.spare_count] = index
            totals.spare_count += 1
            totals.segment_count -= 1
