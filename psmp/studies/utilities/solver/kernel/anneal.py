"""Annealing: a move lifts one profile out, and puts it back at one of its contacts, the cheaper the likelier.

A peak alone gives no lead, since most moves leave it as it is. So all the load above a target is charged for too.
"""

from math import log
from typing import NamedTuple

from psmp.solver.compiled.kernel import Kernel, compiled, inlined
from psmp.solver.compiled.park_miller import below, uniform
from psmp.studies.utilities.solver.kernel.arrays import (
    BASE,
    BASE_ROW,
    FALLS,
    FIRST,
    LEAST_GAP,
    NO_COST_YET,
    RISES,
    SECOND,
    SLACK,
    ProblemArrays,
    SearchState,
)
from psmp.studies.utilities.solver.kernel.loads import add_profile, keep_as_best, link_violation, step_at
from psmp.studies.utilities.solver.params import ANNEALING

STEPS_TO_BEGIN_A_TRIAL = 5


class Candidate(NamedTuple):
    charge: float
    """What the start is charged, less a random amount that grows with the temperature."""
    start: int


@inlined
def _whole_row(problem: ProblemArrays) -> int:
    """Return the row of the annealer's whole schedule. The next row has that schedule without the moving profile."""
    return len(problem.step_counts) + 1


def begin_annealing(problem: ProblemArrays, state: SearchState) -> None:
    """Add up the profiles at `state.starts`. The two rows take turns, so that the sum ends in the whole row."""
    count, whole = len(problem.step_counts), _whole_row(problem)
    if count == 1:
        add_profile(problem, state, BASE_ROW, whole, BASE, start=0, sign=0)
    source = BASE_ROW
    for profile in range(1, count):
        target = whole + (count - 1 - profile) % 2
        add_profile(problem, state, source, target, profile, state.starts[profile], sign=1)
        source = target


@Kernel
def anneal(problem: ProblemArrays, state: SearchState, temperature: float, steps: int) -> None:
    """Make moves at one temperature for about so many steps."""
    whole, last_step = _whole_row(problem), state.steps[0] + steps
    others = whole + 1
    while state.steps[0] < last_step:
        profile = 1 + below(state.random, len(problem.step_counts) - 1)
        add_profile(problem, state, whole, others, profile, state.starts[profile], -1)
        state.starts[profile] = _choose_start(problem, state, others, profile, temperature)
        add_profile(problem, state, others, whole, profile, state.starts[profile], 1)
        keep_if_best(problem, state)


@compiled
def keep_if_best(problem: ProblemArrays, state: SearchState) -> None:
    """Note the annealer's schedule as the best, if it keeps to all rules and beats the cutoff."""
    whole, cost = _whole_row(problem), 0.0
    for resource in range(len(problem.weights)):
        peak = 0
        for step in range(state.step_counts[whole]):
            peak = max(peak, state.levels[whole, step, resource])
        if peak > problem.ceilings[resource]:
            return
        state.peaks[whole, resource] = peak
        cost += problem.weights[resource] * peak
    if cost < state.cutoff[0]:
        for profile in range(len(problem.step_counts)):
            if link_violation(problem, state.starts, profile, state.starts[profile]) > 0:
                return
        keep_as_best(problem, state, state.starts, whole)


@compiled
def _choose_start(problem: ProblemArrays, state: SearchState, row: int, profile: int, temperature: float) -> int:
    """Try a profile where it was, wherever it would touch the row, and at the ends of its links."""
    best = _try_start(problem, state, row, profile, state.starts[profile], temperature, Candidate(NO_COST_YET, 0))
    for step in range(state.step_counts[row]):
        previous = step - 1 if step else state.step_counts[row] - 1
        touching = 0  # the profile must rise where the row falls, or fall where it rises
        for resource in range(len(problem.weights)):
            change = state.levels[row, step, resource] - state.levels[row, previous, resource]
            if change < 0:
                touching |= RISES
            elif change > 0:
                touching |= FALLS
        for own_step in range(problem.step_counts[profile]):
            if problem.changes[profile, own_step] & touching:
                start = state.times[row, step] - problem.times[profile, own_step]
                best = _try_start(problem, state, row, profile, start, temperature, best)
    links = problem.links
    for link in range(len(links)):
        first, second = links[link, FIRST], links[link, SECOND]
        if profile == first or profile == second:
            for gap in (links[link, LEAST_GAP], links[link, LEAST_GAP] + links[link, SLACK]):
                start = state.starts[first] + gap if profile == second else state.starts[second] - gap
                best = _try_start(problem, state, row, profile, start, temperature, best)
    return best.start


@inlined
def _try_start(
    problem: ProblemArrays, state: SearchState, row: int, profile: int, start: int, temperature: float, best: Candidate
) -> Candidate:
    """Return this start if it is charged less than the best candidate so far, and otherwise that candidate."""
    start %= problem.cycle
    violation = link_violation(problem, state.starts, profile, start)
    charge = temperature * log(uniform(state.random)) + ANNEALING.link_penalty * violation
    for resource in range(len(problem.weights)):
        state.peaks[row, resource] = state.targets[resource]
    row_step_count, share_per_tick = state.step_counts[row], 1 / problem.cycle
    row_step, own_step = step_at(state.times, row, row_step_count, start), 0
    shift, time, steps = start, 0, STEPS_TO_BEGIN_A_TRIAL
    while own_step < problem.step_counts[profile] and charge < best.charge:
        row_end, own_end = state.times[row, row_step + 1] - shift, problem.times[profile, own_step + 1]
        end = min(row_end, own_end)
        share = (end - time) * share_per_tick
        time = end
        for resource in range(len(problem.weights)):
            level = state.levels[row, row_step, resource] + problem.levels[profile, own_step, resource]
            if level > state.targets[resource]:
                above_target = level - state.targets[resource]
                above_peak = max(level - state.peaks[row, resource], 0)
                above_ceiling = max(level - problem.ceilings[resource], 0)
                state.peaks[row, resource] += above_peak
                charge += problem.weights[resource] * (above_target * share + ANNEALING.peak_share * above_peak)
                charge += problem.ceiling_penalties[resource] * above_ceiling * (share + ANNEALING.spike_share)
        if own_end <= row_end:
            own_step += 1
        if row_end <= own_end:
            row_step += 1
            if row_step == row_step_count:
                row_step = 0
                shift -= problem.cycle
        steps += 1
    state.steps[0] += steps
    return Candidate(charge, start) if charge < best.charge else best
