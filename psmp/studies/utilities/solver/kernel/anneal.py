"""Annealing: lift one body out, and put it back at one of its contacts, the cheaper the likelier.

A peak alone gives no lead, since most moves leave it as it is. So all the load above a target is charged for too.
"""

from math import log

from psmp.studies.utilities.solver.kernel.arrays import FALLS, NEVER, RANDOM, RISES, WORK, Plan, State
from psmp.studies.utilities.solver.kernel.loads import keep, lay, step_at, strain

MODULUS = 2**31 - 1
PEAK_SHARE = 0.02  # of the cycle: the highest excess is charged as if it lasted so much longer
SPIKE = 0.02  # of the cycle: even the briefest excess over a ceiling is fined as if it lasted so long
LINK_FINE = 0.1


def anneal(plan: Plan, state: State, until: int, heat: float) -> None:
    whole, rest = len(plan.sizes) + 1, len(plan.sizes) + 2
    while state.counters[WORK] < until:
        body = 1 + int(_uniform(state) * (len(plan.sizes) - 1))
        lay(plan, state, whole, rest, body, state.starts[body], -1)
        state.starts[body] = _choose_start(plan, state, rest, body, heat)
        lay(plan, state, rest, whole, body, state.starts[body], 1)
        keep_if_best(plan, state)


def keep_if_best(plan: Plan, state: State) -> None:
    whole, cost = len(plan.sizes) + 1, 0.0
    for resource in range(len(plan.weights)):
        peak = 0
        for step in range(state.sizes[whole]):
            peak = max(peak, state.levels[whole, step, resource])
        if peak > plan.ceilings[resource]:
            return
        state.peaks[whole, resource] = peak
        cost += plan.weights[resource] * peak
    if cost < state.to_beat[0]:
        for body in range(len(plan.sizes)):
            if strain(plan, state.starts, body, state.starts[body]):
                return
        keep(plan, state, state.starts, whole)


def _uniform(state: State) -> float:
    """Park and Miller's generator, which gives the same numbers compiled or not."""
    state.counters[RANDOM] = state.counters[RANDOM] * 48271 % MODULUS
    return float(state.counters[RANDOM] / MODULUS)


def _choose_start(plan: Plan, state: State, row: int, body: int, heat: float) -> int:
    best = _try(plan, state, row, body, state.starts[body], heat, (NEVER, 0))
    for step in range(state.sizes[row]):
        before, wanted = step - 1 if step else state.sizes[row] - 1, 0
        for resource in range(len(plan.weights)):
            change = state.levels[row, step, resource] - state.levels[row, before, resource]
            wanted |= RISES if change < 0 else FALLS if change > 0 else 0
        for own in range(plan.sizes[body]):
            if plan.turns[body, own] & wanted:
                best = _try(plan, state, row, body, state.times[row, step] - plan.times[body, own], heat, best)
    for link in range(len(plan.links)):
        for end in range(2):
            gap = plan.links[link, 2] + end * plan.links[link, 3]
            if plan.links[link, 1] == body:
                best = _try(plan, state, row, body, state.starts[plan.links[link, 0]] + gap, heat, best)
            elif plan.links[link, 0] == body:
                best = _try(plan, state, row, body, state.starts[plan.links[link, 1]] - gap, heat, best)
    return best[1]


def _try(
    plan: Plan, state: State, row: int, body: int, start: int, heat: float, best: tuple[float, int]
) -> tuple[float, int]:
    """The better of this start and the best so far, each with its charge less its luck."""
    start, size, share = start % plan.cycle, state.sizes[row], 1 / plan.cycle
    charge = heat * log(_uniform(state)) + LINK_FINE * strain(plan, state.starts, body, start)
    for resource in range(len(plan.weights)):
        state.peaks[row, resource] = state.targets[resource]
    step, own, shift, time, work = step_at(state.times, row, size, start), 0, start, 0, 5
    while own < plan.sizes[body] and charge < best[0]:
        end, own_end = state.times[row, step + 1] - shift, plan.times[body, own + 1]
        lasts, time = (min(end, own_end) - time) * share, min(end, own_end)
        for resource in range(len(plan.weights)):
            level = state.levels[row, step, resource] + plan.levels[body, own, resource]
            if level > state.targets[resource]:
                rise = max(level - state.peaks[row, resource], 0)
                state.peaks[row, resource] += rise
                charge += plan.weights[resource] * ((level - state.targets[resource]) * lasts + PEAK_SHARE * rise)
                charge += plan.fines[resource] * max(level - plan.ceilings[resource], 0) * (lasts + SPIKE)
        if own_end <= end:
            own += 1
        if end <= own_end:
            step += 1
            if step == size:
                step, shift = 0, shift - plan.cycle
        work += 1
    state.counters[WORK] += work
    return (charge, start) if charge < best[0] else best
