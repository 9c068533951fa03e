"""The stocks that a timed schedule leads to, and whether they keep their limits."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import accumulate, pairwise

from psmp.campaign.search.lp.line import Rates
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings


class StockCurves:
    """What has flowed into some tanks by any time. Orders and deliveries are left out, as in the scaled plant."""

    def __init__(self, scaled: ScaledPlant, timings: Timings, tanks: Iterable[int]) -> None:
        self.scaled = scaled
        changes = {tank: defaultdict(float, {0.0: 0.0}) for tank in tanks}
        spans: list[tuple[float, float, Rates]] = list(scaled.outside_spans)
        for stage, timed in timings.items():
            line = scaled.lines[stage]
            spans += [(start, end, line.flows(scheme, level)) for scheme, start, end, level in line.pieces(timed)]
        for start, end, rates in spans:
            for tank in rates.keys() & changes.keys():
                changes[tank][start] += rates[tank]
                changes[tank][end] -= rates[tank]
        self._times = {tank: sorted(of_tank) for tank, of_tank in changes.items()}
        self._slopes = {tank: list(accumulate(map(changes[tank].__getitem__, at))) for tank, at in self._times.items()}
        self._stocks = {
            tank: list(
                accumulate(
                    (s * (b - a) for s, (a, b) in zip(self._slopes[tank], pairwise(at), strict=False)), initial=0.0
                )
            )
            for tank, at in self._times.items()
        }

    def at(self, tank: int, time: float) -> float:
        times = self._times[tank]
        last = bisect_right(times, time) - 1
        return self._stocks[tank][last] + self._slopes[tank][last] * (time - times[last])

    def excesses(self, tanks: Iterable[int]) -> Iterator[tuple[int, float]]:
        """Periods, each with an amount by which one of these tanks or a store passes a limit in it, or stays within.

        The curves must include the stores' tanks.
        """
        scaled, closed = self.scaled, len(self.scaled.period_ends)
        for tank in tanks:
            for period, time in (*self._corners([tank]), (closed, 1.0)):
                stock, (low, high) = self.at(tank, time), scaled.limits_in(period, tank)
                yield min(period, closed - 1), max(stock - high, low - stock)
        counts = [(period + 1, scaled.period_ends[period]) for period in scaled.counted or ()]
        for shares in scaled.stores:
            for period, time in counts or self._corners(shares):
                yield min(period, closed - 1), self._taken(shares, period, time) - 1

    def _corners(self, tanks: Collection[int]) -> set[tuple[int, float]]:
        """The periods and times at which one of these stocks bends, and both sides of each jump."""
        ends, corners = self.scaled.period_ends, {(len(self.scaled.period_ends) - 1, 1.0)}
        for tank in tanks:
            corners.update((min(bisect_left(ends, time), len(ends) - 1), time) for time in self._times[tank])
            for period in filter(None, self.scaled.shipped.periods.get(tank, ())):
                corners.update([(period - 1, ends[period - 1]), (period, ends[period - 1])])
        return corners

    def _taken(self, shares: Rates, period: int, time: float) -> float:
        levels = (self.scaled.base_level(period, tank) + self.at(tank, time) for tank in shares)
        return sum(share * max(level, 0.0) for share, level in zip(shares.values(), levels, strict=True))
