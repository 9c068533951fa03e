"""The choice of a grid."""

from fractions import Fraction
from itertools import pairwise
from math import ceil

from psmp.studies.exact import common_measure, exact
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.timeline import Timeline, grid

MOST_STEPS_IN_A_BATCH = 60
MOST_ENTRIES = 120_000
"""Of slots in the rows of the allocation."""
SLOTS_OF_A_ROUGH_GRID = 700


def exact_step(plant: Plant, horizon: float) -> Fraction | None:
    """The longest step of which every time is a multiple; None if times grow with the batch.

    Moving each event of a schedule back to such a grid keeps it valid, so the grid's optimum is that of all schedules.
    """
    if any(mode.pace for mode in plant.modes):
        return None
    times = [mode.exact_time for mode in plant.modes] + [exact(time) for time in plant.landmarks(horizon)]
    for unit, task, duty in plant.network.duties():
        changeovers = plant.network.equipment[unit].changeovers.get(task, {})
        times += map(exact, (duty.cleaning, *changeovers.values(), *plant.network.tasks[task].ready.values()))
    return common_measure(times)


def is_practical(plant: Plant, step: Fraction, horizon: float, leeway: float = 1.0) -> bool:
    steps = [min(mode.time + mode.cleaning, horizon) / step for mode in plant.modes]
    return min(steps) <= leeway * MOST_STEPS_IN_A_BATCH and sum(steps) * horizon / step <= leeway * MOST_ENTRIES


def exact_grid(plant: Plant, step: Fraction, horizon: float) -> Timeline:
    return grid([float(at * step) for at in range(exact(horizon) // step + 1)], plant.landmarks(horizon))


def rough_grid(plant: Plant, horizon: float) -> Timeline:
    """Of the steps that give a model of a handy size, the one that leaves full batches waiting least."""
    lengths = [mode.lasts(mode.most) + mode.cleaning for mode in plant.modes]

    def slots(step: float) -> float:
        return horizon / step * sum(1 + mode.pace * (mode.most - mode.least) / step for mode in plant.modes)

    def waste(step: float) -> float:
        return sum(1 - length / (step * ceil(length / step - 1e-9)) for length in lengths)

    steps = sorted({length / parts for length in lengths for parts in range(1, 9)}, reverse=True)
    coarse = [step for step in steps if step >= min(lengths) or slots(step) <= SLOTS_OF_A_ROUGH_GRID]
    step = min(coarse, key=lambda step: waste(step) * slots(step) ** 0.25)
    landmarks = plant.landmarks(horizon)
    ends = sorted({*landmarks, horizon})
    times = [
        start + at * step for start, end in pairwise(ends) for at in range(max(ceil((end - start) / step - 1e-6), 1))
    ]
    return grid([*times, horizon], landmarks)
