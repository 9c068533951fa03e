"""The rules on which run may follow which are applied here, to the segments that a move has touched."""

from psmp.campaign.search.annealing.kernel.arrays import (
    IMPOSSIBLE,
    NO_PAUSE,
    NONE,
    ROUNDING,
    SHORTEST_SEGMENT,
    Changeover,
    State,
)
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, remove, touch
from psmp.solver.compiled.kernel import compiled

GAP_TOLERANCE = 10 * ROUNDING
"""A gap that is this much too short for a restart still counts as one."""


@compiled
def apply_sequence_rules(state: State) -> bool:
    """Give the touched segments their change-overs and limits. Return False if the move displaces a fixed run."""
    move = state.move[0]
    entry = 0
    while entry < move.touched_count:  # joining a segment can touch further ones
        if state.segments[state.touched[entry]].is_live:
            join_to_previous(state, state.touched[entry])
        entry += 1
    last_checked = NONE
    for entry in range(move.touched_count):
        stage = state.segments[state.touched[entry]].stage
        has_fixed_runs = state.stages[stage].fixed_runs_to > state.stages[stage].fixed_runs_from
        if has_fixed_runs and stage != last_checked:
            if not apply_fixed_runs(state, stage):
                return False
            last_checked = stage
    return True


@compiled
def changeover_between(state: State, setup: int, scheme: int) -> Changeover:
    return state.changeovers[state.schemes[setup].changeover_row + scheme]


@compiled
def switch_cost(state: State, setup: int, scheme: int) -> float:
    """Return the cost that the search sees for going on to a scheme. Going on to the tail, with NONE, is free."""
    if scheme == NONE or scheme == setup:
        return 0.0
    changeover = changeover_between(state, setup, scheme)
    return state.totals[0].barred_weight if changeover.is_barred else changeover.cost


@compiled
def join_to_previous(state: State, index: int) -> None:
    """Give a segment the change-over and the limits that its place calls for, or merge it into the previous one."""
    segment = state.segments[index]
    stage = state.stages[segment.stage]
    if index == stage.head:
        return
    segment.is_rigid = not stage.may_idle
    segment.least_gap = segment.wait = segment.fixed_length = 0.0
    if index == stage.tail:
        return
    previous = state.segments[segment.previous]
    segment.least_length = state.schemes[segment.scheme].least_length
    segment.most_length = state.schemes[segment.scheme].most_length
    if segment.continues:
        touch(state, segment.previous)  # the run that the segment was part of may become too short
    is_same_scheme = previous.scheme == segment.scheme
    segment.restarts = is_same_scheme and _is_restart(state, index)
    segment.continues = is_same_scheme and not segment.restarts
    if segment.continues:
        _continue_run(state, index)
    else:
        changeover = changeover_between(state, previous.scheme, segment.scheme)
        segment.least_gap = changeover.least_gap
        segment.changeover_cost = changeover.cost
        segment.changeover_time = changeover.time
        segment.is_barred = changeover.is_barred


@compiled
def _is_restart(state: State, index: int) -> bool:
    """Return whether a segment that follows its own scheme is a new run."""
    segment = state.segments[index]
    restart = changeover_between(state, segment.scheme, segment.scheme)
    if restart.cost >= IMPOSSIBLE:
        return False
    joint_length = state.segments[segment.previous].length + segment.length
    if joint_length > state.schemes[segment.scheme].most_length + ROUNDING and not segment.continues:
        return True
    if state.stages[segment.stage].may_idle:
        gap = segment.start - end_of(state, segment.previous)
        return gap >= restart.least_gap - GAP_TOLERANCE
    return segment.restarts


@compiled
def _continue_run(state: State, index: int) -> None:
    """Make a segment part of the run before it. If both are at one level, they become one segment."""
    segment = state.segments[index]
    stage, previous = state.stages[segment.stage], state.segments[segment.previous]
    segment.changeover_cost = segment.changeover_time = 0.0
    segment.is_barred = False
    segment.is_rigid = True
    if segment.previous == stage.head:
        segment.least_length = max(stage.first_run_least, SHORTEST_SEGMENT)
        segment.most_length = min(segment.most_length, stage.first_run_most)
    elif segment.level == previous.level:
        remove(state, index)
        previous.length += segment.length
        if state.move[0].anchor == index:
            state.move[0].anchor = segment.previous


@compiled
def apply_fixed_runs(state: State, stage_number: int) -> bool:
    """Give a stage's first runs the lengths and pauses that the user fixed. Return False if they are other runs."""
    stage = state.stages[stage_number]
    head = state.segments[stage.head]
    index = head.next
    for entry in range(stage.fixed_runs_from, stage.fixed_runs_to):
        fixed, segment = state.fixed_runs[entry], state.segments[index]
        if fixed.scheme != NONE and fixed.scheme != segment.scheme:
            return False
        repeats_the_setup = segment.previous == stage.head and segment.scheme == head.scheme
        if repeats_the_setup and segment.continues != (fixed.pause == NO_PAUSE):
            return False
        if fixed.pause > 0 and not _fix_pause_before(state, index, fixed.pause):
            return False
        if fixed.scheme != NONE:
            if segment.fixed_length != fixed.length:
                touch(state, index)
                segment.fixed_length = fixed.length
            index = segment.next
            while state.segments[index].continues:
                index = state.segments[index].next
    return True


@compiled
def _fix_pause_before(state: State, index: int, pause: float) -> bool:
    """Return False if the pause is shorter than the rules allow."""
    segment = state.segments[index]
    gap = pause
    if not is_marker(state, index):
        changeover = changeover_between(state, state.segments[segment.previous].scheme, segment.scheme)
        gap += changeover.time
        if gap < changeover.least_gap - GAP_TOLERANCE:
            return False
    if segment.least_gap != gap or not segment.is_rigid:
        touch(state, index)
        segment.least_gap, segment.wait = gap, 0.0
        segment.is_rigid = True
    return True
