"""The problem as arrays, with a row for each product and a column for each stage."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psmp.studies.sizing.problem import Campaigns, Sizing

Array = NDArray[Any]
NOISE = 1e-9
"""Numbers that differ by less than this share are equal."""
TINY = 1e-300
"""A divisor is kept at least this large."""


@dataclass(frozen=True)
class Candidate:
    """A plant that fits the horizon: each stage's number of units, the volume of each, and the capital cost."""

    units: Array
    volumes: Array
    cost: float


class PlantArrays:
    """The problem under one policy. `cost`, `batches` and `volumes` also take a stack of plants, one in each row."""

    def __init__(self, problem: Sizing, campaigns: Campaigns) -> None:
        products, stages = problem.products.values(), problem.stages
        self.problem, self.campaigns, self.horizon = problem, campaigns, problem.horizon
        self.times = np.array([product.times for product in products], float)
        self.demands = np.array([product.demand for product in products], float)
        self.demand_volumes = self.demands[:, None] * np.array([product.size_factors for product in products], float)
        """The volume that a product's whole demand would take up at a stage."""
        self.cost_factors = np.array([stage.cost_factor for stage in stages], float)
        self.exponents = np.array([stage.cost_exponent for stage in stages], float)
        self.fixed_costs = np.array([stage.fixed_cost for stage in stages], float)
        self.fewest_units = np.array([stage.min_units for stage in stages])
        self.most_units = np.array([stage.max_units for stage in stages])
        self.standard_sizes = {
            number: np.array(stage.allowed_sizes, float) for number, stage in enumerate(stages) if stage.sizes
        }
        self.smallest = np.array([stage.min_volume for stage in stages], float)
        # Each product is made at least once, so no unit need hold more than a whole demand.
        useful = np.maximum(self.demand_volumes.max(axis=0), self.smallest)
        self.largest = np.minimum([stage.max_volume or np.inf for stage in stages], useful)
        for stage, sizes in self.standard_sizes.items():
            self.smallest[stage], self.largest[stage] = sizes[0], sizes[-1]

    @property
    def is_single(self) -> bool:
        return self.campaigns == "single"

    @property
    def is_zero_wait(self) -> bool:
        return self.campaigns == "mixed-zero-wait"

    @property
    def is_exact(self) -> bool:
        """Whether the designs and the bounds come from the same model, and so must meet."""
        return not self.is_zero_wait or bool((self.most_units == 1).all())

    def by_stage(self, values: Array) -> dict[str, Any]:
        return dict(zip(self.problem.stage_names, values.tolist(), strict=True))

    def by_product(self, values: Array) -> dict[str, Any]:
        return dict(zip(self.problem.products, values.tolist(), strict=True))

    def cost(self, units: Array, volumes: Array) -> Any:
        return (units * (self.fixed_costs + self.cost_factors * volumes**self.exponents)).sum(axis=-1)

    def candidate(self, units: Array, volumes: Array) -> Candidate:
        return Candidate(units, volumes, float(self.cost(units, volumes)))

    def batches(self, volumes: Array) -> Array:
        """Return the fewest batches of each product that these volumes allow."""
        return np.asarray(np.maximum((self.demand_volumes / volumes[..., None, :]).max(axis=-1), 1.0))

    def volumes(self, batches: Array) -> Array:
        """Return the smallest volumes that hold these batches. They may be above the largest that can be bought."""
        return self.rounded_up((self.demand_volumes / batches[..., None]).max(axis=-2))

    def rounded_up(self, volumes: Array) -> Array:
        """Return the next volumes that can be bought. One above every standard size becomes twice the largest."""
        volumes = np.maximum(volumes, self.smallest)
        for stage, sizes in self.standard_sizes.items():
            places = np.searchsorted(sizes, volumes[..., stage] * (1 - NOISE))
            volumes[..., stage] = np.append(sizes, 2 * sizes[-1])[places]
        return np.asarray(volumes)

    def most_batches(self, units: Array) -> Array:
        """Return the batches of each product that would fit the horizon if it had the plant to itself."""
        return np.asarray(self.horizon / (self.times / units).max(axis=1))

    def least_volumes(self, units: Array) -> Array:
        """Return a lower bound on each stage's volume."""
        needed = (self.demand_volumes / self.most_batches(units)[:, None]).max(axis=0)
        return np.asarray(np.maximum(needed, self.smallest))

    def loads(self, units: Array) -> Array:
        """Return the times for a batch. Each column, weighted by the batches, must stay within the horizon.

        With single-product campaigns there is one column, of each product's slowest stage (Birewar and Grossmann's
        NLP1). Otherwise each stage has one (their Eq. 21).
        """
        per_unit = self.times / units
        return np.asarray(per_unit.max(axis=1, keepdims=True) if self.is_single else per_unit)

    def delays(self, units: Array, relaxed: bool = False) -> Array:
        """Return the time, with zero wait, from the start of one product's batch to the start of the next one's.

        On a stage of m units, arrivals are kept max(t/m, t - t'(m-1)/m) apart. Any m such gaps add up to t or more,
        so a unit is always free. That is exact for m = 1 and cautious otherwise; `relaxed` asks for no gap there.
        """
        arrivals = self.times.cumsum(axis=1) - self.times
        first, second = self.times[:, None, :], self.times[None, :, :]
        gaps = np.maximum(first / units, first - second * (units - 1) / units)
        if relaxed:
            gaps = np.where(units == 1, gaps, 0.0)
        return np.asarray((arrivals[:, None, :] + gaps - arrivals[None, :, :]).max(axis=2))
