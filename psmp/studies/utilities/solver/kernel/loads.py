"""These functions lay a profile on top of a row of total load. Both searches use them."""

from psmp.solver.compiled.kernel import compiled, inlined
from psmp.solver.compiled.records import Ints
from psmp.studies.utilities.solver.kernel.arrays import (
    FIRST,
    LEAST_GAP,
    SECOND,
    SLACK,
    UNPLACED,
    ProblemArrays,
    SearchState,
)

BETTER = 1 - 1e-9
"""A cost must come below this share of the best one to count as better."""
STEPS_TO_BEGIN_A_FIT = 3


@inlined
def step_at(times: Ints, row: int, step_count: int, time: int) -> int:
    """Return the step of a row, or of a profile, in which a time lies."""
    low, high = 0, step_count
    while high - low > 1:
        middle = (low + high) // 2
        if times[row, middle] <= time:
            low = middle
        else:
            high = middle
    return low


@compiled
def add_profile(
    problem: ProblemArrays, state: SearchState, source: int, target: int, profile: int, start: int, sign: int
) -> None:
    """Write the target row as the source row with a profile added, or with a sign of -1 taken away."""
    shift = (problem.cycle - start) % problem.cycle  # the profile's own time at the row's time 0
    own_step = step_at(problem.times, profile, problem.step_counts[profile], shift)
    row_step, time, written = 0, 0, 0
    while time < problem.cycle:
        is_new_level = written == 0
        for resource in range(len(problem.weights)):
            level = state.levels[source, row_step, resource] + sign * problem.levels[profile, own_step, resource]
            state.levels[target, written, resource] = level
            is_new_level = is_new_level or level != state.levels[target, written - 1, resource]
        if is_new_level:
            state.times[target, written] = time
            written += 1
        own_end = problem.times[profile, own_step + 1] - shift
        time = min(own_end, state.times[source, row_step + 1])
        if time == state.times[source, row_step + 1]:
            row_step += 1
        if time == own_end:
            own_step += 1
            if own_step == problem.step_counts[profile]:
                own_step = 0
                shift -= problem.cycle
    state.step_counts[target] = written
    state.times[target, written] = problem.cycle
    state.steps[0] += written


@inlined
def has_room(problem: ProblemArrays, state: SearchState, row: int, profile: int, start: int) -> bool:
    """Return whether a profile on top of a row keeps to the ceilings and the cutoff. The next row gets the peaks."""
    cost, row_step_count = 0.0, state.step_counts[row]
    for resource in range(len(problem.weights)):
        state.peaks[row + 1, resource] = state.peaks[row, resource]
        cost += problem.weights[resource] * state.peaks[row, resource]
    row_step, own_step = step_at(state.times, row, row_step_count, start), 0
    shift, steps = start, STEPS_TO_BEGIN_A_FIT
    while own_step < problem.step_counts[profile] and cost < state.cutoff[0]:
        for resource in range(len(problem.weights)):
            level = state.levels[row, row_step, resource] + problem.levels[profile, own_step, resource]
            if level > state.peaks[row + 1, resource]:
                cost += problem.weights[resource] * (level - state.peaks[row + 1, resource])
                state.peaks[row + 1, resource] = level
                if level > problem.ceilings[resource]:
                    cost = state.cutoff[0]
        row_end, own_end = state.times[row, row_step + 1] - shift, problem.times[profile, own_step + 1]
        if own_end <= row_end:
            own_step += 1
        if row_end <= own_end:
            row_step += 1
            if row_step == row_step_count:
                row_step = 0
                shift -= problem.cycle
        steps += 1
    state.steps[0] += steps
    return bool(cost < state.cutoff[0])


@inlined
def link_violation(problem: ProblemArrays, starts: Ints, profile: int, start: int) -> float:
    """Return how far a start breaks a profile's links: 1 for each, plus the share of the cycle by which it misses."""
    links, total = problem.links, 0.0
    for link in range(len(links)):
        first, second = links[link, FIRST], links[link, SECOND]
        if profile == first or profile == second:
            first_start = start if profile == first else starts[first]
            second_start = start if profile == second else starts[second]
            if first_start != UNPLACED and second_start != UNPLACED:
                delay = (second_start - first_start - links[link, LEAST_GAP]) % problem.cycle
                if delay > links[link, SLACK]:
                    total += 1 + min(delay - links[link, SLACK], problem.cycle - delay) / problem.cycle
    return total


@compiled
def keep_as_best(problem: ProblemArrays, state: SearchState, starts: Ints, row: int) -> None:
    """Note a schedule as the best so far, with the peaks of its row."""
    cost = 0.0
    for resource in range(len(problem.weights)):
        state.best_peaks[resource] = state.peaks[row, resource]
        cost += problem.weights[resource] * state.peaks[row, resource]
    for profile in range(len(starts)):
        state.best_starts[profile] = starts[profile]
    state.cutoff[0] = cost * BETTER
