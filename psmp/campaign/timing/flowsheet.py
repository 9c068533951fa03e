"""The plant as the solvers see it: indices for names, and numbers near 1 whatever the user's units."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.plant import Plant, Stage
from psmp.campaign.schedule import Orders, Run, Schedule

INSTANT = 1e-9
"""Moments closer than this are one."""

ANY = -1
"""In place of an order's last scheme: from here on the stage may blend all its schemes."""

Rates = Mapping[int, float]
"""Net flow into each tank."""


class Entry(NamedTuple):
    """A `Step` in the flowsheet's terms."""

    scheme: int
    length: float | None = None


Order = tuple[Entry, ...]


class Timed(NamedTuple):
    """One stage's runs: their schemes, and the moments between them, from 0 to the end."""

    schemes: tuple[int, ...]
    moments: tuple[float, ...]

    @property
    def order(self) -> Order:
        return tuple(map(Entry, self.schemes))

    def scheme_at(self, time: float) -> int:
        return self.schemes[min(bisect_right(self.moments, time), len(self.schemes)) - 1]


@dataclass(frozen=True)
class Line:
    """One stage."""

    rates: Sequence[Rates]
    running_cost: Sequence[float]
    changeover_cost: Sequence[Sequence[float]]

    @cached_property
    def tanks(self) -> set[int]:
        return {tank for rates in self.rates for tank in rates}

    def cost_of_changeovers(self, schemes: Sequence[int]) -> float:
        return sum(self.changeover_cost[before][after] for before, after in pairwise(schemes))

    def cost_of(self, timed: Timed) -> float:
        spans = zip(timed.schemes, pairwise(timed.moments), strict=True)
        running = sum(self.running_cost[scheme] * (end - start) for scheme, (start, end) in spans)
        return running + self.cost_of_changeovers(timed.schemes)


