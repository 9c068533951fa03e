"""Why even the largest plant cannot meet the demand."""

from collections.abc import Iterator

import numpy as np

from psmp.report.table import with_unit
from psmp.studies.flowshop.problem import MOST_UNITS
from psmp.studies.sizing.solver.pairs import time_needed
from psmp.studies.sizing.solver.plant import NOISE, Array, Arrays

MOST_NAMED = 5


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
    remedies = list(_remedies(plant))
    return f"{cause} Any one of these would make it fit: {_some(remedies, '; ')}." if remedies else cause


def _remedies(plant: Arrays) -> Iterator[str]:
    """Each has been tried."""
    needed, names = time_needed(plant, plant.most_units, plant.largest), plant.problem.stage_names
    percent = int(np.ceil(100 * needed / plant.horizon))
    if fits(plant, plant.most_units, plant.largest * percent / 100):
        yield f"vessels {percent - 100}% larger throughout"
    yield f"a horizon of {with_unit(np.ceil(needed * 100) / 100, plant.problem.units.time)}"
    for stage, one in enumerate(np.eye(len(names), dtype=int)):
        counts = range(plant.most_units[stage] + 1, MOST_UNITS + 1)
        if fits(plant, np.maximum(plant.most_units, one * MOST_UNITS), plant.largest):
            count = next(n for n in counts if fits(plant, np.maximum(plant.most_units, one * n), plant.largest))
            yield f"{count} units at {names[stage]}"


def _some(phrases: list[str], between: str = ", ") -> str:
    return between.join(phrases[:MOST_NAMED]) + (f"{between}and more" if len(phrases) > MOST_NAMED else "")
