"""Why a train has no design: a section's stages share no batch size, or no sizes fit the limits of its tanks."""

import logging
from collections.abc import Sequence
from fractions import Fraction
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.exact import exact
from psmp.studies.tank.numbers import LARGEST, in_full, rounded_up, spelt
from psmp.studies.train.problem import CostLaw, Stage, TrainProblem
from psmp.studies.train.solver.capacity import Capacity, capacities_at_any_size
from psmp.studies.train.solver.design_search import DesignSearch
from psmp.studies.train.solver.section import Section
from psmp.studies.train.solver.span_graph import SpanGraph
from psmp.studies.train.solver.tank_cost import TankCost

logger = logging.getLogger(__name__)

PASSES_FOR_LEAST_VOLUME = 200
"""A message gives the least volume that a tank takes only if so short a search proves it."""
MOST_TANKS_NAMED = 3
MOST_SIZES_NAMED = 6


def why_no_batch_size(problem: TrainProblem, section: Section) -> str:
    """Say why no batch size suits all the stages of a section."""
    descriptions = []
    for stage, capacities in zip(section.stages, section.capacities, strict=True):
        if not capacities:
            return _why_stage_cannot_keep_up(problem, stage)
        descriptions.append(_sizes_taken(problem, stage, capacities))
    conditions = []
    if section.standard_sizes is not None:
        conditions.append("is on offer for each")
    if section.size_step:
        conditions.append(f"fits cycle_step (a multiple of {spelt(section.size_step)})")
    subject = f"no batch size that {' and '.join(conditions)}" if conditions else "no batch size"
    remedy = "widen the sizes, allow more items"
    if len(section.stages) > 1:
        remedy += ", or put a tank between them"
    return f"{subject} suits these stages: {'; '.join(descriptions)}. To mend it, {remedy}"


def _sizes_taken(problem: TrainProblem, stage: Stage, capacities: Sequence[Capacity]) -> str:
    low = min(capacity.low for capacity in capacities)
    high = max(capacity.high for capacity in capacities)
    text = f"{stage.name} takes {spelt(low)} "
    text += "or more" if high == LARGEST else f"to {spelt(high)}"
    if stage.items:
        text += f" with items = {stage.items}"
    if sizes := problem.standard_sizes_of(stage):
        text += ", and is offered " + ", ".join(spelt(exact(size)) for size in sizes[:MOST_SIZES_NAMED])
        if len(sizes) > MOST_SIZES_NAMED:
            text += ", ..."
    return text


def _why_stage_cannot_keep_up(problem: TrainProblem, stage: Stage) -> str:
    items_key = "items" if stage.items else "max_items"
    most_items = stage.items or problem.max_items
    rate = spelt(exact(problem.rate), problem.units.per_time(problem.units.amount))
    cause = f"stage {stage.name} cannot make {rate} with {items_key} = {most_items}"
    least = min((capacity.low for capacity in capacities_at_any_size(problem, stage)), default=None)
    if least is None or least > LARGEST:
        return f"{cause}, at any batch size; raise {items_key}"
    if stage.max_size and least > exact(stage.max_size):
        return f"{cause} and max_size = {spelt(exact(stage.max_size))}: it needs batches of {rounded_up(least)} or more"
    limits = " and ".join(key for key in ("min_size", "max_size") if getattr(stage, key))
    return f"stage {stage.name}: none of its ranges for up to {most_items} items has a batch size within its {limits}"


def why_tanks_are_too_small(problem: TrainProblem, graph: SpanGraph, budget: Budget) -> str:
    """Name the tanks to blame. Only a limit on a tank's volume can rule out sizes that the stages accept."""
    to_blame_alone = [tank for tank, bounds in zip(graph.tanks, graph.edge_bounds, strict=True) if bounds.min() == inf]
    limited = [(tank, tank.volume_limit) for tank in to_blame_alone or graph.tanks if tank.volume_limit is not None]
    descriptions = []
    remedy = "allow more volume, more items or smaller variations"
    for tank, limit in limited[:MOST_TANKS_NAMED]:
        key = "max_volume" if tank.given_volume is None else "volume"
        least = _least_volume(problem, tank, budget)
        needs = f", but it takes {rounded_up(least)}" if least and least > limit else ""
        descriptions.append(f"tank {tank.name} ({key} = {in_full(limit)}{needs})")
        if tank.initial > limit:
            remedy = f"the opening hold-up of {tank.name} alone is {in_full(tank.initial)}"
    if len(limited) > MOST_TANKS_NAMED:
        descriptions.append(f"{len(limited) - MOST_TANKS_NAMED} more")
    return f"no batch sizes that the stages accept fit {' and '.join(descriptions)}; {remedy}"


def _least_volume(problem: TrainProblem, tank: TankCost, budget: Budget) -> Fraction | None:
    """Search the tank's two sections with only its volume to pay for. Return None unless that is soon proved."""
    if budget.should_stop():
        return None
    priced_by_volume = {"cost": CostLaw(factor=1), "volume": None, "max_volume": None}
    tanks = {tank.name: problem.tanks[tank.name].model_copy(update=priced_by_volume)}
    before, after = _free_of_cost(problem, tank.before), _free_of_cost(problem, tank.after)
    unlimited = TankCost(problem.model_copy(update={"tanks": tanks}), tank.name, before, after)
    brief = budget.for_step(budget.seconds_left, PASSES_FOR_LEAST_VOLUME, quiet=True)
    best = next(DesignSearch(SpanGraph([before, after], [unlimited]), brief).ranked_designs(), None)
    if best is None:
        logger.info("the least volume of tank %s is not proved in %d passes", tank.name, brief.work_done)
        return None
    return unlimited.formulas(*best.sizes).smallest_volume if best.cost else None


def _free_of_cost(problem: TrainProblem, section: Section) -> Section:
    return Section(problem, [stage.model_copy(update={"cost": CostLaw()}) for stage in section.stages])
