"""The bodies that the search moves, and every way in which one can touch another (the arrows of Theorem 5-1).

Body 0 stands still. It holds the trains whose starts are given, the shifts, and the part of every train's load that is
there all the time. Where nothing is tied to the clock, one train is pinned, as only differences in time then matter.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from psmp.studies.utilities.solver.demands import Demands, Steps, added
from psmp.studies.utilities.solver.kernel.arrays import FALLS, RISES, Plan


class Layout:
    def __init__(self, demands: Demands, as_thesis: bool = False) -> None:
        """The thesis takes the trains in the file's order, and lets any module's start touch any other's end."""
        self.demands, self.as_thesis, cycle = demands, as_thesis, demands.cycle
        self.counted = [at for at, each in enumerate(demands.resources) if each.weight or each.ceiling is not None] or [
            0
        ]
        self.heights = [self._height(at) for at in self.counted]
        self.scale = sum(
            (
                demands.resources[at].weight * demands.quanta[at] * height
                for at, height in zip(self.counted, self.heights, strict=True)
            ),
            Fraction(),
        ) or Fraction(1)
        """The weighted peak that a cost of 1 stands for: that of an average train."""
        self.moving = [name for name in demands.trains if name not in demands.given]
        if not as_thesis:
            self.moving.sort(key=self._bulk, reverse=True)
        self.pinned = dict(demands.given)
        has_clock = len(demands.withheld.times) > 1 or any(link.first is None for link in demands.links)
        self.is_free = not has_clock and not self.pinned
        if self.is_free:
            self.pinned[self.moving.pop(0)] = 0
        bases = [tuple(map(min, zip(*demands.trains[name].levels, strict=True))) for name in self.moving]
        still = [(demands.withheld, 0), *((Steps((0,), (base,)), 0) for base in bases)]
        self.bodies = [added([*still, *((demands.trains[name], start) for name, start in self.pinned.items())], cycle)]
        for name, base in zip(self.moving, bases, strict=True):
            self.bodies.append(added([(demands.trains[name], 0), (Steps((0,), (tuple(-b for b in base),)), 0)], cycle))
        self.bodies = [
            Steps(b.times, tuple(tuple(level[at] for at in self.counted) for level in b.levels)) for b in self.bodies
        ]
        self.links = [self._link(*link) for link in demands.links]

    def _height(self, at: int) -> Fraction:
        peaks = [max(level[at] for level in steps.levels) for steps in self.demands.trains.values()]
        return Fraction(sum(peaks), sum(map(bool, peaks))) if any(peaks) else Fraction(1)

    def _bulk(self, name: str) -> float:
        """How uneven a train is. Placing the most uneven first cuts the tree soonest."""
        steps, bulk = self.demands.trains[name], 0.0
        lengths = np.diff([*steps.times, self.demands.cycle]) / self.demands.cycle
        for at, height in zip(self.counted, self.heights, strict=True):
            resource, levels = self.demands.resources[at], np.array([float(level[at]) for level in steps.levels])
            share = resource.weight * self.demands.quanta[at] / self.scale + (resource.ceiling is not None) / height
            bulk += float(share) * float(np.sqrt(lengths @ (levels - levels.min()) ** 2))
        return bulk

    def _link(self, first: str | None, second: str, least: int, slack: int) -> tuple[int, int, int, int]:
        least += self.pinned.get(first or "", 0) - self.pinned.get(second, 0)
        bodies = [self.moving.index(name) + 1 if name in self.moving else 0 for name in (first, second)]
        return bodies[0], bodies[1], least % self.demands.cycle, slack

    def floors(self) -> list[int]:
        """No peak is below the mean load, or below any one body's on top of the least of body 0."""
        cycle, floors = self.demands.cycle, []
        for at in range(len(self.counted)):
            still, *others = ([level[at] for level in body.levels] for body in self.bodies)
            area = sum(
                (end - start) * level[at]
                for body in self.bodies
                for (start, end), level in zip(pairwise([*body.times, cycle]), body.levels, strict=True)
            )
            floors.append(max(-(-area // cycle), *still, *(min(still) + max(levels) for levels in others)))
        return floors

    def _contacts(self) -> dict[tuple[int, int], set[int]]:
        """For two bodies: how long after the first the second starts, if they touch.

        Bodies can be moved earlier without harm until a rise of theirs meets another's fall, or a link stops them.
        """
        demands = self.demands
        rises, falls = ([body.edges(sign) or [0] for body in self.bodies] for sign in (1, -1))
        if self.as_thesis:
            ends = [start + end for name, start in self.pinned.items() for end in demands.boundaries(name)[1:]]
            falls = [ends + demands.withheld.edges(-1) or [0], *(demands.boundaries(name)[1:] for name in self.moving)]
            rises = [[], *(demands.boundaries(name)[:-1] for name in self.moving)]
        contacts = defaultdict(set)
        for first, ends in enumerate(falls):
            for second in range(1, len(self.bodies)):
                contacts[first, second] = {(end - rise) % demands.cycle for end in ends for rise in rises[second]}
        for first, second, least, slack in self.links:
            contacts[first, second].add(least)
            contacts[second, first].add((-least - slack) % demands.cycle)
        return contacts

    def _twins(self) -> list[int]:
        """For each body, the first one that it could change places with."""
        tied = {0, *(body for link in self.links for body in link[:2])}
        shapes = [at if at in tied or self.as_thesis else body for at, body in enumerate(self.bodies)]
        return [shapes.index(shape) for shape in shapes]

    def plan(self) -> Plan:
        demands, count, contacts = self.demands, len(self.bodies), self._contacts()
        width = max(len(body.times) for body in self.bodies) + 1
        times = np.full((count, width), demands.cycle, np.int64)
        levels, turns = np.zeros((count, width, len(self.counted)), np.int64), np.zeros((count, width), np.int64)
        for at, body in enumerate(self.bodies):
            rises, falls, size = set(body.edges(1)), set(body.edges(-1)), len(body.times)
            times[at, :size], levels[at, :size] = body.times, body.levels
            turns[at, :size] = [RISES * (time in rises) + FALLS * (time in falls) for time in body.times]
        offsets = [sorted(contacts[first, second]) for first in range(count) for second in range(count)]
        return Plan(
            cycle=demands.cycle,
            in_order=self.as_thesis,
            sizes=np.array([len(body.times) for body in self.bodies], np.int64),
            times=times,
            levels=levels,
            turns=turns,
            twins=np.array(self._twins(), np.int64),
            weights=np.array(
                [float(demands.resources[at].weight * demands.quanta[at] / self.scale) for at in self.counted]
            ),
            fines=np.array([float(1 / height) for height in self.heights]),
            floors=np.array(self.floors(), np.int64),
            ceilings=np.array([demands.ceilings[at] for at in self.counted], np.int64),
            links=np.array(self.links, np.int64).reshape(-1, 4),
            first_contact=np.array(list(accumulate(map(len, offsets), initial=0)), np.int64),
            contacts=np.array([offset for pair in offsets for offset in pair], np.int64),
        )

    def named(self, starts: list[int]) -> dict[str, int]:
        """With nothing tied to the clock, the file's first train stays where it is today."""
        found = self.pinned | dict(zip(self.moving, starts[1:], strict=True))
        name, train = next(iter(self.demands.problem.trains.items()))
        shift = self.demands.ticks(train.current or 0) - found[name] if self.is_free else 0
        return {name: (found[name] + shift) % self.demands.cycle for name in self.demands.trains}

    def numbered(self, starts: dict[str, int]) -> list[int]:
        shift = starts[next(iter(self.pinned))] if self.is_free else 0
        return [0, *((starts[name] - shift) % self.demands.cycle for name in self.moving)]
