"""What stock costs, given when the stages fill and draw from the tanks."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.campaign.model.plant import ROUNDING
from psmp.solver.lp import Floats


class StockPrices(NamedTuple):
    """What a tank's stock costs, in the scaled units. Its levels count from an empty tank."""

    holding: float
    backlog: float
    safety_stock: float
    safety: float
    wished_final: float
    shortfall: float

    @property
    def accrues(self) -> bool:
        """Whether any of its costs grows with time."""
        return bool(self.holding or self.backlog or self.safety)

    def rate_at(self, level: float) -> float:
        """What this level costs in a unit of time."""
        return max(self.holding * level, -self.backlog * level) + self.safety * max(self.safety_stock - level, 0.0)


class StockEvent(NamedTuple):
    """Something that happens to a tank at one moment."""

    tank: int
    time: float
    flow: float = 0.0
    """By how much the net inflow rises."""
    jump: float = 0.0
    counted: float = 0.0
    """The time that the stock at this moment stands for."""


class StockCosts:
    """Prices schedules of one plant. The events that no stage decides are given once, with the counts last."""

    def __init__(self, prices: Mapping[int, StockPrices], events: Iterable[StockEvent], is_always: bool) -> None:
        self._is_always = is_always
        self._events = np.array([*events, *(StockEvent(tank, 1.0) for tank in prices)])
        self._prices = np.zeros((max(prices) + 1, len(StockPrices._fields)))
        self._prices[list(prices)] = list(prices.values())

    def total(self, flows: Iterable[tuple[int, float, float, float]]) -> float:
        """Each flow is a priced tank, a start, an end and a rate."""
        tanks, starts, ends, rates = np.array(list(flows)).reshape(-1, 4).T
        nothing = np.zeros_like(rates)
        switches = [np.column_stack((tanks, *change, nothing, nothing)) for change in ((starts, rates), (ends, -rates))]
        events = np.concatenate([self._events, *switches])
        tanks, times, changes, jumps, counted = events[np.lexsort((events[:, 1], events[:, 0]))].T
        is_last = np.append(tanks[1:] != tanks[:-1], True)
        lengths = np.where(is_last, 0.0, np.diff(times, append=1.0))
        rises = _running_sums(changes, is_last) * lengths
        stocks = _running_sums(jumps + np.roll(rises, 1), is_last)
        holding, backlog, safety_stock, safety, wished_final, shortfall = self._prices[tanks.astype(int)].T
        later, weights = (stocks + rises, lengths) if self._is_always else (stocks, counted)
        rate = holding * mean_above_zero(stocks, later) + backlog * mean_above_zero(-stocks, -later)
        rate += safety * mean_above_zero(safety_stock - stocks, safety_stock - later)
        missing = (wished_final - stocks)[is_last]
        return float(weights @ rate + shortfall[is_last] @ mean_above_zero(missing, missing))


def _running_sums(values: Floats, is_last: NDArray[np.bool_]) -> Floats:
    """Each tank's own, so that one tank's rounding errors never reach another's price."""
    return np.concatenate([part.cumsum() for part in np.split(values, np.flatnonzero(is_last)[:-1] + 1)])


def mean_above_zero(first: Floats, last: Floats) -> Floats:
    """The mean of the positive part of a quantity that goes evenly from `first` to `last`. Rounding is none."""
    above = np.maximum(first, 0.0) + np.maximum(last, 0.0)
    whole = np.abs(first) + np.abs(last)
    mean: Floats = above / 2 * np.divide(above, whole, out=np.zeros_like(above), where=above > ROUNDING)
    return mean
