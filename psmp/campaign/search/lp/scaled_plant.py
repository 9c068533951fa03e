"""The plant as the solvers see it: indices for names, and numbers near 1 whatever the user's units."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Run, Schedule, Sequences, Step
from psmp.campaign.search.lp.line import INSTANT, REST, Entry, Line, Piece, Rates, RunSequence, Timed
from psmp.campaign.search.lp.scaling import Scaling, counted_spans, distinct
from psmp.campaign.search.lp.stock_costs import StockCosts, StockEvent, StockPrices
from psmp.campaign.search.recovery import within_limits

Timings = Mapping[int, Timed]


class Limits(NamedTuple):
    """By tank."""

    low: Sequence[float]
    high: Sequence[float]


class RunningTotals:
    """Each tank's sum of jumps up to any period. It keeps one number for each jump."""

    def __init__(self, jumps: Sequence[Rates]) -> None:
        self.periods: dict[int, list[int]] = {}
        self._totals: dict[int, list[float]] = {}
        for period, of_period in enumerate(jumps):
            for tank, jump in of_period.items():
                self.periods.setdefault(tank, []).append(period)
                totals = self._totals.setdefault(tank, [0.0])
                totals.append(totals[-1] + jump)

    def until(self, period: int, tank: int) -> float:
        """With those at the period's start."""
        periods = self.periods.get(tank)
        return self._totals[tank][bisect_right(periods, period)] if periods else 0.0


