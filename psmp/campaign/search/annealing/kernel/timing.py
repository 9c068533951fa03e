"""The rules on time, applied to the segments that a move has touched.

A move says only where it would like its runs to be. Here runs get lengths within their limits, overlaps are undone,
and gaps are closed where the stage may not idle. Neighbours are first pushed along, and then shortened or stretched.
"""

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, ROUNDING, compiled, either_way
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, neighbour, resize, slack_before, touch
from psmp.campaign.search.annealing.kernel.sequencing import BRIEFEST

FARTHEST_PUSH = 8  # segments, on a stage that may idle


@compiled
def _whole_run(state: State, at: int) -> tuple[int, float, float]:
    """The first segment of this one's run, the run's length, and its least length."""
    first, last, length = at, at, state.segments[at].length
    while state.segments[first].continues and not is_marker(state, state.segments[first].before):
        first = state.segments[first].before
        length += state.segments[first].length
    while state.segments[state.segments[last].after].continues:
        last = state.segments[last].after
        length += state.segments[last].length
    least, following = state.segments[first].least, state.segments[last].after
    if is_marker(state, following) and state.segments[following].lead == 0:
        tail = state.segments[following]
        if tail.is_rigid or end_of(state, last) >= tail.start - ROUNDING:
            least = min(least, SHORTEST_RUN)  # the horizon cuts the run off
    return first, length, least


@compiled
def length_range(state: State, at: int) -> tuple[float, float]:
    """How short and how long a segment may be, while the rest of its run stays as it is."""
    first, length, least = _whole_run(state, at)
    most, others = state.segments[first].most, length - state.segments[at].length
    if state.segments[first].fixed > 0:
        least = most = state.segments[first].fixed
    return max(least - others, BRIEFEST), max(most - others, BRIEFEST)


@compiled
def note_fault(state: State, at: int) -> None:
    first, length, least = _whole_run(state, at)
    run = state.segments[first]
    fault = max(least - length, length - run.most, abs(length - run.fixed) if run.fixed > 0 else 0.0)
    fault = fault if fault > 100 * ROUNDING else 0.0
    state.segments[at].fault = 0.0
    if run.fault != fault:
        touch(state, first)
        run.fault = fault


@compiled
def _give(state: State, at: int, side: int, sign: int, may_resize: bool) -> tuple[float, float]:
    """How much of an overlap (sign 1) or a gap (sign -1) a segment can take up, and how much the gap beyond it can."""
    own = 0.0
    if may_resize:
        least, most = length_range(state, at)
        own = max(state.segments[at].length - least if sign > 0 else most - state.segments[at].length, 0.0)
    beyond = state.segments[at].after if side > 0 else at
    if sign > 0:
        return own, max(slack_before(state, beyond), 0.0)
    return own, 0.0 if state.segments[beyond].is_rigid else IMPOSSIBLE


@compiled
def _make_way(state: State, first: int, side: int, need: float, sign: int, may_resize: bool) -> float:
    """Let the segments from this one outwards take up as much of an overlap or a gap as they can. Returns that."""
    move, may_idle = state.move[0], state.stages[state.segments[first].stage].may_idle
    at, found, count = first, 0.0, 0
    while found < need - ROUNDING and not is_marker(state, at):
        own, beyond = _give(state, at, side, sign, may_resize)
        found, count = found + own + beyond, count + 1
        # A stage that may not idle has gaps only where the move has left them.
        is_outside = end_of(state, at) > move.latest if side > 0 else state.segments[at].start < move.earliest
        if count >= FARTHEST_PUSH if may_idle else is_outside and not may_resize:
            break
        at = neighbour(state, at, side)
    at, left = first, min(found, need)
    while left > ROUNDING and not is_marker(state, at):
        own, beyond = _give(state, at, side, sign, may_resize)
        own = min(own, left)
        resize(state, at, -sign * own, -side)
        state.segments[at].start += side * sign * (left - own)
        left -= own + beyond
        at = neighbour(state, at, side)
    # The segments of one run have each counted the run's spare time as their own, so there may be less than was found.
    return min(found, need) if left <= ROUNDING else -IMPOSSIBLE


@compiled
def _settle(state: State, at: int, sign: int) -> bool:
    """Undo an overlap before this segment (sign 1), or close a gap there that may not be (sign -1)."""
    move, before = state.move[0], state.segments[at].before
    need = -sign * slack_before(state, at)
    side = -1 if at == move.anchor else 1 if before == move.anchor else either_way(state)
    for attempt in range(2 if move.is_cutting else 0, 4):
        need -= _make_way(state, at if side > 0 else before, side, need, sign, attempt >= 2)
        if need <= 4 * ROUNDING or need >= IMPOSSIBLE:
            return need < IMPOSSIBLE
        side = -side
    # A first guess may break the limits on lengths. While it does, a move may pass the fault from run to run.
    side = 1 if is_marker(state, at) else -1
    victim = before if side > 0 else at
    if state.totals[0].fault == 0 or is_marker(state, victim) or state.segments[victim].length < sign * need + BRIEFEST:
        return False
    resize(state, victim, -sign * need, side)
    return True


@compiled
def apply_time_rules(state: State) -> bool:
    """False if the move cannot be made."""
    move = state.move[0]
    edited, move.earliest, move.latest = move.touched, 2.0, -1.0
    for entry in range(edited):
        at = state.touched[entry]
        segment = state.segments[at]
        move.earliest, move.latest = min(move.earliest, segment.start), max(move.latest, end_of(state, at))
        if segment.is_live and not is_marker(state, at):
            least, most = length_range(state, at)
            segment.length = min(max(segment.length, least), most)
    for sign in range(1, -2, -2):  # overlaps come first, since they push runs into the gaps
        for entry in range(edited):
            at = state.touched[entry]
            stage = state.stages[state.segments[at].stage]
            for later in range(2 if state.segments[at].is_live else 0):
                if at != (stage.tail if later else stage.head):
                    joint = state.segments[at].after if later else at
                    is_wrong = sign * slack_before(state, joint) < -4 * ROUNDING
                    if is_wrong and (sign > 0 or state.segments[joint].is_rigid) and not _settle(state, joint, sign):
                        return False
    for entry in range(move.touched):
        at, old = state.touched[entry], state.saved[entry]
        segment = state.segments[at]
        if segment.is_live and not is_marker(state, at):
            # A segment that is back where it was must not differ by rounding, or its tanks would be replayed.
            if abs(segment.start - old.start) + abs(segment.length - old.length) < ROUNDING / 100:
                segment.start, segment.length = old.start, old.length
            note_fault(state, at)
    return True
