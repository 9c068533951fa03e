"""These functions say how long a run may be: within its limits, and in whole batches and steps."""

from typing import NamedTuple

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import ROUNDING, SHORTEST_SEGMENT, WAIVED, State
from psmp.campaign.search.annealing.kernel.clocks import stops_at
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, touch
from psmp.campaign.search.annealing.kernel.grid import ON_TIME, end_on_grid, nearest_on_grid
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.solver.compiled.kernel import compiled

HARMLESS_FAULT = 100 * ROUNDING


class WholeRun(NamedTuple):
    first_segment: int
    length: float
    least_length: float
    is_cut_off: bool
    """The horizon ends the run."""


class LengthRange(NamedTuple):
    least: float
    most: float


class Batches(NamedTuple):
    """The time of a run's batch, which is 0 if it need not be whole ones, and how long it has lasted in all."""

    time: float
    run_length: float


@compiled
def _whole_run(state: State, index: int) -> WholeRun:
    """Describe the run that a segment is part of."""
    segments = state.segments
    first = last = index
    length = segments[index].length
    while segments[first].continues and not is_marker(state, segments[first].previous):
        first = segments[first].previous
        length += segments[first].length
    while segments[segments[last].next].continues:
        last = segments[last].next
        length += segments[last].length
    least, is_cut_off = segments[first].least_length, False
    if is_marker(state, segments[last].next):
        tail = segments[segments[last].next]
        is_cut_off = tail.least_gap == 0 and (tail.is_rigid or end_of(state, last) >= tail.start - ROUNDING)
        if is_cut_off:
            least = min(least, SHORTEST_RUN)
    return WholeRun(first, length, least, is_cut_off)


@compiled
def length_range(state: State, index: int) -> LengthRange:
    """Return how short and how long a segment may be, while the rest of its run stays as it is."""
    run = _whole_run(state, index)
    first = state.segments[run.first_segment]
    least, most = run.least_length, first.most_length
    if first.fixed_length > 0:
        least = most = first.fixed_length
    rest = run.length - state.segments[index].length
    return LengthRange(max(least - rest, SHORTEST_SEGMENT), max(most - rest, SHORTEST_SEGMENT))


@compiled
def _batches_of(state: State, index: int) -> Batches:
    """Describe the batches of the run that a segment is part of."""
    segment = state.segments[index]
    batch_time = state.schemes[segment.scheme].batch_time
    if batch_time == 0:
        return Batches(0.0, 0.0)
    run = _whole_run(state, index)
    begun = state.stages[segment.stage].batches_begun if state.segments[run.first_segment].continues else 0.0
    return Batches(0.0 if run.is_cut_off or begun == WAIVED else batch_time, begun + run.length)


@compiled
def unit_of(state: State, index: int) -> float:
    """Return the time by whose multiples a segment's length can change, or 0 if it can change by any."""
    if not state.totals[0].has_length_units:
        return 0.0
    segment = state.segments[index]
    if _batches_of(state, index).time:
        return state.schemes[segment.scheme].length_unit
    return state.stages[segment.stage].step


@compiled
def whole_length(state: State, index: int, room: float) -> float:
    """Return a length near a segment's own that ends on the grid and on a whole batch, within its limits and the room.

    If there is no such length, the result still ends on the grid. The segment must start on the grid.
    """
    segment = state.segments[index]
    stage, allowed, batches = state.stages[segment.stage], length_range(state, index), _batches_of(state, index)
    least, most = allowed.least, min(allowed.most, room)
    wanted = min(max(segment.length, least), most)
    if batches.time and not state.segments[segment.next].continues:  # a run's last segment makes its batches whole
        before = batches.run_length - segment.length
        nearest = round((before + wanted) / batches.time)
        side = 1 if nearest * batches.time < before + wanted else -1
        for attempt in range(2 * MOVES.most_batches_tried):  # outwards from the nearest count, on both sides in turn
            length = (nearest + (attempt + 1) // 2 * (side if attempt % 2 else -side)) * batches.time - before
            if not least - ON_TIME <= length <= most + ON_TIME:
                continue
            on_grid = nearest_on_grid(state, stage, segment.start + length) - segment.start if stage.step else length
            if abs(on_grid - length) <= ON_TIME:
                return on_grid
    if stage.step:
        return end_on_grid(state, stage, segment.start, wanted, min(least, most), most) - segment.start
    return wanted


@compiled
def note_length_fault(state: State, index: int) -> None:
    """Note by how much a segment's run has a wrong length, in the run's first segment."""
    run = _whole_run(state, index)
    first = state.segments[run.first_segment]
    fault = max(run.least_length - run.length, run.length - first.most_length)
    if first.fixed_length > 0:
        fault = max(fault, abs(run.length - first.fixed_length))
    if state.stages[first.stage].has_length_units:
        fault = max(fault, _batch_fault(state, index), _wait_fault(state, run.first_segment))
        fault = fault if fault > 2 * ON_TIME else 0.0
    if fault <= HARMLESS_FAULT:
        fault = 0.0
    state.segments[index].length_fault = 0.0
    if first.length_fault != fault:
        touch(state, run.first_segment)
        first.length_fault = fault


@compiled
def _batch_fault(state: State, index: int) -> float:
    batch, length = _batches_of(state, index)
    return abs(length - batch * round(length / batch)) if batch else 0.0


@compiled
def _wait_fault(state: State, index: int) -> float:
    """Return the wait before a run if it lengthens a pause that the user fixed, or ends where no run can start."""
    segment = state.segments[index]
    if segment.wait == 0 or not segment.is_rigid:
        return 0.0
    is_fixed_pause = state.stages[segment.stage].may_idle
    return segment.wait if is_fixed_pause or stops_at(state, segment.stage, segment.start) else 0.0
