"""The rules on time are applied here, to the segments that a move has touched.

A move says only where it would like its runs to be. Here runs get lengths within their limits, and misfits between
neighbours are settled: an overlap, or a gap where the stage may not idle. Neighbours are first pushed along, and then
shortened or stretched. With steps or batches all this goes by whole ones, for which `aligning` comes before and after.
"""

from typing import NamedTuple

from psmp.campaign.search.annealing.kernel.aligning import align_edits, round_lengths
from psmp.campaign.search.annealing.kernel.arrays import (
    AFTER_ALL,
    BEFORE_ALL,
    EARLIER,
    IMPOSSIBLE,
    LATER,
    NONE,
    ROUNDING,
    SHORTEST_SEGMENT,
    State,
)
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, neighbour, resize, slack_before
from psmp.campaign.search.annealing.kernel.grid import rounded_down
from psmp.campaign.search.annealing.kernel.lengths import length_range, note_length_fault, unit_of
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import either_way

OVERLAP, GAP = 1, -1
"""The two kinds of misfit. Each is also the sign of the direction in which it moves a later segment."""
HARMLESS_MISFIT = 4 * ROUNDING
UNMOVED = ROUNDING / 100
"""A segment whose times have changed by less than this is back where it was."""


class Capacity(NamedTuple):
    """How much of a misfit a segment can take up by changing its length, and how much the gap beyond it can."""

    own: float
    beyond: float


@compiled
def apply_time_rules(state: State) -> bool:
    """Fit the edited segments in with their limits and their neighbours. Return False if that cannot be done."""
    has_length_units = state.totals[0].has_length_units
    edited_count = state.move[0].touched_count
    _clamp_lengths(state)
    if has_length_units:
        round_lengths(state)
        edited_count = state.move[0].touched_count
    for misfit in (OVERLAP, GAP):  # overlaps come first, since they push runs into the gaps
        for entry in range(edited_count):
            index = state.touched[entry]
            segment = state.segments[index]
            if not segment.is_live:
                continue
            for joint in (index, segment.next):
                if _has_misfit(state, joint, misfit) and not _settle(state, joint, misfit):
                    return False
    if has_length_units and not align_edits(state):
        return False
    _note_faults(state)
    return not has_length_units or state.totals[0].length_fault > 0 or not _has_fault(state)


@compiled
def _clamp_lengths(state: State) -> None:
    """Bring each edited segment's length within its limits, and note the time that the edits span."""
    move = state.move[0]
    move.earliest, move.latest = AFTER_ALL, BEFORE_ALL
    for entry in range(move.touched_count):
        index = state.touched[entry]
        segment = state.segments[index]
        move.earliest = min(move.earliest, segment.start)
        move.latest = max(move.latest, end_of(state, index))
        if segment.is_live and not is_marker(state, index):
            allowed = length_range(state, index)
            segment.length = min(max(segment.length, allowed.least), allowed.most)


@compiled
def _note_faults(state: State) -> None:
    for entry in range(state.move[0].touched_count):
        index, old = state.touched[entry], state.saved[entry]
        segment = state.segments[index]
        if segment.is_live and not is_marker(state, index):
            # A segment that is back where it was must not differ by rounding, or its tanks would be replayed.
            if abs(segment.start - old.start) + abs(segment.length - old.length) < UNMOVED:
                segment.start, segment.length = old.start, old.length
            note_length_fault(state, index)


@compiled
def _has_fault(state: State) -> bool:
    """Return whether a touched run has a wrong length. Steps and batches can leave it no right one."""
    for entry in range(state.move[0].touched_count):
        segment = state.segments[state.touched[entry]]
        if segment.is_live and segment.length_fault > 0:
            return True
    return False


@compiled
def _has_misfit(state: State, index: int, misfit: int) -> bool:
    """Return whether there is a misfit of this kind before a segment. There is none before a head or after a tail."""
    if index == NONE or state.segments[index].previous == NONE:
        return False
    is_present = misfit * slack_before(state, index) < -HARMLESS_MISFIT
    return is_present and (misfit == OVERLAP or state.segments[index].is_rigid)


