"""Moves are built from these steps: taking output from a run, giving it to another, or making a new run of it.

A run's output is the amount of its scheme's main product.
"""

from psmp.campaign.search.annealing.kernel.arrays import EARLIER, IMPOSSIBLE, LATER, NONE, SHORTEST_SEGMENT, State
from psmp.campaign.search.annealing.kernel.clocks import clock_at, middle_time, time_at
from psmp.campaign.search.annealing.kernel.editing import end_of, insert_after, is_marker, remove, resize, slack_before
from psmp.campaign.search.annealing.kernel.finding import random_alternative, segment_ending_near
from psmp.campaign.search.annealing.kernel.grid import ON_TIME, rounded, rounded_down, rounded_up
from psmp.campaign.search.annealing.kernel.lengths import length_range, unit_of
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.campaign.search.annealing.kernel.sequencing import changeover_between, switch_cost
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import either_way, happens, log_uniform, uniform

LEAST_LEVEL = 1e-9
"""A lower level counts as this one, so that an output can be divided by its rate."""


@compiled
def output_rate(state: State, index: int) -> float:
    segment = state.segments[index]
    return state.schemes[segment.scheme].output_rate * max(segment.level, LEAST_LEVEL)


@compiled
def output_of(state: State, index: int) -> float:
    return output_rate(state, index) * state.segments[index].length


@compiled
def length_at_highest_level(state: State, scheme: int, output: float) -> float:
    """Return how long a scheme takes to make an output as fast as it can."""
    return output / (state.schemes[scheme].output_rate * state.schemes[scheme].highest_level)


@compiled
def has_alternatives(state: State, scheme: int) -> bool:
    return state.schemes[scheme].alternatives_to > state.schemes[scheme].alternatives_from + 1


@compiled
def shorten(state: State, index: int, time: float, side: int) -> float:
    """Take time from a segment, and return how much. If it cannot spare that, take what it can spare or remove it."""
    length = state.segments[index].length
    spare = length - length_range(state, index).least
    unit = unit_of(state, index)
    if unit:
        spare = rounded_down(spare, unit)
        if time < length:
            time = rounded(time, unit)
        if time > length - ON_TIME:
            time = length
    if time > spare and (time >= length or spare < SHORTEST_SEGMENT or happens(state.random, MOVES.removal_chance)):
        remove(state, index)
        return length
    taken = min(time, spare)
    resize(state, index, -taken, side)
    return taken


@compiled
def take_output(state: State, donor: int, output: float, towards: int) -> float:
    """Take output from a segment, to be made EARLIER or LATER. Return how much was taken."""
    move, segment = state.move[0], state.segments[donor]
    move.donor_time = middle_time(state, donor)
    side = either_way(state.random) if state.stages[segment.stage].may_idle else towards
    time = shorten(state, donor, output / output_rate(state, donor), side)
    if not segment.is_live:
        move.is_screened = True
    return time * output_rate(state, donor)


@compiled
def give_output(state: State, receiver: int, output: float) -> None:
    """Lengthen a segment: towards the donor if the stage may not idle, and otherwise mostly where there is room."""
    move, segment = state.move[0], state.segments[receiver]
    if not state.stages[segment.stage].may_idle:
        side = LATER if move.donor_time > middle_time(state, receiver) else EARLIER
    elif happens(state.random, MOVES.random_side_chance):
        side = either_way(state.random)
    else:
        side = LATER if slack_before(state, segment.next) > slack_before(state, receiver) else EARLIER
    resize(state, receiver, rounded(output / output_rate(state, receiver), unit_of(state, receiver)), side)
    move.anchor = receiver


@compiled
def place_output(state: State, scheme: int, level: float, output: float, time: float, direction: int) -> int:
    """Make a run of a scheme or of an alternative, at the cheapest of a few places from a time on. Return the run."""
    best_previous, best_scheme, best_cost = NONE, scheme, IMPOSSIBLE
    previous, candidate = NONE, scheme
    for attempt in range(int(log_uniform(state.random, 1.0, MOVES.most_places_compared))):
        if attempt == 0 or (has_alternatives(state, scheme) and happens(state.random, MOVES.other_stage_chance)):
            candidate = random_alternative(state, scheme)
            stage = state.schemes[candidate].stage
            previous = segment_ending_near(state, stage, clock_at(state, stage, time))
        elif direction == LATER and not is_marker(state, state.segments[previous].next):
            previous = state.segments[previous].next
        elif direction == EARLIER and not is_marker(state, previous):
            previous = state.segments[previous].previous
        running_cost = state.schemes[candidate].running_cost * output / state.schemes[candidate].output_rate
        cost = _insertion_cost(state, previous, candidate) + running_cost
        if cost < best_cost:
            best_previous, best_scheme, best_cost = previous, candidate, cost
    if best_previous == NONE:
        return NONE
    chosen = state.schemes[best_scheme]
    if best_scheme != scheme:
        level = chosen.highest_level
    length = output / (chosen.output_rate * max(level, LEAST_LEVEL))
    return place_after(state, best_previous, best_scheme, length, level, clock_at(state, chosen.stage, time))


@compiled
def place_after(state: State, previous: int, scheme: int, length: float, level: float, clock: float) -> int:
    """Make a run in the gap after a segment, at one end of the gap or near a clock time. Return the run."""
    move, following = state.move[0], state.segments[state.segments[previous].next]
    earliest = end_of(state, previous) + _switch_time(state, state.segments[previous].scheme, scheme)
    latest = following.start - _switch_time(state, scheme, following.scheme) - length
    variant = uniform(state.random)
    if not state.stages[following.stage].may_idle:  # the runs between here and the donor will close up
        start = earliest if move.donor_time > time_at(state, following.stage, earliest) else latest
    elif variant < MOVES.end_of_gap_chance:
        start = earliest
    elif variant < 2 * MOVES.end_of_gap_chance:
        start = latest
    else:  # if the gap is too short for the run, `latest` is before `earliest`
        start = min(max(clock - length / 2, min(earliest, latest)), max(earliest, latest))
    move.anchor = insert_after(state, previous, scheme, start, length, level)
    return move.anchor


@compiled
def _switch_time(state: State, setup: int, scheme: int) -> float:
    if scheme == NONE or scheme == setup:
        return 0.0
    return rounded_up(changeover_between(state, setup, scheme).time, state.stages[state.schemes[scheme].stage].step)


@compiled
def _insertion_cost(state: State, previous: int, scheme: int) -> float:
    """Return what a run of a scheme after a segment would add to the cost of the change-overs."""
    setup = state.segments[previous].scheme
    following = state.segments[state.segments[previous].next].scheme
    direct = switch_cost(state, setup, following)
    return switch_cost(state, setup, scheme) + switch_cost(state, scheme, following) - direct
