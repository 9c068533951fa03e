"""The operating rules, applied to a window that a move has rewritten.

Moves deal in running time alone. Here change-overs get their time and runs their limits, and whatever time is then
over or short is settled among the rests, or else the runs. What cannot be put right is counted as a fault.
"""

from psmp.campaign.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import ROUNDING, below, index, inlined

TOKEN = 1e-10  # the length of a rest that only stands for a restart
BRIEFEST = 2e-6
FUSS = 0.04  # in typical change-overs: free restarts and changes of level would shred the runs


@inlined
def widened(state: State, number: int, first: int, end: int) -> tuple[int, int]:
    """The window must begin and end with whole runs, and hold all that were fixed by hand or none."""
    stage, stints = state.stages[number], state.stints[number]
    first -= int(first > 0 and stints[first].scheme == stage.rest)
    while first > 0 and stints[first - 1].scheme == stints[first].scheme:
        first -= 1
    pinned = pin = 0
    while pin < stage.pins and pinned < stage.stints:
        pinned += 1
        is_whole = pinned == stage.stints or stints[pinned].scheme != stints[pinned - 1].scheme
        pin += int(is_whole and stints[pinned - 1].scheme == state.pins[number, pin].scheme)
    if first < pinned:
        first, end = 0, min(max(end, pinned + 1), stage.stints)
    end += int(end < stage.stints and stints[end - 1].scheme == stage.rest)
    while end < stage.stints and stints[end].scheme == stints[end - 1].scheme:
        end += 1
    return first, end


@inlined
def _change_over(state: State, number: int) -> float:
    """Give each run its change-over, and drop rests that have no business there. Returns the time that is over."""
    stage, window, stints = state.stages[number], state.window[number], state.stints[number]
    has_rested = stage.first > 0 and stints[stage.first - 1].scheme == stage.rest
    before = stage.first - 1 - int(has_rested)
    setup, size = stints[before].scheme if before >= 0 else stage.running, 0
    over = stints[stage.first + stage.replaced].moment - stints[stage.first].moment
    for at in range(stage.size):
        stint = window[index(at)]
        stint.lead = stint.charge = stint.fault = 0.0
        if stint.scheme == stage.rest:
            is_restart = at + 1 < stage.size and window[index(at + 1)].scheme == setup
            if not (is_restart or (stage.idle and (stint.length > 2 * TOKEN or stage.pins))):
                continue
            stint.length, has_rested = stint.length if stage.idle else TOKEN, True
        elif stint.scheme != setup or has_rested:
            changeover = state.changeovers[index(setup), index(stint.scheme - stage.first_scheme)]
            stint.lead, stint.charge, stint.fault = changeover.time, changeover.cost, changeover.fault
            stint.charge = max(stint.charge, FUSS * (stint.scheme == setup))
            setup, has_rested = stint.scheme, False
        elif size > 0:
            stint.charge = FUSS
        over -= stint.lead + stint.length
        window[index(size)] = stint
        size += 1
    stage.size = size
    return float(over)


@inlined
def _limit_lengths(state: State, number: int) -> bool:
    """Of a run in several parts, the last takes the run's limits. False if the fixed runs are not kept."""
    stage, window = state.stages[number], state.window[number]
    pin, earlier, since = 0 if stage.first == 0 else stage.pins, 0.0, 0
    for at in range(stage.size):
        stint, limits = window[index(at)], state.ranges[index(at)]
        if at + 1 < stage.size and window[index(at + 1)].scheme == stint.scheme:
            limits.least = limits.most = max(stint.length, BRIEFEST)
            earlier += limits.least
            continue
        is_rest, scheme = stint.scheme == stage.rest, state.schemes[index(stint.scheme)]
        least, most = scheme.least, scheme.most
        if stage.first + since == 0 and stint.scheme == stage.running:
            least, most = stage.first_least, min(most, stage.first_most)
            if at + 1 == stage.size and stage.first + stage.replaced == stage.stints:
                least = 0.0
        elif at + 1 == stage.size and stage.first + stage.replaced == stage.stints:
            least = min(least, SHORTEST_RUN)
        if pin < stage.pins:
            fixed = state.pins[number, index(pin)]
            if fixed.scheme == stint.scheme:
                pin += 1
                if fixed.length > 0:
                    stint.fault += max(least - fixed.length, fixed.length - most, ROUNDING) - ROUNDING
                    least = most = fixed.length
            elif not is_rest or (pin == 0 and fixed.scheme == stage.running):
                return False
        limits.least = max(least - earlier, TOKEN if is_rest else BRIEFEST)
        limits.most = max(most - earlier, limits.least)
        stint.fault += limits.most - (most - earlier)
        earlier, since = 0.0, at + 1
    return bool(pin == stage.pins)


@inlined
def apply_rules(state: State, number: int) -> bool:
    stage, window = state.stages[number], state.window[number]
    over = _change_over(state, number)
    if stage.size == 0 or not _limit_lengths(state, number):
        return False
    start, running = below(state, stage.size), 0.0
    for turn in range(3):  # within limits; then the rests give and take; then the runs
        for step in range(stage.size if turn == 0 or abs(over) > ROUNDING else 0):
            at = index(start + step - (stage.size if start + step >= stage.size else 0))
            stint, limits = window[at], state.ranges[at]
            if turn == 0 or (stint.scheme == stage.rest) == (turn == 1):
                length = min(max(stint.length + (over if turn else 0.0), limits.least), limits.most)
                over, stint.length = over + stint.length - length, length
    if abs(over) > ROUNDING:
        for at in range(stage.size):
            running += window[index(at)].length
        if running + over < BRIEFEST * stage.size:
            return False
        for at in range(stage.size):
            stint = window[index(at)]
            stint.length, stint.fault = stint.length * (1 + over / running), stint.fault + abs(over) / stage.size
    return True
