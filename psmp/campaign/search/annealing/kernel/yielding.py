"""These moves make runs yield to a resource or to a pin. Each returns False if it cannot be made."""

from math import ceil

from psmp.campaign.search.annealing.kernel.arrays import EARLIER, LATER, NONE, ROUNDING, State
from psmp.campaign.search.annealing.kernel.clocks import clock_at, time_at
from psmp.campaign.search.annealing.kernel.editing import end_of, insert_after, is_marker, remove, resize, shift_block
from psmp.campaign.search.annealing.kernel.finding import point_at, same_product_run, segment_at
from psmp.campaign.search.annealing.kernel.output import give_output, output_rate, shorten
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.campaign.search.annealing.kernel.sequencing import changeover_between
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import below, either_way, happens, log_uniform, uniform


@compiled
def relieve(state: State, number: int, point: int) -> bool:
    """Mend the overload that ends at a point of a resource's curve: cover the pin, or take a use out of the way."""
    start, end = state.curves[point - 1].time, state.curves[point].time
    if state.tanks[number].pinned_scheme != NONE:
        return _cover_pin(state, state.tanks[number].pinned_scheme, start, end)
    run = user_at(state, number, (start + end) / 2)
    if run == NONE:
        return False
    segment, move = state.segments[run], state.move[0]
    is_changeover = clock_at(state, segment.stage, (start + end) / 2) < segment.start
    return _take_edge_to(state, run, is_changeover, -move.direction, number, _point_from(state, point))


@compiled
def abut(state: State, run: int) -> bool:
    """Take an edge of a run, or of its change-over, to where the load of a resource that it uses next changes."""
    segment, move = state.segments[run], state.move[0]
    scheme, stage = state.schemes[segment.scheme], state.stages[segment.stage]
    run_uses = scheme.uses_to - scheme.uses_from
    changeover_uses = stage.uses_to - stage.uses_from if segment.changeover_time > 0 else 0
    if run_uses + changeover_uses == 0:
        return False
    choice = below(state.random, run_uses + changeover_uses)
    is_changeover = choice >= run_uses
    number = state.flows[stage.uses_from + choice - run_uses if is_changeover else scheme.uses_from + choice].tank
    side = either_way(state.random)
    time = time_at(state, segment.stage, _edge(state, run, is_changeover, side))
    point = point_at(state, number, time + move.direction * MOVES.least_abutting_distance)
    return _take_edge_to(state, run, is_changeover, side, number, _point_from(state, point))


@compiled
def _point_from(state: State, point: int) -> int:
    """Draw one of the next few points in the move's direction, from the stretch that ends at a point.

    What is in the way may reach beyond that stretch, so the nearest point alone would not do.
    """
    further = int(log_uniform(state.random, 1.0, MOVES.most_points_yielded)) - 1
    return point + further if state.move[0].direction == LATER else point - 1 - further


@compiled
def user_at(state: State, number: int, time: float) -> int:
    """Draw a run that uses a resource at a time, itself or by its change-over. For a pin, return the run there."""
    stage_count = state.totals[0].stage_count
    pinned_scheme = state.tanks[number].pinned_scheme
    if pinned_scheme != NONE:
        stage_number = state.schemes[pinned_scheme].stage
        run = segment_at(state, stage_number, clock_at(state, stage_number, time))
        return NONE if is_marker(state, run) else run
    chosen, count = NONE, 0
    for stage_number in range(stage_count):
        stage, clock = state.stages[stage_number], clock_at(state, stage_number, time)
        run = segment_at(state, stage_number, clock)
        if clock < end_of(state, run):
            scheme = state.schemes[state.segments[run].scheme]
            is_user = _is_among(state, number, scheme.uses_from, scheme.uses_to)
        else:
            run = state.segments[run].next
            is_changing = state.segments[run].start - state.segments[run].changeover_time < clock
            is_user = is_changing and _is_among(state, number, stage.uses_from, stage.uses_to)
        if is_user and not is_marker(state, run):
            count += 1
            if below(state.random, count) == 0:  # reservoir sampling
                chosen = run
    return chosen


