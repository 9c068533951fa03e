"""The cheapest volumes for given numbers of units.

In the reciprocals of the volumes every constraint of the three policies is linear, and the cost is a sum of convex
curves. Tangents to those curves make a linear program whose optimum is both a design and a lower bound.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from psmp.solver.lp import STOPPABLE_FROM_ENTRIES, LinearProgram
from psmp.studies.sizing.solver.pairs import time_needed
from psmp.studies.sizing.solver.plant import NOISE, Array, Arrays, Candidate

MOST_ROUNDS = 80
CLOSED = 1e-11
COST_SCALE = 1e3  # so that the tangents still bite below the solver's tolerance
FIRST_TANGENTS = 0.7 ** np.arange(-3, 5)
LONGEST_STEP = 4.0  # a tangent far beyond the others would be too steep to be of use


@dataclass(frozen=True)
class Sized:
    candidate: Candidate | None
    bound: float


def cheapest_volumes(
    plant: Arrays,
    units: Array,
    fixed: dict[int, float],
    cutoff: float = inf,
    relaxed: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
) -> Sized:
    """Stages that are not `fixed` may have any volume within their limits. Gives up once the bound reaches `cutoff`."""
    low, high = plant.least_volumes(units), plant.largest.copy()
    for stage, size in fixed.items():
        low[stage], high[stage] = max(low[stage], size), size
    if time_needed(plant, units, high, relaxed) > plant.horizon * (1 + NOISE):
        return Sized(None, inf)
    low = np.minimum(low, high)
    if (low == high).all():
        return Sized(Candidate(units, high, cost := float(plant.cost(units, high))), cost)
    typical = np.clip(low * (plant.batches(low) @ plant.loads(units)).max() / plant.horizon, low, high)
    program = _Program(plant, units, typical, low, high)
    program.hold_to_horizon(relaxed)
    return program.solve(cutoff, should_stop)


class _Program:
    def __init__(self, plant: Arrays, units: Array, typical: Array, low: Array, high: Array) -> None:
        self.plant, self.units, self.typical, self.low, self.high = plant, units, typical, low, high
        self.lp = LinearProgram()
        self.reciprocals = [self.lp.column(*limits) for limits in zip(typical / high, typical / low, strict=True)]
        self.costs = [self.lp.column() for _ in typical]
        weights = units * plant.factors * typical**plant.exponents
        self.money = weights.sum() / COST_SCALE
        self.weights = weights / self.money

    def hold_to_horizon(self, relaxed: bool) -> None:
        plant, lp = self.plant, self.lp
        usual = plant.batches(self.typical)
        batches = [lp.column(1 / count) for count in usual]
        needs = plant.bulk / self.typical / usual[:, None]
        least, most = self.typical / self.high, self.typical / self.low
        # A stage whose largest need is below another's least never limits the product's batch.
        for product, stage in np.argwhere(needs * most >= (needs * least).max(axis=1, keepdims=True)).tolist():
            lp.row([batches[product], self.reciprocals[stage]], [1.0, -needs[product, stage]], low=0.0)
        for load in plant.loads(self.units).T:
            lp.row(batches, (load * usual / plant.horizon).tolist(), high=1.0)
        if plant.is_zero_wait:
            count, scale = len(batches), usual.mean()
            pairs = np.array([lp.column() for _ in range(count * count)]).reshape(count, count)
            for product in range(count):
                for line in (pairs[product], pairs[:, product]):
                    lp.row([*line.tolist(), batches[product]], [1.0] * count + [-usual[product] / scale], 0.0, 0.0)
            delays = plant.delays(self.units, relaxed) * scale / plant.horizon
            lp.row(pairs.ravel().tolist(), delays.ravel().tolist(), high=1.0)

    def _tangent(self, stage: int, at: float) -> None:
        exponent = self.plant.exponents[stage]
        cost = self.weights[stage] * at**-exponent
        self.lp.row([self.costs[stage], self.reciprocals[stage]], [1.0, exponent * cost / at], cost * (1 + exponent))

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Sized:
        plant, stages = self.plant, len(self.costs)
        for stage in range(stages):
            for at in FIRST_TANGENTS:
                self._tangent(stage, at)
        best, bound, reach = None, 0.0, np.full(stages, FIRST_TANGENTS.min())
        for _ in range(MOST_ROUNDS):
            optimum = self.lp.minimise(dict.fromkeys(self.costs, 1.0))
            if optimum is None:  # the largest volumes fit with nothing to spare
                return Sized(Candidate(self.units, self.high, float(plant.cost(self.units, self.high))), bound)
            bound = float(optimum.objective * self.money + self.units @ plant.fixed_costs)
            volumes = np.clip(self.typical / np.maximum(optimum.values[:stages], 1e-300), self.low, self.high)
            cost = float(plant.cost(self.units, volumes))
            if best is None or cost < best.cost:
                best = Candidate(self.units, volumes, cost)
            if bound >= min(cutoff, best.cost * (1 - CLOSED)) or (
                self.lp.size >= STOPPABLE_FROM_ENTRIES and should_stop()
            ):
                break
            points = np.maximum(self.typical / volumes, reach / LONGEST_STEP)
            reach = np.minimum(reach, points)
            for stage, at in enumerate(points):
                self._tangent(stage, at)
        return Sized(best, bound)
