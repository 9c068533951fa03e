"""A study in whole numbers: each train's load as steps round the cycle, and each rule as a ceiling or a link."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Literal, NamedTuple

from psmp.studies.exact import common_measure, exact
from psmp.studies.utilities.problem import Module, Utilities

LARGEST = 2**61


class Rule(NamedTuple):
    kind: Literal["limit", "equipment", "start", "window", "wait"]
    name: str


class Link(NamedTuple):
    """The second train starts from `least` to `least + slack` after the first, or after time 0 if there is none."""

    first: str | None
    second: str
    least: int
    slack: int


@dataclass(frozen=True)
class Steps:
    """A level for each resource, from each time until the next. The first time is 0."""

    times: tuple[int, ...]
    levels: tuple[tuple[int, ...], ...]

    def at(self, time: int) -> tuple[int, ...]:
        return self.levels[bisect_right(self.times, time) - 1]

    def edges(self, sign: int) -> list[int]:
        """When some resource's load rises, or falls if the sign is negative."""
        pairs = zip(self.times, self.levels[-1:] + self.levels, self.levels, strict=False)
        return [time for time, old, new in pairs if any(sign * (b - a) > 0 for a, b in zip(old, new, strict=True))]


def added(parts: Sequence[tuple[Steps, int]], cycle: int) -> Steps:
    """Of steps that begin at the given times."""
    times = sorted({0, *((start + time) % cycle for steps, start in parts for time in steps.times)})
    levels = (zip(*(steps.at((time - start) % cycle) for steps, start in parts), strict=True) for time in times)
    return Steps(tuple(times), tuple(tuple(map(sum, level)) for level in levels))


@dataclass(frozen=True)
class Resource:
    """A utility whose peak counts or is limited, a utility with shifts, or a kind of equipment."""

    name: str
    kind: Literal["utility", "shifts", "equipment"]
    weight: Fraction = Fraction()
    ceiling: Fraction | None = None

    def need(self, module: Module) -> Fraction:
        is_item = self.kind == "equipment"
        return Fraction(module.equipment.count(self.name)) if is_item else exact(module.use.get(self.name, 0))


def rules_of(problem: Utilities) -> list[Rule]:
    rules = [Rule("limit", name) for name, each in problem.utilities.items() if each.limit is not None or each.shifts]
    rules += [Rule("equipment", name) for name in problem.equipment]
    for name, train in problem.trains.items():
        rules += [Rule("start", name)] * (train.start is not None) + [Rule("window", name)] * train.has_window
        rules += [Rule("wait", name)] * (train.after is not None)
    return rules


class Demands:
    """Only the given rules hold, and the weights may be others than the file's."""

    def __init__(self, problem: Utilities, rules: Collection[Rule], weights: dict[str, Fraction]) -> None:
        self.problem, self.rules = problem, rules
        self.tick = common_measure(problem.times)
        self.cycle = self.ticks(problem.cycle)
        self.resources = list(self._resources(weights))
        self.quanta = [self._quantum(resource) for resource in self.resources]
        """The load that counts as 1."""
        self.trains = {name: self._steps(train.modules) for name, train in problem.trains.items()}
        self.links = [link for link in self._links() if link.slack < self.cycle]
        self.given = {
            name: self.ticks(train.start or 0) % self.cycle
            for name, train in problem.trains.items()
            if Rule("start", name) in rules
        }
        self.ceilings = [
            LARGEST if resource.ceiling is None else min(resource.ceiling // quantum, LARGEST)
            for resource, quantum in zip(self.resources, self.quanta, strict=True)
        ]
        self.withheld = self._withheld()

    def ticks(self, time: float | str) -> int:
        return int(exact(time) / self.tick)

    def _most(self, resource: Resource) -> Fraction:
        """More than it can ever be asked for."""
        modules = (module for train in self.problem.trains.values() for module in train.modules)
        return sum(
            (resource.need(each) * (self.ticks(each.duration) // self.cycle + 1) for each in modules), Fraction()
        )

    def _resources(self, weights: dict[str, Fraction]) -> Iterator[Resource]:
        for name, utility in self.problem.utilities.items():
            is_limited = Rule("limit", name) in self.rules
            steady = exact(utility.limit) if is_limited and utility.limit is not None and not utility.shifts else None
            yield Resource(name, "utility", weights.get(name, Fraction()), steady)
            if is_limited and utility.shifts:
                yield Resource(name, "shifts", ceiling=self._most(Resource(name, "shifts")))
        for name, item in self.problem.equipment.items():
            if Rule("equipment", name) in self.rules:
                yield Resource(name, "equipment", ceiling=Fraction(item.count))

    def _quantum(self, resource: Resource) -> Fraction:
        """Exact, unless the loads span eighteen digits. They are then rounded down, which keeps every bound true."""
        needs = [resource.need(module) for train in self.problem.trains.values() for module in train.modules]
        return max(common_measure(needs), self._most(resource) / (LARGEST // 2)) or Fraction(1)

    def _steps(self, modules: Sequence[Module]) -> Steps:
        parts, start = [], 0
        for module in modules:
            turns, rest = divmod(self.ticks(module.duration), self.cycle)
            need = [
                resource.need(module) // quantum for resource, quantum in zip(self.resources, self.quanta, strict=True)
            ]
            during, otherwise = (tuple(each * batches for each in need) for batches in (turns + 1, turns))
            parts.append((Steps((0, rest), (during, otherwise)), start))
            start += rest
        return added(parts, self.cycle)

    def boundaries(self, name: str) -> list[int]:
        """When each of a train's modules starts, and when the last ends."""
        return list(accumulate((self.ticks(each.duration) for each in self.problem.trains[name].modules), initial=0))

    def _withheld(self) -> Steps:
        """The dummy train of section 4-2: it takes up what a shift does not supply."""
        utilities, cycle = self.problem.utilities, self.cycle * self.tick
        shifted = {at: utilities[each.name] for at, each in enumerate(self.resources) if each.kind == "shifts"}
        times = sorted({Fraction(), *(time % cycle for utility in shifted.values() for time in utility.shift_times)})
        levels = [[0] * len(self.resources) for _ in times]
        for at, utility in shifted.items():
            for level, limit in zip(levels, utility.limits_at(times, cycle), strict=True):
                level[at] = 0 if limit is None else max(self.ceilings[at] - limit // self.quanta[at], 0)
        return Steps(tuple(time // self.tick for time in times), tuple(map(tuple, levels)))

    def _links(self) -> Iterator[Link]:
        for name, train in self.problem.trains.items():
            if Rule("window", name) in self.rules:
                opens = self.ticks(train.earliest or 0)
                closes = self.cycle if train.latest is None else self.ticks(train.latest)
                yield Link(None, name, opens, closes - opens + self.cycle * (closes < opens))
            if Rule("wait", name) in self.rules and train.after is not None:
                least, most = self.ticks(train.min_wait), self.ticks(train.max_wait or 0)
                yield Link(train.after, name, self.boundaries(train.after)[-1] + least, most - least)

    def peaks(self, starts: dict[str, int]) -> dict[str, Fraction]:
        total = added([(steps, starts[name]) for name, steps in self.trains.items()], self.cycle)
        return {
            resource.name: max(level[at] for level in total.levels) * self.quanta[at]
            for at, resource in enumerate(self.resources)
            if resource.kind == "utility"
        }
