"""The plant if its stages could blend their schemes freely: what every bound and every first guess starts from."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from math import inf
from statistics import median_low
from typing import NamedTuple

from psmp.campaign.scaled.stock_rows import LinearLevel, add_shortfall_cost, add_stock_cost, part_above, part_below
from psmp.campaign.search.lp.line import ANY, INSTANT, REST
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.lp import LinearProgram, UndecidedError

MOST_COLUMNS = 3500  # for times and stocks, when the checkpoints are not given
FAINT = 0.002  # the weight, in a steady plan, of what should only decide between plans that are otherwise alike
HEAVIEST = 1e4

Mode = tuple[int, float]
"""A scheme and a level."""


class Plan(NamedTuple):
    """A blend of schemes for each stage, over periods of its own."""

    ends: Sequence[float]
    """When each period ends. The last ends at the horizon."""
    times: Sequence[Sequence[dict[Mode, float]]]
    """The time given to each mode, by period and stage."""


def default_checkpoints(scaled: ScaledPlant) -> list[int]:
    """All periods of a small plant. Of a large one, some that are evenly spread, first those where stock is counted."""
    width = len(scaled.low) + sum(len(line.modes(ANY)) for line in scaled.lines)
    ends, room = scaled.period_ends, max(MOST_COLUMNS // width, 1)

    def spread(periods: Sequence[int], count: int) -> set[int]:
        if len(periods) <= count:
            return set(periods)
        targets = (ends[-1] * (at + 1) / count - INSTANT for at in range(count))
        return {periods[min(bisect_left(periods, time, key=ends.__getitem__), len(periods) - 1)] for time in targets}

    if len(ends) <= room:
        return list(range(len(ends)))
    counted = spread([period for period in scaled.counted or () if period < len(ends)], room)
    return sorted(counted | spread(range(len(ends)), room - len(counted)) | {len(ends) - 1})


class Relaxation:
    """Any schedule, averaged between checkpoints, is a solution of this, and costs no less than `cost` says.

    The checkpoints are the periods at whose ends stocks are looked at. The last period is always one.
    """

    def __init__(self, scaled: ScaledPlant, checkpoints: Iterable[int] | None = None) -> None:
        self.scaled, self.program = scaled, LinearProgram()
        given = default_checkpoints(scaled) if checkpoints is None else checkpoints
        self.checkpoints = sorted({*given, len(scaled.period_ends) - 1})
        self.ends = [scaled.period_ends[period] for period in self.checkpoints]
        self.times: list[list[dict[Mode, int]]] = []
        """By checkpoint and stage, since the checkpoint before."""
        self.stocks: list[list[int]] = []
        """By checkpoint and tank."""
        self.store_rows: dict[int, tuple[int, int]] = {}
        """The period and the store of each row that keeps a store within its room."""
        self.cost: dict[int, float] = {}
        """Operating cost, shortfall, and the stock that is counted at checkpoints."""
        if scaled.broken_at_start or scaled.overfull_at_start:
            self.program.column(1.0, 0.0)
        for period, (start, end) in zip(self.checkpoints, pairwise([0.0, *self.ends]), strict=True):
            self._add_balances(period, start, end)
            self._add_stock_rules(period)
        for tank, prices in scaled.prices.items():
            add_shortfall_cost(self.program, self.cost, self._level(-1, tank), prices)

    def _add_balances(self, period: int, start: float, end: float) -> None:
        scaled, program = self.scaled, self.program
        stocks = [program.column(*scaled.limits_at_end(period, tank)) for tank in range(len(scaled.low))]
        balances = [{stock: 1.0} for stock in stocks]
        for balance, before in zip(balances, self.stocks[-1] if self.stocks else (), strict=False):
            balance[before] = -1.0
        self.times.append([{mode: program.column() for mode in line.modes(ANY)} for line in scaled.lines])
        for line, times in zip(scaled.lines, self.times[-1], strict=True):
            uptime = max(line.clock(end) - line.clock(start), 0.0)
            program.row(times.values(), [1.0] * len(times), uptime, uptime)
            for (scheme, level), time in times.items():
                self.cost[time] = line.running_cost[scheme] * level
                for tank, rate in line.flows(scheme, level).items():
                    balances[tank][time] = -rate
        drawn, spans = [0.0] * len(stocks), scaled.outside_spans
        first, last = (bisect_right(spans, time, key=lambda span: span[1]) for time in (start, end))
        for since, until, rates in spans[first : last + 1]:
            for tank, rate in rates.items():
                drawn[tank] += rate * (min(until, end) - max(since, start))
        for balance, amount in zip(balances, drawn, strict=True):
            program.row(balance, balance.values(), amount, amount)
        self.stocks.append(stocks)

    def _level(self, checkpoint: int, tank: int, after_shipments: bool = True) -> LinearLevel:
        base = self.scaled.base_level(self.checkpoints[checkpoint] + after_shipments, tank)
        return LinearLevel({self.stocks[checkpoint][tank]: 1.0}, base)

    def _add_stock_rules(self, period: int) -> None:
        """At the latest checkpoint."""
        scaled, program, checkpoint = self.scaled, self.program, len(self.stocks) - 1
        if scaled.counted is not None and period not in scaled.counted:
            return
        for tank, prices in scaled.prices.items():
            if scaled.counted and prices.accrues:
                add_stock_cost(program, self.cost, self._level(checkpoint, tank), prices, scaled.counted[period])
        for store, shares in enumerate(scaled.stores):
            before_too = scaled.counted is None and any(tank in shares for tank in scaled.jumps[period + 1])
            for after_shipments in (False, True) if before_too else (True,):
                held = [part_above(program, self._level(checkpoint, tank, after_shipments)) for tank in shares]
                self.store_rows[program.row(held, shares.values(), high=1.0)] = period, store

    def work(self, stage: int, schemes: Collection[int]) -> dict[int, float]:
        """The terms of the time spent on these schemes, weighted by level."""
        return {
            time: level
            for period in self.times
            for (scheme, level), time in period[stage].items()
            if scheme in schemes and level
        }

    def steady_plan(self) -> Plan | None:
        """A blend to lay real runs out from. Ask for it last, as it adds to the program.

        Priced stock is kept cheap. Other tanks stay near half full, which leaves most room for runs, or low if they
        have no top. Among blends that are alike in that, it is the one that is cheapest to operate.
        """
        scaled, objective = self.scaled, self._weighted_costs()
        for checkpoint, stocks in enumerate(self.stocks):
            for tank, stock in enumerate(stocks):
                if tank in scaled.prices and scaled.prices[tank].accrues:
                    continue
                if scaled.high[tank] < inf:
                    objective |= self._distance_from_half_full(stock)
                else:
                    objective |= self._distance_from_empty(checkpoint, tank)
        for period in self.times:
            for line, times in zip(scaled.lines, period, strict=True):
                if line.can_rest and not line.idle:
                    objective[times[REST, 0.0]] = 100.0  # it cannot rest at will
        try:
            optimum = self.program.minimise(objective)
        except UndecidedError:  # with costs, HiGHS can fail to see that a large program has no solution
            optimum = self.program.minimise({})
        if optimum is None:
            return None
        values = optimum.values
        return Plan(
            self.ends, [[{mode: values[at] for mode, at in t.items()} for t in period] for period in self.times]
        )

    def _weighted_costs(self) -> dict[int, float]:
        """The costs, in a unit in which a typical price of stock weighs about as much as a tank's distance does."""
        scaled, costs = self.scaled, dict(self.cost)
        if scaled.counted is None:
            for checkpoint, (start, end) in enumerate(pairwise([0.0, *self.ends])):
                for tank, prices in scaled.prices.items():
                    add_stock_cost(self.program, costs, self._level(checkpoint, tank), prices, end - start)
        if scaled.prices:
            unit = median_low(p.holding or p.safety or p.backlog or p.shortfall for p in scaled.prices.values()) / len(
                self.ends
            )
        else:
            unit = median_low([cost for cost in costs.values() if cost] or [1.0]) / FAINT
        return {column: min(cost / unit, HEAVIEST) for column, cost in costs.items()}

    def _distance_from_empty(self, checkpoint: int, tank: int) -> dict[int, float]:
        """A backlog weighs more, so that demand is met even where being late is free."""
        level = self._level(checkpoint, tank)
        return {part_above(self.program, level): 10 * FAINT, part_below(self.program, level, 0.0): 1.0}

    def _distance_from_half_full(self, stock: int) -> dict[int, float]:
        """Further from the middle costs more, so that no tank is sacrificed to the others."""
        low, high = self.program.low[stock], self.program.high[stock]
        middle = (max(low, min(high, 0.0) - 1) + min(high, max(low, 0.0) + 1)) / 2
        parts = [self.program.column(0.0, width) for width in (0.15, inf, 0.15, inf)]
        self.program.row([stock, *parts], (1.0, -1.0, -1.0, 1.0, 1.0), middle, middle)
        return dict(zip(parts, (1.0, 4.0, 1.0, 4.0), strict=True))