@compiled
def _settle(state: State, index: int, misfit: int) -> bool:
    """Settle the misfit before a segment, if possible without moving the anchor. Return whether it is gone."""
    move, previous = state.move[0], state.segments[index].previous
    need = -misfit * slack_before(state, index)
    if index == move.anchor:
        side = EARLIER
    elif previous == move.anchor:
        side = LATER
    else:
        side = either_way(state.random)
    # Attempts 0 and 1 push the neighbours on either side. Attempts 2 and 3 may also resize them.
    for attempt in range(2 if move.shortens_neighbours else 0, 4):
        nearest = index if side == LATER else previous
        need -= _make_way(state, nearest, side, need, misfit, attempt >= 2)
        if need <= HARMLESS_MISFIT:
            return True
        if need >= IMPOSSIBLE:
            return False
        side = -side
    # A first guess may break the limits on lengths. While it does, a move may pass the fault from run to run.
    resized, side = (previous, LATER) if is_marker(state, index) else (index, EARLIER)
    is_too_short = state.segments[resized].length < misfit * need + SHORTEST_SEGMENT
    if state.totals[0].length_fault == 0 or is_marker(state, resized) or is_too_short:
        return False
    resize(state, resized, -misfit * need, side)
    return True


@compiled
def _make_way(state: State, nearest: int, side: int, need: float, misfit: int, may_resize: bool) -> float:
    """Let the segments from the nearest one outwards take up a misfit. Return how much they took, or -IMPOSSIBLE."""
    move, stage = state.move[0], state.stages[state.segments[nearest].stage]
    # The first pass finds how much they can take.
    index, found, count = nearest, 0.0, 0
    while found < need - ROUNDING and not is_marker(state, index):
        capacity = _capacity(state, index, side, misfit, need - found if may_resize else 0.0)
        found = found + capacity.own + capacity.beyond
        count += 1
        segment = state.segments[index]
        is_past_edits = end_of(state, index) > move.latest if side == LATER else segment.start < move.earliest
        if stage.may_idle:  # a full line in whole steps has no slack but the gap that the move has left
            is_far_enough = count >= MOVES.most_segments_pushed and (is_past_edits or may_resize or not stage.step)
        else:  # a stage that may not idle has gaps only where the move has left them
            is_far_enough = is_past_edits and not may_resize
        if is_far_enough:
            break
        index = neighbour(state, index, side)
    # The second pass resizes each segment by its part, and pushes it along by what is left.
    index, left = nearest, min(found, need)
    while left > ROUNDING and not is_marker(state, index):
        capacity = _capacity(state, index, side, misfit, left if may_resize else 0.0)
        own = min(capacity.own, left)
        resize(state, index, -misfit * own, -side)
        state.segments[index].start += side * misfit * (left - own)
        left -= own + capacity.beyond
        index = neighbour(state, index, side)
    # The segments of one run have each counted the run's spare time as their own, so there may be less than was found.
    return min(found, need) if left <= ROUNDING else -IMPOSSIBLE


@compiled
def _capacity(state: State, index: int, side: int, misfit: int, wanted: float) -> Capacity:
    """Return what a segment can take up, if it is asked to change its length by the wanted time."""
    segment = state.segments[index]
    own = 0.0
    if wanted > 0:
        allowed = length_range(state, index)
        own = max(segment.length - allowed.least if misfit == OVERLAP else allowed.most - segment.length, 0.0)
        unit = unit_of(state, index)
        if unit:
            # An uneven grid asks for parts of a step, which aligning puts right. It cannot do so for parts of a batch.
            own = rounded_down(min(own, wanted) if state.schemes[segment.scheme].batch_time else own, unit)
    after_the_gap = segment.next if side == LATER else index
    if misfit == OVERLAP:
        return Capacity(own, max(slack_before(state, after_the_gap), 0.0))
    return Capacity(own, 0.0 if state.segments[after_the_gap].is_rigid else IMPOSSIBLE)
