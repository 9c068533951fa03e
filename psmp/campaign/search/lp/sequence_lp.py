"""The LP of an operation sequence (Hasebe's Eqs. 6-1 to 6-7), for one stage or for all together.

Its unknowns are the moments at which something changes. Once their succession, the layout, is given, every stock is
linear in them. A tank has rows only at the moments that change its own flow, and only those are held in succession.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.search.lp.line import ANY, INSTANT, REST, Phases, Rates, Timed
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.lp import TOLERANCE, LinearProgram, Optimum

MOST_TERMS = 14  # a stock with more gets a column of its own, which keeps a long horizon's matrix sparse
TIE_BREAK = 1e-5
PERIOD_END = -1
Layout = tuple[int, ...]
"""What happens at each moment in turn: that stage goes on to its next phase, or a period ends."""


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


def _difference(before: Rates, after: Rates) -> dict[int, float]:
    shifts = {tank: -rate for tank, rate in before.items() if rate != after.get(tank)}
    for tank, rate in after.items():
        if rate != before.get(tank):
            shifts[tank] = shifts.get(tank, 0.0) + rate
    return shifts


class SequenceLP:
    """The last moment, the end, lies in the period that the layout has reached.

    A stage with an empty order may run any blend of its schemes, which no real order can beat. If `skipping`,
    phases of free length may have none. In an elastic program
    stocks may pass their limits, and `cheapest` minimises by how much instead of the cost. Switches at `loose`
    places of the layout, which are the last of their periods, may pass those of other stages, and tanks between stages
    are not looked at when they happen; that too can only be better than the real thing.
    """

    def __init__(
        self,
        scaled: ScaledPlant,
        orders: Sequence[Phases],
        layout: Layout,
        skipping: bool = False,
        elastic: bool = False,
        loose: Collection[int] | None = None,
    ) -> None:
        self.scaled, self.orders, self.layout = scaled, orders, layout
        self.program = LinearProgram()
        self._period = layout.count(PERIOD_END)
        self._moments = [self.program.column(0.0, 1.0) for _ in range(len(layout) + 2)]
        self._end = self._moments[-1]
        self.program.high[0], self.program.high[self._end] = 0.0, scaled.period_ends[self._period]
        self._cost: defaultdict[int, float] = defaultdict(float)
        self._fixed_cost = 0.0
        self._switches = {stage: [0] for stage, order in enumerate(orders) if order}
        self._periods = list(accumulate((chain == PERIOD_END for chain in (0, *layout, 0)), initial=0))
        self._limits: dict[int, tuple[int, int]] = {}  # row -> tank, moment
        self._successions: set[tuple[int, int]] = set()
        self._excess: dict[int, float] | None = {} if elastic else None
        self._last_phases: list[tuple[int, float]] = []
        self._level_shares: defaultdict[int, list[tuple[int, dict[int, float]]]] = defaultdict(list)
        self._is_partly_loose = bool(loose)
        self._add_balances(loose or ())
        if loose is not None:
            self._keep_in_periods(loose)
        for stage in self._switches:
            self._add_lengths(stage, skipping)
        self._succession_rows = {
            self.program.row(pair, (-1.0, 1.0), low=0.0): pair for pair in sorted(self._successions)
        }

    def longest(self) -> Timing | None:
        """The run lengths that last longest. Ask for this before `cheapest`, which narrows the program."""
        return self._timing(self.program.minimise({self._end: -1.0}))

    def latest(self, moment: int) -> float | None:
        """How late a moment of the layout can be, if the horizon is still to be reached."""
        self._close()
        optimum = self.program.minimise({moment + 1: -1.0})
        return -optimum.objective if optimum else None

    def cheapest(self, until: float = 1.0, break_ties: bool = False) -> Timing | None:
        """The run lengths of least operating cost that last until then. Ties go to the longest early runs."""
        self.program.low[self._end] = min(until, self.program.high[self._end])
        if until >= 1:
            self._finish()
        latest = [at for at, chain in enumerate(self.layout, 1) if break_ties and chain != PERIOD_END]
        optimum = self.program.minimise(self._excess or self._cost, latest)
        return self._timing(optimum, 0.0 if self._excess else self._fixed_cost)

    def nearest(self, targets: Mapping[int, Mapping[int, float]]) -> Timing | None:
        """The run lengths with which each stage's phases begin closest to these times. Ties go to the cheapest."""
        self._finish()
        objective = {column: TIE_BREAK * cost for column, cost in self._cost.items()}
        for stage, times in targets.items():
            for phase, time in times.items():
                early, late = self.program.column(), self.program.column()
                self.program.row((self._switches[stage][phase], early, late), (1.0, 1.0, -1.0), time, time)
                objective[early] = objective[late] = 1.0
        return self._timing(self.program.minimise(objective))

    def _finish(self) -> None:
        self._close()
        for row, least in self._last_phases:
            self.program.row_low[row] = least

    def _close(self) -> None:
        """Reach the horizon, with the stocks that are due there."""
        self.program.low[self._end] = 1.0
        for row, (tank, moment) in self._limits.items() if self.scaled.final or self.scaled.jumps[-1] else ():
            if moment == self._end:
                self.program.row_low[row], self.program.row_high[row] = self.scaled.limits_at_end(self._period, tank)

    def _add_balances(self, loose: Collection[int]) -> None:
        scaled = self.scaled
        self._slope: defaultdict[int, float] = defaultdict(float, scaled.outside[0])
        self._stock: defaultdict[int, dict[int, float]] = defaultdict(dict)  # tank -> the terms of its latest stock
        self._settled: dict[int, int] = {}  # tank -> the moment of that
        self._unsettled: defaultdict[int, dict[int, float]] = defaultdict(dict)  # tank -> switches since then
        self._firm: defaultdict[int, Rates] = defaultdict(dict)  # stage -> its flows, where it has no choice
        self._blended: dict[int, int] = {}  # stage -> the phase in which it has a choice
        for stage in range(len(self.orders)):
            self._go_on(0, {stage: self._doing(stage, 0)}, {}, {})
        period = period_start = 0
        for moment, chain in enumerate(self.layout, 1):
            if chain == PERIOD_END:
                self.program.low[moment] = self.program.high[moment] = scaled.period_ends[period]
                period, period_start = period + 1, moment
                stages = {stage: self._doing(stage, period) for stage in scaled.down[period - 1] ^ scaled.down[period]}
                due = [*self._unsettled, *scaled.jumps[period]]
                self._go_on(moment, stages, scaled.outside[period - 1], scaled.outside[period], due)
            else:
                self._switches[chain].append(moment)
                self._go_on(moment, {chain: self._doing(chain, period)}, {}, {}, is_loose=moment - 1 in loose)
        self._settle(self._end, [*self._slope, *self._settled, *scaled.jumps[-1], *scaled.final])
        self._successions.add((period_start, self._end))

    def _doing(self, stage: int, period: int) -> int:
        if stage in self.scaled.down[period]:
            return REST
        return self.orders[stage][len(self._switches[stage]) - 1].scheme if self.orders[stage] else ANY

    def _go_on(
        self,
        moment: int,
        stages: dict[int, int],
        outside_before: Rates,
        outside_after: Rates,
        due: Iterable[int] = (),
        is_loose: bool = False,
    ) -> None:
        """Settle the tanks whose flows change as these stages go on to these schemes."""
        shifts, slope, choosing = _difference(outside_before, outside_after), self._slope, {}
        for stage, scheme in stages.items():
            line = self.scaled.lines[stage]
            if (flows := line.firm_flows.get(scheme)) is None:
                flows, choosing[stage] = {}, scheme
                due = [*due, *(line.tanks if scheme == ANY else line.rates[scheme])]
            for tank, shift in _difference(self._firm[stage], flows).items():
                shifts[tank] = shifts.get(tank, 0.0) + shift
            self._firm[stage] = flows
        postponed = self.scaled.shared_tanks.intersection(shifts) if is_loose else set()
        for tank in postponed:
            self._unsettled[tank][moment] = -shifts[tank]
        if moment:
            # A stock that goes on rising or falling is not at its extreme.
            is_plain = not (self._blended or due or self._excess is not None)
            passing = [tank for tank, shift in shifts.items() if is_plain and slope[tank] * (slope[tank] + shift) > 0]
            if self._is_partly_loose:
                passing = [tank for tank in passing if tank not in self.scaled.shared_tanks]
            self._settle(moment, [*(tank for tank in shifts if tank not in postponed), *due], passing)
        for tank, shift in shifts.items():
            slope[tank] += shift
        if self._blended or choosing:
            self._blended = {stage: phase for stage, phase in self._blended.items() if stage not in stages} | choosing

    def _keep_in_periods(self, loose: Collection[int]) -> None:
        firm = [moment for moment in self._moments if moment - 1 not in loose]
        for start, end in pairwise(firm):
            self._successions.add((start, end))
            self._successions.update(pair for at in range(start + 1, end) for pair in ((start, at), (at, end)))

    def _settle(self, moment: int, tanks: Iterable[int], passing: Collection[int] = ()) -> None:
        """Bring these stocks up to this moment, and hold them within their limits unless they are only `passing`."""
        blend_flows, period = self._blend(moment) if self._blended else {}, self._periods[moment]
        limits = self.scaled.limits_at_end if self._periods[moment + 1] > period else self.scaled.limits_in
        for tank in dict.fromkeys([*tanks, *blend_flows]):
            stock, last_moment, slope = self._stock[tank], self._settled.get(tank, 0), self._slope[tank]
            if tank in self._unsettled:
                switches = self._unsettled.pop(tank)
                stock |= switches
                stock[last_moment] = stock.get(last_moment, 0.0) - sum(switches.values())
            if slope:
                stock[last_moment], stock[moment] = stock.get(last_moment, 0.0) - slope, slope
            if tank in blend_flows:
                stock |= blend_flows[tank]
            self._settled[tank] = moment
            self._successions.add((last_moment, moment))
            if tank not in passing:
                self._hold(tank, moment, *limits(period, tank))

    def _hold(self, tank: int, moment: int, low: float, high: float) -> None:
        terms, program = self._stock[tank], self.program
        if len(terms) > MOST_TERMS:
            stock = program.column(-inf)
            program.row([stock, *terms], [-1.0, *terms.values()], 0.0, 0.0)
            terms = self._stock[tank] = {stock: 1.0}
        if self._excess is not None:
            over, under = program.column(), program.column()
            terms = {**terms, over: -1.0, under: 1.0}
            self._excess[over] = self._excess[under] = 1.0
        self._limits[program.row(terms, terms.values(), low, high)] = tank, moment

    def _blend(self, moment: int) -> dict[int, dict[int, float]]:
        """Share the time since the last moment among the modes of each stage that has a choice."""
        flows: dict[int, dict[int, float]] = {}
        for stage, phase in self._blended.items():
            line = self.scaled.lines[stage]
            if phase == ANY and not any(line.rates):
                continue
            shares = {self.program.column(): mode for mode in line.modes(phase)}
            self.program.row([moment, moment - 1, *shares], [-1.0, 1.0, *[1.0] * len(shares)], 0.0, 0.0)
            self._successions.add((moment - 1, moment))
            for share, (scheme, level) in shares.items():
                self._cost[share] = line.running_cost[scheme] * level
                for tank, rate in line.flows(scheme, level).items():
                    flows.setdefault(tank, {})[share] = rate
            if phase != ANY:
                self._level_shares[stage].append((moment - 1, {share: mode[1] for share, mode in shares.items()}))
        return flows

    def _add_lengths(self, stage: int, skipping: bool) -> None:
        line, switches = self.scaled.lines[stage], self._switches[stage]
        switches.append(self._end)
        if line.down:
            self._keep_between_stops(stage)
        phases = [phase for phase in self.orders[stage][: len(switches) - 1] if phase.scheme != ANY]
        for at, (phase, (start, end)) in enumerate(zip(phases, pairwise(switches), strict=False), 1):
            (start_weight, start_shift), (end_weight, end_shift) = self._clock(stage, start), self._clock(stage, end)
            weights, shift = {start: -start_weight, end: end_weight}, end_shift - start_shift
            weights = {moment: weight for moment, weight in weights.items() if weight}
            # The last phase may go on beyond the layout, so it is held to its length only at the horizon.
            least = 0.0 if at == len(phases) or (skipping and phase.is_free) else phase.least
            row = self.program.row(weights, weights.values(), least - shift, phase.most - shift)
            if at == len(phases):
                self._last_phases.append((row, phase.least_if_last - shift))
            if not line.down:
                self._successions.discard((start, end))
            if phase.scheme != REST and not line.is_flexible(phase.scheme):
                cost = line.running_cost[phase.scheme] * line.levels[phase.scheme][1]
                self._fixed_cost += cost * shift
                for moment, weight in weights.items():
                    self._cost[moment] += cost * weight

    def _clock(self, stage: int, moment: int) -> tuple[float, float]:
        """The stage's clock at a moment: that times the first number, plus the second."""
        line, period = self.scaled.lines[stage], self._periods[moment]
        if not line.down:
            return 1.0, 0.0
        end = self.scaled.period_ends[period]
        return (0.0, line.clock(end)) if stage in self.scaled.down[period] else (1.0, line.clock(end) - end)

    def _keep_between_stops(self, stage: int) -> None:
        down, periods = self.scaled.down, self._periods
        stops = [at for at in self._moments if (stage in down[periods[at]]) != (stage in down[periods[at + 1]])]
        self._successions.update(pairwise(sorted([*stops, *self._switches[stage]])))

    def _timing(self, optimum: Optimum | None, fixed_cost: float = 0.0) -> Timing | None:
        if optimum is None:
            return None
        times = [min(max(time, 0.0), 1.0) + 0.0 for time in optimum.values[: self._end + 1]]
        if times[-1] >= 1 - INSTANT:
            times[-1] = 1.0
        stages = {
            stage: Timed(
                tuple(phase.scheme for phase in self.orders[stage][: len(switches) - 1]),
                tuple(times[moment] for moment in switches),
                tuple(self._levels(stage, optimum.values, times)),
            )
            for stage, switches in self._switches.items()
        }
        limit, relaxed = self._limit(optimum, times), self._relaxed(optimum, times)
        return Timing(self.layout, times[-1], stages, optimum.objective + fixed_cost, limit, relaxed)

    def _levels(self, stage: int, values: list[float], times: list[float]) -> Iterator[tuple[float, float]]:
        for moment, shares in self._level_shares.get(stage, ()):
            if (length := sum(values[share] for share in shares)) > INSTANT:
                yield times[moment], sum(values[share] * level for share, level in shares.items()) / length

    def _limit(self, optimum: Optimum, times: list[float]) -> Limit | None:
        """The last limit that has a price."""
        priced = [
            (round(times[moment], 7), abs(price), Limit(tank, price < 0, times[moment]))
            for row, (tank, moment) in self._limits.items()
            if abs(price := optimum.duals[row]) > TOLERANCE
        ]
        return max(priced)[-1] if priced else None

    def _relaxed(self, optimum: Optimum, times: list[float]) -> Layout:
        push = [0.0] * len(times)
        for row, (first, second) in self._succession_rows.items():
            push[first] += optimum.duals[row]
            push[second] -= optimum.duals[row]
        moments = sorted(self._moments[1:-1], key=lambda moment: (round(times[moment], 9), round(push[moment], 9)))
        return tuple(self.layout[moment - 1] for moment in moments)
