"""Edits of the stages' lists of segments. Each saves what it changes, so that a move can be undone."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import compiled


@compiled
def is_marker(state: State, at: int) -> bool:
    """Heads and tails have the lowest numbers."""
    return bool(at < 2 * state.totals[0].stages)


@compiled
def end_of(state: State, at: int) -> float:
    return float(state.segments[at].start + state.segments[at].length)


@compiled
def neighbour(state: State, at: int, side: int) -> int:
    return int(state.segments[at].after if side > 0 else state.segments[at].before)


@compiled
def slack_before(state: State, at: int) -> float:
    """The idle time before a segment's change-over. It is negative while that overlaps the segment before."""
    segment = state.segments[at]
    return float(segment.start - segment.lead - end_of(state, segment.before))


@compiled
def touch(state: State, at: int) -> None:
    """This must come before any change of a segment."""
    if not state.segments[at].is_touched:
        move = state.move[0]
        state.saved[move.touched] = state.segments[at]
        state.touched[move.touched] = at
        move.touched += 1
        state.segments[at].is_touched = True


@compiled
def link(state: State, first: int, second: int) -> None:
    touch(state, first)
    touch(state, second)
    state.segments[first].after, state.segments[second].before = second, first


@compiled
def remove(state: State, at: int) -> None:
    touch(state, at)
    state.segments[at].is_live = False
    link(state, state.segments[at].before, state.segments[at].after)


@compiled
def insert_after(state: State, before: int, scheme: int, start: float, length: float, level: float) -> int:
    """Returns the new segment. `anneal` tries a move only while there are enough spare ones."""
    move = state.move[0]
    move.created += 1
    at = int(state.spares[state.totals[0].spare - move.created])
    touch(state, at)
    segment = state.segments[at]
    segment.scheme, segment.stage = scheme, state.segments[before].stage
    segment.start, segment.length, segment.level = start, length, level
    segment.is_live, segment.restarts, segment.continues = True, False, False
    segment.lead = segment.fault = 0.0
    link(state, at, state.segments[before].after)
    link(state, before, at)
    return at


@compiled
def resize(state: State, at: int, growth: float, side: int) -> None:
    """Move a segment's end, or if `side` is negative its start."""
    touch(state, at)
    state.segments[at].length += growth
    if side < 0:
        state.segments[at].start -= growth


@compiled
def shift_block(state: State, first: int, last: int, distance: float) -> None:
    at = first
    while at != NONE:
        touch(state, at)
        state.segments[at].start += distance
        at = state.segments[at].after if at != last else NONE


@compiled
def undo(state: State) -> None:
    for entry in range(state.move[0].touched):
        state.segments[state.touched[entry]] = state.saved[entry]


@compiled
def keep(state: State) -> None:
    """Make the edits final, and put the segments that they removed among the spare ones."""
    totals, move = state.totals[0], state.move[0]
    totals.spare -= move.created
    totals.segments += move.created
    for entry in range(move.touched):
        at = state.touched[entry]
        state.segments[at].is_touched = False
        totals.used = max(totals.used, at + 1)
        if not state.segments[at].is_live:
            state.spares[totals.spare] = at
            totals.spare += 1
            totals.segments -= 1
