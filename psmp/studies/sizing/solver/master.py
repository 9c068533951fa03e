"""The master problem chooses units and standard sizes. It is a MILP that never overstates a cost.

In logarithms the problem is convex (Kocis and Grossmann), and all its curves are exponentials of linear terms.
Each is replaced by tangents, which lie below it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count, pairwise
from math import exp, log
from typing import Any

import numpy as np
import pulp

from psmp.solver.milp import Solution
from psmp.studies.sizing.solver.plant import Array, PlantArrays

CLOSEST_TANGENTS = 2e-4
"""A tangent is left out if the curve has one this close to it, in logarithms."""
FLATTEST, STEEPEST = log(1e-7), log(10.0)
"""Tangents are kept between these powers, since HiGHS's tolerances are absolute."""
LEAST_WORK_SHARE = 1e-6
"""A product with less than this share of a stage's work is left out of the tangent to the stage's load."""


@dataclass(frozen=True)
class Choice:
    """The master's solution. Its volumes are only estimates."""

    units: Array
    sizes: dict[int, float]
    volumes: Array


@dataclass(frozen=True)
class _Exponential:
    """A curve, value = exp(power), and the powers at which it has tangents."""

    value: Any
    power: Any
    tangent_powers: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class _DiscreteVariable:
    """A choice of one of several rising values. A binary for each step up branches better than one for each value."""

    values: Array
    steps: list[Any]

    def mapped_to(self, values: Array) -> Any:
        """Return the expression that is `values[i]` when the i-th value is chosen."""
        return _dot(np.diff(values), self.steps) + float(values[0])

    def logarithm(self) -> Any:
        return self.mapped_to(np.log(self.values))

    def chosen(self, solution: Solution) -> Any:
        return self.values[sum(_is_set(solution, step) for step in self.steps)]


