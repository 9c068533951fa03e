"""The stocks that a timing leads to, and whether they keep their limits."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from psmp.campaign.scaled.constants import Rates
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.tanks import FlowSpan
from psmp.campaign.scaled.timing import PlantTiming, pieces_of


class Excess(NamedTuple):
    """By how much a tank or a store passes a limit at some time in a period. Within the limit it is negative."""

    period: int
    amount: float


class _Curve(NamedTuple):
    """A piecewise linear stock: its breakpoints, its value at each, and its slope after each."""

    times: list[float]
    stocks: list[float]
    slopes: list[float]

    @classmethod
    def of(cls, slope_changes: Mapping[float, float]) -> "_Curve":
        times = sorted(slope_changes)
        slopes = list(accumulate(slope_changes[time] for time in times))
        rises = (slope * (end - start) for slope, (start, end) in zip(slopes, pairwise(times), strict=False))
        return cls(times, list(accumulate(rises, initial=0.0)), slopes)


class StockCurves:
    """What has flowed into some tanks by any time. Orders and deliveries are left out, as in the scaled plant."""

    def __init__(self, scaled: ScaledPlant, timing: PlantTiming, tanks: Iterable[int]) -> None:
        self._scaled = scaled
        spans = list(scaled.outside_spans)
        for number, stage_timing in timing.items():
            stage = scaled.stages[number]
            for scheme, start, end, level in pieces_of(stage, stage_timing):
                spans.append(FlowSpan(start, end, stage.flows(scheme, level)))
        slope_changes = {tank: defaultdict(float, {0.0: 0.0}) for tank in tanks}
        for start, end, rates in spans:
            for tank in rates.keys() & slope_changes.keys():
                slope_changes[tank][start] += rates[tank]
                slope_changes[tank][end] -= rates[tank]
        self._curves = {tank: _Curve.of(changes) for tank, changes in slope_changes.items()}

    def at(self, tank: int, time: float) -> float:
        times, stocks, slopes = self._curves[tank]
        last = bisect_right(times, time) - 1
        return stocks[last] + slopes[last] * (time - times[last])

    def excesses(self, tanks: Iterable[int]) -> Iterator[Excess]:
        """Yield the excess of these tanks, and of all stores, wherever it can peak.

        The curves must include the stores' tanks.
        """
        scaled = self._scaled
        last_period = len(scaled.period_ends) - 1
        at_horizon = (last_period + 1, 1.0)
        for tank in tanks:
            for period, time in (*self._breakpoints([tank]), at_horizon):
                stock = self.at(tank, time)
                low, high = scaled.limits_in(period, tank)
                yield Excess(min(period, last_period), max(stock - high, low - stock))
        counts = [(period + 1, scaled.period_ends[period]) for period in scaled.counted or ()]
        for shares in scaled.stores:
            for period, time in counts or self._breakpoints(shares):
                yield Excess(min(period, last_period), self._room_taken(shares, period, time) - 1)

    def _breakpoints(self, tanks: Collection[int]) -> set[tuple[int, float]]:
        """Return the period and the time of each bend of these stocks, and of both sides of each jump."""
        ends = self._scaled.period_ends
        last_period = len(ends) - 1
        points = {(last_period, 1.0)}
        for tank in tanks:
            points.update((min(bisect_left(ends, time), last_period), time) for time in self._curves[tank].times)
            for period in self._scaled.shipped.periods.get(tank, ()):
                if period > 0:
                    points.update([(period - 1, ends[period - 1]), (period, ends[period - 1])])
        return points

    def _room_taken(self, shares: Rates, period: int, time: float) -> float:
        return sum(
            share * max(self._scaled.base_level(period, tank) + self.at(tank, time), 0.0)
            for tank, share in shares.items()
        )
