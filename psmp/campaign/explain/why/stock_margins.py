"""This module works out the marginal cost of stock: what a little more or less of it from some moment on would cost."""

from bisect import bisect_left
from itertools import accumulate, pairwise

from psmp.campaign.check.replay import StockHistory
from psmp.campaign.model.plant import Plant, Tank

RAISED = 1
LOWERED = -1
NUDGE = 1e-5
"""Stocks are first moved by this share of the largest, so one that rests at 0 is priced on the side it moves to."""


class StockMargin:
    """The marginal cost of one tank's stock, when that is `RAISED` or `LOWERED`."""

    def __init__(self, plant: Plant, tank: Tank, history: StockHistory, direction: int) -> None:
        self._tank = tank
        self._history = history
        self._direction = direction
        self._nudge = direction * NUDGE * max(map(abs, history.stock))
        counted = plant.counted_periods
        self._counts_always = counted is None
        if counted is None:
            self._times = list(history.times)
            stretches = zip(pairwise(history.times), pairwise(history.stock), strict=True)
            costs = [(end - start) * self._mean_price(*stocks) for (start, end), stocks in stretches]
        else:
            self._times = [end for end, _ in counted]
            closing_stocks = [(length, history.stock_at(end)) for end, length in counted]
            costs = [length * self._mean_price(stock, stock) for length, stock in closing_stocks]
        ends_short = self._is_below(history.stock[-1] + self._nudge, tank.final or 0.0)
        at_horizon = -(tank.shortfall_cost or 0.0) if ends_short else 0.0
        self._cost_from_time = list(accumulate(reversed(costs), initial=at_horizon))[::-1]
        """For each of `_times`, what one more unit costs from then to the horizon."""

    def cost_from(self, time: float) -> float:
        """Return the cost of moving the stock by one unit, from this time to the horizon."""
        index = bisect_left(self._times, time)
        cost = self._cost_from_time[min(index, len(self._cost_from_time) - 1)]
        if self._counts_always and index < len(self._times):
            price = self._mean_price(self._history.stock_at(time), self._history.stock[index])
            cost += (self._times[index] - time) * price
        return self._direction * cost

    def _mean_price(self, first: float, last: float) -> float:
        """Return the mean cost per time of one more unit, while the stock goes evenly from `first` to `last`."""
        tank = self._tank
        low, high = sorted((first + self._nudge, last + self._nudge))

        def share_of_time_below(level: float) -> float:
            if low == high:
                return float(self._is_below(low, level))
            return min(max((level - low) / (high - low), 0.0), 1.0)

        owing = share_of_time_below(0.0)
        saved = (tank.backlog_cost or 0.0) * owing + tank.safety_cost * share_of_time_below(tank.safety_stock)
        return tank.holding_cost * (1 - owing) - saved

    def _is_below(self, stock: float, level: float) -> bool:
        return stock < level or (stock == level and self._direction == LOWERED)
