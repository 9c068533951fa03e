"""Why even the largest plant cannot meet the demand."""

from collections.abc import Iterator

import numpy as np

from psmp.report.table import with_unit
from psmp.studies.flowshop.problem import MOST_UNITS
from psmp.studies.sizing.problem import POLICIES
from psmp.studies.sizing.solver.pairs import time_needed
from psmp.studies.sizing.solver.plant import NOISE, Array, Arrays

MOST_NAMED = 6


def fits(plant: Arrays, units: Array, volumes: Array, relaxed: bool = False) -> bool:
    return time_needed(plant, units, volumes, relaxed) <= plant.horizon * (1 + NOISE)


def shortfall(plant: Arrays, relaxed: bool) -> str:
    names, horizon = plant.problem.stage_names, plant.horizon
    needed = time_needed(plant, plant.most_units, plant.largest, relaxed)
    loads = plant.batches(plant.largest) @ plant.times / plant.most_units

    def time(value: float) -> str:
        return with_unit(value, plant.problem.units.time)

    busiest, *others = np.argsort(-loads, kind="stable")
    least = "at least " if relaxed and not plant.is_exact else ""
    short = f"stage {names[busiest]} is short by {least}{time(needed - horizon)}"
    cause = f"Even in the largest plant, {short}: it needs {least}{time(needed)}, and the horizon is {time(horizon)}."
    if needed > loads[busiest] * (1 + NOISE):
        cause += f" It is the busiest stage, and waits for the others for {time(needed - loads[busiest])} of that."
    if also := [f"{names[at]} by {time(loads[at] - horizon)}" for at in others if loads[at] > horizon]:
        cause += f" Also short, on their own work alone: {_some(also)}."
    if limiting := _limiting(plant):
        cause += f" The largest vessels at {_some([names[at] for at in limiting])} limit the size of the batches."
    remedies = list(_remedies(plant))
    return f"{cause} Any one of these would make it fit: {_some(remedies, '; ')}." if remedies else cause


def _limiting(plant: Arrays) -> list[int]:
    """The stages whose vessels force some product into more batches. They need not be the busiest."""
    batches = plant.batches(plant.largest)[:, None]
    is_full = (plant.bulk / plant.largest >= batches * (1 - NOISE)) & (batches > 1 + NOISE)
    return [int(at) for at in np.flatnonzero(is_full.any(axis=0))]


def _volume_needed(plant: Arrays, stage: int) -> float | None:
    """A round one, if larger vessels at that stage alone are enough."""

    def is_enough(volume: float) -> bool:
        return fits(plant, plant.most_units, np.where(np.arange(len(plant.largest)) == stage, volume, plant.largest))

    low, high = plant.largest[stage], plant.bulk[:, stage].max()
    if not is_enough(high):
        return None
    while high > low * 1.001:
        middle = np.sqrt(low * high)
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    step = 10.0 ** (np.floor(np.log10(high)) - 2)
    return float(np.ceil(high / step) * step)


def _remedies(plant: Arrays) -> Iterator[str]:
    """Each has been tried."""
    needed, names = time_needed(plant, plant.most_units, plant.largest), plant.problem.stage_names
    for policy in POLICIES:
        if policy != plant.campaigns and fits(Arrays(plant.problem, policy), plant.most_units, plant.largest):
            yield f"campaigns={policy}"
    volumes = {names[at]: volume for at in _limiting(plant) if (volume := _volume_needed(plant, at))}
    yield from (f"vessels of {with_unit(it, plant.problem.units.volume)} at {name}" for name, it in volumes.items())
    percent = int(np.ceil(100 * needed / plant.horizon))
    if not volumes and fits(plant, plant.most_units, plant.largest * percent / 100):
        yield f"vessels {percent - 100}% larger throughout"
    yield f"a horizon of {with_unit(np.ceil(needed * 100) / 100, plant.problem.units.time)}"
    for stage, one in enumerate(np.eye(len(names), dtype=int)):
        counts = range(plant.most_units[stage] + 1, MOST_UNITS + 1)
        if fits(plant, np.maximum(plant.most_units, one * MOST_UNITS), plant.largest):
            count = next(n for n in counts if fits(plant, np.maximum(plant.most_units, one * n), plant.largest))
            yield f"{count} units at {names[stage]}"


def _some(phrases: list[str], between: str = ", ") -> str:
    return between.join(phrases[:MOST_NAMED]) + (f"{between}and more" if len(phrases) > MOST_NAMED else "")