@compiled
def _is_among(state: State, number: int, uses_from: int, uses_to: int) -> bool:
    for use in range(uses_from, uses_to):  # noqa: SIM110 - compiled code has no generators
        if state.flows[use].tank == number:
            return True
    return False


@compiled
def _edge(state: State, run: int, is_changeover: bool, side: int) -> float:
    """Return the clock time at which a run, or its change-over, starts (EARLIER) or ends (LATER)."""
    segment = state.segments[run]
    if is_changeover:
        return segment.start if side == LATER else segment.start - segment.changeover_time
    return end_of(state, run) if side == LATER else segment.start


@compiled
def _take_edge_to(state: State, run: int, is_changeover: bool, side: int, number: int, point: int) -> bool:
    """Take an edge to the time of a point of a resource's curve. The run moves as a whole, or changes its length."""
    resource, segment, move = state.tanks[number], state.segments[run], state.move[0]
    if not resource.first_point <= point < resource.first_point + resource.point_count:
        return False
    distance = clock_at(state, segment.stage, state.curves[point].time) - _edge(state, run, is_changeover, side)
    run_side = EARLIER if is_changeover else side
    growth = run_side * distance
    move.anchor = run
    if happens(state.random, MOVES.yield_by_shifting_chance):
        shift_block(state, run, run, distance)
        return True
    if growth >= 0:
        resize(state, run, growth, run_side)
        return True
    receiver = same_product_run(state, run, either_way(state.random))
    output = shorten(state, run, -growth, run_side) * output_rate(state, run)
    if receiver != NONE and happens(state.random, MOVES.yield_keeping_output_chance):
        give_output(state, receiver, output)
    return True


@compiled
def _cover_pin(state: State, scheme_number: int, start_time: float, end_time: float) -> bool:
    """Run a scheme from one time to another, and for as much longer as its limits ask. Other runs lose that time."""
    scheme, random = state.schemes[scheme_number], state.random
    start, end = clock_at(state, scheme.stage, start_time), clock_at(state, scheme.stage, end_time)
    length = max(end - start, scheme.least_length)
    if happens(random, MOVES.pin_overhang_chance):
        length *= 1 + uniform(random)
    if scheme.batch_time > 0:
        length = scheme.batch_time * ceil(length / scheme.batch_time - ROUNDING)
    share_before = min(max(3 * uniform(random) - 1, 0.0), 1.0)  # the extra time mostly lies on one side
    start = max(start - (length - (end - start)) * share_before, 0.0)
    previous = _clear(state, scheme_number, start, start + length)
    state.move[0].anchor = insert_after(state, previous, scheme_number, start, length, scheme.highest_level)
    return True


@compiled
def _clear(state: State, scheme: int, start: float, end: float) -> int:
    """Shorten or remove the runs that are in the way of a new run. Return the segment that will come before it."""
    index = segment_at(state, state.schemes[scheme].stage, start)
    while not is_marker(state, index):
        segment = state.segments[index]
        gap = 0.0 if segment.scheme == scheme else changeover_between(state, segment.scheme, scheme).least_gap
        if _give_way(state, index, end_of(state, index) + gap - start, LATER):
            break
        index = segment.previous
    previous, index = index, state.segments[index].next
    while not is_marker(state, index):
        segment = state.segments[index]
        gap = 0.0 if segment.scheme == scheme else changeover_between(state, scheme, segment.scheme).least_gap
        if _give_way(state, index, end + gap - segment.start, EARLIER):
            break
        index = segment.next
    return previous


@compiled
def _give_way(state: State, index: int, overlap: float, side: int) -> bool:
    """Take an overlap from one side of a segment. Return whether the segment is still there."""
    if overlap >= state.segments[index].length:
        remove(state, index)
    elif overlap > 0:
        shorten(state, index, overlap, side)
    return state.segments[index].is_live
