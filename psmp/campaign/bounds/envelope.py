"""A tank's envelope: the least and the most that it can hold at any time, if every stage did its best for it alone.

It takes one pass over the tank's own orders, so it is quick on any plant. It shows at once that an order cannot be
met, and it bounds the cost of stock that always counts.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.constants import ANY
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import Range, ScaledStage
from psmp.campaign.scaled.stock_costs import mean_above_zero
from psmp.solver.lp import Floats

NOTICEABLE = 1e-7
"""This share of a tank is wider than rounding, and than the LPs' tolerance."""


class Envelope(NamedTuple):
    """One tank's envelope. Between two of its times, the outside flow and the limits stay the same."""

    tank: int
    periods: list[int]
    """The period that starts at each time. The last is the one after the horizon."""
    times: Floats
    least: Floats
    """The least stock at each time, counted as in the scaled plant."""
    most: Floats
    least_inflow: Floats
    """The least net inflow between each time and the next."""
    most_inflow: Floats
    least_production: float
    """What the stages must put in altogether."""

    @property
    def is_empty(self) -> bool:
        """Whether no schedule can keep this tank within its limits."""
        return bool((self.least > self.most + NOTICEABLE * (1 + np.abs(self.most))).any())

    @property
    def needs_production(self) -> bool:
        return self.least_production > NOTICEABLE


class _ClockTable(NamedTuple):
    """A stage's clock at the edges of its down times, between which it is linear."""

    times: Floats
    readings: Floats

    @classmethod
    def of(cls, stage: ScaledStage) -> "_ClockTable":
        edges = [0.0, *(edge for window in stage.down for edge in window), 1.0]
        return cls(np.array(edges), np.array([stage.clock(edge) for edge in edges]))

    def uptimes(self, times: Floats) -> Floats:
        return np.diff(np.interp(times, self.times, self.readings))


class Envelopes:
    """Works out the envelopes of one plant's tanks."""

    def __init__(self, scaled: ScaledPlant) -> None:
        self._scaled = scaled
        self._flows: defaultdict[int, dict[int, Range]] = defaultdict(dict)
        """By tank and stage, the least and the greatest flow."""
        for number, stage in enumerate(scaled.stages):
            for mode in stage.modes(ANY):
                for tank, rate in stage.flows(*mode).items():
                    least, most = self._flows[tank].get(number, (0.0, 0.0))
                    self._flows[tank][number] = Range(min(least, rate), max(most, rate))
        self._period_starts = np.array([0.0, *scaled.period_ends])
        self._clocks = [_ClockTable.of(stage) for stage in scaled.stages]
        self._demand_changes: defaultdict[int, set[int]] = defaultdict(set)
        """For each tank, the periods at whose start its outside flow may change."""
        for start, end, rates in scaled.outside_spans:
            periods = np.searchsorted(self._period_starts, (start, end)).tolist()
            for tank in rates:
                self._demand_changes[tank].update(periods)

    def of(self, tank: int) -> Envelope:
        scaled = self._scaled
        after_horizon = len(scaled.period_ends)
        periods = sorted({0, after_horizon, *scaled.shipped.periods.get(tank, ()), *self._demand_changes[tank]})
        times = self._period_starts[periods]
        outside = np.array([scaled.outside[period].get(tank, 0.0) for period in periods[:-1]])
        outside_amounts = outside * np.diff(times)

        least_inflow, most_inflow = outside.copy(), outside.copy()
        least_rises, most_rises = outside_amounts.copy(), outside_amounts.copy()
        for number, flow in self._flows[tank].items():
            uptimes = self._clocks[number].uptimes(times)
            least_inflow += flow.least
            most_inflow += flow.most
            least_rises += flow.least * uptimes
            most_rises += flow.most * uptimes

        least, most = self._limits(tank, periods)
        without_production = np.append(0.0, outside_amounts.cumsum())
        least_production = max(float((least - without_production).max()), 0.0)
        _tighten(least, most, least_rises.tolist(), most_rises.tolist())
        return Envelope(
            tank=tank,
            periods=periods,
            times=times,
            least=np.array(least),
            most=np.array(most),
            least_inflow=least_inflow,
            most_inflow=most_inflow,
            least_production=least_production,
        )

    def _limits(self, tank: int, periods: Sequence[int]) -> tuple[list[float], list[float]]:
        """Return the least and the greatest stock that is allowed at each period's start. At time 0 the stock is 0."""
        low, high = self._scaled.limits_in(0, tank)
        lows, highs = [max(low, 0.0)], [min(high, 0.0)]
        for period in periods[1:]:
            low, high = self._scaled.limits_at_end(period - 1, tank)
            lows.append(low)
            highs.append(high)
        return lows, highs

    def least_cost(self, envelope: Envelope) -> float:
        """Return a bound on the tank's holding, backlog and safety costs, where stock always counts."""
        scaled = self._scaled
        tank = envelope.tank
        lengths = np.diff(envelope.times)
        bases = np.array([scaled.base_level(period, tank) for period in envelope.periods[:-1]])

        def area_above(mark: float) -> float:
            first, last = envelope.least[:-1] + bases - mark, envelope.least[1:] + bases - mark
            return _least_area(first, last, envelope.least_inflow, envelope.most_inflow, lengths)

        def area_below(mark: float) -> float:
            first, last = mark - envelope.most[:-1] - bases, mark - envelope.most[1:] - bases
            return _least_area(first, last, -envelope.most_inflow, -envelope.least_inflow, lengths)

        has_floor = scaled.low[tank] > -inf and not scaled.loans
        floor = max(scaled.low[tank] + scaled.initial[tank], 0.0) if has_floor else 0.0
        prices = scaled.prices[tank]
        holding = prices.holding * (floor + area_above(floor))
        return holding + prices.backlog * area_below(0.0) + prices.safety * area_below(prices.safety_stock)


def _tighten(least: list[float], most: list[float], least_rises: list[float], most_rises: list[float]) -> None:
    """Narrow the stocks in place: forwards to what can be reached, then backwards to what keeps later limits."""
    steps = range(len(least_rises))
    for step in steps:
        least[step + 1] = max(least[step + 1], least[step] + least_rises[step])
        most[step + 1] = min(most[step + 1], most[step] + most_rises[step])
    for step in reversed(steps):
        least[step] = max(least[step], least[step + 1] - most_rises[step])
        most[step] = min(most[step], most[step + 1] - least_rises[step])


def _least_area(first: Floats, last: Floats, least_slope: Floats, most_slope: Floats, lengths: Floats) -> float:
    """Return the area above 0 under curves that fall from `first` for as long as they can, and then rise to `last`."""
    spread = most_slope - least_slope
    falling = np.divide(first - last + most_slope * lengths, spread, out=lengths.copy(), where=spread > 0)
    falling = falling.clip(0, lengths)
    rising = lengths - falling
    while_falling = falling * mean_above_zero(first, first + least_slope * falling)
    while_rising = rising * mean_above_zero(last - most_slope * rising, last)
    return float((while_falling + while_rising).sum())
