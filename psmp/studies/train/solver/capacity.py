"""The batch sizes with which so many items of a stage keep up with the production (Eq. 3-58)."""

from fractions import Fraction
from math import sqrt
from typing import NamedTuple

from psmp.studies.exact import exact
from psmp.studies.tank.numbers import LARGEST, SMALLEST
from psmp.studies.train.problem import CycleTime, Stage, TrainProblem
from psmp.studies.train.solver.ratios import simplest_between

ROOT_SLACK = Fraction(1, 10**12)


class Ability(NamedTuple):
    items: int
    low: Fraction
    high: Fraction


def abilities(problem: TrainProblem, stage: Stage) -> list[Ability]:
    """Fewest items first."""
    most = stage.items or problem.max_items
    if stage.cycle_time:
        counts = range(stage.items or 1, most + 1)
        least = ((items, _least_batch(stage.cycle_time, items / exact(problem.rate))) for items in counts)
        found = [(items, low, LARGEST) for items, low in least if low is not None]
    else:
        found = [(stage.items or r.items, exact(r.min), exact(r.max)) for r in stage.ranges if r.items <= most]
    smallest, largest = exact(stage.min_size) if stage.min_size else SMALLEST, exact(stage.max_size or str(LARGEST))
    clipped = (Ability(items, max(low, smallest), min(high, largest)) for items, low, high in found)
    return sorted(ability for ability in clipped if ability.low <= ability.high)


def _least_batch(law: CycleTime, time_per_amount: Fraction) -> Fraction | None:
    """Where the time that an item has for a batch, which grows with the batch, catches up with what it needs."""
    fixed, factor = exact(law.fixed), exact(law.factor)
    if law.exponent == 1 or not factor:
        spare = time_per_amount - factor
        return fixed / spare if spare > 0 else SMALLEST if spare == fixed == 0 else None

    def keeps_up(size: float) -> bool:
        return bool(float(fixed) + float(factor) * size**law.exponent <= float(time_per_amount) * size)

    low, high = float(SMALLEST), float(LARGEST)
    if not keeps_up(high):
        return None
    while low < (middle := sqrt(low * high)) < high:
        low, high = (low, middle) if keeps_up(middle) else (middle, high)
    # A root such as 4 must be found as 4, or its ratio to the next section's size is lost.
    return simplest_between(Fraction(high) * (1 - ROOT_SLACK), Fraction(high) * (1 + ROOT_SLACK))
