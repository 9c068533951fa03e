"""The least and the most that a tank can hold at any time, if every stage did its best for that tank alone.

It takes one pass over the tank's own orders, so it is quick on any plant. It shows at once that an order cannot be
met, and it bounds the cost of stock that always counts.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.stock_costs import mean_above_zero
from psmp.campaign.search.lp.line import ANY
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.lp import Floats

NOTICEABLE = 1e-7  # of a tank; wider than rounding and than the LPs' tolerance


class Envelope(NamedTuple):
    """Stocks are counted as in the scaled plant. Between two times, the outside flow and the limits stay the same."""

    tank: int
    periods: list[int]
    """The period that starts at each time. The last is the one after the horizon."""
    times: Floats
    least: Floats
    most: Floats
    slowest: Floats
    """The least net inflow between two times."""
    fastest: Floats
    owed: float
    """What the stages must put in, at the least."""

    @property
    def is_empty(self) -> bool:
        """Whether no schedule can keep this tank within its limits."""
        return bool((self.least > self.most + NOTICEABLE * (1 + np.abs(self.most))).any())


class Envelopes:
    def __init__(self, scaled: ScaledPlant) -> None:
        self.scaled = scaled
        self._rates: defaultdict[int, dict[int, tuple[float, float]]] = defaultdict(dict)
        """By tank and stage: its least and its greatest flow."""
        for stage, line in enumerate(scaled.lines):
            for mode in line.modes(ANY):
                for tank, rate in line.flows(*mode).items():
                    least, most = self._rates[tank].get(stage, (0.0, 0.0))
                    self._rates[tank][stage] = min(least, rate), max(most, rate)
        self._starts = np.array([0.0, *scaled.period_ends])
        self._clocks = [np.array([line.clock(edge) for edge in _edges(line.down)]) for line in scaled.lines]
        self._edges = [np.array(_edges(line.down)) for line in scaled.lines]
        self._demand_changes: defaultdict[int, set[int]] = defaultdict(set)
        for start, end, rates in scaled.outside_spans:
            periods = np.searchsorted(self._starts, (start, end)).tolist()
            for tank in rates:
                self._demand_changes[tank].update(periods)

    def of(self, tank: int) -> Envelope:
        scaled, closed = self.scaled, len(self.scaled.period_ends)
        periods = sorted({0, closed, *scaled.shipped.periods.get(tank, ()), *self._demand_changes[tank]})
        times, outside = self._starts[periods], np.array([scaled.outside[at].get(tank, 0.0) for at in periods[:-1]])
        drawn = np.append(0.0, (outside * np.diff(times)).cumsum())
        falls, rises, slowest, fastest = outside * np.diff(times), outside * np.diff(times), outside, outside
        for stage, (least, most) in self._rates[tank].items():
            uptimes = np.diff(np.interp(times, self._edges[stage], self._clocks[stage]))
            falls, rises = falls + least * uptimes, rises + most * uptimes
            slowest, fastest = slowest + least, fastest + most
        opening = scaled.limits_in(0, tank)
        limits = [
            (max(opening[0], 0.0), min(opening[1], 0.0)),
            *(scaled.limits_at_end(at - 1, tank) for at in periods[1:]),
        ]
        low, high = (list(side) for side in zip(*limits, strict=True))
        owed = max(float((low - drawn).max()), 0.0)
        steps = list(enumerate(zip(falls.tolist(), rises.tolist(), strict=True)))
        for at, (fall, rise) in steps:
            low[at + 1], high[at + 1] = max(low[at + 1], low[at] + fall), min(high[at + 1], high[at] + rise)
        for at, (fall, rise) in reversed(steps):
            low[at], high[at] = max(low[at], low[at + 1] - rise), min(high[at], high[at + 1] - fall)
        return Envelope(tank, periods, times, np.array(low), np.array(high), slowest, fastest, owed)

    def least_cost(self, envelope: Envelope) -> float:
        """A bound on the tank's holding, backlog and safety costs, where stock always counts."""
        scaled, tank, lengths = self.scaled, envelope.tank, np.diff(envelope.times)
        prices, bases = scaled.prices[tank], np.array([scaled.base_level(at, tank) for at in envelope.periods[:-1]])
        floor = 0.0 if scaled.low[tank] == -inf or scaled.loans else max(scaled.low[tank] + scaled.initial[tank], 0.0)

        def above(mark: float) -> float:
            ends = (envelope.least[:-1] + bases - mark, envelope.least[1:] + bases - mark)
            return _least_area(*ends, envelope.slowest, envelope.fastest, lengths)

        def below(mark: float) -> float:
            ends = (mark - envelope.most[:-1] - bases, mark - envelope.most[1:] - bases)
            return _least_area(*ends, -envelope.fastest, -envelope.slowest, lengths)

        held = floor + above(floor)
        return prices.holding * held + prices.backlog * below(0.0) + prices.safety * below(prices.safety_stock)


def _edges(down: Iterable[tuple[float, float]]) -> list[float]:
    return [0.0, *(edge for window in down for edge in window), 1.0]


def _least_area(first: Floats, last: Floats, slowest: Floats, fastest: Floats, lengths: Floats) -> float:
    """The area above 0 under a curve that falls from `first` for as long as it can, and then rises to `last`."""
    spread = fastest - slowest
    falling = np.divide(first - last + fastest * lengths, spread, out=lengths.copy(), where=spread > 0).clip(0, lengths)
    rising = lengths - falling
    areas = falling * mean_above_zero(first, first + slowest * falling)
    return float((areas + rising * mean_above_zero(last - fastest * rising, last)).sum())
