"""The plant if its stages could blend their schemes freely: what every bound and every first guess starts from."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import inf

from psmp.campaign.search.lp.line import ANY, REST
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.lp import LinearProgram

Mode = tuple[int, float]
"""A scheme and a level."""
Plan = Sequence[Sequence[dict[Mode, float]]]
"""The time given to each mode, by period and stage."""


class Relaxation:
    """Any schedule, averaged over each period, is a solution of this. If `pooled`, the horizon is one period."""

    def __init__(self, scaled: ScaledPlant, pooled: bool = False) -> None:
        self.scaled, self.program = scaled, LinearProgram()
        self.times: list[list[dict[Mode, int]]] = []
        self.stocks: list[list[int]] = []
        """By period and tank, at the period's end."""
        self.cost: dict[int, float] = {}
        if scaled.broken_at_start:
            self.program.column(1.0, 0.0)
        periods = range(len(scaled.period_ends))
        for group in [periods] if pooled else [periods[at : at + 1] for at in periods]:
            self._add_periods(group)

    def _add_periods(self, periods: range) -> None:
        scaled, program, edges = self.scaled, self.program, [0.0, *self.scaled.period_ends]
        stocks = [program.column(*scaled.limits_at_end(periods[-1], tank)) for tank in range(len(scaled.low))]
        balances = [{stock: 1.0} for stock in stocks]
        for balance, before in zip(balances, self.stocks[-1] if self.stocks else (), strict=False):
            balance[before] = -1.0
        self.times.append([{mode: program.column() for mode in line.modes(ANY)} for line in scaled.lines])
        for line, times in zip(scaled.lines, self.times[-1], strict=True):
            uptime = max(line.clock(edges[periods.stop]) - line.clock(edges[periods.start]), 0.0)
            program.row(times.values(), [1.0] * len(times), uptime, uptime)
            for (scheme, level), time in times.items():
                self.cost[time] = line.running_cost[scheme] * level
                for tank, rate in line.flows(scheme, level).items():
                    balances[tank][time] = -rate
        for tank, balance in enumerate(balances):
            drawn = sum(scaled.outside[at].get(tank, 0.0) * (edges[at + 1] - edges[at]) for at in periods)
            program.row(balance, balance.values(), drawn, drawn)
        self.stocks.append(stocks)

    def work(self, stage: int, schemes: Collection[int]) -> dict[int, float]:
        """The terms of the time spent on these schemes, weighted by level."""
        return {
            time: level
            for period in self.times
            for (scheme, level), time in period[stage].items()
            if scheme in schemes and level
        }

    def steady_plan(self) -> Plan | None:
        """The blend that keeps the tanks nearest to half full, which leaves most room for real runs."""
        distances: dict[int, float] = {}
        for stocks in self.stocks:
            for stock in stocks:
                low, high = self.program.low[stock], self.program.high[stock]
                middle = (max(low, min(high, 0.0) - 1) + min(high, max(low, 0.0) + 1)) / 2
                # Further from the middle costs more, so that no tank is sacrificed to the others.
                parts = [self.program.column(0.0, width) for width in (0.15, inf, 0.15, inf)]
                self.program.row([stock, *parts], (1.0, -1.0, -1.0, 1.0, 1.0), middle, middle)
                distances |= dict(zip(parts, (1.0, 4.0, 1.0, 4.0), strict=True))
        for period in self.times:
            for line, times in zip(self.scaled.lines, period, strict=True):
                if line.can_rest and not line.idle:
                    distances[times[REST, 0.0]] = 100.0  # it cannot rest at will
        if (optimum := self.program.minimise(distances)) is None:
            return None
        values = optimum.values
        return [[{mode: values[at] for mode, at in times.items()} for times in period] for period in self.times]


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
