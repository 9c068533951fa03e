"""The cheapest volumes for given numbers of units.

In the reciprocals of the volumes every constraint of the three policies is linear, and the cost is a sum of convex
curves. Tangents to those curves make a linear program whose optimum is both a design and a lower bound.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from psmp.solver.budget import Budget
from psmp.solver.lp import STOPPABLE_FROM_ENTRIES, LinearProgram
from psmp.studies.sizing.solver.pairs import fits
from psmp.studies.sizing.solver.plant import TINY, Array, Candidate, PlantArrays

MOST_ROUNDS = 80
GAP = 1e-11
"""Tangents are added until the design and the bound are this close, or for so many rounds."""
TYPICAL_COST = 1e3
"""Costs are scaled to about this, so that the tangents still cut below HiGHS's absolute tolerance."""
FIRST_TANGENTS = 0.7 ** np.arange(-3, 5)
"""The first tangents are at these multiples of a typical volume's reciprocal."""
LONGEST_STEP = 4.0
"""A new tangent is at most this factor beyond the others. A farther one would be too steep to be of use."""


@dataclass(frozen=True)
class BestVolumes:
    """The cheapest plant found with some units, if any fits, and a bound on the cost of every plant with them."""

    candidate: Candidate | None
    bound: float


def cheapest_volumes(
    plant: PlantArrays,
    units: Array,
    fixed: dict[int, float],
    *,
    cutoff: float = inf,
    relaxed: bool = False,
    budget: Budget | None = None,
) -> BestVolumes:
    """Size the stages that are not `fixed`, within their limits. Give up once the bound reaches `cutoff`."""
    low, high = plant.least_volumes(units), plant.largest.copy()
    for stage, size in fixed.items():
        low[stage], high[stage] = max(low[stage], size), size
    if not fits(plant, units, high, relaxed):
        return BestVolumes(None, bound=inf)
    low = np.minimum(low, high)
    if (low == high).all():
        only = plant.candidate(units, high)
        return BestVolumes(only, bound=only.cost)
    return _VolumeProgram(plant, units, low, high, relaxed).solve(cutoff, budget or Budget())


class _VolumeProgram:
    """The LP. Its reciprocals and batches are relative to those of typical volumes, so that all are near 1."""

    def __init__(self, plant: PlantArrays, units: Array, low: Array, high: Array, relaxed: bool) -> None:
        self.plant, self.units, self.low, self.high = plant, units, low, high
        time_with_least = (plant.batches(low) @ plant.loads(units)).max()
        self.typical = typical = np.clip(low * time_with_least / plant.horizon, low, high)
        self.lp = LinearProgram()
        self.reciprocals = [self.lp.column(*limits) for limits in zip(typical / high, typical / low, strict=True)]
        self.costs = [self.lp.column() for _ in typical]
        typical_costs = units * plant.cost_factors * typical**plant.exponents
        self.cost_scale = typical_costs.sum() / TYPICAL_COST
        self.typical_costs = typical_costs / self.cost_scale
        self._hold_to_horizon(relaxed)

    def _hold_to_horizon(self, relaxed: bool) -> None:
        plant, lp = self.plant, self.lp
        typical_batches = plant.batches(self.typical)
        batches = [lp.column(1 / count) for count in typical_batches]  # there is at least one of each product
        needs = plant.demand_volumes / self.typical / typical_batches[:, None]
        least, most = self.typical / self.high, self.typical / self.low
        # A stage whose largest need is below another's least never limits the product's batch.
        can_limit = needs * most >= (needs * least).max(axis=1, keepdims=True)
        for product, stage in np.argwhere(can_limit).tolist():
            lp.row([batches[product], self.reciprocals[stage]], [1.0, -needs[product, stage]], low=0.0)
        for load in plant.loads(self.units).T:
            lp.row(batches, (load * typical_batches / plant.horizon).tolist(), high=1.0)
        if plant.is_zero_wait:
            self._hold_delays_to_horizon(batches, typical_batches, relaxed)

    def _hold_delays_to_horizon(self, batches: list[int], typical_batches: Array, relaxed: bool) -> None:
        """Each batch is first in one pair and second in one, and the pairs' delays add up to the horizon at most."""
        lp, count, scale = self.lp, len(batches), typical_batches.mean()
        pairs = np.array([lp.column() for _ in range(count * count)]).reshape(count, count)
        for product in range(count):
            weights = [1.0] * count + [-typical_batches[product] / scale]
            for own_pairs in (pairs[product], pairs[:, product]):
                lp.row([*own_pairs.tolist(), batches[product]], weights, low=0.0, high=0.0)
        delays = self.plant.delays(self.units, relaxed) * scale / self.plant.horizon
        lp.row(pairs.ravel().tolist(), delays.ravel().tolist(), high=1.0)

    def _add_tangent(self, stage: int, reciprocal: float) -> None:
        exponent = self.plant.exponents[stage]
        cost = self.typical_costs[stage] * reciprocal**-exponent
        weights = [1.0, exponent * cost / reciprocal]
        self.lp.row([self.costs[stage], self.reciprocals[stage]], weights, low=cost * (1 + exponent))

    def solve(self, cutoff: float, budget: Budget) -> BestVolumes:
        plant, stage_count = self.plant, len(self.costs)
        for stage in range(stage_count):
            for reciprocal in FIRST_TANGENTS:
                self._add_tangent(stage, reciprocal)
        best: Candidate | None = None
        bound, steepest = 0.0, np.full(stage_count, FIRST_TANGENTS.min())
        for _ in range(MOST_ROUNDS):
            optimum = self.lp.minimise(dict.fromkeys(self.costs, 1.0))
            if optimum is None:  # the largest volumes fit with nothing to spare
                return BestVolumes(plant.candidate(self.units, self.high), bound)
            bound = float(optimum.objective * self.cost_scale + self.units @ plant.fixed_costs)
            volumes = np.clip(self.typical / np.maximum(optimum.values[:stage_count], TINY), self.low, self.high)
            found = plant.candidate(self.units, volumes)
            if best is None or found.cost < best.cost:
                best = found
            is_stopped = self.lp.size >= STOPPABLE_FROM_ENTRIES and budget.should_stop()
            if is_stopped or bound >= min(cutoff, best.cost * (1 - GAP)):
                break
            reciprocals = np.maximum(self.typical / volumes, steepest / LONGEST_STEP)
            steepest = np.minimum(steepest, reciprocals)
            for stage, reciprocal in enumerate(reciprocals):
                self._add_tangent(stage, reciprocal)
        return BestVolumes(best, bound)
