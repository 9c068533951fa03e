"""These functions find the segments, flows and points that a move is about. They return NONE if there is none."""

from psmp.campaign.search.annealing.kernel.arrays import EARLIER, NONE, State
from psmp.campaign.search.annealing.kernel.clocks import middle_time
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, marker_count
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import below


@compiled
def random_segment(state: State) -> int:
    totals, markers = state.totals[0], marker_count(state)
    if totals.segment_count == 0:
        return NONE
    for _ in range(MOVES.most_segment_draws):
        index = markers + below(state.random, totals.segments_used - markers)
        if state.segments[index].is_live:
            return index
    return NONE


@compiled
def segment_at(state: State, stage_number: int, clock: float) -> int:
    """Return the last segment of a stage that has started by a clock time, or else the stage's head."""
    stage, segments = state.stages[stage_number], state.segments
    hint = stage.hints_from + min(max(int(clock * stage.hint_count), 0), stage.hint_count - 1)
    # A hint's segment may since have been removed, or used again on another stage.
    index = state.hints[hint]
    if not segments[index].is_live or segments[index].stage != stage_number:
        index = state.hints[max(hint - 1, stage.hints_from)]
        if not segments[index].is_live or segments[index].stage != stage_number:
            index = stage.head
    while index != stage.head and segments[index].start > clock:
        index = segments[index].previous
    while segments[index].next != stage.tail and segments[segments[index].next].start <= clock:
        index = segments[index].next
    state.hints[hint] = index
    return index


@compiled
def segment_ending_near(state: State, stage: int, clock: float) -> int:
    """Return the segment, or the head, whose end is nearest to a clock time."""
    index = segment_at(state, stage, clock)
    segment = state.segments[index]
    if not is_marker(state, index) and clock - segment.start < end_of(state, index) - clock:
        return segment.previous
    return index


@compiled
def run_at_distance(state: State, run: int) -> int:
    """Return another run of the same stage, at the move's distance and in its direction."""
    move, segment = state.move[0], state.segments[run]
    other = segment_at(state, segment.stage, segment.start + segment.length / 2 + move.direction * move.distance)
    return NONE if other == run or is_marker(state, other) else other


@compiled
def point_at(state: State, tank: int, time: float) -> int:
    """Return the first point of a tank's curve that is no earlier than a time, or else its last point."""
    point, count = state.tanks[tank].first_point, state.tanks[tank].point_count
    while count > 1:  # a binary search that compiles without branches
        half = count >> 1
        point += half if state.curves[point + half - 1].time < time else 0
        count -= half
    return point


@compiled
def rate_into(state: State, scheme: int, tank: int) -> float:
    """Return the rate at which a scheme fills a tank. It is negative if the scheme draws on the tank."""
    for flow in range(state.schemes[scheme].flows_from, state.schemes[scheme].flows_to):
        if state.flows[flow].tank == tank:
            return state.flows[flow].rate
    return 0.0


@compiled
def random_alternative(state: State, scheme: int) -> int:
    """Draw one of the schemes that make what this scheme makes, which may be the scheme itself."""
    first, end = state.schemes[scheme].alternatives_from, state.schemes[scheme].alternatives_to
    return state.alternatives[first + below(state.random, end - first)]


@compiled
def alternative_run(state: State, scheme: int, time: float, direction: int, other_than: int) -> int:
    """Return the next run from a time on, on any stage, that makes what a scheme makes.

    The points of the product's curve name those runs in time order.
    """
    product, family = state.schemes[scheme].product, state.schemes[scheme].alternatives_from
    if product == NONE:
        return NONE
    tank, point = state.tanks[product], point_at(state, product, time)
    if direction == EARLIER:
        point -= 1
    for _ in range(MOVES.most_points_searched):
        if not tank.first_point <= point < tank.first_point + tank.point_count:
            break
        run = state.curves[point].segment
        is_other = run != NONE and run != other_than and state.segments[run].is_live
        if is_other and state.schemes[state.segments[run].scheme].alternatives_from == family:
            return run
        point += direction
    return NONE


@compiled
def same_product_run(state: State, run: int, direction: int) -> int:
    """Return the next or the previous run that makes what this run makes."""
    return alternative_run(state, state.segments[run].scheme, middle_time(state, run), direction, run)


@compiled
def nearest_run(state: State, tank_number: int, time: float, sign: float) -> int:
    """Return the run nearest to a time that fills a tank, or with a negative sign draws on it, or with 0 either."""
    tank, curves = state.tanks[tank_number], state.curves
    later = point_at(state, tank_number, time)
    earlier = later - 1
    for _ in range(MOVES.most_points_searched):
        has_earlier = earlier >= tank.first_point
        has_later = later < tank.first_point + tank.point_count
        if has_earlier and (not has_later or time - curves[earlier].time < curves[later].time - time):
            run = curves[earlier].segment
            earlier -= 1
        elif has_later:
            run = curves[later].segment
            later += 1
        else:
            break
        if run != NONE and state.segments[run].is_live:
            rate = rate_into(state, state.segments[run].scheme, tank_number)
            if rate != 0 and rate * sign >= 0:
                return run
    return NONE


@compiled
def intermediate_flow(state: State, scheme: int) -> int:
    """Draw one of a scheme's flows into or out of a tank that lies between stages."""
    first = state.schemes[scheme].flows_from
    count = state.schemes[scheme].flows_to - first
    offset = below(state.random, count)
    for step in range(count):
        flow = first + (offset + step) % count
        if state.tanks[state.flows[flow].tank].is_intermediate:
            return flow
    return NONE


@compiled
def linked_run(state: State, scheme: int, time: float) -> int:
    """Return the nearest run that supplies a scheme or uses its output, unless the move has touched its stage."""
    flow = intermediate_flow(state, scheme)
    if flow == NONE:
        return NONE
    run = nearest_run(state, state.flows[flow].tank, time, -state.flows[flow].rate)
    if run == NONE:
        return NONE
    for entry in range(state.move[0].touched_count):
        if state.segments[state.touched[entry]].stage == state.segments[run].stage:
            return NONE
    return run
