"""The LP relaxation: the plant as it would be if each stage could mix its schemes freely, with no change-overs."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from psmp.campaign.bounds.shop_floor import limit_times
from psmp.campaign.scaled.constants import ANY, INSTANT, Rates
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import Mode
from psmp.campaign.scaled.stock_rows import LinearLevel, add_shortfall_cost, add_stock_cost, part_above
from psmp.solver.lp import LinearProgram, Terms

MOST_COLUMNS = 3500
"""The default checkpoints give the program at most so many columns for times and stocks."""


def default_checkpoints(scaled: ScaledPlant) -> list[int]:
    """Return all periods of a small plant. Of a large one return an even spread, first of those that count stock."""
    columns_each = len(scaled.tanks) + sum(len(stage.modes(ANY)) for stage in scaled.stages)
    most = max(MOST_COLUMNS // columns_each, 1)
    ends = scaled.period_ends
    periods = range(len(ends))
    if len(periods) <= most:
        return list(periods)
    counted = _evenly_spread([period for period in scaled.counted or () if period in periods], most, ends)
    return sorted(counted | _evenly_spread(periods, most - len(counted), ends) | {periods[-1]})


def _evenly_spread(periods: Sequence[int], count: int, ends: Sequence[float]) -> set[int]:
    """Return up to so many of the periods, with their ends spread evenly over the horizon."""
    if len(periods) <= count:
        return set(periods)
    chosen = set()
    for step in range(1, count + 1):
        position = bisect_left(periods, ends[-1] * step / count - INSTANT, key=lambda period: ends[period])
        chosen.add(periods[min(position, len(periods) - 1)])
    return chosen


class Relaxation:
    """Any schedule, averaged between checkpoints, is a solution of this program, and costs no less than `cost` says.

    The *checkpoints* are the periods at whose ends the stocks are looked at. The last period is always one.
    """

    def __init__(self, scaled: ScaledPlant, checkpoints: Iterable[int] | None = None) -> None:
        self.scaled = scaled
        self.program = LinearProgram()
        given = default_checkpoints(scaled) if checkpoints is None else checkpoints
        self.checkpoints = sorted({*given, len(scaled.period_ends) - 1})
        self.ends = [scaled.period_ends[period] for period in self.checkpoints]
        self.times: list[list[dict[Mode, int]]] = []
        """By checkpoint and stage, the column of the time that each mode has had since the checkpoint before."""
        self.stocks: list[list[int]] = []
        """By checkpoint and tank, the column of the stock."""
        self.cost: Terms = {}
        """The cost of operating, of shortfall, and of the stock that is counted at checkpoints."""
        if scaled.fails_at_start:
            self.program.column(low=1.0, high=0.0)  # so that there is no solution
        for checkpoint, (start, end) in enumerate(pairwise([0.0, *self.ends])):
            period = self.checkpoints[checkpoint]
            self._add_balances(period, start, end)
            if scaled.has_shop_floor_rules:
                limit_times(self.program, scaled, self.times[-1], start, end)
            if scaled.counted is None or period in scaled.counted:
                self._add_counted_stock(checkpoint)
                self._add_stores(checkpoint)
        for tank, prices in scaled.prices.items():
            add_shortfall_cost(self.program, self.cost, self.level(-1, tank), prices)

    def level(self, checkpoint: int, tank: int, after_shipments: bool = True) -> LinearLevel:
        period = self.checkpoints[checkpoint]
        base = self.scaled.base_level(period + 1 if after_shipments else period, tank)
        return LinearLevel({self.stocks[checkpoint][tank]: 1.0}, base)

    def time_on(self, number: int, schemes: Collection[int]) -> Terms:
        """Return the time that a stage spends on these schemes, weighted by level."""
        return {
            column: level
            for by_stage in self.times
            for (scheme, level), column in by_stage[number].items()
            if scheme in schemes and level
        }

    def _add_balances(self, period: int, start: float, end: float) -> None:
        """For each tank: stock - stock before - what the stages put in = what flowed in from outside."""
        scaled = self.scaled
        program = self.program
        stocks = [program.column(*scaled.limits_at_end(period, tank)) for tank in scaled.tanks]
        balances = [{stock: 1.0} for stock in stocks]
        if self.stocks:
            for balance, before in zip(balances, self.stocks[-1], strict=True):
                balance[before] = -1.0
        times = [{mode: program.column() for mode in stage.modes(ANY)} for stage in scaled.stages]
        for stage, columns in zip(scaled.stages, times, strict=True):
            uptime = max(stage.uptime_between(start, end), 0.0)
            program.row(columns.values(), [1.0] * len(columns), uptime, uptime)
            for (scheme, level), column in columns.items():
                self.cost[column] = stage.running_cost[scheme] * level
                for tank, rate in stage.flows(scheme, level).items():
                    balances[tank][column] = -rate
        for balance, amount in zip(balances, self._outside_amounts(start, end), strict=True):
            program.row(balance, balance.values(), amount, amount)
        self.times.append(times)
        self.stocks.append(stocks)

    def _outside_amounts(self, start: float, end: float) -> list[float]:
        """Return what flows into each tank between two times, whatever the stages do."""
        amounts = [0.0 for _ in self.scaled.tanks]
        spans = self.scaled.outside_spans
        first, last = (bisect_right(spans, time, key=lambda span: span.end) for time in (start, end))
        for span in spans[first : last + 1]:
            for tank, rate in span.rates.items():
                amounts[tank] += rate * (min(span.end, end) - max(span.start, start))
        return amounts

    def _add_counted_stock(self, checkpoint: int) -> None:
        if self.scaled.counted is None:
            return
        time = self.scaled.counted[self.checkpoints[checkpoint]]
        for tank, prices in self.scaled.prices.items():
            if prices.accrues:
                add_stock_cost(self.program, self.cost, self.level(checkpoint, tank), prices, time)

    def _add_stores(self, checkpoint: int) -> None:
        scaled = self.scaled
        shipped = scaled.jumps[self.checkpoints[checkpoint] + 1]
        for shares in scaled.stores:
            if scaled.counted is None and any(tank in shares for tank in shipped):
                self._limit_store(shares, checkpoint, after_shipments=False)
            self._limit_store(shares, checkpoint, after_shipments=True)

    def _limit_store(self, shares: Rates, checkpoint: int, after_shipments: bool) -> None:
        held = [part_above(self.program, self.level(checkpoint, tank, after_shipments)) for tank in shares]
        self.program.row(held, shares.values(), high=1.0)
