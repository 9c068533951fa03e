"""Zero wait: which product follows which, and the time that this takes."""

import numpy as np

from psmp.solver.lp import LinearProgram, UndecidedError
from psmp.studies.sizing.solver.plant import Array, Arrays


def best_pairs(delays: Array, batches: Array) -> Array:
    """How often each product follows each: a transportation problem (Birewar and Grossmann's Eqs. 26 and 27)."""
    program, count = LinearProgram(), len(batches)
    columns = np.array([program.column() for _ in range(count * count)]).reshape(count, count)
    for product, share in enumerate(batches / batches.mean()):
        for line in (columns[product], columns[:, product]):
            program.row(line.tolist(), [1.0] * count, share, share)
    optimum = program.minimise(dict(enumerate((delays / (delays.max() or 1.0)).flat)))
    if optimum is None:
        raise UndecidedError("no pairs were found")
    return np.asarray(np.maximum(optimum.values, 0.0).reshape(count, count) * batches.mean())


def time_needed(plant: Arrays, units: Array, volumes: Array, relaxed: bool = False) -> float:
    """Leaving a batch out never lengthens a delay, so the fewest batches take the least time."""
    batches = plant.batches(volumes)
    time = float((batches @ plant.loads(units)).max())
    if not plant.is_zero_wait:
        return time
    delays = plant.delays(units, relaxed)
    return max(time, float((best_pairs(delays, batches) * delays).sum()))
