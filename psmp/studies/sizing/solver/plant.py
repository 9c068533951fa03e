"""The problem as arrays, with a row for each product and a column for each stage."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psmp.studies.sizing.problem import Campaigns, Sizing

Array = NDArray[Any]
NOISE = 1e-9


@dataclass(frozen=True)
class Candidate:
    units: Array
    volumes: Array
    cost: float


class Arrays:
    def __init__(self, problem: Sizing, campaigns: Campaigns) -> None:
        products, stages = problem.products.values(), problem.stages
        self.problem, self.campaigns, self.horizon = problem, campaigns, problem.horizon
        self.times = np.array([product.times for product in products], float)
        self.bulk = np.array([np.multiply(product.demand, product.size_factors) for product in products], float)
        """The volume that the whole demand would take up."""
        self.factors = np.array([stage.cost_factor for stage in stages], float)
        self.exponents = np.array([stage.cost_exponent for stage in stages], float)
        self.fixed_costs = np.array([stage.fixed_cost for stage in stages], float)
        self.fewest_units = np.array([stage.min_units for stage in stages])
        self.most_units = np.array([stage.max_units for stage in stages])
        self.sizes = {at: np.array(stage.allowed_sizes, float) for at, stage in enumerate(stages) if stage.sizes}
        self.smallest = np.array([stage.min_volume for stage in stages], float)
        # Each product is made at least once, so no unit need hold more than a whole demand.
        useful = np.maximum(self.bulk.max(axis=0), self.smallest)
        self.largest = np.minimum([stage.max_volume or np.inf for stage in stages], useful)
        for at, sizes in self.sizes.items():
            self.smallest[at], self.largest[at] = sizes[0], sizes[-1]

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
        """Like `batches` and `volumes`, it also takes a stack of rows."""
        return (units * (self.fixed_costs + self.factors * volumes**self.exponents)).sum(axis=-1)

    def batches(self, volumes: Array) -> Array:
        """The fewest that these volumes allow."""
        return np.asarray(np.maximum((self.bulk / volumes[..., None, :]).max(axis=-1), 1.0))

    def volumes(self, batches: Array) -> Array:
        """The smallest that hold these batches. They may be above the largest that can be bought."""
        return self.bought((self.bulk / batches[..., None]).max(axis=-2))

    def bought(self, volumes: Array) -> Array:
        volumes = np.maximum(volumes, self.smallest)
        for at, sizes in self.sizes.items():
            needed = volumes[..., at]
            volumes[..., at] = np.append(sizes, 2 * sizes[-1])[np.searchsorted(sizes, needed * (1 - NOISE))]
        return np.asarray(volumes)

    def most_batches(self, units: Array) -> Array:
        """Of each product, if it had the plant to itself."""
        return np.asarray(self.horizon / (self.times / units).max(axis=1))

    def least_volumes(self, units: Array) -> Array:
        return np.asarray(np.maximum((self.bulk / self.most_batches(units)[:, None]).max(axis=0), self.smallest))

    def loads(self, units: Array) -> Array:
        """Each column, weighted by batches, must stay within the horizon (Birewar and Grossmann's NLP1 and Eq. 21)."""
        shares = self.times / units
        return np.asarray(shares.max(axis=1, keepdims=True) if self.campaigns == "single" else shares)

    def delays(self, units: Array, relaxed: bool = False) -> Array:
        """With zero wait, from the start of one product's batch to the start of the next one's.

        On a stage of m units, arrivals are kept max(t/m, t - t'(m-1)/m) apart. Any m such gaps add up to t or more,
        so a unit is always free. That is exact for m = 1 and cautious otherwise; `relaxed` asks for no gap there.
        """
        arrivals = self.times.cumsum(axis=1) - self.times
        first, second = self.times[:, None, :], self.times[None, :, :]
        gaps = np.maximum(first / units, first - second * (units - 1) / units)
        if relaxed:
            gaps = gaps * (units == 1)
        return np.asarray((arrivals[:, None, :] + gaps - arrivals[None, :, :]).max(axis=2))
