"""The judge of a train's design: each stage's items must keep the beat, and each tank is simulated."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import isclose, nan

from psmp.studies.exact import exact
from psmp.studies.study import Verdict
from psmp.studies.tank.buffer import Buffer
from psmp.studies.tank.check import BRIEF, plan_faults, worst_case_faults
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.numbers import if_given, real, spelt
from psmp.studies.train.answer import Design, Equipment, TrainDesign
from psmp.studies.train.problem import CostLaw, CycleTime, Stage, TrainProblem

ROUNDING = Fraction(1, 10**10)
"""Allowed in a cycle time whose law has a power, and so no exact value."""


def check(problem: TrainProblem, answer: TrainDesign) -> Verdict:
    if faults := list(_layout_faults(problem, answer)):
        return Verdict(nan, faults)
    faults += _design_faults(problem, answer, is_chosen=True)
    for number, other in enumerate(answer.alternatives, 1):
        found = list(_layout_faults(problem, other)) or list(_design_faults(problem, other, is_chosen=False))
        if not found and not isclose(other.cost, cost := total_cost(problem, other), rel_tol=1e-9):
            found = [f"its cost is given as {other.cost:.10g}, but is {cost:.10g}"]
        faults += [f"alternative {number}: {fault}" for fault in found]
    return Verdict(total_cost(problem, answer), faults)


def _layout_faults(problem: TrainProblem, design: Design) -> Iterator[str]:
    """What would make the rest meaningless."""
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


def _design_faults(problem: TrainProblem, design: Design, is_chosen: bool) -> Iterator[str]:
    for stage in problem.stages:
        if not stage.continuous:
            yield from (f"stage {stage.name}: {fault}" for fault in _stage_faults(problem, stage, design))
    parted = {problem.tanks[name].after for name in design.tanks}
    for before, after in pairwise(problem.stages):
        if before.name not in parted and _batch_size(design, before) != _batch_size(design, after):
            yield f"stages {before.name} and {after.name} have no tank between them, but their batch sizes differ"
    for name, buffer in buffers(problem, design).items():
        tank, plan = problem.tanks[name], design.tanks[name]
        volume, most = exact(plan.volume), if_given(tank.max_volume)
        if if_given(tank.volume) not in (None, volume):
            yield f"tank {name}: its volume is {plan.volume}, but the file gives {tank.volume}"
        if most is not None and volume > most:
            yield f"tank {name}: its volume, {spelt(volume)}, is above its max_volume"
        faults = plan_faults(buffer, plan) if is_chosen else _brief_faults(buffer, exact(plan.lag), volume)
        yield from (f"tank {name}: {fault}" for fault in faults)


@lru_cache(maxsize=256)
def _brief_faults(buffer: Buffer, lag: Fraction, volume: Fraction) -> tuple[str, ...]:
    """The alternatives of a long train have most of their tanks in common."""
    return tuple(worst_case_faults(Trial(buffer, lag, BRIEF), volume))


def _stage_faults(problem: TrainProblem, stage: Stage, design: Design) -> Iterator[str]:
    equipment = design.stages[stage.name]
    items, size = equipment.items, exact(equipment.batch_size)
    interval = size / exact(problem.rate)
    if stage.items not in (None, items) or (stage.items is None and items > problem.max_items):
        yield f"it has {items} items, but the file allows {stage.items or f'at most {problem.max_items}'}"
    if stage.cycle_time and (needed := cycle_time(stage.cycle_time, size)) > items * interval:
        yield f"an item takes {spelt(needed)} for a batch, but its next comes after {spelt(items * interval)}"
    if stage.ranges and not any(r.items <= items and exact(r.min) <= size <= exact(r.max) for r in stage.ranges):
        yield f"none of its ranges lets {items} of its items handle batches of {spelt(size)}"
    if not exact(stage.min_size or 0) <= size <= (if_given(stage.max_size) or size):
        yield f"its batch size, {spelt(size)}, is outside min_size and max_size"
    if (offered := stage.standard_sizes or problem.standard_sizes) and size not in map(exact, offered):
        yield f"{spelt(size)} is not a standard size"
    if problem.cycle_step and interval % exact(problem.cycle_step):
        yield f"its batches start every {spelt(interval)}, which is no multiple of cycle_step"
    if exact(equipment.item_size) - size < size * exact(stage.margin):
        yield f"items of {equipment.item_size} leave too small a margin"


def cycle_time(law: CycleTime, size: Fraction) -> Fraction:
    if law.exponent == 1:
        return exact(law.fixed) + exact(law.factor) * size
    return (exact(law.fixed) + exact(law.factor) * Fraction(float(size) ** law.exponent)) * (1 - ROUNDING)


def _batch_size(design: Design, stage: Stage) -> Fraction | None:
    return None if stage.continuous else exact(design.stages[stage.name].batch_size)


def buffers(problem: TrainProblem, design: Design) -> dict[str, Buffer]:
    """The duty of each tank that is built, in the order of the flow."""
    sizes = {a.name: (_batch_size(design, a), _batch_size(design, b)) for a, b in pairwise(problem.stages)}
    built = ((name, problem.tanks[name]) for name in problem.tanks_in_order if name in design.tanks)
    return {name: problem.buffer(tank, *sizes[tank.after]) for name, tank in built}


def stage_cost(stage: Stage, equipment: Equipment | None) -> float:
    return equipment.items * _price(stage.cost, real(equipment.item_size)) if equipment else stage.cost.fixed


def tank_cost(law: CostLaw, volume: float | str) -> float:
    return _price(law, real(volume)) if exact(volume) else 0.0


def total_cost(problem: TrainProblem, design: Design) -> float:
    stages = sum(stage_cost(stage, design.stages.get(stage.name)) for stage in problem.stages)
    return stages + sum(tank_cost(problem.tanks[name].cost, plan.volume) for name, plan in design.tanks.items())


def _price(law: CostLaw, size: float) -> float:
    return law.fixed + law.factor * float(size**law.exponent)
