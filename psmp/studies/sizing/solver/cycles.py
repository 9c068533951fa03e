"""The choice of a design's rounded cycle, and of the others that are shown beside it."""

import logging
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided
from psmp.studies.sizing.answer import Cycle
from psmp.studies.sizing.flowshop import most_scheduled_batches
from psmp.studies.sizing.problem import LONGEST_CYCLE
from psmp.studies.sizing.solver.plant import Candidate, PlantArrays
from psmp.studies.sizing.solver.rounding import CycleSearch, RoundedCycle
from psmp.studies.sizing.solver.volumes import cheapest_volumes

logger = logging.getLogger(__name__)

USUAL_CYCLE = 200
"""Unless the file says otherwise, longer cycles than this are tried only if no shorter one fits."""
FAIR_PREMIUM = 0.02
"""A shorter cycle may add this share to the cost, unless the file gives the cycle's length."""
SHORTER_CYCLES_SHOWN = 3
SHORTER_BY = 0.7
"""Each shorter cycle that is shown has at most this share of the batches of the one before."""


class Rounding(NamedTuple):
    cycles: list[Cycle]
    """The chosen cycle and then the others, or none."""
    notes: list[str]
    """The reason, if there is no cycle."""


def rounded_cycles(plant: PlantArrays, design: Candidate, budget: Budget) -> Rounding:
    """Round a design to whole batches. A unit is added only if no cycle fits without it."""
    most, total = most_scheduled_batches(plant.problem), plant.batches(design.volumes).sum()
    if total > most:
        note = f"No schedule is made: {total:,.0f} batches are more than the {most:,} that a flow shop can hold."
        return Rounding([], [note])
    cheap_enough = 0.0 if plant.problem.cycle_batches else design.cost * (1 + FAIR_PREMIUM)
    tried: Candidate | None = design
    while tried:
        search = CycleSearch(plant, tried, budget)
        for longest in _cycle_lengths(plant):
            search.search(longest, most)
            if chosen := search.cheapest(cheap_enough=cheap_enough):
                return Rounding([_as_cycle(plant, rounded) for rounded in (chosen, *_others(search, chosen))], [])
        if budget.should_stop():
            return Rounding([], ["No schedule is made: the search was stopped before it had rounded the batches."])
        tried = _with_another_unit(plant, tried)
    remedy = "larger volumes, more units or a higher cycle_batches"
    if plant.is_single:
        remedy = "larger volumes or more units"
    return Rounding([], [f"No schedule of whole batches was found that ends within the horizon. Allow {remedy}."])


def _cycle_lengths(plant: PlantArrays) -> list[float]:
    """Return the limits on a cycle's batches that are tried in turn."""
    if plant.is_single:
        return [inf]
    if plant.problem.cycle_batches:
        return [plant.problem.cycle_batches]
    return [USUAL_CYCLE, LONGEST_CYCLE]


def _others(search: CycleSearch, chosen: RoundedCycle) -> list[RoundedCycle]:
    """Return the cheapest cycle if the chosen one costs more, and a few shorter ones."""
    cheapest = search.cheapest()
    others = [cheapest] if cheapest and cheapest.cost < chosen.cost else []
    length = chosen.length
    for _ in range(SHORTER_CYCLES_SHOWN):
        if not search.budget.should_stop() and (shorter := search.cheapest(longest=SHORTER_BY * length)):
            others.append(shorter)
            length = shorter.length
    return others


def _with_another_unit(plant: PlantArrays, design: Candidate) -> Candidate | None:
    """Return the design with one more unit at the busiest stage that has room for it."""
    if (design.units == plant.most_units).all():
        return None
    work = plant.batches(design.volumes) @ plant.times / design.units
    units = design.units.copy()
    units[np.where(units < plant.most_units, work, -1.0).argmax()] += 1
    try:
        resized = cheapest_volumes(plant, units, {}).candidate or design
    except UndecidedError as error:
        log_undecided(logger, error, "the vessels keep their volumes though a unit is added")
        resized = design
    return plant.candidate(units, plant.rounded_up(resized.volumes))


def _as_cycle(plant: PlantArrays, rounded: RoundedCycle) -> Cycle:
    names = list(plant.problem.products)
    return Cycle(
        parallel=plant.by_stage(rounded.equipment.units),
        volumes=plant.by_stage(rounded.equipment.volumes),
        batch_sizes=plant.by_product(plant.demands / (rounded.counts * rounded.cycles)),
        batches=plant.by_product(rounded.counts),
        cycles=rounded.cycles,
        order=[names[product] for product in rounded.timed.sequence],
        cost=rounded.cost,
        makespan=rounded.makespan or inf,
    )
