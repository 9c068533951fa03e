"""A load is a step function of the time in the cycle, with a whole number for each resource."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Load:
    """Each time has a level for each resource, which holds until the next time. The first time is 0."""

    times: tuple[int, ...]
    levels: tuple[tuple[int, ...], ...]

    @classmethod
    def steady(cls, levels: Sequence[int]) -> "Load":
        return cls((0,), (tuple(levels),))

    def at(self, time: int) -> tuple[int, ...]:
        return self.levels[bisect_right(self.times, time) - 1]

    def of_resource(self, resource: int) -> list[int]:
        return [level[resource] for level in self.levels]

    def only(self, resources: Sequence[int]) -> "Load":
        """Return the load on some of the resources."""
        return Load(self.times, tuple(tuple(level[resource] for resource in resources) for level in self.levels))

    def rises(self) -> list[int]:
        """Return the times at which some resource's level rises."""
        return self._changes(sign=1)

    def falls(self) -> list[int]:
        """Return the times at which some resource's level falls."""
        return self._changes(sign=-1)

    def _changes(self, sign: int) -> list[int]:
        times = []
        for step, time in enumerate(self.times):
            before, after = self.levels[step - 1], self.levels[step]  # the first step follows the last
            if any(sign * (new - old) > 0 for old, new in zip(before, after, strict=True)):
                times.append(time)
        return times


class PlacedLoad(NamedTuple):
    load: Load
    start: int = 0


def total_load(parts: Sequence[PlacedLoad], cycle: int) -> Load:
    times = sorted({0, *((start + time) % cycle for load, start in parts for time in load.times)})
    levels = []
    for time in times:
        by_part = [load.at((time - start) % cycle) for load, start in parts]
        levels.append(tuple(map(sum, zip(*by_part, strict=True))))
    return Load(tuple(times), tuple(levels))