@dataclass(frozen=True)
class ScaledPlant:
    """The horizon is 1. A period ends wherever demand changes, a shipment is due, or down time starts or ends.

    A stock is what has flowed since time 0, in shares of the range that its tank can use. Orders and deliveries
    are left out of it, and move the limits instead.
    """

    plant: Plant
    lines: Sequence[Line]
    period_ends: Sequence[float]
    outside: Sequence[Rates]
    """For each period, the flows that no stage decides."""
    jumps: Sequence[Rates]
    """Deliveries less orders, at the start of each period and at the horizon."""
    low: Sequence[float]
    high: Sequence[float]
    final: Rates
    """The closing stocks that are stricter than `low`, counted as that is."""
    amount_units: Sequence[float]
    cost_unit: float
    initial: Sequence[float]
    """What each tank holds at time 0."""
    prices: Mapping[int, StockPrices]
    """For the tanks whose stock can cost anything."""
    stores: Sequence[Rates]
    """For each store, the share of its room that a unit of each of its tanks takes."""
    counted: Mapping[int, float] | None
    """The periods at whose end stock is counted, each with the time that it stands for. None: it always counts."""
    loans: Sequence[Rates] = field(default_factory=list)
    """The part of `jumps` that only pays back what `within_limits` lent, and is no real stock. Empty if none is."""

    @classmethod
    def of(cls, given: Plant) -> "ScaledPlant":
        plant = within_limits(given)
        scaling = Scaling(plant)
        horizon, index, unit = scaling.horizon, scaling.index, scaling.amount_units
        demand_ends = [end / horizon for end in plant.period_ends]
        demands = [scaling.rates({}, period.demand) for period in plant.periods]
        events = {shipment.time for shipment in (*plant.orders, *plant.deliveries)}
        events.update(edge for stage in plant.stages for window in stage.down for edge in window)
        ends = distinct([*demand_ends, *(min(time / horizon, 1.0) for time in events)])
        repayments = plant.deliveries[len(given.deliveries) :], plant.orders[len(given.orders) :]
        tanks = plant.tanks.items()
        return cls(
            plant=plant,
            lines=[scaling.line(stage) for stage in plant.stages],
            period_ends=ends,
            outside=[demands[bisect_right(demand_ends, (start + end) / 2)] for start, end in pairwise([0.0, *ends])],
            jumps=scaling.jumps(ends, plant.deliveries, plant.orders),
            low=[(tank.floor - tank.initial) / unit[name] for name, tank in tanks],
            high=[(tank.max - tank.initial) / unit[name] for name, tank in tanks],
            final={
                index[name]: (t.least_final - t.initial) / unit[name] for name, t in tanks if t.least_final > t.floor
            },
            amount_units=list(unit.values()),
            cost_unit=scaling.cost_unit,
            initial=[tank.initial / unit[name] for name, tank in tanks],
            prices={index[name]: scaling.prices(name, tank) for name, tank in tanks if tank.is_priced},
            stores=[scaling.shares(store) for store in plant.stores.values()],
            counted=counted_spans(ends, counted, horizon) if (counted := plant.counted_periods) else None,
            loans=scaling.jumps(ends, *repayments) if any(repayments) else [],
        )

    @cached_property
    def horizon(self) -> float:
        """In the user's unit."""
        return self.plant.horizon

    @cached_property
    def shipped(self) -> RunningTotals:
        return RunningTotals(self.jumps)

    @cached_property
    def _repaid(self) -> RunningTotals:
        return RunningTotals(self.loans)

    def base_level(self, period: int, tank: int) -> float:
        """What a tank holds in a period if nothing has flowed. Period -1 comes before the shipments at time 0."""
        level = self.initial[tank] + self.shipped.until(period, tank)
        if self.loans:
            level += self._repaid.until(len(self.loans), tank) - self._repaid.until(period, tank)
        return level

    def limits_in(self, period: int, tank: int) -> tuple[float, float]:
        """The period after the last has those that hold once the horizon has been reached."""
        shipped = self.shipped.until(period, tank) if tank in self.shipped.periods else 0.0
        low = self.final.get(tank, self.low[tank]) if period == len(self.period_ends) else self.low[tank]
        return low - shipped, self.high[tank] - shipped

    def limits_at_end(self, period: int, tank: int) -> tuple[float, float]:
        """Those from before and after the period's end both hold at it."""
        before, after = self.limits_in(period, tank), self.limits_in(period + 1, tank)
        return max(before[0], after[0]), min(before[1], after[1])

    @cached_property
    def opening_limits(self) -> Limits:
        """Those that hold in the first period."""
        return Limits(*zip(*(self.limits_in(0, tank) for tank in range(len(self.low))), strict=True))

    @cached_property
    def broken_at_start(self) -> list[int]:
        """The tanks that shipments at time 0 take beyond a limit."""
        low, high = self.opening_limits
        return [tank for tank in self.jumps[0] if low[tank] > INSTANT or high[tank] < -INSTANT]

    @cached_property
    def overfull_at_start(self) -> list[int]:
        """The stores that lack room at time 0, before or after its shipments."""

        def taken(shares: Rates, period: int) -> float:
            return sum(share * max(self.base_level(period, tank), 0.0) for tank, share in shares.items())

        stores = self.stores if self.counted is None else ()
        return [store for store, shares in enumerate(stores) if max(taken(shares, -1), taken(shares, 0)) > 1 + INSTANT]

    @cached_property
    def down(self) -> list[frozenset[int]]:
        """For each period, the stages that are down."""
        edges = sorted((time, stage) for stage, line in enumerate(self.lines) for span in line.down for time in span)
        down, current, passed = [], frozenset[int](), 0
        for start, end in pairwise([0.0, *self.period_ends]):
            while passed < len(edges) and edges[passed][0] <= (start + end) / 2:
                current, passed = current ^ {edges[passed][1]}, passed + 1
            down.append(current)
        return down

    @cached_property
    def outside_spans(self) -> list[tuple[float, float, Rates]]:
        """From when until when the flows that no stage decides stay the same, and those flows."""
        spans, start, periods = [], 0.0, 0
        for rates, alike in groupby(self.outside):
            periods += len(list(alike))
            spans.append((start, start := self.period_ends[periods - 1], rates))
        return spans

    @cached_property
    def outside_range(self) -> list[tuple[float, float]]:
        """For each tank, its least and its greatest outside flow."""
        flows: list[list[float]] = [[] for _ in self.low]
        for *_, rates in self.outside_spans:
            for tank, rate in rates.items():
                flows[tank].append(rate)
        for of_tank in flows:
            if len(of_tank) < len(self.outside_spans):
                of_tank.append(0.0)
        return [(min(of_tank), max(of_tank)) for of_tank in flows]

    @cached_property
    def is_quadratic(self) -> bool:
        """Whether some stock costs money all the time, which makes the cost of given runs quadratic in their times."""
        return self.counted is None and any(prices.accrues for prices in self.prices.values())

    @cached_property
    def shared_tanks(self) -> set[int]:
        """Those that more than one stage touches."""
        stages = Counter(tank for line in self.lines for tank in line.tanks)
        return {tank for tank, count in stages.items() if count > 1}

    @cached_property
    def has_levels(self) -> bool:
        return any(line.is_flexible(scheme) for line in self.lines for scheme in line.schemes)

    def watching(self, tanks: Collection[int]) -> "ScaledPlant":
        """The same plant with all other tanks left out of account."""

        def kept(rates: Rates) -> Rates:
            return {tank: rate for tank, rate in rates.items() if tank in tanks}

        lines = [replace(line, rates=list(map(kept, line.rates))) for line in self.lines]
        outside: list[Rates] = []
        for rates, alike in groupby(self.outside):
            outside += [kept(rates)] * len(list(alike))
        return replace(
            self,
            lines=lines,
            outside=outside,
            jumps=list(map(kept, self.jumps)),
            final=kept(self.final),
            prices={tank: prices for tank, prices in self.prices.items() if tank in tanks},
            stores=list(map(kept, self.stores)),
            loans=list(map(kept, self.loans)),
        )

    def alone(self, stage: int, others: Timings) -> "ScaledPlant":
        """One stage of a plant without shipments or down time, with the runs of other stages as its demand.

        Each switch that it feels ends a period.
        """
        ends = set(self.period_ends) if any(self.outside) or not others else {1.0}
        steps = [self._flow_steps(other, timed) for other, timed in others.items()]
        period_ends = distinct([*ends, *(time for of_stage in steps for time, _ in of_stage)])
        outside = []
        for start, end in pairwise([0.0, *period_ends]):
            middle = (start + end) / 2
            flows = dict(self.outside[bisect_right(self.period_ends, middle)])
            for of_stage in steps:
                for tank, rate in of_stage[bisect_right(of_stage, middle, key=lambda step: step[0]) - 1][1].items():
                    flows[tank] = flows.get(tank, 0.0) + rate
            outside.append(flows)
        jumps: list[Rates] = [{}] * (len(outside) + 1)
        return replace(self, lines=[self.lines[stage]], period_ends=period_ends, outside=outside, jumps=jumps)

    def _flow_steps(self, stage: int, timed: Timed) -> list[tuple[float, Rates]]:
        """From when on a stage has which flows."""
        line, flows = self.lines[stage], {0.0: dict[int, float]()}
        for scheme, start, end, level in line.pieces(timed):
            flows |= {start: dict(line.flows(scheme, level)), end: {}}
        steps = sorted(flows.items(), key=lambda step: step[0])
        return [step for at, step in enumerate(steps) if not at or step[1] != steps[at - 1][1]]

    def orders_from(self, orders: Sequences) -> list[RunSequence]:
        horizon, converted = self.horizon, []
        for stage in self.plant.stages:
            numbers = {IDLE: REST} | {name: number for number, name in enumerate(stage.schemes)}
            steps = orders.get(stage.name, ())
            converted.append(tuple(Entry(numbers[name], length and length / horizon) for name, length in steps))
        return converted

    def pins_from(self, fixed: Sequences) -> list[RunSequence]:
        """A run in progress that has not had its min_run comes first."""
        pins = []
        for line, order in zip(self.lines, self.orders_from(fixed), strict=True):
            is_missing = line.still_to_run[0] and not (order and order[0].scheme == line.running)
            pins.append(line.essential((Entry(line.running), *order) if is_missing else order))
        return pins

    def steps_of(self, timings: Timings) -> dict[str, tuple[Step, ...]]:
        orders = {}
        for number, timed in timings.items():
            stage = self.plant.stages[number]
            names, order = [*stage.schemes, IDLE], self.lines[number].essential(timed.order) or timed.order
            orders[stage.name] = tuple(Step(names[entry.scheme]) for entry in order)
        return orders

    def timings_from(self, schedule: Schedule) -> dict[int, Timed]:
        horizon, timings = self.horizon, {}
        for number, stage in enumerate(self.plant.stages):
            if stage.name in schedule:
                numbers = {name: scheme for scheme, name in enumerate(stage.schemes)}
                pieces = [
                    Piece(numbers[run.scheme], run.start / horizon, min(run.end / horizon, 1.0), run.level)
                    for run in schedule[stage.name]
                    if run.scheme in numbers and min(run.end, horizon) > run.start
                ]
                timings[number] = self.lines[number].timed(pieces)
        return timings

    def schedule_from(self, timings: Timings) -> dict[str, list[Run]]:
        horizon, schedule = self.horizon, {}
        for number, timed in sorted(timings.items()):
            stage = self.plant.stages[number]
            names, pieces = list(stage.schemes), self.lines[number].pieces(timed)
            schedule[stage.name] = [Run(names[p.scheme], p.start * horizon, p.end * horizon, p.level) for p in pieces]
        return schedule

    def cost_of(self, timings: Timings) -> float:
        """Of operating, changing over and stock."""
        return sum(self.lines[stage].cost_of(timed) for stage, timed in timings.items()) + self.stock_cost_of(timings)

    def stock_cost_of(self, timings: Timings) -> float:
        if not self.prices:
            return 0.0
        return self._stock_costs.total(
            (tank, start, end, rate * level)
            for stage, timed in timings.items()
            for scheme, start, end, level in self.lines[stage].pieces(timed)
            for tank, rate in self.lines[stage].rates[scheme].items()
            if tank in self.prices
        )

    @cached_property
    def _stock_costs(self) -> StockCosts:
        return StockCosts(self.prices, self._stock_events(), is_always=self.counted is None)

    def _stock_events(self) -> Iterator[StockEvent]:
        """What happens to the priced tanks whatever the stages do."""
        starts = [0.0, *self.period_ends]
        for tank in self.prices:
            yield StockEvent(tank, 0.0, jump=self.base_level(-1, tank))
            for period in self.shipped.periods.get(tank, ()):
                repaid = self.loans[period].get(tank, 0.0) if self.loans else 0.0
                yield StockEvent(tank, starts[period], jump=self.jumps[period][tank] - repaid)
        for start, end, rates in self.outside_spans:
            for tank in rates.keys() & self.prices.keys():
                yield from (StockEvent(tank, start, flow=rates[tank]), StockEvent(tank, end, flow=-rates[tank]))
        for period, time in (self.counted or {}).items():
            yield from (StockEvent(tank, starts[period + 1], counted=time) for tank in self.prices)

    @cached_property
    def _tank_names(self) -> list[str]:
        return list(self.plant.tanks)

    def tank_name(self, tank: int) -> str:
        return self._tank_names[tank]
