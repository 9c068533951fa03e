"""A window on a stage's stints: copied out for a move to rewrite, costed, and perhaps written back."""

from typing import Any

from psmp.campaign.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, ROUNDING, index, inlined
from psmp.campaign.search.annealing.kernel.rules import apply_rules, widened


@inlined
def open_window(state: State, number: int, earliest: int, latest: int) -> int:
    """Copy these stints and a run more on each side, whose change-overs may be affected. Returns the first."""
    stage = state.stages[number]
    first, end = max(earliest - 1, 0), min(latest + 2, stage.stints)
    if stage.has_rules:
        first, end = widened(state, number, first, end)
    for at in range(first, end):
        state.window[number, index(at - first)] = state.stints[number, index(at)]
    stage.first, stage.replaced, stage.size = first, end - first, end - first
    return first


@inlined
def insert(state: State, number: int, at: int, scheme: int, length: float, level: float) -> None:
    window = state.window[number]
    for later in range(state.stages[number].size, at, -1):
        window[index(later)] = window[index(later - 1)]
    stint = window[at]
    stint.scheme, stint.length, stint.level, stint.lead, stint.fault = scheme, length, level, 0.0, 0.0
    state.stages[number].size += 1


@inlined
def exchange(state: State, number: int, first: int, second: int) -> None:
    one, other = state.window[number, index(first)], state.window[number, index(second)]
    one.scheme, other.scheme = other.scheme, one.scheme
    one.length, other.length = other.length, one.length
    one.level, other.level = other.level, one.level


@inlined
def reverse(state: State, number: int, first: int, last: int) -> None:
    for step in range((last + 1 - first) // 2):
        exchange(state, number, first + step, last - step)


@inlined
def _tidy(state: State, number: int) -> None:
    """Drop stints of no length, and join like neighbours."""
    window, size = state.window[number], 0
    for at in range(state.stages[number].size):
        stint, last = window[index(at)], window[index(max(size - 1, 0))]
        if stint.length > ROUNDING and size > 0 and stint.scheme == last.scheme and stint.level == last.level:
            last.length += stint.length
        elif stint.length > ROUNDING:
            window[index(size)] = stint
            size += 1
    state.stages[number].size = size


@inlined
def close_window(state: State, number: int) -> tuple[float, float]:
    """Make the window a schedule again. Returns by how much the cost and the faults grow."""
    stage, window, stints = state.stages[number], state.window[number], state.stints[number]
    _tidy(state, number)
    if stage.has_rules and not apply_rules(state, number):
        return IMPOSSIBLE, 0.0
    if stage.stints - stage.replaced + stage.size >= len(window) - 4:
        return IMPOSSIBLE, 0.0
    cost = fault = 0.0
    setup = stints[stage.first - 1].scheme if stage.first else stage.rest
    for at in range(stage.size):
        stint = window[index(at)]
        if not stage.has_rules:
            if stint.length < SHORTEST_RUN - ROUNDING:
                return IMPOSSIBLE, 0.0
            stint.charge = state.changeovers[index(setup), index(stint.scheme - stage.first_scheme)].cost
            setup = stint.scheme
        stint.charge += state.schemes[index(stint.scheme)].cost * stint.level * stint.length
        cost, fault = cost + stint.charge, fault + stint.fault
    for at in range(stage.first, stage.first + stage.replaced):
        cost, fault = cost - stints[index(at)].charge, fault - stints[index(at)].fault
    return cost, fault


@inlined
def _add_piece(state: State, stint: Any, start: float, end: float, sign: int) -> None:
    totals, scheme = state.totals[0], state.schemes[index(stint.scheme)]
    state.touched_schemes[index(totals.schemes)] = stint.scheme
    totals.schemes += scheme.first_piece < 0
    piece = state.pieces[index(totals.pieces)]
    piece.start, piece.end, piece.level, piece.sign, piece.next = start, end, stint.level, sign, scheme.first_piece
    scheme.first_piece = totals.pieces
    totals.pieces += 1


@inlined
def _add_pieces(state: State, number: int, downs: int, stint: Any, end: float, sign: int) -> None:
    """Note a stint's running time, the latest part first. A down time has its start on the clock and its real end."""
    start = stint.moment + stint.lead
    for down in range(downs - 1, -1, -1):
        stop = state.downs[number, index(down)]
        if end > max(start, stop.start):
            since, shift = max(start, stop.start), stop.end - stop.start
            _add_piece(state, stint, min(since + shift, 1.0), min(end + shift, 1.0), sign)
            end = since
    if end > start:
        _add_piece(state, stint, start, end, sign)


@inlined
def list_pieces(state: State, number: int) -> None:
    """Lay the window out in time, and note the stints that differ from before, the latest first."""
    stage, was, now = state.stages[number], state.stints[number], state.window[number]
    first, end, size, downs = stage.first, stage.first + stage.replaced, stage.size, stage.downs
    old, time = first, was[index(first)].moment
    for at in range(size):
        stint = now[index(at)]
        stint.moment, time = time, time + stint.lead + stint.length
        while old < end and was[index(old)].moment < time - ROUNDING:
            old += 1
        time = was[index(old)].moment if abs(was[index(old)].moment - time) < ROUNDING else time
    now[index(size)].moment = old_end = new_end = was[index(end)].moment
    old, new = end - 1, size - 1
    while old >= first or new >= 0:
        before, after, both = was[index(max(old, 0))], now[index(max(new, 0))], old >= first and new >= 0
        is_in_place = both and before.moment == after.moment and old_end == new_end
        if is_in_place and (before.scheme, before.level, before.lead) == (after.scheme, after.level, after.lead):
            old, new, old_end, new_end = old - 1, new - 1, before.moment, after.moment
        elif new < 0 or (both and before.moment >= after.moment):
            _add_pieces(state, number, downs, before, old_end, -1)
            old, old_end = old - 1, before.moment
        else:
            _add_pieces(state, number, downs, after, new_end, 1)
            new, new_end = new - 1, after.moment


@inlined
def write_window(state: State, number: int) -> None:
    stage, stints, window = state.stages[number], state.stints[number], state.window[number]
    end, growth = stage.first + stage.replaced, stage.size - stage.replaced
    for step in range(stage.stints + 1 - end if growth else 0):
        at = stage.stints - step if growth > 0 else end + step
        stints[index(at + growth)] = stints[index(at)]
    for at in range(stage.size):
        stint = window[index(at)]
        stint.length = window[index(at + 1)].moment - stint.moment - stint.lead  # so that no rounding adds up
        stints[index(stage.first + at)] = stint
    stage.stints += growth
