"""A profile is a load that the search moves round the cycle. This module finds them, and how one can touch another.

Profile 0, the base, stands still. It holds the trains whose starts are given, the shifts, and the part of every train's
load that is there all the time. Where nothing is tied to the clock, one train is pinned, as only differences in time
then matter. Each other profile is the rest of one train's load.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from psmp.studies.utilities.solver.kernel.arrays import BASE, FALLS, RISES, ProblemArrays
from psmp.studies.utilities.solver.load import Load, PlacedLoad, total_load
from psmp.studies.utilities.solver.scaled import Link, ScaledProblem


class _ProfileLink(NamedTuple):
    """A `Link` between two profiles."""

    first: int
    second: int
    least: int
    slack: int


class Profiles:
    """The profiles of one study.

    The classic method takes the trains as the file lists them, and lets any module's start touch any other's end.
    """

    def __init__(self, scaled: ScaledProblem, is_classic: bool = False) -> None:
        self.scaled = scaled
        self.is_classic = is_classic
        matter = [number for number, each in enumerate(scaled.resources) if each.weight or each.ceiling is not None]
        self._resources = matter or [0]
        """The resources that the profiles have levels for."""
        self._mean_peaks = {resource: self._mean_peak(resource) for resource in self._resources}
        mean_costs = [self._cost_of_quantum(resource) * peak for resource, peak in self._mean_peaks.items()]
        self.cost_unit = sum(mean_costs, Fraction()) or Fraction(1)
        """The weighted peak that a cost of 1 stands for: that of an average train."""
        self.moving = [name for name in scaled.trains if name not in scaled.given_starts]
        """The trains of the profiles after the base."""
        if not is_classic:
            self.moving.sort(key=self._unevenness, reverse=True)  # this cuts the tree soonest
        self._pinned = dict(scaled.given_starts)
        has_windows = any(link.first is None for link in scaled.links)
        self._is_tied_to_clock = bool(self._pinned) or has_windows or len(scaled.withheld.times) > 1
        if not self._is_tied_to_clock:
            self._pinned[self.moving.pop(0)] = 0
        self._loads = self._split_loads()
        self._links = [self._between_profiles(link) for link in scaled.links]

    def train_starts(self, profile_starts: list[int]) -> dict[str, int]:
        """Return each train's start. With nothing tied to the clock, the file's first train stays where it is today."""
        starts = self._pinned | dict(zip(self.moving, profile_starts[1:], strict=True))
        first_name, first_train = next(iter(self.scaled.problem.trains.items()))
        shift = 0 if self._is_tied_to_clock else self.scaled.ticks(first_train.current or 0) - starts[first_name]
        return {name: (starts[name] + shift) % self.scaled.cycle for name in self.scaled.trains}

    def profile_starts(self, train_starts: dict[str, int]) -> list[int]:
        shift = 0 if self._is_tied_to_clock else train_starts[next(iter(self._pinned))]
        return [0, *((train_starts[name] - shift) % self.scaled.cycle for name in self.moving)]

    def arrays(self) -> ProblemArrays:
        scaled, count = self.scaled, len(self._loads)
        width = max(len(load.times) for load in self._loads) + 1
        times = np.full((count, width), scaled.cycle, np.int64)
        levels = np.zeros((count, width, len(self._resources)), np.int64)
        changes = np.zeros((count, width), np.int64)
        for profile, load in enumerate(self._loads):
            own = slice(len(load.times))
            times[profile, own], levels[profile, own] = load.times, load.levels
            changes[profile, own][np.isin(load.times, load.rises())] |= RISES
            changes[profile, own][np.isin(load.times, load.falls())] |= FALLS
        contacts = self._contacts()
        by_pair = [sorted(contacts[first, second]) for first in range(count) for second in range(count)]
        return ProblemArrays(
            cycle=scaled.cycle,
            is_classic=self.is_classic,
            step_counts=np.array([len(load.times) for load in self._loads], np.int64),
            times=times,
            levels=levels,
            changes=changes,
            first_alike=np.array(self._first_alike(), np.int64),
            weights=np.array([float(self._cost_of_quantum(resource) / self.cost_unit) for resource in self._resources]),
            ceiling_penalties=np.array([float(1 / peak) for peak in self._mean_peaks.values()]),
            floors=np.array([self._floor(column) for column in range(len(self._resources))], np.int64),
            ceilings=np.array([scaled.ceilings[resource] for resource in self._resources], np.int64),
            links=np.array(self._links, np.int64).reshape(-1, len(_ProfileLink._fields)),
            first_contact=np.array(list(accumulate(map(len, by_pair), initial=0)), np.int64),
            contacts=np.array([offset for offsets in by_pair for offset in offsets], np.int64),
        )

    def _cost_of_quantum(self, resource: int) -> Fraction:
        return self.scaled.resources[resource].weight * self.scaled.quanta[resource]

    def _mean_peak(self, resource: int) -> Fraction:
        """Return the mean peak of the trains that use a resource."""
        peaks = [max(load.of_resource(resource)) for load in self.scaled.trains.values()]
        users = [peak for peak in peaks if peak]
        return Fraction(sum(users), len(users)) if users else Fraction(1)

    def _unevenness(self, train: str) -> float:
        """Return the root mean square of a train's load above its lowest level, summed over the resources."""
        load, cycle = self.scaled.trains[train], self.scaled.cycle
        lengths = np.diff([*load.times, cycle]) / cycle
        unevenness = 0.0
        for resource, mean_peak in self._mean_peaks.items():
            importance = self._cost_of_quantum(resource) / self.cost_unit
            if self.scaled.resources[resource].ceiling is not None:
                importance += 1 / mean_peak
            levels = np.array(load.of_resource(resource), float)
            unevenness += float(importance) * float(np.sqrt(lengths @ (levels - levels.min()) ** 2))
        return unevenness

    def _split_loads(self) -> list[Load]:
        """Return the base, and then each moving train's load without its steady part."""
        scaled = self.scaled
        base = [PlacedLoad(scaled.withheld)]
        base += [PlacedLoad(scaled.trains[name], start) for name, start in self._pinned.items()]
        moving = []
        for name in self.moving:
            load = scaled.trains[name]
            lowest = [min(levels) for levels in zip(*load.levels, strict=True)]
            base.append(PlacedLoad(Load.steady(lowest)))
            taken_off = Load.steady([-level for level in lowest])
            moving.append(total_load([PlacedLoad(load), PlacedLoad(taken_off)], scaled.cycle))
        return [load.only(self._resources) for load in (total_load(base, scaled.cycle), *moving)]

    def _between_profiles(self, link: Link) -> _ProfileLink:
        def profile_of(train: str | None) -> int:
            return self.moving.index(train) + 1 if train in self.moving else BASE

        least = link.least + self._pinned.get(link.first or "", 0) - self._pinned.get(link.second, 0)
        return _ProfileLink(profile_of(link.first), profile_of(link.second), least % self.scaled.cycle, link.slack)

    def _floor(self, column: int) -> int:
        """Return a level that no peak is below: the mean load, or any one profile's on top of the base's lowest."""
        cycle, area = self.scaled.cycle, 0
        for load in self._loads:
            ends = [*load.times[1:], cycle]
            for start, end, level in zip(load.times, ends, load.of_resource(column), strict=True):
                area += (end - start) * level
        mean_rounded_up = -(-area // cycle)
        base, *others = (load.of_resource(column) for load in self._loads)
        return max(mean_rounded_up, *base, *(min(base) + max(levels) for levels in others))

    def _contacts(self) -> dict[tuple[int, int], set[int]]:
        """Return, for two profiles, how long after the first the second starts if they touch (Theorem 5-1's arrows).

        Profiles can be moved earlier without harm until a rise of theirs meets another's fall, or a link stops them.
        """
        scaled = self.scaled
        if self.is_classic:
            pinned_ends = [start + end for name, start in self._pinned.items() for end in scaled.boundaries(name)[1:]]
            falls = [pinned_ends + scaled.withheld.falls(), *(scaled.boundaries(name)[1:] for name in self.moving)]
            rises = [[], *(scaled.boundaries(name)[:-1] for name in self.moving)]
        else:
            falls = [load.falls() for load in self._loads]
            rises = [load.rises() for load in self._loads]
        contacts = defaultdict(set)
        for first in range(len(self._loads)):
            for second in range(1, len(self._loads)):
                # A steady profile touches with its time 0, so that every profile has some contact.
                offsets = (fall - rise for fall in falls[first] or [0] for rise in rises[second] or [0])
                contacts[first, second] = {offset % scaled.cycle for offset in offsets}
        for first, second, least, slack in self._links:
            contacts[first, second].add(least)
            contacts[second, first].add((-least - slack) % scaled.cycle)
        return contacts

    def _first_alike(self) -> list[int]:
        """Return, for each profile, the first one that it could change places with."""
        if self.is_classic:
            return list(range(len(self._loads)))
        tied = {BASE, *(link.first for link in self._links), *(link.second for link in self._links)}
        first_with: dict[Load, int] = {}
        return [
            profile if profile in tied else first_with.setdefault(load, profile)
            for profile, load in enumerate(self._loads)
        ]
