"""The plant as the solvers see it: indices for names, and numbers near 1 whatever the user's units."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.plant import SHORTEST_RUN, Plant, Scheme, Stage, Store, Tank
from psmp.campaign.recovery import within_limits
from psmp.campaign.schedule import IDLE, Orders, Run, Schedule, Step
from psmp.campaign.search.lp.line import INSTANT, REST, UNNOTICED, Entry, Line, Piece, Rates, RunSequence, Timed
from psmp.campaign.search.lp.opening import opened

Timings = Mapping[int, Timed]


class Limits(NamedTuple):
    """By tank."""

    low: Sequence[float]
    high: Sequence[float]


class StockPrices(NamedTuple):
    """What a tank's stock costs, in the scaled units. Its levels count from an empty tank."""

    holding: float
    backlog: float
    safety_stock: float
    safety: float
    wished_final: float
    shortfall: float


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

    @classmethod
    def of(cls, plant: Plant) -> "ScaledPlant":
        plant = within_limits(plant)
        horizon, index = plant.horizon, {name: number for number, name in enumerate(plant.tanks)}
        scale = _tank_scales(plant)
        cost_unit = max(_typical_cost(stage, horizon) for stage in plant.stages) or 1.0

        def rates(into: Mapping[str, float], out_of: Mapping[str, float]) -> Rates:
            net = {name: into.get(name, 0.0) - out_of.get(name, 0.0) for name in [*into, *out_of] if name in index}
            return {index[name]: rate * horizon / scale[name] for name, rate in net.items() if rate}

        demand_ends = [end / horizon for end in plant.period_ends]
        demands = [rates({}, period.demand) for period in plant.periods]
        events = [shipment.time for shipment in (*plant.orders, *plant.deliveries)]
        events += [edge for stage in plant.stages for window in stage.down for edge in window]
        ends = _distinct([*demand_ends, *(min(time / horizon, 1.0) for time in events)])
        starts = [0.0, *ends]
        jumps: list[dict[int, float]] = [{} for _ in starts]
        for sign, shipments in ((1, plant.deliveries), (-1, plant.orders)):
            for shipment in shipments:
                jump = jumps[bisect_left(starts, min(shipment.time / horizon, 1.0) - INSTANT)]
                tank = index[shipment.tank]
                jump[tank] = jump.get(tank, 0.0) + sign * shipment.amount / scale[shipment.tank]
        tanks = plant.tanks.items()
        return cls(
            plant,
            [opened(_line(stage, horizon, cost_unit, rates), stage, horizon) for stage in plant.stages],
            ends,
            [demands[bisect_right(demand_ends, (start + end) / 2)] for start, end in pairwise(starts)],
            jumps,
            [(tank.floor - tank.initial) / scale[name] for name, tank in tanks],
            [(tank.max - tank.initial) / scale[name] for name, tank in tanks],
            {index[name]: (t.least_final - t.initial) / scale[name] for name, t in tanks if t.least_final > t.floor},
            list(scale.values()),
            cost_unit,
            [tank.initial / scale[name] for name, tank in tanks],
            {index[name]: _prices(tank, scale[name], horizon, cost_unit) for name, tank in tanks if tank.is_priced},
            [{index[name]: share for name, share in _shares(store, scale).items()} for store in plant.stores.values()],
            _counted(ends, demand_ends) if plant.stock_counted == "period-end" else None,
        )

    @cached_property
    def limits(self) -> list[Limits]:
        """Those that hold in each period, and last those that hold once the horizon has been reached."""
        current, limits = Limits(self.low, self.high), []
        for jumps in self.jumps:
            if jumps:
                current = Limits(*([at - jumps.get(tank, 0.0) for tank, at in enumerate(side)] for side in current))
            limits.append(current)
        closing = list(current.low)
        for tank, final in self.final.items():
            closing[tank] = final - sum(jumps.get(tank, 0.0) for jumps in self.jumps)
        return [*limits[:-1], Limits(closing, current.high)]

    def limits_at_end(self, period: int, tank: int) -> tuple[float, float]:
        """Those from before and after the period's end both hold at it."""
        before, after = self.limits[period : period + 2]
        return max(before.low[tank], after.low[tank]), min(before.high[tank], after.high[tank])

    @cached_property
    def broken_at_start(self) -> list[int]:
        """The tanks that shipments at time 0 take beyond a limit."""
        low, high = self.limits[0]
        return [tank for tank in self.jumps[0] if low[tank] > INSTANT or high[tank] < -INSTANT]

    @cached_property
    def down(self) -> list[set[int]]:
        """For each period, the stages that are down."""
        middles = [(start + end) / 2 for start, end in pairwise([0.0, *self.period_ends])]
        return [{stage for stage, line in enumerate(self.lines) if line.is_down(middle)} for middle in middles]

    @cached_property
    def outside_range(self) -> list[tuple[float, float]]:
        """For each tank, its least and its greatest outside flow."""
        flows = [[rates.get(tank, 0.0) for rates in self.outside] for tank in range(len(self.low))]
        return [(min(of_tank), max(of_tank)) for of_tank in flows]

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
        outside, jumps = list(map(kept, self.outside)), list(map(kept, self.jumps))
        return replace(self, lines=lines, outside=outside, jumps=jumps, final=kept(self.final))

    def alone(self, stage: int, others: Timings) -> "ScaledPlant":
        """One stage of a plant without shipments or down time, with the runs of other stages as its demand.

        Each switch that it feels ends a period.
        """
        ends = set(self.period_ends) if any(self.outside) or not others else {1.0}
        steps = [self._flow_steps(other, timed) for other, timed in others.items()]
        period_ends = _distinct([*ends, *(time for of_stage in steps for time, _ in of_stage)])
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

    def orders_from(self, orders: Orders) -> list[RunSequence]:
        horizon, converted = self.plant.horizon, []
        for stage in self.plant.stages:
            numbers = {IDLE: REST} | {name: number for number, name in enumerate(stage.schemes)}
            steps = orders.get(stage.name, ())
            converted.append(tuple(Entry(numbers[name], length and length / horizon) for name, length in steps))
        return converted

    def pins_from(self, fixed: Orders) -> list[RunSequence]:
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
        horizon, timings = self.plant.horizon, {}
        for number, stage in enumerate(self.plant.stages):
            if stage.name in schedule:
                names = list(stage.schemes)
                pieces = [
                    Piece(names.index(run.scheme), run.start / horizon, min(run.end / horizon, 1.0), run.level)
                    for run in schedule[stage.name]
                    if run.scheme in names and min(run.end, horizon) > run.start
                ]
                timings[number] = self.lines[number].timed(pieces)
        return timings

    def schedule_from(self, timings: Timings) -> dict[str, list[Run]]:
        horizon, schedule = self.plant.horizon, {}
        for number, timed in sorted(timings.items()):
            stage = self.plant.stages[number]
            names, pieces = list(stage.schemes), self.lines[number].pieces(timed)
            schedule[stage.name] = [Run(names[p.scheme], p.start * horizon, p.end * horizon, p.level) for p in pieces]
        return schedule

    def cost_of(self, timings: Timings) -> float:
        return sum(self.lines[stage].cost_of(timed) for stage, timed in timings.items())

    def tank_name(self, tank: int) -> str:
        return list(self.plant.tanks)[tank]


