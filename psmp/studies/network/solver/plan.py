"""A schedule as the searches pass it round: which slots are taken, on which points."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

import pulp

from psmp.solver.milp import Solution
from psmp.studies.network.answer import Batch, Schedule, Wait
from psmp.studies.network.solver.model import Model
from psmp.studies.network.solver.model.materials import arrivals
from psmp.studies.network.solver.model.objective import profit
from psmp.studies.network.solver.model.variables import Linear
from psmp.studies.network.solver.plant import Mode, Plant
from psmp.studies.network.solver.timeline import Slot, Timeline

NOTHING = 1e-8
DIGITS = 9


@dataclass(frozen=True)
class Plan:
    times: Sequence[float]
    anchors: Mapping[float, int]
    taken: Mapping[Slot, int] = field(default_factory=dict)
    batches: Sequence[Batch] = ()
    value: float = 0.0
    shortfall: float = inf
    """Infinite until a model has been solved for these slots."""
    short: Sequence[float] = ()
    missed: Sequence[bool] = ()
    full: frozenset[tuple[str, int]] = frozenset()
    """Stores that have no room for an arrival before its point."""
    holding: frozenset[tuple[Mode, int]] = frozenset()

    @property
    def is_valid(self) -> bool:
        return self.shortfall == 0

    @property
    def schedule(self) -> Schedule:
        return Schedule(batches=list(self.batches))

    def is_within(self, share: float, bound: float | None) -> bool:
        return self.is_valid and bound is not None and abs(bound - self.value) <= share * abs(bound)

    def beats(self, other: "Plan", is_maximised: bool) -> bool:
        if not (self.is_valid and other.is_valid):
            return self.is_valid or self.shortfall < other.shortfall - 1e-6
        return (self.value - other.value) * (1 if is_maximised else -1) > 1e-7 * abs(other.value) + 1e-12


def idle(plant: Plant, timeline: Timeline) -> Plan:
    is_valid = not plant.network.orders and not plant.network.pinned
    return Plan(timeline.latest, timeline.anchors, shortfall=0.0 if is_valid else inf)


def worth(linear: Linear, solution: Solution) -> float:
    if isinstance(linear, int | float):
        return float(linear)
    if isinstance(linear, pulp.LpVariable):
        return solution[linear]
    return float(linear.constant + sum(weight * solution[variable] for variable, weight in linear.items()))


class Reading:
    """Of a model's solution."""

    def __init__(self, model: Model, solution: Solution) -> None:
        self.model, self.v, self.solution = model, model.variables, solution
        self.times = [self.value(time) for time in self.v.time]
        self.held = {key: amount for key, held in self.v.held.items() if (amount := solution[held]) > NOTHING}
        self.spare = {
            name: [(self.v.network.materials[name].room or 0.0) - solution[stock] for stock in stocks.values()]
            for name, stocks in self.v.stock.items()
            if name in self.v.plant.waiting
        }

    def value(self, linear: Linear) -> float:
        return worth(linear, self.solution)

    def plan(self) -> Plan:
        v = self.v
        pinned = {(pin.unit, v.timeline.anchors.get(pin.start)) for pin in v.network.pinned}
        taken = {
            slot: count
            for slot in sorted(v.slots, key=lambda slot: slot.first)
            if (count := round(self.solution[v.runs[slot]]))
            and (self.value(v.size[slot]) > NOTHING or (slot.mode.unit, slot.first) in pinned)
        }
        batches = list(self._batches(taken))
        value = self._profit(taken) if self.model.is_maximised else max((b.emptied for b in batches), default=0.0)
        short = [amount if (amount := self.solution[variable]) > 10 * NOTHING else 0.0 for variable in v.short]
        missed = [self.solution[variable] > 0.5 for variable in v.missed]
        shortfall = self.value(self.model.shortfall) if any(short) or any(missed) else 0.0
        full = frozenset(
            (name, at)
            for name, at, room, before, slots in arrivals(v)
            if self.value(before) + self.value(v.made(name, [s for s in slots if s in taken])) > room + 10 * NOTHING
        )
        holding = frozenset((mode, at) for mode, _, at in self.held)
        return Plan(self.times, v.timeline.anchors, taken, batches, value, shortfall, short, missed, full, holding)

    def _profit(self, taken: Mapping[Slot, int]) -> float:
        totals: dict[Mode, tuple[float, float]] = {}
        for slot, count in taken.items():
            batches, size = totals.get(slot.mode, (0.0, 0.0))
            totals[slot.mode] = batches + count, size + self.value(self.v.size[slot])
        return self.value(profit(self.v.network, totals))

    def _batches(self, taken: Mapping[Slot, int]) -> Iterator[Batch]:
        clean = dict.fromkeys(self.v.network.equipment, -inf)
        for slot, count in taken.items():
            mode, start = slot.mode, self.times[slot.first]
            size = min(max(self.value(self.v.size[slot]) / count, mode.least), mode.most)
            end = start + mode.lasts(size)
            waits = [wait for name in mode.stages if name in self.spare for wait in self._waits(slot, name, size)]
            for _ in range(count):
                unit = next((name for name in mode.units if clean[name] <= start + 10 * NOTHING), mode.unit)
                clean[unit] = end + mode.cleaning
                yield Batch(
                    unit=unit, task=mode.task, start=_neat(start), end=_neat(end), size=_neat(size), waits=waits
                )

    def _waits(self, slot: Slot, name: str, size: float) -> Iterator[Wait]:
        """The model lets material wait for no reason; here it leaves at once as far as the store has room."""
        mode, at, spare = slot.mode, slot.arrivals[slot.mode.stages[name]], self.spare[name]
        ready = self.times[slot.first] + (*mode.early, mode.lasts(size))[mode.stages[name]]
        since = min(bisect_right(self.times, ready + 10 * NOTHING) - 1, at)
        left = mode.recipe.outputs[name] * size
        while left > NOTHING:
            leaving = left - min(self.held.get((mode, name, at), 0.0), left)
            left -= leaving
            for sooner in range(since, at):
                if (moved := min(leaving, *spare[sooner:at])) > NOTHING:
                    spare[sooner:at] = [room - moved for room in spare[sooner:at]]
                    leaving -= moved
                    if sooner > since:
                        yield Wait(material=name, amount=_neat(moved), until=_neat(self.times[sooner]))
            if leaving > NOTHING and at > since:
                yield Wait(material=name, amount=_neat(leaving), until=_neat(self.times[at]))
            at += 1


def _neat(value: float) -> float:
    return round(value, DIGITS) + 0.0


def placed(plant: Plant, schedule: Schedule, timeline: Timeline) -> Plan:
    """An earlier answer's batches, as far as the plant has their modes and the timeline their times."""
    times, taken, holding = timeline.latest, Counter[Slot](), set()

    def point(time: float) -> int:
        return bisect_right(times, time - 1e-6)

    for batch in schedule.batches:
        if mode := plant.mode(batch.unit, batch.task):
            ends = (*(batch.start + after for after in mode.early), batch.start + mode.lasts(batch.size))
            slot = Slot(mode, point(batch.start), tuple(map(point, ends)))
            if slot.first < min(slot.arrivals) and max(slot.arrivals) == slot.last < len(times):
                taken[slot] += 1
                holding |= {(mode, at) for at in range(slot.arrivals[0], point(batch.emptied)) if batch.waits}
    full = frozenset((name, at) for name in plant.prompt for at in range(len(times)))
    return Plan(times, timeline.anchors, taken, full=full, holding=frozenset(holding))
