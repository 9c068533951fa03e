"""The LP of an operation sequence (Hasebe's Eqs. 6-1 to 6-7), for one stage or for all together.

Its unknowns are the moments at which something changes. Once their succession, the layout, is given, every stock is
linear in them. A tank has rows only at the moments that change its own flow, and only those are held in succession.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.plant import SHORTEST_RUN
from psmp.campaign.timing.flowsheet import ANY, INSTANT, Flowsheet, Order, Rates, Timed
from psmp.solver.lp import TOLERANCE, LinearProgram, Optimum

PERIOD_END = -1
Layout = tuple[int, ...]
"""What happens at each moment in turn: that stage goes on to its next run, or a period ends."""


class Limit(NamedTuple):
    """A tank's limit that stands in the way."""

    tank: int
    full: bool
    time: float


@dataclass(frozen=True)
class Timing:
    layout: Layout
    end: float
    stages: dict[int, Timed]
    objective: float
    limit: Limit | None
    relaxed: Layout
    """The layout with those coinciding moments exchanged that would rather pass each other."""

    @property
    def complete(self) -> bool:
        return self.end >= 1 - INSTANT


class SequenceLP:
    """The last moment, the end, lies in the period that the layout has reached.

    A stage with an empty order may run any blend of its schemes, which no real order can beat. In an elastic program
    stocks may pass their limits, and `cheapest` minimises by how much instead of the cost. Switches at `loose`
    places of the layout, which are the last of their periods, may pass those of other stages, and tanks between stages
    are not looked at when they happen; that too can only be better than the real thing.
    """

    def __init__(
        self,
        sheet: Flowsheet,
        orders: Sequence[Order],
        layout: Layout,
        shortest: float = SHORTEST_RUN,
        elastic: bool = False,
        loose: Collection[int] | None = None,
    ) -> None:
        self.sheet, self.orders, self.layout = sheet, orders, layout
        self.program = LinearProgram()
        self._period = layout.count(PERIOD_END)
        self._moments = [self.program.column(0.0, 1.0) for _ in range(len(layout) + 2)]
        self._end = self._moments[-1]
        self.program.high[0], self.program.high[self._end] = 0.0, sheet.period_ends[self._period]
        self._cost: defaultdict[int, float] = defaultdict(float)
        self._switches = {stage: [0] for stage, order in enumerate(orders) if order}
        self._stocks: dict[int, tuple[int, int]] = {}  # column -> tank, moment
        self._successions: set[tuple[int, int]] = set()
        self._excess: dict[int, float] | None = {} if elastic else None
        self._last_runs: list[tuple[int, float]] = []
        self._add_balances(loose or ())
        if loose is not None:
            self._keep_in_periods(loose)
        self._add_run_lengths(shortest)
        self._succession_rows = {
            self.program.row(pair, (-1.0, 1.0), low=0.0): pair for pair in sorted(self._successions)
        }

    def longest(self) -> Timing | None:
        """The run lengths that last longest. Ask for this before `cheapest`, which narrows the program."""
        return self._timing(self.program.minimise({self._end: -1.0}))

    def latest(self, moment: int) -> float | None:
        """How late a moment of the layout can be, if the horizon is still to be reached."""
        self.program.low[self._end] = 1.0
        optimum = self.program.minimise({moment + 1: -1.0})
        return -optimum.objective if optimum else None

    def cheapest(self, until: float = 1.0, break_ties: bool = False) -> Timing | None:
        """The run lengths of least operating cost that last until then. Ties go to the longest early runs."""
        self.program.low[self._end] = min(until, self.program.high[self._end])
        for row, least in self._last_runs if until >= 1 else ():
            self.program.row_low[row] = least
        latest = [at for at, chain in enumerate(self.layout, 1) if break_ties and chain != PERIOD_END]
        return self._timing(self.program.minimise(self._excess or self._cost, latest))

    def _add_balances(self, loose: Collection[int]) -> None:
        sheet, orders = self.sheet, self.orders
        self._slope: defaultdict[int, float] = defaultdict(float, sheet.outside[0])
        self._settled: dict[int, tuple[dict[int, float], int]] = {}  # tank -> its latest stock, and when
        self._unsettled: defaultdict[int, dict[int, float]] = defaultdict(dict)  # tank -> switches since then
        for stage in self._switches:
            self._shift_slopes({}, sheet.lines[stage].rates[orders[stage][0].scheme])
        blended = [stage for stage, order in enumerate(orders) if not order]
        period = period_start = 0
        for moment, chain in enumerate(self.layout, 1):
            if chain == PERIOD_END:
                self.program.low[moment] = self.program.high[moment] = sheet.period_ends[period]
                before, after = sheet.outside[period : period + 2]
                period, period_start = period + 1, moment
            else:
                run, rates = len(self._switches[chain]), sheet.lines[chain].rates
                self._switches[chain].append(moment)
                before = rates[orders[chain][run - 1].scheme]
                if orders[chain][run].scheme == ANY:
                    self._settle(moment, sheet.lines[chain].tanks, blended)
                    self._shift_slopes(before, {})
                    blended.append(chain)
                    continue
                after = rates[orders[chain][run].scheme]
            tanks = [tank for tank in {**before, **after} if before.get(tank) != after.get(tank)]
            if chain == PERIOD_END:
                tanks += self._unsettled
            elif moment - 1 in loose:
                for tank in sheet.shared_tanks.intersection(tanks):
                    self._unsettled[tank][moment] = before.get(tank, 0.0) - after.get(tank, 0.0)
                    tanks.remove(tank)
            self._settle(moment, tanks, blended)
            self._shift_slopes(before, after)
        self._settle(self._end, list(self._slope), blended)
        self._successions.add((period_start, self._end))

    def _keep_in_periods(self, loose: Collection[int]) -> None:
        firm = [moment for moment in self._moments if moment - 1 not in loose]
        for start, end in pairwise(firm):
            self._successions.add((start, end))
            self._successions.update(pair for at in range(start + 1, end) for pair in ((start, at), (at, end)))

    def _shift_slopes(self, before: Rates, after: Rates) -> None:
        for tank, rate in before.items():
            self._slope[tank] -= rate
        for tank, rate in after.items():
            self._slope[tank] += rate

    def _settle(self, moment: int, tanks: Iterable[int], blended: list[int]) -> None:
        """Give each tank a stock at this moment: its last one, and what has flowed since."""
        blend_flows = self._blend(moment, blended)
        for tank in dict.fromkeys([*tanks, *blend_flows]):
            stock = self.program.column(self.sheet.low[tank], self.sheet.high[tank])
            now, terms = {stock: 1.0}, {stock: -1.0}
            if self._excess is not None:
                over, under = self.program.column(), self.program.column()
                now, terms = {stock: 1.0, over: 1.0, under: -1.0}, {stock: -1.0, over: -1.0, under: 1.0}
                self._excess[over] = self._excess[under] = 1.0
            last_stock, last_moment = self._settled.get(tank, ({}, 0))
            terms |= last_stock | blend_flows.get(tank, {})
            slope, switches = self._slope[tank], self._unsettled.pop(tank, {})
            for at, weight in (*switches.items(), (moment, slope), (last_moment, -slope - sum(switches.values()))):
                if abs(weight) > TOLERANCE:
                    terms[at] = weight
            self.program.row(terms, terms.values(), 0.0, 0.0)
            self._settled[tank], self._stocks[stock] = (now, moment), (tank, moment)
            self._successions.add((last_moment, moment))

    def _blend(self, moment: int, blended: list[int]) -> dict[int, dict[int, float]]:
        """Share the time since the last moment among the schemes of each stage that has no order."""
        flows: dict[int, dict[int, float]] = {}
        for stage in blended:
            line = self.sheet.lines[stage]
            if not any(line.rates):
                continue
            shares = [self.program.column() for _ in line.rates]
            self.program.row([moment, moment - 1, *shares], [-1.0, 1.0, *[1.0] * len(shares)], 0.0, 0.0)
            for share, rates, cost in zip(shares, line.rates, line.running_cost, strict=True):
                self._cost[share] = cost
                for tank, rate in rates.items():
                    flows.setdefault(tank, {})[share] = rate
        return flows

    def _add_run_lengths(self, shortest: float) -> None:
        for stage, switches in self._switches.items():
            switches.append(self._end)
            entries = [entry for entry in self.orders[stage][: len(switches) - 1] if entry.scheme != ANY]
            for at, ((scheme, fixed), (start, end)) in enumerate(zip(entries, pairwise(switches), strict=False), 1):
                # The last run may go on beyond the layout, so it is held to its length only at the horizon.
                least = shortest if fixed is None else fixed
                row = self.program.row((start, end), (-1.0, 1.0), least if at < len(entries) else 0.0, fixed or inf)
                if at == len(entries):
                    self._last_runs.append((row, least))
                self._successions.discard((start, end))
                self._cost[end] += self.sheet.lines[stage].running_cost[scheme]
                self._cost[start] -= self.sheet.lines[stage].running_cost[scheme]

    def _timing(self, optimum: Optimum | None) -> Timing | None:
        if optimum is None:
            return None
        times = [min(max(time, 0.0), 1.0) + 0.0 for time in optimum.values[: self._end + 1]]
        if times[-1] >= 1 - INSTANT:
            times[-1] = 1.0
        stages = {
            stage: Timed(
                tuple(entry.scheme for entry in self.orders[stage][: len(switches) - 1]),
                tuple(times[moment] for moment in switches),
            )
            for stage, switches in self._switches.items()
        }
        limit, relaxed = self._limit(optimum, times), self._relaxed(optimum, times)
        return Timing(self.layout, times[-1], stages, optimum.objective, limit, relaxed)

    def _limit(self, optimum: Optimum, times: list[float]) -> Limit | None:
        """The last limit that has a price."""
        priced = [
            (round(times[moment], 7), abs(price), Limit(tank, price < 0, times[moment]))
            for column, (tank, moment) in self._stocks.items()
            if abs(price := optimum.reduced_costs[column]) > TOLERANCE
        ]
        return max(priced)[-1] if priced else None

    def _relaxed(self, optimum: Optimum, times: list[float]) -> Layout:
        push = [0.0] * len(times)
        for row, (first, second) in self._succession_rows.items():
            push[first] += optimum.duals[row]
            push[second] -= optimum.duals[row]
        moments = sorted(self._moments[1:-1], key=lambda moment: (round(times[moment], 9), round(push[moment], 9)))
        return tuple(self.layout[moment - 1] for moment in moments)
