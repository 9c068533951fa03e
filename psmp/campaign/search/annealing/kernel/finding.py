"""Finding the segments that a move is about, and going between a stage's clock and real time."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import below, compiled, either_way
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker

FARTHEST_POINT = 120  # along a curve, in the search for a run


@compiled
def downs_before(state: State, stage: int, moment: float, is_real_time: bool) -> int:
    """The number of the first down time that begins after a clock time, or that ends after a real time."""
    low, high = state.stages[stage].downs_from, state.stages[stage].downs_to
    while low < high:
        middle = (low + high) >> 1
        if state.downs[middle].clock + state.downs[middle].shift * is_real_time <= moment:
            low = middle + 1
        else:
            high = middle
    return int(low)


@compiled
def time_at(state: State, stage: int, clock: float) -> float:
    """Each stage's down times have one of no length before them, and one beyond the horizon after them."""
    return float(clock + state.downs[downs_before(state, stage, clock, False) - 1].shift)


@compiled
def clock_at(state: State, stage: int, time: float) -> float:
    down = downs_before(state, stage, time, True)
    clock = min(time - state.downs[down - 1].shift, state.downs[down].clock)
    return float(min(max(clock, 0.0), state.stages[stage].uptime))


@compiled
def middle_of(state: State, at: int) -> float:
    """In real time."""
    segment = state.segments[at]
    return time_at(state, segment.stage, segment.start + segment.length / 2)


@compiled
def any_segment(state: State) -> int:
    totals = state.totals[0]
    for _ in range(30 if totals.segments else 0):
        at = 2 * totals.stages + below(state, totals.used - 2 * totals.stages)
        if state.segments[at].is_live:
            return int(at)
    return NONE


@compiled
def segment_at(state: State, number: int, clock: float) -> int:
    """The last segment of a stage that has started by then, or its head."""
    stage = state.stages[number]
    hint = stage.hints_from + min(max(int(clock * stage.hints), 0), stage.hints - 1)
    at = state.hints[hint]
    if not state.segments[at].is_live or state.segments[at].stage != number:
        at = state.hints[max(hint - 1, stage.hints_from)]
        if not state.segments[at].is_live or state.segments[at].stage != number:
            at = stage.head
    while at != stage.head and state.segments[at].start > clock:
        at = state.segments[at].before
    while state.segments[at].after != stage.tail and state.segments[state.segments[at].after].start <= clock:
        at = state.segments[at].after
    state.hints[hint] = at
    return int(at)


@compiled
def switch_near(state: State, stage: int, clock: float) -> int:
    """The segment, or the head, whose end is nearest to a clock time."""
    at = segment_at(state, stage, clock)
    is_early = not is_marker(state, at) and clock - state.segments[at].start < end_of(state, at) - clock
    return int(state.segments[at].before if is_early else at)


@compiled
def point_at(state: State, tank: int, time: float) -> int:
    """The first point of a curve that is no earlier than this, or else its last."""
    at, span = state.tanks[tank].base, state.tanks[tank].points
    while span > 1:
        half = span >> 1
        at += half if state.curves[at + half - 1].time < time else 0
        span -= half
    return int(at)


@compiled
def rate_into(state: State, scheme: int, tank: int) -> float:
    for flow in range(state.schemes[scheme].flows_from, state.schemes[scheme].flows_to):
        if state.flows[flow].tank == tank:
            return float(state.flows[flow].rate)
    return 0.0


@compiled
def alternative_run(state: State, scheme: int, time: float, direction: int, other_than: int) -> int:
    """The next run, on any stage, that makes what this scheme makes. The product's curve has them in time order."""
    product, family = state.schemes[scheme].product, state.schemes[scheme].alternatives_from
    if product == NONE:
        return NONE
    tank, point = state.tanks[product], point_at(state, product, time) - int(direction < 0)
    for _ in range(FARTHEST_POINT):
        if not tank.base <= point < tank.base + tank.points:
            break
        at = state.curves[point].segment
        is_other = at != NONE and at != other_than and state.segments[at].is_live
        if is_other and state.schemes[state.segments[at].scheme].alternatives_from == family:
            return int(at)
        point += direction
    return NONE


@compiled
def sibling(state: State, at: int, direction: int) -> int:
    """The next or the previous run that makes the same."""
    return alternative_run(state, state.segments[at].scheme, middle_of(state, at), direction, at)


@compiled
def nearest_run(state: State, number: int, time: float, sign: float) -> int:
    """The run nearest to a time that fills a tank, or with a negative sign draws on it; with 0, either."""
    tank = state.tanks[number]
    later = point_at(state, number, time)
    earlier = later - 1
    for _ in range(FARTHEST_POINT):
        has_earlier, has_later = earlier >= tank.base, later < tank.base + tank.points
        if has_earlier and (not has_later or time - state.curves[earlier].time < state.curves[later].time - time):
            at, earlier = state.curves[earlier].segment, earlier - 1
        elif has_later:
            at, later = state.curves[later].segment, later + 1
        else:
            break
        if at != NONE and state.segments[at].is_live:
            rate = rate_into(state, state.segments[at].scheme, number)
            if rate != 0 and rate * sign >= 0:
                return int(at)
    return NONE


@compiled
def intermediate_flow(state: State, scheme: int) -> int:
    """One of a scheme's flows into or out of a tank that lies between stages, or NONE."""
    first, count = state.schemes[scheme].flows_from, state.schemes[scheme].flows_to - state.schemes[scheme].flows_from
    start = below(state, count)
    for step in range(count):
        flow = first + (start + step) % count
        if state.tanks[state.flows[flow].tank].is_intermediate:
            return int(flow)
    return NONE


@compiled
def linked_run(state: State, scheme: int, time: float) -> int:
    """The nearest run that supplies this scheme or uses its output, on a stage that the move has not touched."""
    flow = intermediate_flow(state, scheme)
    at = NONE if flow == NONE else nearest_run(state, state.flows[flow].tank, time, -state.flows[flow].rate)
    for entry in range(state.move[0].touched if at != NONE else 0):
        if state.segments[state.touched[entry]].stage == state.segments[at].stage:
            return NONE
    return at


@compiled
def run_beside(state: State, at: int) -> int:
    """One of a segment's neighbours, or itself where there is none."""
    other = state.segments[at].after if either_way(state) > 0 else state.segments[at].before
    return int(at if is_marker(state, other) else other)
