"""What stock costs, given when the stages fill and draw from the tanks."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.campaign.model.plant import ROUNDING
from psmp.solver.lp import Floats


class StockPrices(NamedTuple):
    """What a tank's stock costs, in the solvers' units. `safety_stock` and `wished_final` count from an empty tank."""

    holding: float
    backlog: float
    safety_stock: float
    safety: float
    wished_final: float
    shortfall: float

    @property
    def accrues(self) -> bool:
        """Whether any of the tank's costs grows with time."""
        return bool(self.holding or self.backlog or self.safety)

    def rate_at(self, level: float) -> float:
        """Return what this level costs in a unit of time."""
        return max(self.holding * level, -self.backlog * level) + self.safety * max(self.safety_stock - level, 0.0)


class StockEvent(NamedTuple):
    """Something that happens to a tank at one moment."""

    tank: int
    time: float
    flow: float = 0.0
    """How much the net inflow rises."""
    jump: float = 0.0
    """How much the level rises at once."""
    counted: float = 0.0
    """If the stock is counted at this moment, the time that the count stands for."""


class StockCosts:
    """Prices the stock of any schedule of one plant, for all tanks at once."""

    def __init__(self, prices: Mapping[int, StockPrices], events: Iterable[StockEvent], counts_always: bool) -> None:
        """The events are those that no stage decides. A count must come after the jumps at its time."""
        self._counts_always = counts_always
        self._fixed_events = np.array([*events, *(StockEvent(tank, time=1.0) for tank in prices)])
        self._prices = np.zeros((max(prices) + 1, len(StockPrices._fields)))
        self._prices[list(prices)] = list(prices.values())

    def total(self, flows: Iterable[tuple[int, float, float, float]]) -> float:
        """Return the cost of stock with these flows, each a priced tank, a start, an end and a rate."""
        tanks, times, flow_changes, jumps, counted = self._sorted_events(flows).T
        is_last_of_tank = np.append(tanks[1:] != tanks[:-1], True)
        # From each event to the tank's next, the level goes in a straight line from `levels` to `levels + rises`.
        lengths = np.where(is_last_of_tank, 0.0, np.diff(times, append=1.0))
        rises = _running_sums(flow_changes, is_last_of_tank) * lengths
        levels = _running_sums(jumps + np.roll(rises, 1), is_last_of_tank)
        later_levels = levels + rises if self._counts_always else levels
        weights = lengths if self._counts_always else counted

        holding, backlog, safety_stock, safety, wished_final, shortfall = self._prices[tanks.astype(int)].T
        rates = holding * mean_above_zero(levels, later_levels) + backlog * mean_above_zero(-levels, -later_levels)
        rates += safety * mean_above_zero(safety_stock - levels, safety_stock - later_levels)
        missing = (wished_final - levels)[is_last_of_tank]
        return float(weights @ rates + shortfall[is_last_of_tank] @ mean_above_zero(missing, missing))

    def _sorted_events(self, flows: Iterable[tuple[int, float, float, float]]) -> Floats:
        """Return a row for each `StockEvent`, the flows' starts and ends included, by tank and then by time."""
        tanks, starts, ends, rates = np.array(list(flows)).reshape(-1, 4).T
        zeros = np.zeros_like(rates)
        starting = np.column_stack((tanks, starts, rates, zeros, zeros))
        ending = np.column_stack((tanks, ends, -rates, zeros, zeros))
        events = np.concatenate([self._fixed_events, starting, ending])
        return events[np.lexsort((events[:, 1], events[:, 0]))]


def _running_sums(values: Floats, is_last_of_tank: NDArray[np.bool_]) -> Floats:
    """Sum each tank's values apart, so that one tank's rounding errors never reach another's price."""
    firsts = np.flatnonzero(is_last_of_tank)[:-1] + 1
    return np.concatenate([of_tank.cumsum() for of_tank in np.split(values, firsts)])


def mean_above_zero(first: Floats, last: Floats) -> Floats:
    """Return the mean of the positive part of a quantity that goes evenly from `first` to `last`.

    A positive part that is no larger than rounding counts as 0.
    """
    above = np.maximum(first, 0.0) + np.maximum(last, 0.0)
    whole = np.abs(first) + np.abs(last)
    share_of_time_above = np.divide(above, whole, out=np.zeros_like(above), where=above > ROUNDING)
    mean: Floats = above / 2 * share_of_time_above
    return mean
