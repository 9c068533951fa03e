"""The time that a plant needs. With zero wait it depends on the pairs: which product follows which."""

import numpy as np

from psmp.solver.lp import LinearProgram, UndecidedError
from psmp.studies.sizing.solver.plant import NOISE, Array, PlantArrays


def best_pairs(delays: Array, batches: Array) -> Array:
    """Return how often each product follows each: a transportation problem (Birewar and Grossmann's Eqs. 26, 27)."""
    program, count = LinearProgram(), len(batches)
    columns = np.array([program.column() for _ in range(count * count)]).reshape(count, count)
    for product, share in enumerate(batches / batches.mean()):
        for own_pairs in (columns[product], columns[:, product]):
            program.row(own_pairs.tolist(), [1.0] * count, low=share, high=share)
    costs = delays / (delays.max() or 1.0)
    optimum = program.minimise(dict(enumerate(costs.flat)))
    if optimum is None:
        raise UndecidedError("no pairs were found")
    return np.asarray(np.maximum(optimum.values, 0.0).reshape(count, count) * batches.mean())


def time_needed(plant: PlantArrays, units: Array, volumes: Array, relaxed: bool = False) -> float:
    """Return the time for the fewest batches, which is the least: leaving a batch out never lengthens a delay."""
    batches = plant.batches(volumes)
    time = float((batches @ plant.loads(units)).max())
    if not plant.is_zero_wait:
        return time
    delays = plant.delays(units, relaxed)
    return max(time, float((best_pairs(delays, batches) * delays).sum()))


def fits(plant: PlantArrays, units: Array, volumes: Array, relaxed: bool = False) -> bool:
    """Return whether these units and volumes can make the demand within the horizon."""
    return time_needed(plant, units, volumes, relaxed) <= plant.horizon * (1 + NOISE)
