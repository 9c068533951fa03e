"""The judge of every schedule: its stocks over time, its cost, and the rules that it breaks.

It works from the plant and the runs alone, in the user's units, and shares no code with any solver.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite

from psmp.campaign.plant import SHORTEST_RUN, Plant, Stage, Tank
from psmp.campaign.schedule import Run, Schedule
from psmp.errors import unknown

TOLERANCE = 1e-6  # of the horizon for times; of what a tank can come to hold for stocks

Flow = tuple[float, float, float]
"""Start, end and rate; a draw has a negative rate."""


@dataclass(frozen=True)
class Fault:
    rule: str
    time: float
    message: str
    tank: str | None = None
    stage: str | None = None


@dataclass(frozen=True)
class StageCost:
    operating: float
    changeover: float

    @property
    def total(self) -> float:
        return self.operating + self.changeover


@dataclass(frozen=True)
class History:
    """A tank through time. Between two moments everything changes in a straight line."""

    times: Sequence[float]
    stock: Sequence[float]
    supplied: Sequence[float]
    """The opening stock and all that has flowed in."""

    def stock_at(self, time: float) -> float:
        return self._between(self.stock, time)

    def supplied_at(self, time: float) -> float:
        return self._between(self.supplied, time)

    def _between(self, values: Sequence[float], time: float) -> float:
        after = bisect_right(self.times, time)
        if not 0 < after < len(values):
            return values[-1 if after else 0]
        share = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return values[after - 1] + share * (values[after] - values[after - 1])


@dataclass(frozen=True)
class Replay:
    costs: dict[str, StageCost]
    tanks: dict[str, History]
    faults: list[Fault]

    @property
    def split(self) -> StageCost:
        costs = self.costs.values()
        return StageCost(sum(cost.operating for cost in costs), sum(cost.changeover for cost in costs))

    @property
    def cost(self) -> float:
        return self.split.total


def replay(plant: Plant, schedule: Schedule, until: float | None = None) -> Replay:
    """Replay the whole horizon, or only its beginning for a schedule that is still being drafted."""
    end = plant.horizon if until is None else until
    faults = [
        Fault("unknown stage", 0.0, unknown("stage", name, plant.stage_names))
        for name in schedule
        if name not in plant.stage_names
    ]
    flows: defaultdict[str, list[Flow]] = defaultdict(list)
    for period, (start, stop) in zip(plant.periods, pairwise([0.0, *plant.period_ends]), strict=True):
        for name, rate in period.demand.items():
            flows[name].append((start, stop, -rate))
    costs = {}
    for stage in plant.stages:
        given = schedule.get(stage.name, ())
        faults += _stage_faults(stage, given, end, plant.horizon)
        runs = [run for run in given if run.scheme in stage.schemes and isfinite(run.length) and run.length >= 0]
        costs[stage.name] = StageCost(
            operating=sum(stage.schemes[run.scheme].cost * run.length for run in runs),
            changeover=sum(stage.cost_of_changeover(a.scheme, b.scheme) for a, b in pairwise(_joined(runs))),
        )
        for run in runs:
            scheme = stage.schemes[run.scheme]
            for sign, rates in ((1, scheme.produces), (-1, scheme.consumes)):
                for name, rate in rates.items():
                    flows[name].append((run.start, run.end, sign * rate))
    tanks = {name: _history(tank, flows[name], end) for name, tank in plant.tanks.items()}
    for name, history in tanks.items():
        faults += _tank_faults(name, plant.tanks[name], history)
    return Replay(costs, tanks, sorted(faults, key=lambda fault: fault.time))


def _joined(entries: Sequence[Run]) -> list[Run]:
    """Neighbouring entries of one scheme are one run."""
    runs: list[Run] = []
    for entry in entries:
        if runs and runs[-1].scheme == entry.scheme:
            runs[-1] = runs[-1]._replace(end=entry.end)
        else:
            runs.append(entry)
    return runs


def _stage_faults(stage: Stage, entries: Sequence[Run], end: float, horizon: float) -> Iterator[Fault]:
    def fault(rule: str, time: float, cause: str) -> Fault:
        return Fault(rule, time, f"stage {stage.name}: {cause}", stage=stage.name)

    slack, clock = TOLERANCE * horizon, 0.0
    for scheme, start, stop, _ in entries:
        if not (isfinite(start) and isfinite(stop) and stop >= start - slack):
            yield fault("backwards", clock, f"{scheme} cannot run from {start:.2f} to {stop:.2f}")
            continue
        if scheme not in stage.schemes:
            yield fault("unknown scheme", start, unknown("scheme", scheme, stage.schemes))
        if start < -slack or stop > horizon + slack:
            yield fault("outside horizon", start, f"{scheme} from {start:.2f} to {stop:.2f} leaves the horizon")
        elif start < clock - slack:
            yield fault("overlap", start, f"{scheme} starts at {start:.2f}, while another run lasts to {clock:.2f}")
        if start > clock + slack:
            yield fault("idle", clock, f"stands idle from {clock:.2f} to {start:.2f}")
        clock = max(clock, stop)
    if clock < end - slack:
        yield fault("idle", clock, f"stands idle from {clock:.2f} to {end:.2f}")
    shortest = SHORTEST_RUN * horizon
    for run in _joined(entries):
        if -slack <= run.length < shortest - slack:
            cause = f"{run.scheme} at {run.start:.2f} lasts {run.length:.2g}; the shortest run is {shortest:g}"
            yield fault("short run", run.start, cause)


def _history(tank: Tank, flows: list[Flow], end: float) -> History:
    changes: defaultdict[float, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for start, stop, rate in flows:
        changes[min(max(start, 0.0), end)][rate < 0] += rate
        changes[min(max(stop, 0.0), end)][rate < 0] -= rate
    times = sorted({0.0, end, *changes})
    stock, supplied, inflow, outflow = [tank.initial], [tank.initial], 0.0, 0.0
    for start, stop in pairwise(times):
        inflow, outflow = inflow + changes[start][0], outflow + changes[start][1]
        stock.append(stock[-1] + (inflow + outflow) * (stop - start))
        supplied.append(supplied[-1] + inflow * (stop - start))
    return History(times, stock, supplied)


def _tank_faults(name: str, tank: Tank, history: History) -> Iterator[Fault]:
    """One fault for each stretch of time that the tank spends beyond a limit."""
    moved = 2 * history.supplied[-1] - history.stock[-1]
    slack = TOLERANCE * (min(tank.max, moved) + TOLERANCE * moved)
    for rule, verb, side, limit, sign in (
        ("overflow", "overflows", "above its max", tank.max, 1),
        ("shortage", "runs dry", "below its min", tank.min, -1),
    ):
        excess = [sign * (stock - limit) for stock in history.stock]
        for first in range(1, len(excess)):
            if excess[first] > slack >= excess[first - 1]:
                last = next((at for at in range(first, len(excess)) if excess[at] <= slack), len(excess))
                share = max(0.0, -excess[first - 1]) / (excess[first] - excess[first - 1])
                time = history.times[first - 1] + share * (history.times[first] - history.times[first - 1])
                worst = max(excess[first:last])
                amount = f"{worst:.2f}" if worst >= 0.005 else f"{worst:.2g}"
                yield Fault(rule, time, f"tank {name} {verb} at {time:.2f}, up to {amount} {side} of {limit:g}", name)
