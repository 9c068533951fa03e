"""The moves. Each is drawn once, in terms of times, so that linked stages can make it together."""

from math import exp, log
from typing import NamedTuple

from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import below, index, inlined, uniform
from psmp.campaign.search.annealing.kernel.finding import next_of, stint_at, switch_near
from psmp.campaign.search.annealing.kernel.windows import exchange, insert, open_window, reverse

(
    NUDGE,  # pass time to the neighbouring run
    PASS,  # pass time to a run further off
    TWIN,  # pass time to the next run of the same scheme
    TRADE,  # pass time to the neighbour, and take it back where the two schemes next run
    DISSOLVE,  # share the run out between its scheme's runs before and after
    RELOCATE,  # move the run elsewhere
    SPLIT,  # move part of it elsewhere
    WEDGE,  # move part of it into the middle of another run
    EXCHANGE,  # exchange two neighbouring blocks of runs
    REVERSE,  # reverse a block
    SWAP,  # swap two runs
    INTRUDE,  # give an end of the run, or all of it, to any scheme
    CUT,  # give a part of its middle to any scheme
    RELEVEL,  # change the level of the run, or of one end
) = range(14)
SMALLEST_SHIFT = 0.006  # of a typical run
FARTHEST_MOVE = 1.6  # in turns through a stage's schemes


class Move(NamedTuple):
    kind: int
    direction: int
    amount: float
    share: float
    near: float
    far: float


@inlined
def draw_move(state: State, number: int, kind: int) -> Move:
    stage = state.stages[number]
    typical, reach = stage.uptime / stage.stints, log(FARTHEST_MOVE * (stage.rest - stage.first_scheme + stage.idle))
    amount = typical * exp(log(SMALLEST_SHIFT) * uniform(state)) if kind <= TRADE or kind >= INTRUDE else 0.0
    near = typical * exp(reach * uniform(state)) if kind == PASS or DISSOLVE < kind < INTRUDE else 0.0
    far = typical * exp(reach * uniform(state)) * 0.7 if kind == EXCHANGE else 0.0
    return Move(kind, 2 * below(state, 2) - 1, amount, uniform(state), near, far)


@inlined
def _partners(state: State, number: int, run: int, move: Move) -> tuple[int, int, int]:
    """The runs, or the switches, that a move involves besides its own run. A -1 means that it cannot be made."""
    kind, direction, stints = move.kind, move.direction, state.stints[number]
    scheme, start, end = stints[run].scheme, stints[run].moment, stints[run + 1].moment
    if kind in (NUDGE, TRADE):
        other = run + direction if run + direction < state.stages[number].stints else -1
        if kind == NUDGE or other < 0:
            return other, run, run
        onward = 1 if move.share < 0.5 else -1
        giver = next_of(state, number, stints[other].scheme, other + onward, onward)
        return other, giver, next_of(state, number, scheme, run + onward, onward)
    if kind in (TWIN, DISSOLVE):
        twin = next_of(state, number, scheme, run + direction, direction)
        second = next_of(state, number, scheme, run - direction, -direction) if kind == DISSOLVE else run
        return twin, second if second >= 0 and (kind == TWIN or uniform(state) < 0.7) else twin, run
    if kind >= INTRUDE:
        return run if kind != RELEVEL or state.schemes[scheme].low < state.schemes[scheme].high else -1, run, run
    if kind in (PASS, REVERSE, SWAP, WEDGE):
        other = stint_at(state, number, (start + end) / 2 + direction * move.near)
        return other if other != run else -1, run, run
    edge = end if direction > 0 else start
    if kind == EXCHANGE:
        middle = switch_near(state, number, start + end - edge + direction * move.near)
        last = switch_near(state, number, start + end - edge + direction * (move.near + move.far))
        return middle if middle != last and middle != run + int(direction < 0) else -1, last, run
    switch = switch_near(state, number, edge + direction * move.near)
    return switch if not run <= switch <= run + 1 else -1, run, run


@inlined
def _relevel(state: State, number: int, run: int, move: Move) -> float:
    """Change the run's level, perhaps keeping its output. Or return a level for a part of it, else -1."""
    stint, way = state.window[number, run], uniform(state)
    scheme = state.schemes[stint.scheme]
    step = move.direction * (scheme.high - scheme.low) * exp(-4.0 * uniform(state)) * 1.5
    level = min(max(stint.level + step, scheme.low), scheme.high)
    if way < 0.2:
        return float(level)
    if way < 0.35 and run > 0 and state.window[number, run - 1].scheme == stint.scheme:
        before = state.window[number, run - 1]
        level = (before.level * before.length + stint.level * stint.length) / (before.length + stint.length)
        before.level = level
    elif way > 0.7 and level > 0:
        stint.length *= stint.level / level
    stint.level = level
    return -1.0


@inlined
def _give_away(state: State, number: int, run: int, switch: int, move: Move) -> None:
    """Make a new stint of some of the run's time, at that switch or within the stint that follows it."""
    stage, stint, kind = state.stages[number], state.window[number, run], move.kind
    scheme, level, share = stint.scheme, stint.level, 1.0 if kind == RELOCATE else move.share
    if kind == RELEVEL:
        level = _relevel(state, number, run, move)
        if level < 0:
            return
    elif kind >= INTRUDE:
        scheme = stage.first_scheme + below(state, stage.rest - stage.first_scheme)
        share = min(1.5 * share, 1.0)
        if stage.can_rest and stint.scheme != stage.rest and uniform(state) < (0.35 if stage.idle else 0.1):
            scheme = stage.rest
        if kind == CUT or (stage.rest in (scheme, stint.scheme) and uniform(state) < 0.7):
            share = min(move.amount / stint.length, 0.9)
        level = state.schemes[scheme].high
    amount = stint.length * share
    stint.length -= amount
    if kind in (CUT, WEDGE):
        host, switch = state.window[number, switch], switch + 1
        later = host.length * uniform(state)
        host.length -= later
        insert(state, number, switch, host.scheme, later, host.level)
    elif kind >= INTRUDE:
        switch = run + int(move.direction > 0)
    insert(state, number, switch, scheme, amount, level)


@inlined
def make_move(state: State, number: int, run: int, move: Move) -> bool:
    other, second, third = _partners(state, number, run, move)
    if min(other, second, third) < 0:
        return False
    first = open_window(state, number, min(run, other, second, third), max(run, other, second, third))
    run, other, second, third = run - first, other - first, second - first, third - first
    kind, window = move.kind, state.window[number]
    own, partner = window[index(run)], window[index(other)]
    if kind <= TRADE:
        amount = min(move.amount, own.length, window[index(second)].length)
        own.length -= amount
        partner.length += amount
        if kind == TRADE:
            window[index(second)].length -= amount
            window[index(third)].length += amount
    elif kind == DISSOLVE:
        partner.length += own.length * move.share
        window[index(second)].length += own.length * (1 - move.share)
        own.length = 0.0
    elif kind == EXCHANGE:
        start, end = min(run + int(move.direction < 0), second), max(run + int(move.direction < 0), second)
        reverse(state, number, start, other - 1)
        reverse(state, number, other, end - 1)
        reverse(state, number, start, end - 1)
    elif kind == REVERSE:
        reverse(state, number, min(run, other), max(run, other))
    elif kind == SWAP:
        exchange(state, number, run, other)
        if move.share >= 0.7:
            own.length, partner.length = partner.length, own.length
    else:
        _give_away(state, number, run, other, move)
    return True
