"""Which rounded cycle a design gets, and which others are shown beside it."""

from math import inf

import numpy as np

from psmp.solver.budget import Budget
from psmp.studies.sizing.answer import Cycle
from psmp.studies.sizing.flowshop import most_scheduled
from psmp.studies.sizing.problem import FAIR_PREMIUM, LONGEST_CYCLE, USUAL_CYCLE
from psmp.studies.sizing.solver.plant import Arrays, Candidate
from psmp.studies.sizing.solver.rounding import Rounded, Rounding
from psmp.studies.sizing.solver.volumes import cheapest_volumes

SHORTER_SHOWN = 3
SHORTER_BY = 0.7


def rounded_cycles(plant: Arrays, design: Candidate, budget: Budget) -> tuple[list[Cycle], list[str]]:
    """The chosen one first; or none, with the reason."""
    problem, most = plant.problem, most_scheduled(plant.problem)
    if (total := plant.batches(design.volumes).sum()) > most:
        return [], [f"No schedule is made: {total:,.0f} batches are more than the {most:,} that a flow shop can hold."]
    is_single = plant.campaigns == "single"
    enough = 0.0 if problem.cycle_batches else design.cost * (1 + FAIR_PREMIUM)
    lengths = [inf] if is_single else [problem.cycle_batches] if problem.cycle_batches else [USUAL_CYCLE, LONGEST_CYCLE]
    tried: Candidate | None = design
    while tried:
        rounding = Rounding(plant, tried, budget)
        for longest in lengths:
            rounding.search(longest)
            rounding.found = [rounded for rounded in rounding.found if rounded.length * rounded.cycles <= most]
            if chosen := rounding.cheapest(enough=enough):
                return [_cycle(plant, rounded) for rounded in (chosen, *_others(rounding, chosen))], []
        if budget.should_stop():
            return [], ["No schedule is made: the search was stopped before it had rounded the batches."]
        tried = _with_another_unit(plant, tried)
    remedies = "larger volumes or more units" if is_single else "larger volumes, more units or a higher cycle_batches"
    return [], [f"No schedule of whole batches was found that ends within the horizon. Allow {remedies}."]


def _others(rounding: Rounding, chosen: Rounded) -> list[Rounded]:
    cheapest, shorter = rounding.cheapest(), [chosen]
    for _ in range(SHORTER_SHOWN):
        if not rounding.budget.should_stop() and (rounded := rounding.cheapest(SHORTER_BY * shorter[-1].length)):
            shorter.append(rounded)
    return [*([cheapest] if cheapest and cheapest.plant.cost < chosen.plant.cost else []), *shorter[1:]]


def _with_another_unit(plant: Arrays, design: Candidate) -> Candidate | None:
    """At the busiest stage that has room for one."""
    if (design.units == plant.most_units).all():
        return None
    loads = plant.batches(design.volumes) @ plant.times / design.units
    units = design.units.copy()
    units[np.where(units < plant.most_units, loads, -1.0).argmax()] += 1
    volumes = plant.bought((cheapest_volumes(plant, units, {}).candidate or design).volumes)
    return Candidate(units, volumes, float(plant.cost(units, volumes)))


def _cycle(plant: Arrays, rounded: Rounded) -> Cycle:
    products, names = plant.problem.products, list(plant.problem.products)
    batches = plant.by_product(rounded.counts)
    return Cycle(
        parallel=plant.by_stage(rounded.plant.units),
        volumes=plant.by_stage(rounded.plant.volumes),
        batch_sizes={name: products[name].demand / (count * rounded.cycles) for name, count in batches.items()},
        batches=batches,
        cycles=rounded.cycles,
        order=[names[product] for product in rounded.timed.order],
        cost=rounded.plant.cost,
        makespan=rounded.makespan or inf,
    )