@dataclass(frozen=True)
class Flowsheet:
    """The horizon is 1. A stock is counted from the opening stock, in shares of the range that its tank can use."""

    plant: Plant
    lines: Sequence[Line]
    period_ends: Sequence[float]
    outside: Sequence[Rates]
    """For each period, the flows that no stage decides."""
    low: Sequence[float]
    high: Sequence[float]
    cost_unit: float

    @classmethod
    def of(cls, plant: Plant) -> "Flowsheet":
        horizon, index = plant.horizon, {name: number for number, name in enumerate(plant.tanks)}
        scale = _tank_scales(plant)
        cost_unit = max(_typical_cost(stage, horizon) for stage in plant.stages) or 1.0

        def rates(into: Mapping[str, float], out_of: Mapping[str, float]) -> Rates:
            net = {name: into.get(name, 0.0) - out_of.get(name, 0.0) for name in [*into, *out_of] if name in index}
            return {index[name]: rate * horizon / scale[name] for name, rate in net.items() if rate}

        def line(stage: Stage) -> Line:
            names = list(stage.schemes)
            return Line(
                [rates(scheme.produces, scheme.consumes) for scheme in stage.schemes.values()],
                [scheme.cost * horizon / cost_unit for scheme in stage.schemes.values()],
                [[0.0 if a == b else stage.cost_of_changeover(a, b) / cost_unit for b in names] for a in names],
            )

        return cls(
            plant,
            [line(stage) for stage in plant.stages],
            [end / horizon for end in plant.period_ends],
            [rates({}, period.demand) for period in plant.periods],
            [(tank.min - tank.initial) / scale[name] for name, tank in plant.tanks.items()],
            [(tank.max - tank.initial) / scale[name] for name, tank in plant.tanks.items()],
            cost_unit,
        )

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

    def watching(self, tanks: Collection[int]) -> "Flowsheet":
        """The same plant with all other tanks left out of account."""

        def kept(rates: Rates) -> Rates:
            return {tank: rate for tank, rate in rates.items() if tank in tanks}

        lines = [replace(line, rates=[kept(rates) for rates in line.rates]) for line in self.lines]
        return replace(self, lines=lines, outside=[kept(rates) for rates in self.outside])

    def alone(self, stage: int, others: Mapping[int, Timed]) -> "Flowsheet":
        """One stage, with the runs of other stages as its demand: each switch that it feels ends a period."""
        ends = set(self.period_ends) if any(self.outside) or not others else {1.0}
        for other, (schemes, moments) in others.items():
            rates = self.lines[other].rates
            ends |= {moments[at] for at in range(1, len(schemes)) if rates[schemes[at - 1]] != rates[schemes[at]]}
        period_ends = [end for end, after in pairwise([*sorted(ends), 2.0]) if after - end > INSTANT]
        outside = []
        for start, end in pairwise([0.0, *period_ends]):
            middle = (start + end) / 2
            flows = dict(self.outside[bisect_right(self.period_ends, middle)])
            for other, timed in others.items():
                for tank, rate in self.lines[other].rates[timed.scheme_at(middle)].items():
                    flows[tank] = flows.get(tank, 0.0) + rate
            outside.append(flows)
        return replace(self, lines=[self.lines[stage]], period_ends=period_ends, outside=outside)

    def orders_from(self, orders: Orders) -> list[Order]:
        horizon, converted = self.plant.horizon, []
        for stage in self.plant.stages:
            names, steps = list(stage.schemes), orders.get(stage.name, ())
            converted.append(tuple(Entry(names.index(name), length and length / horizon) for name, length in steps))
        return converted

    def timings_from(self, schedule: Schedule) -> dict[int, Timed]:
        horizon, timings = self.plant.horizon, {}
        for number, stage in enumerate(self.plant.stages):
            names = list(stage.schemes)
            if runs := [run for run in schedule.get(stage.name, ()) if run.scheme in names]:
                schemes = tuple(names.index(run.scheme) for run in runs)
                timings[number] = tidied(Timed(schemes, (0.0, *(run.end / horizon for run in runs))))
        return timings

    def schedule_from(self, timings: Mapping[int, Timed]) -> dict[str, list[Run]]:
        horizon, schedule = self.plant.horizon, {}
        for number, (schemes, moments) in sorted(timings.items()):
            stage = self.plant.stages[number]
            names, times = list(stage.schemes), [moment * horizon for moment in moments]
            schedule[stage.name] = [Run(names[scheme], *times[at : at + 2]) for at, scheme in enumerate(schemes)]
        return schedule

    def cost_of(self, timings: Mapping[int, Timed]) -> float:
        return sum(self.lines[stage].cost_of(timed) for stage, timed in timings.items())

    def tank_name(self, tank: int) -> str:
        return list(self.plant.tanks)[tank]


def tidied(timed: Timed, shortest: float = INSTANT) -> Timed:
    """Without runs of no length, and with neighbours of one scheme joined."""
    schemes: list[int] = []
    moments = [0.0]
    for scheme, (start, end) in zip(timed.schemes, pairwise(timed.moments), strict=True):
        if end - start > shortest and schemes[-1:] != [scheme]:
            schemes.append(scheme)
            moments.append(end)
        elif schemes:
            moments[-1] = end
    return Timed(tuple(schemes), tuple(moments))


def _tank_scales(plant: Plant) -> dict[str, float]:
    """A tank's range, unless its flows could never fill that: `max = 1e12` is how people write "no limit"."""
    fastest = dict.fromkeys(plant.tanks, 0.0)
    schemes = [scheme for stage in plant.stages for scheme in stage.schemes.values()]
    for rates in [*(s.produces for s in schemes), *(s.consumes for s in schemes), *(p.demand for p in plant.periods)]:
        for name in rates.keys() & fastest.keys():
            fastest[name] = max(fastest[name], rates[name])
    moved = {name: rate * plant.horizon for name, rate in fastest.items()}
    return {
        name: max(min(tank.max - tank.min, moved[name]), moved[name] * 1e-4) or 1.0
        for name, tank in plant.tanks.items()
    }


def _typical_cost(stage: Stage, horizon: float) -> float:
    """The median change-over, since a huge one is how people forbid a succession."""
    costs = sorted(cost for row in stage.changeover_cost.values() for cost in row.values() if cost)
    running = sorted(scheme.cost * horizon for scheme in stage.schemes.values())
    return max(costs[(len(costs) - 1) // 2] if costs else 0.0, running[len(running) // 2] / 100)
