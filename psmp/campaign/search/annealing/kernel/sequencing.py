"""The rules on which run may follow which, applied to the segments that a move has touched."""

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import NONE, State
from psmp.campaign.search.annealing.kernel.basics import ROUNDING, compiled
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, remove, touch

BRIEFEST = 2e-6
"""The shortest segment. The replay would not notice one of half this length."""


@compiled
def changeover_between(state: State, setup: int, scheme: int) -> int:
    """Its place in `State.changeovers`."""
    return int(state.schemes[setup].row + scheme)


@compiled
def switch_cost(state: State, setup: int, scheme: int) -> float:
    """What the search sees of the cost of going on to a scheme. After the last run comes the tail, with NONE."""
    if scheme == NONE or scheme == setup:
        return 0.0
    changeover = state.changeovers[changeover_between(state, setup, scheme)]
    return float(state.totals[0].bar_weight if changeover.is_barred else changeover.cost)


@compiled
def _restarts(state: State, at: int) -> bool:
    """Whether a segment that follows its own scheme is a new run."""
    segment = state.segments[at]
    before = state.segments[segment.before]
    restart = state.changeovers[changeover_between(state, segment.scheme, segment.scheme)]
    if restart.cost > 1e299:
        return False
    if before.length + segment.length > state.schemes[segment.scheme].most + ROUNDING and not segment.continues:
        return True
    if state.stages[segment.stage].may_idle:
        return bool(segment.start - end_of(state, segment.before) >= max(restart.time, SHORTEST_RUN) - 10 * ROUNDING)
    return bool(segment.restarts)


@compiled
def join_up(state: State, at: int) -> None:
    """Give a segment the change-over and the limits that its place calls for, or merge it into the one before."""
    segment = state.segments[at]
    stage = state.stages[segment.stage]
    if at == stage.head:
        return
    segment.is_rigid, segment.lead, segment.fixed = not stage.may_idle, 0.0, 0.0
    if at == stage.tail:
        return
    before = state.segments[segment.before]
    segment.least, segment.most = state.schemes[segment.scheme].least, state.schemes[segment.scheme].most
    if segment.continues:
        touch(state, segment.before)  # the run that it is part of may become too short
    segment.restarts = before.scheme == segment.scheme and _restarts(state, at)
    segment.continues = before.scheme == segment.scheme and not segment.restarts
    if not segment.continues:
        changeover = state.changeovers[changeover_between(state, before.scheme, segment.scheme)]
        segment.lead = max(changeover.time, SHORTEST_RUN) if segment.restarts else changeover.time
        segment.changeover, segment.is_barred = changeover.cost, changeover.is_barred
        return
    segment.changeover, segment.is_barred, segment.is_rigid = 0.0, False, True
    if segment.before == stage.head:
        segment.least, segment.most = max(stage.first_least, BRIEFEST), min(segment.most, stage.first_most)
    elif segment.level == before.level:
        remove(state, at)
        before.length += segment.length
        if state.move[0].anchor == at:
            state.move[0].anchor = segment.before


@compiled
def _pause_before(state: State, at: int, pause: float) -> None:
    segment = state.segments[at]
    lead = pause
    if not is_marker(state, at):
        lead += state.changeovers[changeover_between(state, state.segments[segment.before].scheme, segment.scheme)].time
    if segment.lead != lead or not segment.is_rigid:
        touch(state, at)
        segment.lead, segment.is_rigid = lead, True


@compiled
def apply_pins(state: State, number: int) -> bool:
    """Give a stage's first runs the lengths and pauses that were fixed by hand. False if they are other runs."""
    stage = state.stages[number]
    at = state.segments[stage.head].after
    for entry in range(stage.pins_from, stage.pins_to):
        pin, segment = state.pins[entry], state.segments[at]
        if pin.scheme != NONE and pin.scheme != segment.scheme:
            return False
        is_first_again = segment.before == stage.head and segment.scheme == state.segments[stage.head].scheme
        if is_first_again and segment.continues != (pin.pause < 0):
            return False
        if pin.pause > 0:
            _pause_before(state, at, pin.pause)
        if pin.scheme != NONE:
            if segment.fixed != pin.length:
                touch(state, at)
                segment.fixed = pin.length
            at = segment.after
            while state.segments[at].continues:
                at = state.segments[at].after
    return True


@compiled
def apply_sequence_rules(state: State) -> bool:
    """False if the move cannot be made."""
    move, entry = state.move[0], 0
    while entry < move.touched:  # a merger touches more
        if state.segments[state.touched[entry]].is_live:
            join_up(state, state.touched[entry])
        entry += 1
    done = NONE
    for entry in range(move.touched):
        number = state.segments[state.touched[entry]].stage
        if number != done and state.stages[number].pins_to > state.stages[number].pins_from:
            if not apply_pins(state, number):
                return False
            done = number
    return True
