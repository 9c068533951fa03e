"""The batch sizes with which a given number of a stage's items keep up with the production (Eq. 3-58)."""

from collections.abc import Iterator
from fractions import Fraction
from math import sqrt
from typing import NamedTuple

from psmp.studies.exact import exact
from psmp.studies.tank.numbers import LARGEST, SMALLEST
from psmp.studies.train.problem import CycleTime, Stage, TrainProblem
from psmp.studies.train.solver.ratios import simplest_between

ROOT_TOLERANCE = Fraction(1, 10**12)
"""A least batch that is found by bisection may move by this share to become a simple number."""


class Capacity(NamedTuple):
    """This many items keep up with any batch size from `low` to `high`."""

    items: int
    low: Fraction
    high: Fraction


def capacities_of(problem: TrainProblem, stage: Stage) -> list[Capacity]:
    """Return the stage's capacities within its `min_size` and `max_size`, those with the fewest items first."""
    smallest = exact(stage.min_size) if stage.min_size else SMALLEST
    largest = exact(stage.max_size) if stage.max_size else LARGEST
    clipped = (
        Capacity(items, max(low, smallest), min(high, largest))
        for items, low, high in capacities_at_any_size(problem, stage)
    )
    return sorted(capacity for capacity in clipped if capacity.low <= capacity.high)


def capacities_at_any_size(problem: TrainProblem, stage: Stage) -> Iterator[Capacity]:
    """Yield the capacities that follow from the stage's cycle time or ranges alone."""
    most_items = stage.items or problem.max_items
    if stage.cycle_time is None:
        for size_range in stage.ranges:
            if size_range.items <= most_items:
                yield Capacity(stage.items or size_range.items, exact(size_range.min), exact(size_range.max))
        return
    for items in range(stage.items or 1, most_items + 1):
        least = _least_batch(stage.cycle_time, time_per_amount=items / exact(problem.rate))
        if least is not None:
            yield Capacity(items, least, LARGEST)


def _least_batch(law: CycleTime, time_per_amount: Fraction) -> Fraction | None:
    """Return the least size for which an item's cycle time is within `time_per_amount * size`, if there is one."""
    fixed, factor = exact(law.fixed), exact(law.factor)
    if factor and law.exponent != 1:
        return _least_batch_by_bisection(float(fixed), float(factor), law.exponent, float(time_per_amount))
    spare_time_per_amount = time_per_amount - factor
    if spare_time_per_amount > 0:
        return fixed / spare_time_per_amount
    return SMALLEST if spare_time_per_amount == fixed == 0 else None


def _least_batch_by_bisection(fixed: float, factor: float, exponent: float, time_per_amount: float) -> Fraction | None:
    def keeps_up(size: float) -> bool:
        return bool(fixed + factor * size**exponent <= time_per_amount * size)

    low, high = float(SMALLEST), float(LARGEST)
    if not keeps_up(high):
        return None
    while low < (middle := sqrt(low * high)) < high:
        if keeps_up(middle):
            high = middle
        else:
            low = middle
    # A root such as 4 must be found as 4, or its simple ratio to the next section's size is lost.
    return simplest_between(Fraction(high) * (1 - ROOT_TOLERANCE), Fraction(high) * (1 + ROOT_TOLERANCE))