def _distinct(times: Iterable[float]) -> list[float]:
    return [time for time, after in pairwise([*sorted(times), 2.0]) if min(time, after - time) > INSTANT]


def _prices(tank: Tank, unit: float, horizon: float, cost_unit: float) -> StockPrices:
    once, throughout = unit / cost_unit, unit * horizon / cost_unit
    return StockPrices(
        holding=tank.holding_cost * throughout,
        backlog=(tank.backlog_cost or 0.0) * throughout,
        safety_stock=tank.safety_stock / unit,
        safety=tank.safety_cost * throughout,
        wished_final=(tank.final or 0.0) / unit,
        shortfall=(tank.shortfall_cost or 0.0) * once,
    )


def _shares(store: Store, units: Mapping[str, float]) -> dict[str, float]:
    """A store with no room gets a sliver of it, far below what the replay can notice."""
    taken = {name: store.space_of(name) * units[name] for name in store.tanks if store.space_of(name)}
    return {name: space / (store.max or 1e-9 * max(taken.values())) for name, space in taken.items()}


def _counted(ends: Sequence[float], demand_ends: Sequence[float]) -> dict[int, float]:
    spans: defaultdict[int, float] = defaultdict(float)
    for start, end in pairwise([0.0, *demand_ends]):
        spans[min(bisect_left(ends, end - INSTANT), len(ends) - 1)] += end - start
    return dict(spans)


def _line(
    stage: Stage, horizon: float, cost_unit: float, rates: Callable[[Mapping[str, float], Mapping[str, float]], Rates]
) -> Line:
    names, schemes = list(stage.schemes), list(stage.schemes.values())

    def matrix(entry: Callable[[str, str], float], unit: float) -> list[list[float]]:
        return [*([entry(before, after) / unit for after in names] for before in names), [0.0] * len(names)]

    def run_limits(scheme: Scheme) -> tuple[float, float]:
        least = SHORTEST_RUN if scheme.min_run is None else max(scheme.min_run / horizon, 2 * UNNOTICED)
        return least, (scheme.max_run or inf) / horizon

    return Line(
        [rates(scheme.produces, scheme.consumes) for scheme in schemes],
        [scheme.cost * horizon / cost_unit for scheme in schemes],
        [(scheme.level[0], scheme.level[1]) for scheme in schemes],
        list(map(run_limits, schemes)),
        matrix(stage.cost_of_changeover, cost_unit),
        matrix(stage.time_of_changeover, horizon),
        frozenset((names.index(a), names.index(b)) for a, barred in stage.forbidden.items() for b in barred),
        REST if stage.running is None else names.index(stage.running),
        stage.idle,
        sorted((start / horizon, min(end / horizon, 1.0)) for start, end in stage.down),
    )


def _tank_scales(plant: Plant) -> dict[str, float]:
    """A tank's range, unless its flows could never fill that: `max = 1e12` is how people write "no limit"."""
    fastest = dict.fromkeys(plant.tanks, 0.0)
    schemes = [scheme for stage in plant.stages for scheme in stage.schemes.values()]
    for rates in [*(s.produces for s in schemes), *(s.consumes for s in schemes), *(p.demand for p in plant.periods)]:
        for name in rates.keys() & fastest.keys():
            fastest[name] = max(fastest[name], rates[name])
    moved = {name: rate * plant.horizon for name, rate in fastest.items()}
    for shipment in (*plant.orders, *plant.deliveries):
        moved[shipment.tank] = max(moved[shipment.tank], shipment.amount)
    return {
        name: max(min(tank.max - tank.min, moved[name]), moved[name] * 1e-4) or 1.0
        for name, tank in plant.tanks.items()
    }


def _typical_cost(stage: Stage, horizon: float) -> float:
    """The median change-over, since a huge one is how people forbid a succession."""
    costs = sorted(cost for row in stage.changeover_cost.values() for cost in row.values() if cost)
    running = sorted(scheme.cost * horizon for scheme in stage.schemes.values())
    return max(costs[(len(costs) - 1) // 2] if costs else 0.0, running[len(running) // 2] / 100)
