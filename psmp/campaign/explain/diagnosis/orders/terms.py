"""A term is an order's amount or its time. It can give way through round values, each worse than the one before."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import cached_property
from math import floor, log10

from psmp.campaign.explain.assignments import assignment, spelt_time
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import amount, begins_at, moment
from psmp.campaign.model.plant import Plant, Shipment
from psmp.campaign.scaled.constants import INSTANT

DIGITS = 3
"""An amount has so many digits."""
FEWEST_STEPS = 500
"""Times are multiples of the largest power of ten that gives the horizon so many steps."""
LEAST_SHARE = 0.001
"""An order that is cut to less than this share is no order any more."""
LONGEST_LEAD = 0.15
"""A time's size is how far it lies ahead, but at most this share of the horizon."""
CLOCK_STEPS = (timedelta(hours=1), timedelta(minutes=15), timedelta(minutes=1))
FEWEST_CLOCK_STEPS = 100
"""A plant with dates takes the longest of those steps that gives its horizon so many."""


class Term(ABC):
    """A value goes by its rank among the `values`. The best has rank 0."""

    key: str
    margins: Sequence[float]
    """Until there is a schedule, the term is worse than the LP's by these shares of its size."""

    def __init__(self, scenario: Scenario, position: int) -> None:
        self.scenario = scenario
        self.plant = scenario.plant
        self.position = position
        self.order = scenario.plant.orders[position]

    @cached_property
    def values(self) -> Sequence[float]:
        return [float(f"{value:.12g}") for value in self._values()]

    @property
    def last(self) -> int:
        return len(self.values) - 1

    def order_at(self, rank: int) -> Shipment:
        return self.order.model_copy(update={self.key: self.values[rank]})

    def concession(self, rank: int) -> float:
        """Return how far a value is from the order's own."""
        return abs(self.values[rank] - float(getattr(self.order, self.key)))

    def rank_of(self, concession: float) -> int:
        """Return the best rank that concedes at least so much, or else the last."""
        return bisect_left(range(self.last), concession, key=self.concession)

    @property
    def path(self) -> str:
        return self.scenario.path("orders", self.position, self.key)

    @abstractmethod
    def _values(self) -> Sequence[float]: ...

    @abstractmethod
    def first_possible(self, is_possible: Callable[[int], bool]) -> int | None:
        """Return the best rank that passes a test."""

    @abstractmethod
    def size(self, rank: int) -> float:
        """Return what margins and tolerances are shares of."""

    @abstractmethod
    def change(self, rank: int) -> str: ...

    @abstractmethod
    def spell(self, rank: int) -> str: ...


class Amount(Term):
    key = "amount"
    margins = (0.2, 0.5, 0.8, 0.95, 1.0)

    def _values(self) -> Sequence[float]:
        asked = self.order.amount
        powers = range(floor(log10(asked)), floor(log10(asked * LEAST_SHARE)) - 1, -1)
        digits = range(10**DIGITS - 1, 10 ** (DIGITS - 1) - 1, -1)
        values = (each * 10.0 ** (power + 1 - DIGITS) for power in powers for each in digits)
        return [value for value in values if asked * LEAST_SHARE <= value < asked * (1 - INSTANT)]

    def first_possible(self, is_possible: Callable[[int], bool]) -> int | None:
        rank = bisect_left(range(len(self.values)), True, key=is_possible)
        return rank if rank <= self.last else None

    def size(self, rank: int) -> float:
        return self.values[rank]

    def change(self, rank: int) -> str:
        return assignment(self.path, self.values[rank])

    def spell(self, rank: int) -> str:
        return amount(self.plant, self.values[rank])


class Time(Term):
    key = "time"
    margins = (0.25, 1.0, 4.0, 16.0, 1000.0)
    STRIDE_GROWTH = 1.5

    def _values(self) -> Sequence[float]:
        step, horizon = _time_step(self.plant), self.plant.horizon
        slack = INSTANT * horizon
        steps = range(floor((self.order.time + slack) / step) + 1, floor((horizon + slack) / step) + 1)
        return [min(count * step, horizon) for count in steps]

    def first_possible(self, is_possible: Callable[[int], bool]) -> int | None:
        """Later is not always easier, as the tank may then be needed for other orders. So it walks before it halves."""
        failed, stride = -1, 2.0
        while failed < self.last:
            rank = min(failed + round(stride), self.last)
            if is_possible(rank):
                return bisect_left(range(rank), True, lo=failed + 1, key=is_possible)
            failed, stride = rank, stride * self.STRIDE_GROWTH
        return None

    def size(self, rank: int) -> float:
        return min(self.values[rank] - begins_at(self.plant), LONGEST_LEAD * self.plant.horizon)

    def change(self, rank: int) -> str:
        return f"{self.path}={spelt_time(self.plant, self.values[rank])}"

    def spell(self, rank: int) -> str:
        return moment(self.plant, self.values[rank])


def _time_step(plant: Plant) -> float:
    if not plant.calendar:
        return float(10.0 ** floor(log10(plant.horizon / FEWEST_STEPS)))
    steps = [step / plant.calendar.unit for step in CLOCK_STEPS]
    return next((step for step in steps if step * FEWEST_CLOCK_STEPS <= plant.horizon), steps[-1])
