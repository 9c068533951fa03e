"""The cost of a plant's equipment, and the rules for it that designs and rounded cycles share."""

from collections.abc import Iterator
from math import inf, isclose

from psmp.studies.sizing.answer import Cycle, Design, Equipment
from psmp.studies.sizing.problem import Sizing, Stage

TOLERANCE = 1e-7
"""An answer's number may be out by this share."""
LARGEST_NUMBER = 1e100
"""A larger number in an answer is refused, since the check's own sums could overflow."""
MOST_FAULTS = 20


def exceeds(value: float, limit: float) -> bool:
    return value > limit * (1 + TOLERANCE)


def stage_cost(stage: Stage, equipment: Equipment) -> float:
    unit_cost = stage.fixed_cost + stage.cost_factor * pow(equipment.volumes[stage.name], stage.cost_exponent)
    return float(equipment.parallel[stage.name] * unit_cost)


def capital_cost(problem: Sizing, equipment: Equipment) -> float:
    return sum(stage_cost(stage, equipment) for stage in problem.stages)


def cost_faults(given: float, cost: float) -> Iterator[str]:
    if not isclose(given, cost, rel_tol=TOLERANCE):
        yield f"its cost is given as {given:g}, but is {cost:g}"


def form_faults(problem: Sizing, plant: Design | Cycle) -> Iterator[str]:
    """Yield the faults that leave nothing else to be checked: wrong names, and numbers that are out of range."""
    stages, products = set(problem.stage_names), set(problem.products)
    for key, names in ("parallel", stages), ("volumes", stages), ("batch_sizes", products), ("batches", products):
        values = getattr(plant, key)
        if set(values) != names:
            yield f"{key} must name exactly {', '.join(sorted(names)[:MOST_FAULTS])}"
        elif not all(0 < value < LARGEST_NUMBER for value in values.values()):
            yield f"{key} must all be finite and above 0"


def equipment_faults(problem: Sizing, plant: Design | Cycle, cycles: int = 1) -> Iterator[str]:
    """Yield the units and volumes that are not allowed or too small, and the demands that are not met."""
    for number, stage in enumerate(problem.stages):
        units, volume = plant.parallel[stage.name], plant.volumes[stage.name]
        if not stage.min_units <= units <= stage.max_units:
            yield f"{stage.name} has {units} units, but may have {stage.min_units} to {stage.max_units}"
        if exceeds(stage.min_volume, volume) or exceeds(volume, stage.max_volume or inf):
            yield f"the volume of {stage.name}, {volume:g}, is outside its limits"
        if stage.sizes and not any(isclose(volume, size, rel_tol=TOLERANCE) for size in stage.sizes):
            yield f"the volume of {stage.name}, {volume:g}, is not one of its standard sizes"
        for name, product in problem.products.items():
            needed = product.size_factors[number] * plant.batch_sizes[name]
            if exceeds(needed, volume):
                yield f"a batch of {name} takes up {needed:g} in {stage.name}, which holds {volume:g}"
    for name, product in problem.products.items():
        made = plant.batch_sizes[name] * plant.batches[name] * cycles
        if exceeds(product.demand, made):
            yield f"{made:g} of {name} is made, but the demand is {product.demand:g}"
        if exceeds(1, plant.batches[name]):
            yield f"{name} has less than one batch"
