"""What a little more stock from some moment on would add to the cost, or save."""

from bisect import bisect_left
from itertools import accumulate, pairwise

from psmp.campaign.check.replay import History
from psmp.campaign.model.plant import Plant, Tank

NUDGE = 1e-5  # of the largest stock, so that one which rests at 0 counts as on the side that it would move to


class StockMargin:
    """For one tank, and for a stock that is raised (`way` is 1) or lowered (-1)."""

    def __init__(self, plant: Plant, tank: Tank, history: History, way: int) -> None:
        nudge, counted = way * NUDGE * max(map(abs, history.stock)), plant.counted_periods
        self._tank, self._history, self._way, self._nudge = tank, history, way, nudge
        self._counts_always = counted is None
        if counted is None:
            self._times = list(history.times)
            stretches = zip(pairwise(history.times), pairwise(history.stock), strict=True)
            parts = [(end - start) * _price(tank, a + nudge, b + nudge, way) for (start, end), (a, b) in stretches]
        else:
            self._times = [end for end, _ in counted]
            stocks = ((length, history.stock_at(end) + nudge) for end, length in counted)
            parts = [length * _price(tank, stock, stock, way) for length, stock in stocks]
        is_short = (history.stock[-1] + nudge, way) < (tank.final or 0.0, 0)
        self._from = list(accumulate(reversed(parts), initial=-(tank.shortfall_cost or 0.0) * is_short))[::-1]

    def cost_from(self, time: float) -> float:
        """Of moving the stock by one unit, from this time to the horizon."""
        at = bisect_left(self._times, time)
        cost = self._from[min(at, len(self._from) - 1)]
        if self._counts_always and at < len(self._times):
            first, last = self._history.stock_at(time) + self._nudge, self._history.stock[at] + self._nudge
            cost += (self._times[at] - time) * _price(self._tank, first, last, self._way)
        return self._way * cost


def _price(tank: Tank, first: float, last: float, way: int) -> float:
    """The mean cost per time of one more unit, while the stock goes evenly from `first` to `last`."""

    def share_below(level: float) -> float:
        low, high = sorted((first, last))
        return float((low, way) < (level, 0)) if low == high else min(max((level - low) / (high - low), 0.0), 1.0)

    owing = share_below(0.0)
    saved = (tank.backlog_cost or 0.0) * owing + tank.safety_cost * share_below(tank.safety_stock)
    return tank.holding_cost * (1 - owing) - saved
