"""The diagnosis says why even the largest plant cannot meet the demand, and what would make it fit."""

from collections.abc import Iterator

import numpy as np

from psmp.report.table import with_unit
from psmp.studies.flowshop.problem import MOST_UNITS
from psmp.studies.sizing.problem import POLICIES
from psmp.studies.sizing.solver.pairs import fits, time_needed
from psmp.studies.sizing.solver.plant import NOISE, PlantArrays

MOST_NAMED = 6
VOLUME_PRECISION = 1.001
"""The bisection for a large enough volume ends when its ends are within this factor."""
VOLUME_DIGITS = 3
"""That volume is rounded up to this many significant digits."""


def why_demand_does_not_fit(plant: PlantArrays, *, relaxed: bool) -> str:
    names, horizon = plant.problem.stage_names, plant.horizon
    needed = time_needed(plant, plant.most_units, plant.largest, relaxed)
    work = plant.batches(plant.largest) @ plant.times / plant.most_units

    def time(value: float) -> str:
        return with_unit(value, plant.problem.units.time)

    busiest, *others = np.argsort(-work, kind="stable")
    least = "at least " if relaxed and not plant.is_exact else ""
    short = f"stage {names[busiest]} is short by {least}{time(needed - horizon)}"
    cause = f"Even in the largest plant, {short}: it needs {least}{time(needed)}, and the horizon is {time(horizon)}."
    if needed > work[busiest] * (1 + NOISE):
        cause += f" It is the busiest stage, and waits for the others for {time(needed - work[busiest])} of that."
    if also := [f"{names[stage]} by {time(work[stage] - horizon)}" for stage in others if work[stage] > horizon]:
        cause += f" Also short, on their own work alone: {_listed(also)}."
    if limiting := [names[stage] for stage in _limiting_stages(plant)]:
        cause += f" The largest vessels at {_listed(limiting)} limit the size of the batches."
    if remedies := list(_remedies(plant)):
        cause += f" Any one of these would make it fit: {_listed(remedies, '; ')}."
    return cause


def _limiting_stages(plant: PlantArrays) -> list[int]:
    """Return the stages whose vessels force some product into more batches. They need not be the busiest."""
    batches = plant.batches(plant.largest)[:, None]
    is_full = (plant.demand_volumes / plant.largest >= batches * (1 - NOISE)) & (batches > 1 + NOISE)
    return [int(stage) for stage in np.flatnonzero(is_full.any(axis=0))]


def _remedies(plant: PlantArrays) -> Iterator[str]:
    """Yield changes that each make the demand fit."""
    problem, needed = plant.problem, time_needed(plant, plant.most_units, plant.largest)
    for policy in POLICIES:
        if policy != plant.campaigns and fits(PlantArrays(problem, policy), plant.most_units, plant.largest):
            yield f"campaigns={policy}"
    one_stage_is_enough = False
    for stage in _limiting_stages(plant):
        if volume := _volume_needed(plant, stage):
            one_stage_is_enough = True
            yield f"vessels of {with_unit(volume, problem.units.volume)} at {problem.stage_names[stage]}"
    percent = int(np.ceil(100 * needed / plant.horizon))
    if not one_stage_is_enough and fits(plant, plant.most_units, plant.largest * percent / 100):
        yield f"vessels {percent - 100}% larger throughout"
    yield f"a horizon of {with_unit(np.ceil(needed * 100) / 100, problem.units.time)}"
    for stage, name in enumerate(problem.stage_names):
        if count := _units_needed(plant, stage):
            yield f"{count} units at {name}"


def _volume_needed(plant: PlantArrays, stage: int) -> float | None:
    """Return a round volume that is large enough, if larger vessels at one stage alone will do."""

    def is_enough(volume: float) -> bool:
        volumes = plant.largest.copy()
        volumes[stage] = volume
        return fits(plant, plant.most_units, volumes)

    low, high = plant.largest[stage], plant.demand_volumes[:, stage].max()
    if not is_enough(high):
        return None
    while high > low * VOLUME_PRECISION:
        middle = np.sqrt(low * high)
        if is_enough(middle):
            high = middle
        else:
            low = middle
    last_digit = 10.0 ** (np.floor(np.log10(high)) + 1 - VOLUME_DIGITS)
    return float(np.ceil(high / last_digit) * last_digit)


def _units_needed(plant: PlantArrays, stage: int) -> int | None:
    """Return the fewest units that are enough, if more units at one stage alone will do."""

    def is_enough(count: int) -> bool:
        units = plant.most_units.copy()
        units[stage] = count
        return fits(plant, units, plant.largest)

    if not is_enough(MOST_UNITS):
        return None
    return next(filter(is_enough, range(plant.most_units[stage] + 1, MOST_UNITS + 1)), None)


def _listed(phrases: list[str], separator: str = ", ") -> str:
    if len(phrases) > MOST_NAMED:
        phrases = [*phrases[:MOST_NAMED], "and more"]
    return separator.join(phrases)