class MasterProblem:
    """The MILP, in which costs are in multiples of `cost_scale` and times are in horizons."""

    def __init__(self, plant: PlantArrays, cost_scale: float) -> None:
        self.plant, self.cost_scale, self._numbers = plant, cost_scale, count()
        self.model = pulp.LpProblem("sizing", pulp.LpMinimize)
        self._curves: list[_Exponential] = []
        """A curve for each stage's cost, and then one for each product's share of its most batches."""
        unit_limits = zip(plant.fewest_units, plant.most_units, strict=True)
        self._units = [self._discrete(np.arange(fewest, most + 1)) for fewest, most in unit_limits]
        self._sizes = {stage: self._discrete(sizes) for stage, sizes in plant.standard_sizes.items()}
        self._log_units = [units.logarithm() for units in self._units]
        least_volumes = np.minimum(plant.least_volumes(plant.most_units), plant.largest)
        volume_limits = zip(least_volumes, plant.largest, strict=True)
        self._log_volumes = [self._variable(log(least), log(most)) for least, most in volume_limits]
        for stage, size in self._sizes.items():
            self.model += self._log_volumes[stage] - size.logarithm() == 0
        self._log_batches = [self._variable(log(fewest)) for fewest in plant.batches(plant.largest)]
        for product, stage in np.argwhere(plant.demand_volumes > 0).tolist():  # batches hold the demand
            demand_volume = plant.demand_volumes[product, stage]
            self.model += self._log_batches[product] + self._log_volumes[stage] >= log(demand_volume)
        self._cost = pulp.lpSum(self._stage_cost(stage) for stage in range(len(self._units)))
        self.model += self._cost
        if plant.is_single:
            self._hold_campaigns_to_horizon()
        else:
            self._hold_stages_to_horizon()

    def add_tangents(self, units: Array, volumes: Array, offsets: Iterable[float] = (0.0,)) -> None:
        """Add the tangents at a design, which need not be feasible, or at some offsets from it."""
        plant, batches = self.plant, self.plant.batches(volumes)
        costs = units * plant.cost_factors * volumes**plant.exponents / self.cost_scale
        shares = batches / plant.most_batches(units if plant.is_single else plant.most_units)
        self._add_tangents_at(np.log([*costs, *shares]), list(offsets))
        if not plant.is_single:
            self._add_load_tangents(batches)

    def add_tangents_at_solution(self, solution: Solution) -> None:
        self._add_tangents_at([solution[curve.power] for curve in self._curves], [0.0])

    def exclude(self, solution: Solution) -> None:
        """Forbid a solution's choice of units and sizes, which has been worked out exactly."""
        steps = [step for variable in (*self._units, *self._sizes.values()) for step in variable.steps]
        self.model += pulp.lpSum(1 - step if _is_set(solution, step) else step for step in steps) >= 1

    def limit_cost(self, cost: float) -> None:
        self.model += self._cost <= cost / self.cost_scale

    def choice(self, solution: Solution) -> Choice:
        units = np.array([variable.chosen(solution) for variable in self._units])
        sizes = {stage: float(variable.chosen(solution)) for stage, variable in self._sizes.items()}
        return Choice(units, sizes, self.volumes(solution))

    def volumes(self, solution: Solution) -> Array:
        return np.asarray(np.exp([solution[volume] for volume in self._log_volumes]))

    def fractional_units(self, solution: Solution) -> Array:
        """Return the units in a solution of the LP relaxation."""
        rises = [np.diff(np.log(units.values)) @ [solution[step] for step in units.steps] for units in self._units]
        return np.asarray(self.plant.fewest_units * np.exp(rises))

    def _variable(self, low: float | None = 0.0, high: float | None = None, category: str = pulp.LpContinuous) -> Any:
        return self.model.add_variable(f"x{next(self._numbers):06}", low, high, category)

    def _discrete(self, values: Array) -> _DiscreteVariable:
        steps = [self._variable(0, 1, pulp.LpInteger) for _ in values[1:]]
        for lower, higher in pairwise(steps):
            self.model += lower - higher >= 0
        return _DiscreteVariable(values, steps)

    def _exponential(self, term: Any) -> Any:
        """Return a variable that the tangents will hold near exp(term), from below."""
        curve = _Exponential(value=self._variable(), power=self._variable(low=None))
        self.model += curve.power - term == 0
        self._curves.append(curve)
        return curve.value

    def _stage_cost(self, stage: int) -> Any:
        plant, units = self.plant, self._units[stage]
        log_factor = log(plant.cost_factors[stage] / self.cost_scale)
        log_unit_cost = float(plant.exponents[stage]) * self._log_volumes[stage] + log_factor
        fixed_cost = units.mapped_to(units.values * plant.fixed_costs[stage] / self.cost_scale)
        return self._exponential(log_unit_cost + self._log_units[stage]) + fixed_cost

    def _hold_campaigns_to_horizon(self) -> None:
        """A campaign lasts as long as its slowest stage needs, and the campaigns add up to the horizon at most."""
        log_lengths = [self._variable(low=None) for _ in self._log_batches]
        for product, stage in np.argwhere(self.plant.times > 0).tolist():
            log_time = log(self.plant.times[product, stage] / self.plant.horizon)
            self.model += log_lengths[product] - self._log_batches[product] + self._log_units[stage] >= log_time
        self.model += pulp.lpSum(map(self._exponential, log_lengths)) <= 1

    def _hold_stages_to_horizon(self) -> None:
        """A stage's work takes no more horizons than it has units."""
        plant = self.plant
        most = plant.most_batches(plant.most_units)
        shares = [self._exponential(batches - log(top)) for batches, top in zip(self._log_batches, most, strict=True)]
        for stage, units in enumerate(self._units):
            work = _dot(plant.times[:, stage] * most / plant.horizon, shares)
            self.model += work - units.mapped_to(units.values) <= 0
        for stage, size in self._sizes.items():  # with standard sizes the batches need no tangents
            reciprocal = self._variable()
            self.model += reciprocal - size.mapped_to(size.values[-1] / size.values) == 0
            for share, need in zip(shares, plant.demand_volumes[:, stage] / size.values[-1] / most, strict=True):
                self.model += share - float(need) * reciprocal >= 0
        if plant.is_zero_wait and (plant.most_units == 1).any():
            self._hold_delays_to_horizon(shares, most)

    def _hold_delays_to_horizon(self, shares: list[Any], most_batches: Array) -> None:
        """Each batch is first in one pair and second in one, and the pairs' delays add up to the horizon at most."""
        plant, scale = self.plant, most_batches.mean()
        pairs = [[self._variable() for _ in shares] for _ in shares]
        for product, share in enumerate(shares):
            as_first, as_second = pairs[product], [row[product] for row in pairs]
            for own_pairs in (as_first, as_second):
                self.model += pulp.lpSum(own_pairs) - float(most_batches[product] / scale) * share == 0
        delays = plant.delays(plant.most_units, relaxed=True) * scale / plant.horizon
        self.model += pulp.lpSum(map(_dot, delays, pairs)) <= 1

    def _add_tangents_at(self, powers: Iterable[float], offsets: list[float]) -> None:
        for curve, centre in zip(self._curves, powers, strict=True):
            for offset in offsets:
                power = min(float(centre + offset), STEEPEST)
                if power > FLATTEST and all(abs(power - other) > CLOSEST_TANGENTS for other in curve.tangent_powers):
                    curve.tangent_powers.append(power)
                    self.model += curve.value - exp(power) * curve.power >= exp(power) * (1 - power)

    def _add_load_tangents(self, batches: Array) -> None:
        """Add a tangent to each stage's load as log-sum-exp. While units are fractions it beats the linear load."""
        plant = self.plant
        for stage in np.flatnonzero((plant.most_units > plant.fewest_units) & plant.times.any(axis=0)):
            work = batches * plant.times[:, stage] / plant.horizon
            weights = np.where(work > LEAST_WORK_SHARE * work.sum(), work, 0.0)
            total = weights.sum()
            tangent = _dot(weights / total, self._log_batches) + float(log(total) - weights @ np.log(batches) / total)
            self.model += tangent - self._log_units[stage] <= 0


def _is_set(solution: Solution, binary: Any) -> bool:
    return solution[binary] > 0.5


def _dot(weights: Array, variables: list[Any]) -> Any:
    return pulp.lpSum(float(weight) * variable for weight, variable in zip(weights, variables, strict=True) if weight)
