"""These functions keep a move's segments on their stage's grid, and its runs in whole batches.

Edits are snapped to the grid, and get whole lengths and gaps, before other runs make way for them. Where the grid is
even, those runs then move by whole steps. But down time and the horizon make it uneven, so they are aligned afterwards.
"""

from psmp.campaign.search.annealing.kernel.arrays import IMPOSSIBLE, ROUNDING, SHORTEST_SEGMENT, State
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, touch
from psmp.campaign.search.annealing.kernel.grid import end_on_grid, last_on_grid, nearest_on_grid, next_on_grid
from psmp.campaign.search.annealing.kernel.lengths import whole_length
from psmp.solver.compiled.kernel import compiled


@compiled
def snap_edits(state: State) -> None:
    """Move both ends of each edited segment to the grid, so that the rules see whether it follows a pause."""
    for entry in range(state.move[0].touched_count):
        index, old = state.touched[entry], state.saved[entry]
        segment = state.segments[index]
        stage = state.stages[segment.stage]
        is_in_place = old.start == segment.start and old.length == segment.length and old.stage == segment.stage
        if stage.step and segment.is_live and not (is_in_place and old.is_live):
            segment.start = start = nearest_on_grid(state, stage, segment.start)
            segment.length = end_on_grid(state, stage, start, segment.length, SHORTEST_SEGMENT, IMPOSSIBLE) - start


@compiled
def round_lengths(state: State) -> None:
    """Give each edited segment a whole length, and the change-over before it its wait."""
    for entry in range(state.move[0].touched_count):
        index, old = state.touched[entry], state.saved[entry]
        segment = state.segments[index]
        if not (segment.is_live and state.stages[segment.stage].has_length_units) or is_marker(state, index):
            continue
        has_batches = state.schemes[segment.scheme].batch_time > 0
        if has_batches or segment.length != old.length or not old.is_live:
            segment.length = whole_length(state, index, IMPOSSIBLE)
        if has_batches and state.segments[segment.next].continues:
            last = segment.next
            while state.segments[state.segments[last].next].continues:
                last = state.segments[last].next
            touch(state, last)
            state.segments[last].length = whole_length(state, last, IMPOSSIBLE)
    for entry in range(state.move[0].touched_count):
        index = state.touched[entry]
        segment = state.segments[index]
        if segment.is_live and state.stages[segment.stage].step and not is_marker(state, index):
            _set_wait(state, index)


@compiled
def _set_wait(state: State, index: int) -> None:
    """Lengthen the gap before a segment, so that it ends on the grid."""
    segment = state.segments[index]
    gap, free_from = segment.least_gap - segment.wait, end_of(state, segment.previous)
    wait = next_on_grid(state, state.stages[segment.stage], free_from + gap) - free_from - gap if gap else 0.0
    if abs(wait - segment.wait) > ROUNDING:
        segment.least_gap, segment.wait = gap + wait, wait


@compiled
def align_edits(state: State) -> bool:
    """Align each stretch of touched segments that may have left the grid. Return False if one has no room."""
    for entry in range(state.move[0].touched_count):
        index = state.touched[entry]
        segment = state.segments[index]
        if not (segment.is_live and state.stages[segment.stage].needs_aligning):
            continue
        if index == state.stages[segment.stage].head:
            index = segment.next
        elif state.segments[segment.previous].is_touched:
            continue
        if not align_from(state, index):
            return False
    return True


@compiled
def align_from(state: State, index: int) -> bool:
    """Align segments from this one on, up to an untouched one that fits. Return False if they pass the horizon."""
    stage = state.stages[state.segments[index].stage]
    tail = state.segments[stage.tail]
    horizon = tail.start - tail.least_gap  # the user may have fixed a closing pause
    while index != stage.tail:
        segment = state.segments[index]
        free_from = end_of(state, segment.previous)
        earliest, start = free_from + segment.least_gap - segment.wait, segment.start
        if stage.step:
            earliest, start = next_on_grid(state, stage, earliest), nearest_on_grid(state, stage, start)
        start = earliest if segment.is_rigid else max(start, earliest)
        has_moved = abs(start - segment.start) > ROUNDING
        has_same_gap = abs(earliest - free_from - segment.least_gap) <= ROUNDING
        if has_same_gap and not (has_moved or segment.is_touched or segment.continues):
            return True
        room = (last_on_grid(state, stage, horizon) if stage.step and segment.next == stage.tail else horizon) - start
        if room < SHORTEST_SEGMENT:
            return False

        touch(state, index)
        if stage.step:
            _set_wait(state, index)
        if has_moved:
            if not stage.may_idle:  # the end stays, or each rounding would push all later runs
                segment.length += segment.start - start
            segment.start = start
        fills_the_room = segment.next == stage.tail and tail.is_rigid
        length = room if fills_the_room else whole_length(state, index, room)
        if abs(length - segment.length) > ROUNDING:
            segment.length = length
        index = segment.next
    slack = horizon - end_of(state, tail.previous)
    return slack > -SHORTEST_SEGMENT / 2 and (slack < SHORTEST_SEGMENT / 2 or not tail.is_rigid)
