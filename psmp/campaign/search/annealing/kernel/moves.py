"""`make_move` leads to each kind of move. The moves that change one run and its surroundings are here too.

Each move returns False if it cannot be made from the given run.
"""

from psmp.campaign.search.annealing.kernel.arrays import EARLIER, LATER, NONE, SHORTEST_SEGMENT, State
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
from psmp.campaign.search.annealing.kernel.finding import run_at_distance, segment_at
from psmp.campaign.search.annealing.kernel.grid import rounded
from psmp.campaign.search.annealing.kernel.lengths import unit_of
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.kernel.output import output_of, output_rate, place_after, shorten, take_output
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.campaign.search.annealing.kernel.reordering import cross, cross_over, exchange, reconnect, reverse, swap
from psmp.campaign.search.annealing.kernel.sequencing import changeover_between
from psmp.campaign.search.annealing.kernel.transfers import relocate, trade, transfer
from psmp.campaign.search.annealing.kernel.yielding import abut
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import below, either_way, log_uniform, uniform


@compiled
def make_move(state: State, run: int) -> bool:
    """Make the move that was drawn, starting from a run."""
    move, segment = state.move[0], state.segments[run]
    kind = move.kind
    if kind == MoveKind.SHIFT or kind == MoveKind.RESIZE or kind == MoveKind.DROP:
        return _use_idle_time(state, run)
    if kind == MoveKind.NUDGE:
        return _pass_time(state, run, neighbour(state, run, move.direction))
    if kind == MoveKind.PASS:
        return _pass_time(state, run, segment_at(state, segment.stage, segment.start + move.direction * move.distance))
    if kind == MoveKind.TRANSFER or kind == MoveKind.DISSOLVE:
        return transfer(state, run, kind == MoveKind.DISSOLVE)
    if kind == MoveKind.TRADE:
        return trade(state, run)
    if kind == MoveKind.RELOCATE or kind == MoveKind.SPLIT:
        return relocate(state, run, move.share if kind == MoveKind.SPLIT else 1.0)
    if kind == MoveKind.WEDGE:
        return _wedge(state, run)
    if kind == MoveKind.EXCHANGE:
        return exchange(state, run)
    if kind == MoveKind.RECONNECT:
        return reconnect(state, run)
    if kind == MoveKind.REVERSE:
        return reverse(state, run)
    if kind == MoveKind.SWAP:
        return swap(state, run)
    if kind == MoveKind.CROSS:
        return cross(state, run)
    if kind == MoveKind.CROSS_OVER:
        return cross_over(state, run)
    if kind == MoveKind.INTRUDE or kind == MoveKind.CUT:
        return _intrude(state, run, kind == MoveKind.CUT)
    if kind == MoveKind.PAUSE:
        return _pause(state, run)
    if kind == MoveKind.ABUT:
        return abut(state, run)
    return _relevel(state, run)


@compiled
def _use_idle_time(state: State, run: int) -> bool:
    """Shift, drop or resize a run, which only a stage that may idle can do."""
    move = state.move[0]
    if not state.stages[state.segments[run].stage].may_idle:
        return False
    move.anchor = run
    if move.kind == MoveKind.SHIFT:
        shift_block(state, run, run, move.direction * move.amount)
    elif move.kind == MoveKind.DROP:
        remove(state, run)
    elif move.share < MOVES.lengthening_chance:
        resize(state, run, rounded(move.amount, unit_of(state, run)), move.direction)
    else:
        shorten(state, run, move.amount, move.direction)
    return True


@compiled
def _pass_time(state: State, run: int, receiver: int) -> bool:
    """Shorten a run and lengthen another by as much, each on the side that faces the other."""
    move = state.move[0]
    if receiver == run or is_marker(state, receiver):
        return False
    time = shorten(state, run, move.amount, move.direction)
    resize(state, receiver, time, -move.direction)
    return True


@compiled
def _split(state: State, run: int, first_share: float, gap: float, unit: float) -> int:
    """Part a segment in two at a whole unit, if any, and take the gap from its length. Return the later part."""
    touch(state, run)
    segment = state.segments[run]
    length = segment.length - gap
    first_length, later_length = length * first_share, length * (1 - first_share)
    if unit:
        first_length = min(rounded(length * first_share, unit), length)
        later_length = length - first_length
    later_start = end_of(state, run) - later_length
    segment.length = first_length
    return insert_after(state, run, segment.scheme, later_start, later_length, segment.level)


