"""The check of a train's design: each stage's items must keep up with the production, and each tank is simulated."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import isclose, nan

from psmp.studies.exact import exact
from psmp.studies.study import Verdict
from psmp.studies.tank.buffer import Buffer
from psmp.studies.tank.check import BRIEF_CYCLE, plan_faults, worst_case_faults
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.numbers import real, spelt
from psmp.studies.train.answer import Alternative, Design, Equipment, TrainDesign
from psmp.studies.train.problem import CostLaw, CycleTime, Stage, TrainProblem

CYCLE_TIME_TOLERANCE = Fraction(1, 10**10)
"""A cycle time whose law has a power has no exact value, so it may be too long by this share."""
COST_TOLERANCE = 1e-9
"""An alternative's stated cost may differ from its true cost by this share."""


def check(problem: TrainProblem, answer: TrainDesign) -> Verdict:
    if faults := list(_layout_faults(problem, answer)):
        return Verdict(nan, faults)
    faults += _design_faults(problem, answer, worst_cases_only=False)
    for number, alternative in enumerate(answer.alternatives, 1):
        faults += [f"alternative {number}: {fault}" for fault in _alternative_faults(problem, alternative)]
    return Verdict(total_cost(problem, answer), faults)


def _alternative_faults(problem: TrainProblem, alternative: Alternative) -> list[str]:
    if faults := list(_layout_faults(problem, alternative)):
        return faults
    if faults := list(_design_faults(problem, alternative, worst_cases_only=True)):
        return faults
    cost = total_cost(problem, alternative)
    if not isclose(alternative.cost, cost, rel_tol=COST_TOLERANCE):
        return [f"its cost is given as {alternative.cost:.10g}, but is {cost:.10g}"]
    return []


def _layout_faults(problem: TrainProblem, design: Design) -> Iterator[str]:
    """Yield the faults that would make the other checks meaningless."""
    batch_stages = [stage.name for stage in problem.stages if not stage.continuous]
    yield from (f"stage {name} is missing" for name in batch_stages if name not in design.stages)
    yield from (f"there is no batch stage {name}" for name in design.stages if name not in batch_stages)
    yield from (f"there is no place for tank {name}" for name in design.tanks if name not in problem.tanks)
    for name, equipment in design.stages.items():
        if not 0 < real(equipment.batch_size) <= real(equipment.item_size):
            yield f"stage {name}: its batch size must be above 0, and fit its items"
    for name, tank in problem.tanks.items():
        if name not in design.tanks and not tank.optional:
            yield f"tank {name} is missing"
        elif name in design.tanks and exact(design.tanks[name].volume) < 0:
            yield f"tank {name}: its volume is negative"


def _design_faults(problem: TrainProblem, design: Design, *, worst_cases_only: bool) -> Iterator[str]:
    for stage in problem.stages:
        if not stage.continuous:
            for fault in _stage_faults(problem, stage, design.stages[stage.name]):
                yield f"stage {stage.name}: {fault}"
    followed_by_tank = {problem.tanks[name].after for name in design.tanks}
    for before, after in pairwise(problem.stages):
        if before.name not in followed_by_tank and _batch_size(design, before) != _batch_size(design, after):
            yield f"stages {before.name} and {after.name} have no tank between them, but their batch sizes differ"
    for name, buffer in buffers(problem, design).items():
        tank, plan = problem.tanks[name], design.tanks[name]
        volume = exact(plan.volume)
        if tank.volume is not None and volume != exact(tank.volume):
            yield f"tank {name}: its volume is {plan.volume}, but the file gives {tank.volume}"
        if tank.max_volume is not None and volume > exact(tank.max_volume):
            yield f"tank {name}: its volume, {spelt(volume)}, is above its max_volume"
        faults = _worst_case_faults(buffer, exact(plan.lag), volume) if worst_cases_only else plan_faults(buffer, plan)
        yield from (f"tank {name}: {fault}" for fault in faults)


@lru_cache(maxsize=256)  # the alternatives of a long train have most of their tanks in common
def _worst_case_faults(buffer: Buffer, lag: Fraction, volume: Fraction) -> tuple[str, ...]:
    return tuple(worst_case_faults(Trial(buffer, lag, BRIEF_CYCLE), volume))


def _stage_faults(problem: TrainProblem, stage: Stage, equipment: Equipment) -> Iterator[str]:
    items, size = equipment.items, exact(equipment.batch_size)
    interval = size / exact(problem.rate)
    if stage.items and items != stage.items:
        yield f"it has {items} items, but the file allows {stage.items}"
    if not stage.items and items > problem.max_items:
        yield f"it has {items} items, but the file allows at most {problem.max_items}"
    if stage.cycle_time and (needed := cycle_time(stage.cycle_time, size)) > items * interval:
        yield f"an item takes {spelt(needed)} for a batch, but its next comes after {spelt(items * interval)}"
    ranges_for_size = [one for one in stage.ranges if exact(one.min) <= size <= exact(one.max)]
    if stage.ranges and not any(one.items <= items for one in ranges_for_size):
        yield f"none of its ranges lets {items} of its items handle batches of {spelt(size)}"
    if (stage.min_size and size < exact(stage.min_size)) or (stage.max_size and size > exact(stage.max_size)):
        yield f"its batch size, {spelt(size)}, is outside min_size and max_size"
    standard_sizes = problem.standard_sizes_of(stage)
    if standard_sizes and size not in map(exact, standard_sizes):
        yield f"{spelt(size)} is not a standard size"
    if problem.cycle_step and interval % exact(problem.cycle_step):
        yield f"its batches start every {spelt(interval)}, which is no multiple of cycle_step"
    if exact(equipment.item_size) - size < size * exact(stage.margin):
        yield f"items of {equipment.item_size} leave too small a margin"


def cycle_time(law: CycleTime, size: Fraction) -> Fraction:
    """Return the time that an item needs for a batch, less the tolerance if the law has a power."""
    if law.exponent == 1:
        return exact(law.fixed) + exact(law.factor) * size
    return (exact(law.fixed) + exact(law.factor) * Fraction(float(size) ** law.exponent)) * (1 - CYCLE_TIME_TOLERANCE)


def _batch_size(design: Design, stage: Stage) -> Fraction | None:
    return None if stage.continuous else exact(design.stages[stage.name].batch_size)


def buffers(problem: TrainProblem, design: Design) -> dict[str, Buffer]:
    """Return the duty of each tank that is built, in the order of the flow."""
    tank_after = problem.tank_after
    duties = {}
    for before, after in pairwise(problem.stages):
        name = tank_after.get(before.name)
        if name is not None and name in design.tanks:
            duties[name] = problem.buffer(problem.tanks[name], _batch_size(design, before), _batch_size(design, after))
    return duties


def stage_cost(stage: Stage, equipment: Equipment | None) -> float:
    """Return what a stage's items cost together. A continuous stage has no equipment, and only a fixed cost."""
    return equipment.items * _price(stage.cost, real(equipment.item_size)) if equipment else stage.cost.fixed


def tank_cost(law: CostLaw, volume: float | str) -> float:
    return _price(law, real(volume)) if exact(volume) else 0.0


def total_cost(problem: TrainProblem, design: Design) -> float:
    stages = sum(stage_cost(stage, design.stages.get(stage.name)) for stage in problem.stages)
    return stages + sum(tank_cost(problem.tanks[name].cost, plan.volume) for name, plan in design.tanks.items())


def _price(law: CostLaw, size: float) -> float:
    return law.fixed + law.factor * float(size**law.exponent)
