"""A study in whole numbers: each train's load round the cycle, and each rule as a ceiling or a link."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Literal, NamedTuple

from psmp.studies.exact import common_measure, exact
from psmp.studies.utilities.problem import Module, Utilities
from psmp.studies.utilities.solver.load import Load, PlacedLoad, total_load

NO_CEILING = 2**61
"""No load reaches half of this, so that sums fit into 64 bits."""


class Rule(NamedTuple):
    """One of the file's rules, with the name of its utility, equipment or train."""

    kind: Literal["limit", "equipment", "start", "window", "wait"]
    name: str


class Link(NamedTuple):
    """The second train starts from `least` to `least + slack` after the first, or after time 0 if there is none."""

    first: str | None
    second: str
    least: int
    slack: int


@dataclass(frozen=True)
class Resource:
    """A utility, the supply of a utility that has shifts, or a kind of equipment."""

    name: str
    kind: Literal["utility", "shifts", "equipment"]
    weight: Fraction = Fraction()
    ceiling: Fraction | None = None

    def needed_by(self, module: Module) -> Fraction:
        if self.kind == "equipment":
            return Fraction(module.equipment.count(self.name))
        return exact(module.use.get(self.name, 0))


def rules_of(problem: Utilities) -> list[Rule]:
    rules = []
    for name, utility in problem.utilities.items():
        if utility.limit is not None or utility.shifts:
            rules.append(Rule("limit", name))
    rules += [Rule("equipment", name) for name in problem.equipment]
    for name, train in problem.trains.items():
        if train.start is not None:
            rules.append(Rule("start", name))
        if train.has_window:
            rules.append(Rule("window", name))
        if train.after is not None:
            rules.append(Rule("wait", name))
    return rules


