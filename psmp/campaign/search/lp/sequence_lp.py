"""The LP of an operation sequence (Hasebe's Eqs. 6-1 to 6-7), for one stage or for all together.

Its unknowns are the moments at which something changes. Once their succession, the layout, is given, every stock is
linear in them. A tank has rows only at the moments that change its own flow, and only those are held in succession.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from psmp.campaign.search.lp.balances import Balances
from psmp.campaign.search.lp.line import ANY, INSTANT, REST, Phases, Rates, Timed
from psmp.campaign.search.lp.linearised import linearised_cost
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.campaign.search.lp.timing import PERIOD_END, Corner, Layout, Limit, Neighbourhood, Timing
from psmp.solver.lp import TOLERANCE, LinearProgram, Optimum

TIE_BREAK = 1e-5
DEAREST_TIE = 1e3  # dearer costs are scaled down to this, so that they too only break ties


def _difference(before: Rates, after: Rates) -> dict[int, float]:
    if before is after:
        return {}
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

    Stock that always counts is priced only `near` a given timing. Otherwise it is left out, and the cost is a bound.
    """

    def __init__(
        self,
        scaled: ScaledPlant,
        orders: Sequence[Phases],
        layout: Layout,
        skipping: bool = False,
        elastic: bool = False,
        loose: Collection[int] | None = None,
        near: Neighbourhood | None = None,
    ) -> None:
        self.scaled, self.orders, self.layout, self._near = scaled, orders, layout, near
        self.program = LinearProgram()
        self._period = layout.count(PERIOD_END)
        self._moments = [self.program.column(0.0, 1.0) for _ in range(len(layout) + 2)]
        self._end = self._moments[-1]
        self.program.high[0], self.program.high[self._end] = 0.0, scaled.period_ends[self._period]
        self._cost: defaultdict[int, float] = defaultdict(float)
        self._fixed_cost = 0.0
        self._switches = {stage: [0] for stage, order in enumerate(orders) if order}
        self._periods = list(accumulate((chain == PERIOD_END for chain in (0, *layout, 0)), initial=0))
        self._traced = {tank for tank, prices in scaled.prices.items() if prices.accrues} if near else set()
        self._balances = Balances(scaled, self.program, self._periods, elastic, self._traced)
        self._successions = self._balances.successions
        self._is_closed = False
        self._corners: dict[Corner, tuple[int, float]] = {}  # its column, and its stock at the centre
        self._last_phases: list[tuple[int, float]] = []
        self._level_shares: defaultdict[int, list[tuple[int, dict[int, float]]]] = defaultdict(list)
        self._is_partly_loose = bool(loose)
        self._add_balances(loose or ())
        if loose is not None:
            self._keep_in_periods(loose)
        for stage in self._switches:
            self._add_lengths(stage, skipping)
        self._succession_rows: dict[int, tuple[int, int]] = {}
        self._add_successions()

    def _add_successions(self) -> None:
        low, high = self.program.low, self.program.high
        for first, second in sorted(self._successions):
            if low[first] < high[first] or low[second] < high[second]:
                self._succession_rows[self.program.row((first, second), (-1.0, 1.0), low=0.0)] = first, second
        self._successions.clear()

    def longest(self) -> Timing | None:
        """The run lengths that last longest. Ask for this before `cheapest`, which narrows the program."""
        return self._timing(self.program.minimise({self._end: -1.0}))

    def latest(self, moment: int) -> float | None:
        """How late a moment of the layout can be, if the horizon is still to be reached."""
        self._close()
        optimum = self.program.minimise({moment + 1: -1.0})
        return -optimum.objective if optimum else None

    def least_cost(self) -> float | None:
        """A bound on the cost, change-overs aside, if each stage's last phase may yet go on."""
        self._close()
        optimum = self.program.minimise(self._cost | self._balances.cost)
        return optimum.objective + self._fixed_cost if optimum else None

    def leaning(self, direction: float) -> Timing | None:
        """The cheapest lengths, with the switches as late (1) or as early (-1) as they can be at that cost.

        There they meet period ends and one another, and the timing's `relaxed` layout lets them pass.
        """
        self._finish()
        lean = {at: -direction for at, chain in enumerate(self.layout, 1) if chain != PERIOD_END}
        optimum = self.program.minimise(self._cost | self._balances.cost, [lean])
        return self._timing(optimum, self._fixed_cost, is_leaning=True)

    def cheapest(self, until: float = 1.0, break_ties: bool = False) -> Timing | None:
        """The run lengths of least cost that last until then. Ties go to the longest early runs."""
        self.program.low[self._end] = min(until, self.program.high[self._end])
        if until >= 1:
            self._finish()
        latest = [{at: -1.0} for at, chain in enumerate(self.layout, 1) if break_ties and chain != PERIOD_END]
        if self._balances.excess is not None:
            return self._timing(self.program.minimise(self._balances.excess, latest))
        if self._near:
            return self._cheapest_near(self._near)
        return self._timing(self.program.minimise(self._cost | self._balances.cost, latest), self._fixed_cost)

    def _cheapest_near(self, near: Neighbourhood) -> Timing | None:
        scaled, program, times = self.scaled, self.program, self.program.low[: self._end + 1]
        for stage, switches in self._switches.items():
            moments = near.centre[stage].moments
            for moment, time in zip(switches[1:-1], moments[1:-1], strict=True):
                times[moment] = time
                program.low[moment], program.high[moment] = max(time - near.shift, 0.0), min(time + near.shift, 1.0)
        curves, stretches = StockCurves(scaled, near.centre, self._traced), self._balances.stretches
        for tank, _, end, first, last in stretches:
            if last != first:
                chain = self.layout[end - 1] if end < self._end else PERIOD_END
                number = self._periods[end] if chain == PERIOD_END else bisect_left(self._switches[chain], end)
                corner, stock = Corner(tank, chain, number), curves.at(tank, times[end])
                program.low[last], program.high[last] = stock - near.reach(corner), stock + near.reach(corner)
                self._corners[corner] = last, stock
        costs, constant = linearised_cost(scaled, program, stretches, curves, times, self._periods)
        for column, cost in (self._cost | self._balances.cost).items():
            costs[column] = costs.get(column, 0.0) + cost
        return self._timing(program.minimise(costs), constant + self._fixed_cost)

    def nearest(self, targets: Mapping[int, Mapping[int, float]]) -> Timing | None:
        """The run lengths with which each stage's phases begin closest to these times. Ties go to the cheapest."""
        self._finish()
        costs = self._cost | self._balances.cost
        weight = TIE_BREAK / max([1.0, *(abs(cost) / DEAREST_TIE for cost in costs.values())])
        objective = {column: weight * cost for column, cost in costs.items()}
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
        if not self._is_closed:
            self._is_closed = True
            self._balances.close(self._end)
            self._add_successions()

    def _add_balances(self, loose: Collection[int]) -> None:
        scaled, balances = self.scaled, self._balances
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
                due = [*balances.unsettled, *scaled.jumps[period]]
                self._go_on(moment, stages, scaled.outside[period - 1], scaled.outside[period], due)
            else:
                self._switches[chain].append(moment)
                self._go_on(moment, {chain: self._doing(chain, period)}, {}, {}, is_loose=moment - 1 in loose)
        last = [*balances.touched, *scaled.jumps[-1], *scaled.final, *scaled.prices]
        self._settle(self._end, last, last)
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
        shifts, slope, choosing = _difference(outside_before, outside_after), self._balances.slope, {}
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
            self._balances.unsettled[tank][moment] = -shifts[tank]
        if moment:
            # A stock that goes on rising or falling is not at its extreme.
            is_plain = not (self._blended or due or self._balances.excess is not None)
            passing = [tank for tank, shift in shifts.items() if is_plain and slope[tank] * (slope[tank] + shift) > 0]
            if self._is_partly_loose:
                passing = [tank for tank in passing if tank not in self.scaled.shared_tanks]
            slowing = [*(tank for tank, shift in shifts.items() if shift < 0), *due] if self.scaled.stores else []
            tanks = [*(tank for tank in shifts if tank not in postponed), *due]
            self._settle(moment, tanks, slowing, passing, postponed if is_loose else None)
        for tank, shift in shifts.items():
            slope[tank] += shift
        if self._blended or choosing:
            self._blended = {stage: phase for stage, phase in self._blended.items() if stage not in stages} | choosing

    def _keep_in_periods(self, loose: Collection[int]) -> None:
        firm = [moment for moment in self._moments if moment - 1 not in loose]
        for start, end in pairwise(firm):
            self._successions.add((start, end))
            self._successions.update(pair for at in range(start + 1, end) for pair in ((start, at), (at, end)))

    def _settle(
        self,
        moment: int,
        tanks: Sequence[int],
        slowing: Sequence[int],
        passing: Collection[int] = (),
        postponed: Collection[int] | None = None,
    ) -> None:
        """Only a loose moment has `postponed` tanks."""
        scaled, balances, period = self.scaled, self._balances, self._periods[moment]
        blended = self._blend(moment) if self._blended else {}
        balances.settle(moment, tanks, blended, passing)
        if scaled.counted is None and scaled.stores:
            changing = {*tanks, *blended, *(postponed or ())}
            balances.watch_stores(moment, changing, {*slowing, *blended}, is_loose=postponed is not None)
        elif scaled.counted and self._periods[moment + 1] > period and period in scaled.counted:
            balances.count(moment, scaled.counted[period])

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

    def _timing(self, optimum: Optimum | None, fixed_cost: float = 0.0, is_leaning: bool = False) -> Timing | None:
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
        limit, relaxed = self._limit(optimum, times), self._relaxed(optimum, times, is_leaning)
        operating = self._fixed_cost + sum(cost * optimum.values[column] for column, cost in self._cost.items())
        moves = {corner: optimum.values[column] - stock for corner, (column, stock) in self._corners.items()}
        return Timing(
            self.layout,
            times[-1],
            stages,
            optimum.objective + fixed_cost,
            limit,
            relaxed,
            operating,
            times[1:-1],
            moves,
        )

    def _levels(self, stage: int, values: list[float], times: list[float]) -> Iterator[tuple[float, float]]:
        for moment, shares in self._level_shares.get(stage, ()):
            if (length := sum(values[share] for share in shares)) > INSTANT:
                yield times[moment], sum(values[share] * level for share, level in shares.items()) / length

    def _limit(self, optimum: Optimum, times: list[float]) -> Limit | None:
        """The last limit that has a price."""
        priced = [
            (round(times[moment], 7), abs(price), Limit(tank, price < 0, times[moment], store))
            for row, (tank, moment, store) in self._balances.limits.items()
            if abs(price := optimum.duals[row]) > TOLERANCE * optimum.unit
        ]
        return max(priced, key=lambda entry: (*entry[:2], entry[2].tank))[-1] if priced else None

    def _relaxed(self, optimum: Optimum, times: list[float], reverse_ties: bool) -> Layout:
        push = [0.0] * len(times)
        for row, (first, second) in self._succession_rows.items():
            push[first] += optimum.duals[row] / optimum.unit
            push[second] -= optimum.duals[row] / optimum.unit
        for moment, chain in enumerate(self.layout, 1):
            if chain == PERIOD_END:
                push[moment] = 0.0  # it cannot move, so the others pass it in whichever direction they push
        moments = self._moments[-2:0:-1] if reverse_ties else self._moments[1:-1]
        moments = sorted(moments, key=lambda moment: (round(times[moment], 9), round(push[moment], 9)))
        return tuple(self.layout[moment - 1] for moment in moments)