def most_work(scaled: ScaledPlant, stage: int, schemes: Collection[int]) -> float:
    """How long, weighted by level, a stage can keep to these schemes, with the best stocks, demand and neighbours."""
    program = LinearProgram()
    length = program.column(0.0, 1.0)
    balances: list[dict[int, float]] = [{} for _ in scaled.low]
    work = {}
    for number, line in enumerate(scaled.lines):
        allowed = schemes if number == stage else [*line.schemes, REST]
        times = {program.column(): mode for mode in line.modes(ANY) if mode[0] in allowed}
        program.row([length, *times], [1.0, *[-1.0] * len(times)], 0.0, 1 - line.clock(1.0))
        for time, (scheme, level) in times.items():
            for tank, rate in line.flows(scheme, level).items():
                balances[tank][time] = rate
        if number == stage:
            work = {time: -level for time, (_, level) in times.items()}
            if len(schemes) == 1:
                program.row(times, [1.0] * len(times), high=line.run_limits[min(schemes)][1])
    shipped: defaultdict[tuple[int, bool], float] = defaultdict(float)
    for jumps in scaled.jumps:
        for tank, jump in jumps.items():
            shipped[tank, jump > 0] += jump
    for tank, (balance, (least, most)) in enumerate(zip(balances, scaled.outside_range, strict=True)):
        room = scaled.high[tank] - scaled.low[tank]
        program.row([length, *balance], [least, *balance.values()], high=room - shipped[tank, False])
        program.row([length, *balance], [most, *balance.values()], low=-room - shipped[tank, True])
    optimum = program.minimise(work)
    assert optimum, "lasting no time is always possible"
    return -optimum.objective
