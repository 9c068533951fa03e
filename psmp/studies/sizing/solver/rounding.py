"""Whole batches in a short cycle (Birewar and Grossmann's Eq. 32), on a plant where their schedule really fits.

For each number of cycles the batch counts are rounded up. Then batches are dropped, those first whose loss is
cheapest to make up for with larger vessels, until the last batch ends within the horizon.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, inf

import numpy as np

from psmp.solver.budget import Budget
from psmp.studies.sizing.solver.pace import Pace, Timed
from psmp.studies.sizing.solver.plant import NOISE, Array, Arrays, Candidate

CYCLE_COUNTS_TRIED = 140
MOST_TIMED_IN_FULL = 16


@dataclass(frozen=True, eq=False)
class Rounded:
    counts: Array
    cycles: int
    timed: Timed
    plant: Candidate
    makespan: float | None = None
    """None while it is only estimated to fit."""

    @property
    def length(self) -> int:
        return int(self.counts.sum())


class Rounding:
    def __init__(self, plant: Arrays, design: Candidate, budget: Budget) -> None:
        self.plant, self.units, self.budget = plant, design.units, budget
        self.batches = plant.batches(design.volumes)
        self.pace = Pace(plant, design.units, self.batches)
        self.found: list[Rounded] = []
        self._timed: dict[bytes, Timed] = {}

    def search(self, longest: float) -> None:
        for cycles in self._cycle_counts(longest):
            if self.budget.cancel.is_set() or (self.found and self.budget.should_stop()):
                break
            rounded = self._fit(_whole(self.batches / cycles), cycles, in_full=False)
            if rounded and rounded.length <= longest:
                self.found.append(rounded)
        if self.plant.campaigns != "single" and (shortest := self._repeated(np.ones(len(self.batches), int))):
            self.found.append(shortest)

    def cheapest(self, longest: float = inf, enough: float = 0.0) -> Rounded | None:
        """Timed in full. Among those that cost no more than `enough`, the shortest."""
        for _ in range(MOST_TIMED_IN_FULL):
            best = self._best(self.found, longest, enough)
            if best is None or best.makespan is not None:
                return best
            self.found.remove(best)
            self.found += filter(None, [self._fit(best.counts, best.cycles, in_full=True)])
            if self.budget.should_stop() and any(rounded.makespan for rounded in self.found):
                break
        return self._best([rounded for rounded in self.found if rounded.makespan], longest, enough)

    def _best(self, among: list[Rounded], longest: float, enough: float) -> Rounded | None:
        short = (rounded for rounded in among if rounded.length <= longest)
        return min(short, key=lambda it: (max(it.plant.cost, enough), it.length, it.plant.cost), default=None)

    def _cycle_counts(self, longest: float) -> Iterator[int]:
        if self.plant.campaigns == "single":
            yield 1
            return
        fewest, most = max(0.8 * self.batches.sum() / longest, 1.0), self.batches.max()
        yield from sorted({ceil(cycles) for cycles in np.geomspace(fewest, max(most, fewest), CYCLE_COUNTS_TRIED)})

    def _time(self, counts: Array) -> Timed:
        if (key := counts.tobytes()) not in self._timed:
            self._timed[key] = self.pace.timed(counts)
        return self._timed[key]

    def _priced(self, counts: Array, cycles: int) -> Rounded | None:
        volumes = self.plant.volumes(counts * cycles)
        if (volumes > self.plant.largest * (1 + NOISE)).any():
            return None
        volumes = np.minimum(volumes, self.plant.largest)
        sized = Candidate(self.units, volumes, float(self.plant.cost(self.units, volumes)))
        return Rounded(counts, cycles, self._time(counts), sized)

    def _repeated(self, counts: Array) -> Rounded | None:
        """As often as fits, but no more often than the smallest vessels need."""
        cycles = self._time(counts).cycles_within(self.plant.horizon)
        if cycles < 1 or not (rounded := self._priced(counts, cycles)):
            return None
        return replace(
            rounded, cycles=min(int(_whole(self.plant.batches(rounded.plant.volumes) / counts).max()), cycles)
        )

    def _fit(self, counts: Array, cycles: int, in_full: bool) -> Rounded | None:
        while True:
            timed = self._time(counts)
            time = timed.first + (cycles - 1) * timed.period
            if in_full and cycles > 1:
                time = self.pace.makespan(timed.order, counts, cycles)
            if time <= self.plant.horizon * (1 + NOISE):
                break
            loads = timed.loads * cycles
            fewer = self._dropped(counts, cycles, loads, (counts @ loads).max() - (time - self.plant.horizon))
            if fewer is None:
                return None
            counts = fewer
        if not in_full and self.plant.campaigns != "single":
            return self._repeated(counts)
        rounded = self._priced(counts, cycles)
        return replace(rounded, makespan=time) if rounded else None

    def _dropped(self, counts: Array, cycles: int, loads: Array, allowed: float) -> Array | None:
        """Fewer batches, so that none of their loads is above what is allowed. None if not one can go."""
        plant, start = self.plant, counts

        def excess(batches: Array) -> Array:
            return np.asarray(np.maximum(batches @ loads - allowed, 0.0).sum(axis=-1))

        while over := excess(counts):
            volumes = plant.volumes(counts * cycles)
            fewer = np.maximum(counts - np.eye(len(counts), dtype=int), 1)
            growth = 1 + np.array([[0.25], [0.5], [1.0]]) * ((counts @ loads).max() / max(allowed, NOISE) - 1)
            grown = np.minimum(plant.bought(volumes * growth), plant.largest)
            options = np.vstack([plant.volumes(fewer * cycles), grown])
            options = options[(options <= plant.largest * (1 + NOISE)).all(axis=1)]
            # Larger vessels let other products drop batches too.
            fewer = np.minimum(_whole(plant.batches(options) / cycles), counts)
            fewer = fewer[(fewer < counts).any(axis=1) & (excess(fewer) < over * (1 - NOISE))]
            if not len(fewer):
                break
            prices = plant.cost(self.units, plant.volumes(fewer * cycles)) - plant.cost(self.units, volumes)
            counts = fewer[(prices / (over - excess(fewer))).argmin()]
        return None if counts is start else counts


def _whole(batches: Array) -> Array:
    return np.asarray(np.ceil(batches * (1 - NOISE)).astype(int))
