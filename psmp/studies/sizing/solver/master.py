"""The choice of units and standard sizes, as a MILP that never overstates a cost.

In logarithms the problem is convex (Kocis and Grossmann), and all its curves are exponentials of linear terms.
Each is replaced by tangents, which lie below it.
"""

from dataclasses import dataclass
from itertools import count, pairwise
from math import exp, log
from typing import Any

import numpy as np
import pulp

from psmp.solver.milp import Solution
from psmp.studies.sizing.solver.plant import Array, Arrays

CLOSEST_TANGENTS = 2e-4
FLATTEST, STEEPEST = log(1e-7), log(10.0)


@dataclass(frozen=True)
class Choice:
    units: Array
    sizes: dict[int, float]
    volumes: Array


class Master:
    """Costs are in multiples of `money`, and times in horizons."""

    def __init__(self, plant: Arrays, money: float) -> None:
        self.plant, self.money, self._numbers = plant, money, count()
        self.model = pulp.LpProblem("sizing", pulp.LpMinimize)
        self._curves: list[tuple[Any, Any, list[float]]] = []
        low = np.minimum(plant.least_volumes(plant.most_units), plant.largest)
        ranges = [np.arange(a, b + 1) for a, b in zip(plant.fewest_units, plant.most_units, strict=True)]
        self._units = [self._ladder(values) for values in ranges]
        self._sizes = {stage: self._ladder(sizes) for stage, sizes in plant.sizes.items()}
        self._log_units = [ladder.of(np.log(ladder.values)) for ladder in self._units]
        self._log_volumes = [self._column(log(a), log(b)) for a, b in zip(low, plant.largest, strict=True)]
        for stage, ladder in self._sizes.items():
            self.model += self._log_volumes[stage] - ladder.of(np.log(ladder.values)) == 0
        self._log_batches = [self._column(log(fewest)) for fewest in plant.batches(plant.largest)]
        for product, stage in np.argwhere(plant.bulk > 0).tolist():
            self.model += self._log_batches[product] + self._log_volumes[stage] >= log(plant.bulk[product, stage])
        self.cost = pulp.lpSum(self._stage_cost(stage) for stage in range(len(ranges)))
        self.model += self.cost
        if plant.campaigns == "single":
            self._hold_campaigns_to_horizon()
        else:
            self._hold_stages_to_horizon()

    def _column(self, low: float | None = 0.0, high: float | None = None, kind: str = pulp.LpContinuous) -> Any:
        return self.model.add_variable(f"x{next(self._numbers):06}", low, high, kind)

    def _ladder(self, values: Array) -> "_Ladder":
        steps = [self._column(0, 1, pulp.LpInteger) for _ in values[1:]]
        for lower, higher in pairwise(steps):
            self.model += lower - higher >= 0
        return _Ladder(values, steps)

    def _exponential(self, term: Any) -> Any:
        value, power = self._column(), self._column(None)
        self.model += power - term == 0
        self._curves.append((value, power, []))
        return value

    def _stage_cost(self, stage: int) -> Any:
        plant, ladder = self.plant, self._units[stage]
        scaled = float(plant.exponents[stage]) * self._log_volumes[stage] + log(plant.factors[stage] / self.money)
        fixed = ladder.of(ladder.values * plant.fixed_costs[stage] / self.money)
        return self._exponential(scaled + self._log_units[stage]) + fixed

    def _hold_campaigns_to_horizon(self) -> None:
        lengths = [self._column(None) for _ in self._log_batches]
        for product, stage in np.argwhere(self.plant.times > 0).tolist():
            share = log(self.plant.times[product, stage] / self.plant.horizon)
            self.model += lengths[product] - self._log_batches[product] + self._log_units[stage] >= share
        self.model += pulp.lpSum(map(self._exponential, lengths)) <= 1

    def _hold_stages_to_horizon(self) -> None:
        plant = self.plant
        most = plant.most_batches(plant.most_units)
        shares = [self._exponential(batches - log(top)) for batches, top in zip(self._log_batches, most, strict=True)]
        for stage, ladder in enumerate(self._units):
            self.model += _dot(plant.times[:, stage] * most / plant.horizon, shares) - ladder.of(ladder.values) <= 0
        for stage, ladder in self._sizes.items():  # with standard sizes the batches need no tangents
            reciprocal = self._column()
            self.model += reciprocal - ladder.of(ladder.values[-1] / ladder.values) == 0
            for share, need in zip(shares, plant.bulk[:, stage] / ladder.values[-1] / most, strict=True):
                self.model += share - float(need) * reciprocal >= 0
        if plant.is_zero_wait and (plant.most_units == 1).any():
            pairs = [[self._column() for _ in shares] for _ in shares]
            for product, share in enumerate(shares):
                for line in (pairs[product], [row[product] for row in pairs]):
                    self.model += pulp.lpSum(line) - float(most[product] / most.mean()) * share == 0
            delays = plant.delays(plant.most_units, relaxed=True) * most.mean() / plant.horizon
            self.model += pulp.lpSum(map(_dot, delays, pairs)) <= 1

    def touch(self, units: Array, volumes: Array, offsets: Any = (0.0,)) -> None:
        """Add the tangents at a design, which need not be feasible."""
        plant, batches = self.plant, self.plant.batches(volumes)
        costs = units * plant.factors * volumes**plant.exponents / self.money
        shares = batches / plant.most_batches(units if plant.campaigns == "single" else plant.most_units)
        self._touch_at(np.log([*costs, *shares]), offsets)
        if plant.campaigns == "single":
            return
        # A stage's load as log-sum-exp: it is tighter than the linear load while the units are fractions.
        for stage in np.flatnonzero((plant.most_units > plant.fewest_units) & plant.times.any(axis=0)):
            work = batches * plant.times[:, stage] / plant.horizon
            weights = np.where(work > 1e-6 * work.sum(), work, 0.0)
            total = weights.sum()
            tangent = _dot(weights / total, self._log_batches) + float(log(total) - weights @ np.log(batches) / total)
            self.model += tangent - self._log_units[stage] <= 0

    def _touch_at(self, powers: Any, offsets: Any = (0.0,)) -> None:
        for (value, power, touched), centre in zip(self._curves, powers, strict=True):
            for at in (min(float(centre + offset), STEEPEST) for offset in offsets):
                if at > FLATTEST and all(abs(at - other) > CLOSEST_TANGENTS for other in touched):
                    touched.append(at)
                    self.model += value - exp(at) * power >= exp(at) * (1 - at)

    def cut_off(self, solution: Solution) -> None:
        self._touch_at([solution[power] for _, power, _ in self._curves])

    def read(self, solution: Solution) -> Choice:
        units = np.array([ladder.chosen(solution) for ladder in self._units])
        sizes = {stage: float(ladder.chosen(solution)) for stage, ladder in self._sizes.items()}
        return Choice(units, sizes, np.exp([solution[volume] for volume in self._log_volumes]))

    def read_fractions(self, solution: Solution) -> tuple[Array, Array]:
        """The units and volumes of a relaxed solution."""
        steps = [np.diff(np.log(it.values)) @ [solution[step] for step in it.steps] for it in self._units]
        return self.plant.fewest_units * np.exp(steps), self.read(solution).volumes

    def exclude(self, solution: Solution) -> None:
        """This choice of units and sizes has been worked out exactly, and need not come up again."""
        steps = [step for ladder in (*self._units, *self._sizes.values()) for step in ladder.steps]
        self.model += pulp.lpSum(1 - step if solution[step] > 0.5 else step for step in steps) >= 1

    def stay_below(self, cost: float) -> None:
        self.model += self.cost <= cost / self.money


@dataclass(frozen=True)
class _Ladder:
    """One of several rising values. A binary for each step up branches better than one for each value."""

    values: Array
    steps: list[Any]

    def of(self, values: Array) -> Any:
        return _dot(np.diff(values), self.steps) + float(values[0])

    def chosen(self, solution: Solution) -> Any:
        return self.values[sum(solution[step] > 0.5 for step in self.steps)]


def _dot(weights: Array, variables: list[Any]) -> Any:
    return pulp.lpSum(float(weight) * variable for weight, variable in zip(weights, variables, strict=True) if weight)
