"""The kinds of move. Each is drawn once, in terms of times, so that linked stages can make it together."""

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import below, compiled, either_way, log_uniform, uniform
from psmp.campaign.search.annealing.kernel.editing import (
    end_of,
    insert_after,
    is_marker,
    neighbour,
    remove,
    resize,
    shift_block,
    touch,
)
from psmp.campaign.search.annealing.kernel.finding import segment_at
from psmp.campaign.search.annealing.kernel.kinds import Kind
from psmp.campaign.search.annealing.kernel.reordering import cross, cross_over, exchange, reconnect, reverse, swap
from psmp.campaign.search.annealing.kernel.sequencing import BRIEFEST, changeover_between
from psmp.campaign.search.annealing.kernel.transfers import (
    output_of,
    pace_of,
    place_after,
    relocate,
    shorten,
    take,
    trade,
    transfer,
)

SMALLEST_SHIFT = 0.006  # of a typical run
FARTHEST_MOVE = 1.6  # in turns through a stage's schemes


@compiled
def draw_sizes(state: State, number: int) -> None:
    """Draw the direction, the amount of time and the distances of a move on this stage."""
    move, stage, totals = state.move[0], state.stages[number], state.totals[0]
    typical = stage.uptime * totals.stages / max(totals.segments, totals.stages)
    farthest = FARTHEST_MOVE * (stage.schemes + 1)
    move.direction, move.share = either_way(state), uniform(state)
    if move.kind <= Kind.TRADE or move.kind >= Kind.CUT:
        move.amount = typical * log_uniform(state, SMALLEST_SHIFT * state.params[0].fineness, 1.0)
    if move.kind >= Kind.PASS and move.kind < Kind.INTRUDE:
        move.near = typical * log_uniform(state, 0.5 if stage.may_idle else 1.0, farthest)
    if move.kind == Kind.EXCHANGE:
        move.far = 0.7 * typical * log_uniform(state, 1.0, farthest)


@compiled
def _pass_time(state: State, run: int, other: int) -> bool:
    move = state.move[0]
    if other == run or is_marker(state, other):
        return False
    resize(state, other, shorten(state, run, move.amount, move.direction), -move.direction)
    return True


@compiled
def _split(state: State, run: int, share: float, gap: float) -> int:
    """Part a segment in two, and take the gap between them from its length. Returns the later part."""
    touch(state, run)
    segment = state.segments[run]
    later = (segment.length - gap) * (1 - share)
    start, segment.length = end_of(state, run) - later, (segment.length - gap) * share
    return insert_after(state, run, segment.scheme, start, later, segment.level)


@compiled
def _wedge(state: State, run: int) -> bool:
    """Move a part of this run into the middle of another."""
    move, segment = state.move[0], state.segments[run]
    host = segment_at(state, segment.stage, segment.start + segment.length / 2 + move.direction * move.near)
    if host == run or is_marker(state, host):
        return False
    length = take(state, run, output_of(state, run) * move.share, move.direction) / pace_of(state, run)
    later = _split(state, host, uniform(state), 0.0)
    place_after(state, host, segment.scheme, length, segment.level, state.segments[later].start)
    return True


@compiled
def _intrude(state: State, run: int, is_inside: bool) -> bool:
    """Give some of a run's time to any scheme: a part of its middle, one end, or all of it."""
    move, segment = state.move[0], state.segments[run]
    stage = state.stages[segment.stage]
    scheme = stage.first_scheme + below(state, stage.schemes)
    if scheme == segment.scheme:
        return False
    if is_inside:
        length, before = min(move.amount, 0.9 * segment.length), run
        _split(state, run, move.share, length)
        start = end_of(state, run)
    else:
        start, end, before = segment.start, end_of(state, run), segment.before
        length = shorten(state, run, 1.5 * move.share * segment.length, move.direction)
        if move.direction > 0 and segment.is_live:
            start, before = end - length, run
    move.anchor = insert_after(state, before, scheme, start, length, state.schemes[scheme].high)
    return True