class ScaledProblem:
    """Times are in ticks, and loads in quanta. Only the given rules hold, and the weights need not be the file's."""

    def __init__(self, problem: Utilities, rules: Collection[Rule], weights: dict[str, Fraction]) -> None:
        self.problem = problem
        self._rules = rules
        self._modules = [module for train in problem.trains.values() for module in train.modules]
        self.tick = common_measure(problem.times)
        self.cycle = self.ticks(problem.cycle)
        self.resources = list(self._resources(weights))
        self.quanta = [self._quantum(resource) for resource in self.resources]
        """For each resource, the load that counts as 1."""
        self.ceilings = [
            NO_CEILING if resource.ceiling is None else min(resource.ceiling // quantum, NO_CEILING)
            for resource, quantum in zip(self.resources, self.quanta, strict=True)
        ]
        self.trains = {name: self._load_of(train.modules) for name, train in problem.trains.items()}
        self.links = [link for link in self._links() if link.slack < self.cycle]
        self.given_starts = {
            name: self.ticks(train.start or 0) % self.cycle
            for name, train in problem.trains.items()
            if Rule("start", name) in rules
        }
        self.withheld = self._withheld()
        """The dummy train of the dissertation's section 4-2, which takes up what a shift does not supply."""

    def ticks(self, time: float | str) -> int:
        return int(exact(time) / self.tick)

    def boundaries(self, train: str) -> list[int]:
        """Return when each of a train's modules starts, and when the last ends."""
        durations = (self.ticks(module.duration) for module in self.problem.trains[train].modules)
        return list(accumulate(durations, initial=0))

    def peaks(self, starts: dict[str, int]) -> dict[str, Fraction]:
        """Return each utility's peak, in the user's units."""
        total = self._total_load(starts)
        return {
            resource.name: max(total.of_resource(number)) * self.quanta[number]
            for number, resource in enumerate(self.resources)
            if resource.kind == "utility"
        }

    def rules_broken_by(self, starts: dict[str, int]) -> list[Rule]:
        total, broken = self._total_load(starts), []
        for number, resource in enumerate(self.resources):
            if max(total.of_resource(number)) > self.ceilings[number]:
                broken.append(Rule("equipment" if resource.kind == "equipment" else "limit", resource.name))
        for first, second, least, slack in self.links:
            origin = 0 if first is None else starts[first]
            if (starts[second] - origin - least) % self.cycle > slack:
                broken.append(Rule("window" if first is None else "wait", second))
        return broken

    def _total_load(self, starts: dict[str, int]) -> Load:
        placed = [PlacedLoad(load, starts[name]) for name, load in self.trains.items()]
        return total_load([PlacedLoad(self.withheld), *placed], self.cycle)

    def _most_load(self, resource: Resource) -> Fraction:
        """Return a load that the resource can never pass, even with all modules running at once."""
        most = Fraction()
        for module in self._modules:
            most += resource.needed_by(module) * (self.ticks(module.duration) // self.cycle + 1)
        return most

    def _resources(self, weights: dict[str, Fraction]) -> Iterator[Resource]:
        for name, utility in self.problem.utilities.items():
            is_limited = Rule("limit", name) in self._rules
            ceiling = None
            if is_limited and utility.limit is not None and not utility.shifts:
                ceiling = exact(utility.limit)
            yield Resource(name, "utility", weights.get(name, Fraction()), ceiling)
            if is_limited and utility.shifts:
                yield Resource(name, "shifts", ceiling=self._most_load(Resource(name, "shifts")))
        for name, item in self.problem.equipment.items():
            if Rule("equipment", name) in self._rules:
                yield Resource(name, "equipment", ceiling=Fraction(item.count))

    def _quantum(self, resource: Resource) -> Fraction:
        """Loads are exact unless they span eighteen digits. They are then rounded down, so bounds stay true."""
        measure = common_measure([resource.needed_by(module) for module in self._modules])
        return max(measure, self._most_load(resource) / (NO_CEILING // 2)) or Fraction(1)

    def _load_of(self, modules: Sequence[Module]) -> Load:
        """Return a train's load if it starts at 0. A module that is longer than the cycle overlaps its next batch."""
        parts, start = [], 0
        for module in modules:
            whole_cycles, remainder = divmod(self.ticks(module.duration), self.cycle)
            needs = [
                resource.needed_by(module) // quantum
                for resource, quantum in zip(self.resources, self.quanta, strict=True)
            ]
            during_remainder = tuple(need * (whole_cycles + 1) for need in needs)
            otherwise = tuple(need * whole_cycles for need in needs)
            parts.append(PlacedLoad(Load((0, remainder), (during_remainder, otherwise)), start))
            start += remainder
        return total_load(parts, self.cycle)

    def _withheld(self) -> Load:
        cycle = self.cycle * self.tick
        with_shifts = {
            number: self.problem.utilities[resource.name]
            for number, resource in enumerate(self.resources)
            if resource.kind == "shifts"
        }
        changes = {time % cycle for utility in with_shifts.values() for time in utility.shift_times}
        times = sorted({Fraction(), *changes})
        levels = [[0] * len(self.resources) for _ in times]
        for number, utility in with_shifts.items():
            for level, limit in zip(levels, utility.limits_at(times, cycle), strict=True):
                if limit is not None:
                    level[number] = max(self.ceilings[number] - limit // self.quanta[number], 0)
        return Load(tuple(time // self.tick for time in times), tuple(map(tuple, levels)))

    def _links(self) -> Iterator[Link]:
        for name, train in self.problem.trains.items():
            if Rule("window", name) in self._rules:
                opens = self.ticks(train.earliest or 0)
                closes = self.cycle if train.latest is None else self.ticks(train.latest)
                if closes < opens:  # the window runs past the end of the cycle
                    closes += self.cycle
                yield Link(None, name, least=opens, slack=closes - opens)
            if Rule("wait", name) in self._rules and train.after is not None:
                least, most = self.ticks(train.min_wait), self.ticks(train.max_wait or 0)
                yield Link(train.after, name, least=self.boundaries(train.after)[-1] + least, slack=most - least)