@compiled
def _wedge(state: State, run: int) -> bool:
    """Move a part of a run into the middle of another."""
    move, segment = state.move[0], state.segments[run]
    host = run_at_distance(state, run)
    if host == NONE:
        return False
    output = take_output(state, run, output_of(state, run) * move.share, move.direction)
    length = output / output_rate(state, run)
    later_part = _split(state, host, uniform(state.random), 0.0, unit_of(state, host))
    place_after(state, host, segment.scheme, length, segment.level, state.segments[later_part].start)
    return True


@compiled
def _intrude(state: State, run: int, is_inside: bool) -> bool:
    """Give some of a run's time to any other scheme: a part of its middle, or else one end or all of it."""
    move, segment = state.move[0], state.segments[run]
    stage = state.stages[segment.stage]
    scheme = stage.first_scheme + below(state.random, stage.scheme_count)
    if scheme == segment.scheme:
        return False
    if is_inside:
        length = min(move.amount, MOVES.most_cut_share * segment.length)
        _split(state, run, move.share, length, unit_of(state, run))
        previous, start = run, end_of(state, run)
    else:
        previous, start = segment.previous, segment.start
        old_end = end_of(state, run)
        length = shorten(state, run, MOVES.most_intruded_share * move.share * segment.length, move.direction)
        if move.direction == LATER and segment.is_live:
            previous, start = run, old_end - length
    move.anchor = insert_after(state, previous, scheme, start, length, state.schemes[scheme].highest_level)
    return True


@compiled
def _pause(state: State, run: int) -> bool:
    """Stop and restart within a run, or undo a restart."""
    move, segment = state.move[0], state.segments[run]
    if state.segments[segment.previous].scheme == segment.scheme and move.direction == EARLIER:
        touch(state, run)
        segment.start = end_of(state, segment.previous)
        segment.restarts = not segment.restarts
        return True
    least_pause = changeover_between(state, segment.scheme, segment.scheme).least_gap
    if least_pause + 2 * SHORTEST_SEGMENT >= segment.length:
        return False
    if state.stages[segment.stage].may_idle:  # one part moves away from the other
        later_part = _split(state, run, move.share, 0.0, unit_of(state, run))
        side = -either_way(state.random)
        move.anchor = later_part if side == LATER else run
        state.segments[move.anchor].start += side * (least_pause + move.amount)
    else:
        later_part = _split(state, run, move.share, least_pause, unit_of(state, run))
        state.segments[later_part].restarts = True
    return True


@compiled
def _relevel(state: State, run: int) -> bool:
    """Change the level of a segment or of a part of it, perhaps keeping its output; or even it out with the last."""
    move, segment, random = state.move[0], state.segments[run], state.random
    scheme, previous = state.schemes[segment.scheme], state.segments[segment.previous]
    variant = uniform(random)
    if scheme.lowest_level == scheme.highest_level:
        return False
    level_range = scheme.highest_level - scheme.lowest_level
    step = move.direction * level_range * log_uniform(random, MOVES.least_level_step, MOVES.most_level_step)
    level = min(max(segment.level + step, scheme.lowest_level), scheme.highest_level)
    touch(state, run)
    if variant < MOVES.relevel_part_below:
        later_part = _split(state, run, move.share, 0.0, state.stages[segment.stage].step)  # within a batch too
        if either_way(random) == LATER:
            segment = state.segments[later_part]
    elif variant < MOVES.relevel_evenly_below and segment.continues and not is_marker(state, segment.previous):
        joint_output = previous.level * previous.length + segment.level * segment.length
        level = joint_output / (previous.length + segment.length)
        touch(state, segment.previous)
        previous.level = level
    elif variant > MOVES.relevel_keeping_output_above and level > 0:
        resize(state, run, segment.length * (segment.level / level - 1), either_way(random))
    segment.level = level
    touch(state, segment.next)
    return True