@compiled
def _pause(state: State, run: int) -> bool:
    """Stop and restart within a run, or undo a restart."""
    move, segment = state.move[0], state.segments[run]
    least = max(state.changeovers[changeover_between(state, segment.scheme, segment.scheme)].time, SHORTEST_RUN)
    if state.segments[segment.before].scheme == segment.scheme and move.direction < 0:
        touch(state, run)
        segment.start, segment.restarts = end_of(state, segment.before), not segment.restarts
        return True
    if least + 2 * BRIEFEST >= segment.length:
        return False
    if state.stages[segment.stage].may_idle:
        later = _split(state, run, move.share, 0.0)
        moved = run if either_way(state) > 0 else later
        state.segments[moved].start += (least + move.amount) * (1 if moved == later else -1)
        move.anchor = moved
    else:
        state.segments[_split(state, run, move.share, least)].restarts = True
    return True


@compiled
def _relevel(state: State, run: int) -> bool:
    """Change the level of a segment or of a part of it, perhaps keeping its output; or level it with the one before."""
    move, segment, way = state.move[0], state.segments[run], uniform(state)
    scheme, before = state.schemes[segment.scheme], state.segments[segment.before]
    if scheme.low == scheme.high:
        return False
    step = move.direction * (scheme.high - scheme.low) * log_uniform(state, 0.027, 1.5)
    level = min(max(segment.level + step, scheme.low), scheme.high)
    touch(state, run)
    if way < 0.2:
        later = _split(state, run, move.share, 0.0)
        segment = state.segments[later if either_way(state) > 0 else run]
    elif way < 0.35 and segment.continues and not is_marker(state, segment.before):
        level = (before.level * before.length + segment.level * segment.length) / (before.length + segment.length)
        touch(state, segment.before)
        before.level = level
    elif way > 0.7 and level > 0:
        resize(state, run, segment.length * (segment.level / level - 1), either_way(state))
    segment.level = level
    touch(state, segment.after)
    return True


@compiled
def _use_idle_time(state: State, run: int) -> bool:
    """The moves that only a stage that may idle can make."""
    move, segment = state.move[0], state.segments[run]
    if not state.stages[segment.stage].may_idle:
        return False
    move.anchor = run
    if move.kind == Kind.SHIFT:
        shift_block(state, run, run, move.direction * move.amount)
    elif move.kind == Kind.DROP:
        remove(state, run)
    elif move.share < 0.5:
        resize(state, run, move.amount, move.direction)
    else:
        shorten(state, run, move.amount, move.direction)
    return True


@compiled
def add_run(state: State) -> bool:
    """Run any scheme at any time. It needs no run to start from, so it can wake a stage that only idles."""
    number = below(state, state.totals[0].stages)
    stage, move = state.stages[number], state.move[0]
    if not stage.may_idle or stage.uptime <= BRIEFEST:
        return False
    draw_sizes(state, number)
    scheme, clock = stage.first_scheme + below(state, stage.schemes), stage.uptime * uniform(state)
    place_after(state, segment_at(state, number, clock), scheme, move.amount, state.schemes[scheme].high, clock)
    return True


@compiled
def make_move(state: State, run: int) -> bool:
    """False if this kind of move cannot be made here."""
    move, segment = state.move[0], state.segments[run]
    kind = move.kind
    if kind <= Kind.DROP:
        return _use_idle_time(state, run)
    if kind == Kind.NUDGE:
        return _pass_time(state, run, neighbour(state, run, move.direction))
    if kind == Kind.PASS:
        return _pass_time(state, run, segment_at(state, segment.stage, segment.start + move.direction * move.near))
    if kind == Kind.TRANSFER or kind == Kind.DISSOLVE:
        return transfer(state, run, kind == Kind.DISSOLVE)
    if kind == Kind.TRADE:
        return trade(state, run)
    if kind == Kind.RELOCATE or kind == Kind.SPLIT:
        return relocate(state, run, move.share if kind == Kind.SPLIT else 1.0)
    if kind == Kind.WEDGE:
        return _wedge(state, run)
    if kind == Kind.EXCHANGE:
        return exchange(state, run)
    if kind == Kind.RECONNECT:
        return reconnect(state, run)
    if kind == Kind.REVERSE:
        return reverse(state, run)
    if kind == Kind.SWAP:
        return swap(state, run)
    if kind == Kind.CROSS:
        return cross(state, run)
    if kind == Kind.CROSS_OVER:
        return cross_over(state, run)
    if kind == Kind.INTRUDE or kind == Kind.CUT:
        return _intrude(state, run, kind == Kind.CUT)
    if kind == Kind.PAUSE:
        return _pause(state, run)
    return _relevel(state, run)
