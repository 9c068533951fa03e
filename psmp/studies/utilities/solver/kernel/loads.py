"""Laying a body's load on top of a row of total load."""

from psmp.studies.utilities.solver.kernel.arrays import WORK, Plan, State, Whole

BETTER = 1 - 1e-9  # a cost must come below this share of the best


def step_at(times: Whole, row: int, size: int, time: int) -> int:
    low, high = 0, size
    while high - low > 1:
        middle = (low + high) // 2
        if times[row, middle] <= time:
            low = middle
        else:
            high = middle
    return low


def lay(plan: Plan, state: State, source: int, target: int, body: int, start: int, sign: int) -> None:
    """Write one row as another with a body added, or taken away if the sign is -1."""
    shift = (plan.cycle - start) % plan.cycle
    own, step, time, size = step_at(plan.times, body, plan.sizes[body], shift), 0, 0, 0
    while time < plan.cycle:
        is_new = size == 0
        for resource in range(len(plan.weights)):
            level = state.levels[source, step, resource] + sign * plan.levels[body, own, resource]
            state.levels[target, size, resource] = level
            is_new = is_new or level != state.levels[target, size - 1, resource]
        if is_new:
            state.times[target, size] = time
            size += 1
        own_end = plan.times[body, own + 1] - shift
        time = min(own_end, state.times[source, step + 1])
        if time == state.times[source, step + 1]:
            step += 1
        if time == own_end:
            own += 1
            if own == plan.sizes[body]:
                own, shift = 0, shift - plan.cycle
    state.sizes[target], state.times[target, size] = size, plan.cycle
    state.counters[WORK] += size


def has_room(plan: Plan, state: State, row: int, body: int, start: int) -> bool:
    """Whether a body keeps to the ceilings and beats the best. The peaks that it makes go into the next row."""
    cost, size = 0.0, state.sizes[row]
    for resource in range(len(plan.weights)):
        state.peaks[row + 1, resource] = state.peaks[row, resource]
        cost += plan.weights[resource] * state.peaks[row, resource]
    step, own, shift, work = step_at(state.times, row, size, start), 0, start, 3
    while own < plan.sizes[body] and cost < state.to_beat[0]:
        for resource in range(len(plan.weights)):
            level = state.levels[row, step, resource] + plan.levels[body, own, resource]
            if level > state.peaks[row + 1, resource]:
                cost += plan.weights[resource] * (level - state.peaks[row + 1, resource])
                state.peaks[row + 1, resource] = level
                if level > plan.ceilings[resource]:
                    cost = state.to_beat[0]
        end, own_end = state.times[row, step + 1] - shift, plan.times[body, own + 1]
        if own_end <= end:
            own += 1
        if end <= own_end:
            step += 1
            if step == size:
                step, shift = 0, shift - plan.cycle
        work += 1
    state.counters[WORK] += work
    return bool(cost < state.to_beat[0])


def strain(plan: Plan, starts: Whole, body: int, start: int) -> float:
    """How far a start breaks a body's links: 1 for each, plus the share of the cycle by which it misses."""
    total = 0.0
    for link in range(len(plan.links)):
        first, second = plan.links[link, 0], plan.links[link, 1]
        if body == first or body == second:
            earlier, later = start if body == first else starts[first], start if body == second else starts[second]
            if earlier >= 0 and later >= 0:
                late = (later - earlier - plan.links[link, 2]) % plan.cycle
                if late > plan.links[link, 3]:
                    total += 1 + min(late - plan.links[link, 3], plan.cycle - late) / plan.cycle
    return total


def keep(plan: Plan, state: State, starts: Whole, row: int) -> None:
    """As the best so far, with that row's peaks."""
    cost = 0.0
    for resource in range(len(plan.weights)):
        state.best_peaks[resource] = state.peaks[row, resource]
        cost += plan.weights[resource] * state.peaks[row, resource]
    for body in range(len(starts)):
        state.best_starts[body] = starts[body]
    state.to_beat[0] = cost * BETTER
