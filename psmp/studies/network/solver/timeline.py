"""The points in time at which things may happen, and the slots between them that a batch may take.

On a grid every point has its time. In continuous time only the landmarks have, and the event points between them
move. All else in the two models is the same.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, islice
from typing import NamedTuple

from psmp.studies.network.solver.plant import EPSILON, Mode, Plant

MOST_PLACINGS_OF_EARLY_OUTPUTS = 12


class Slot(NamedTuple):
    mode: Mode
    first: int
    arrivals: tuple[int, ...]
    """The point by which each early output is ready, and then that by which the batch has ended."""

    @property
    def last(self) -> int:
        return self.arrivals[-1]

    @property
    def points(self) -> tuple[int, ...]:
        return self.first, *self.arrivals


@dataclass(frozen=True)
class Timeline:
    earliest: Sequence[float]
    latest: Sequence[float]
    anchors: dict[float, int]
    """The point of each landmark."""

    def __len__(self) -> int:
        return len(self.latest)

    @cached_property
    def is_grid(self) -> bool:
        return self.earliest is self.latest

    def down(self, plant: Plant, unit: str) -> set[int]:
        """The points after which a unit is down."""
        end = len(self) - 1
        windows = plant.network.equipment[unit].down
        return {
            at for start, stop in windows for at in range(self.anchors.get(start, end), self.anchors.get(stop, end))
        }

    def sizes(self, slot: Slot) -> tuple[float, float]:
        """On a grid a batch takes the shortest slot that will hold it."""
        mode = slot.mode
        if not mode.pace:
            return mode.least, mode.most
        room = self.latest[slot.last] - self.earliest[slot.first] - mode.time
        less = self.earliest[slot.last - 1] - self.latest[slot.first] - mode.time if self.is_grid else 0.0
        most = max(min(mode.most, room / mode.pace), mode.least)
        return min(max(mode.least, less / mode.pace), most), most

    def slots(self, mode: Mode, first: int, last: int) -> Iterator[Slot]:
        """Those between two event points."""
        start = self.earliest[first]
        if last > first and self.latest[last] - start >= mode.lasts(mode.least) - EPSILON:
            placings = (
                points
                for points in islice(combinations_with_replacement(range(first + 1, last + 1), len(mode.early)), 1000)
                if all(self.latest[at] - start >= after - EPSILON for at, after in zip(points, mode.early, strict=True))
            )
            for points in islice(placings, MOST_PLACINGS_OF_EARLY_OUTPUTS):
                yield Slot(mode, first, (*points, last))


def grid(times: Sequence[float], landmarks: Sequence[float]) -> Timeline:
    return Timeline(times, times, {time: bisect_right(times, time) - 1 for time in landmarks})


def grid_slots(plant: Plant, timeline: Timeline) -> list[Slot]:
    times, slots = timeline.latest, []

    def reached(time: float) -> int:
        return bisect_left(times, time - EPSILON - 1e-14 * time)

    for mode in plant.modes:
        pinned = [pin.start for pin in plant.network.pinned if pin.unit == mode.unit]
        for first in range(reached(min([plant.first_starts[mode], times[-1], *pinned])), len(times)):
            early = tuple(reached(times[first] + after) for after in mode.early)
            soonest, latest = (reached(times[first] + mode.lasts(size)) for size in (mode.least, mode.most))
            slots += [Slot(mode, first, (*early, last)) for last in range(soonest, min(latest + 1, len(times)))]
    return slots
