"""The search for a short cycle of whole batches (Birewar and Grossmann's Eq. 32) whose schedule really fits.

For each number of cycles the batch counts are rounded up. Then batches are dropped, those first whose loss is
cheapest to make up for with larger vessels, until the last batch ends within the horizon.
"""

from dataclasses import dataclass, replace
from math import ceil, inf

import numpy as np

from psmp.solver.budget import Budget
from psmp.studies.sizing.solver.cycle_timing import CycleTimer, TimedSequence
from psmp.studies.sizing.solver.plant import NOISE, Array, Candidate, PlantArrays

CYCLE_COUNTS_TRIED = 140
FEWEST_CYCLES_SHARE = 0.8
"""The fewest cycles tried are this share of what the longest cycle allows, since batches may yet be dropped."""
MOST_TIMED_IN_FULL = 16
"""One choice of a cycle plays this many candidates through at most."""
GROWTH_SHARES = np.array([[0.25], [0.5], [1.0]])
"""To drop several batches at once, all vessels are grown by each of these shares of the overrun."""


@dataclass(frozen=True, eq=False)
class RoundedCycle:
    """A cycle of whole batches, and the plant that it needs."""

    counts: Array
    """The batches of each product in one cycle."""
    cycles: int
    timed: TimedSequence
    equipment: Candidate
    makespan: float | None = None
    """The makespan of all the cycles, or None while they are only estimated to fit."""

    @property
    def length(self) -> int:
        return int(self.counts.sum())

    @property
    def cost(self) -> float:
        return self.equipment.cost


class CycleSearch:
    """The cycles that have been found for one design's units."""

    def __init__(self, plant: PlantArrays, design: Candidate, budget: Budget) -> None:
        self.plant, self.units, self.budget = plant, design.units, budget
        self.batches = plant.batches(design.volumes)
        self.timer = CycleTimer(plant, design.units, self.batches)
        self.found: list[RoundedCycle] = []
        self._timed_by_counts: dict[bytes, TimedSequence] = {}

    def search(self, longest: float, most_batches: int) -> None:
        """Add the cycles of up to `longest` batches that are estimated to fit, with `most_batches` at most in all."""
        for cycles in self._cycle_counts(longest):
            # When the time is up it still goes on to a first cycle, since a design should have a schedule.
            if self.budget.cancel.is_set() or (self.found and self.budget.should_stop()):
                break
            rounded = self._fit(_rounded_up(self.batches / cycles), cycles, in_full=False)
            if rounded and rounded.length <= longest:
                self.found.append(rounded)
        if not self.plant.is_single and (shortest := self._repeated(np.ones(len(self.batches), int))):
            self.found.append(shortest)
        self.found = [rounded for rounded in self.found if rounded.length * rounded.cycles <= most_batches]

    def cheapest(self, longest: float = inf, cheap_enough: float = 0.0) -> RoundedCycle | None:
        """Return the cheapest cycle that fits when timed in full, or the shortest of those that are cheap enough."""

        def best_of(cycles: list[RoundedCycle]) -> RoundedCycle | None:
            short = [cycle for cycle in cycles if cycle.length <= longest]
            return min(short, key=lambda cycle: (max(cycle.cost, cheap_enough), cycle.length, cycle.cost), default=None)

        for _ in range(MOST_TIMED_IN_FULL):
            best = best_of(self.found)
            if best is None or best.makespan is not None:
                return best
            self.found.remove(best)
            if timed_in_full := self._fit(best.counts, best.cycles, in_full=True):
                self.found.append(timed_in_full)
            if self.budget.should_stop() and any(rounded.makespan for rounded in self.found):
                break
        return best_of([rounded for rounded in self.found if rounded.makespan])

    def _cycle_counts(self, longest: float) -> list[int]:
        if self.plant.is_single:
            return [1]
        fewest = max(FEWEST_CYCLES_SHARE * self.batches.sum() / longest, 1.0)
        most = max(self.batches.max(), fewest)
        return sorted({ceil(cycles) for cycles in np.geomspace(fewest, most, CYCLE_COUNTS_TRIED)})

    def _timed(self, counts: Array) -> TimedSequence:
        key = counts.tobytes()
        if key not in self._timed_by_counts:
            self._timed_by_counts[key] = self.timer.timed(counts)
        return self._timed_by_counts[key]

    def _sized(self, counts: Array, cycles: int) -> RoundedCycle | None:
        """Return a cycle with the vessels that it needs, or None if they cannot be bought."""
        volumes = self.plant.volumes(counts * cycles)
        if (volumes > self.plant.largest * (1 + NOISE)).any():
            return None
        equipment = self.plant.candidate(self.units, np.minimum(volumes, self.plant.largest))
        return RoundedCycle(counts, cycles, self._timed(counts), equipment)

    def _repeated(self, counts: Array) -> RoundedCycle | None:
        """Return a cycle repeated as often as fits, but no more often than the smallest vessels need."""
        cycles = self._timed(counts).cycles_within(self.plant.horizon)
        rounded = self._sized(counts, cycles) if cycles >= 1 else None
        if rounded is None:
            return None
        needed = int(_rounded_up(self.plant.batches(rounded.equipment.volumes) / counts).max())
        return replace(rounded, cycles=min(needed, cycles))

    def _fit(self, counts: Array, cycles: int, *, in_full: bool) -> RoundedCycle | None:
        """Drop batches until the cycles end within the horizon: by estimate, or `in_full` by playing them through."""
        while True:
            timed = self._timed(counts)
            if in_full and cycles > 1:
                makespan = self.timer.makespan(timed.sequence, counts, cycles)
            else:
                makespan = timed.estimated_makespan(cycles)
            if makespan <= self.plant.horizon * (1 + NOISE):
                break
            loads = timed.loads * cycles
            allowed_load = (counts @ loads).max() - (makespan - self.plant.horizon)
            fewer = self._drop_batches(counts, cycles, loads, allowed_load)
            if fewer is None:
                return None
            counts = fewer
        if not in_full and not self.plant.is_single:
            return self._repeated(counts)
        rounded = self._sized(counts, cycles)
        return replace(rounded, makespan=makespan) if rounded else None

    def _drop_batches(self, counts: Array, cycles: int, loads: Array, allowed_load: float) -> Array | None:
        """Return fewer batches, so that as far as possible no load is above the allowed one. None if not one can go."""
        plant, original = self.plant, counts

        def excess_of(batches: Array) -> Array:
            return np.asarray(np.maximum(batches @ loads - allowed_load, 0.0).sum(axis=-1))

        while excess := excess_of(counts):
            volumes = plant.volumes(counts * cycles)
            overrun = (counts @ loads).max() / max(allowed_load, NOISE) - 1
            larger = self._larger_volumes(counts, cycles, volumes, overrun)
            options = np.minimum(_rounded_up(plant.batches(larger) / cycles), counts)  # other products drop batches too
            options = options[(options < counts).any(axis=1) & (excess_of(options) < excess * (1 - NOISE))]
            if not len(options):
                break
            prices = plant.cost(self.units, plant.volumes(options * cycles)) - plant.cost(self.units, volumes)
            counts = options[(prices / (excess - excess_of(options))).argmin()]
        return None if counts is original else counts

    def _larger_volumes(self, counts: Array, cycles: int, volumes: Array, overrun: float) -> Array:
        """Return rows of volumes to try: those for one batch fewer of each product, and the present ones grown."""
        plant = self.plant
        one_fewer = np.maximum(counts - np.eye(len(counts), dtype=int), 1)
        grown = np.minimum(plant.rounded_up(volumes * (1 + GROWTH_SHARES * overrun)), plant.largest)
        rows = np.vstack([plant.volumes(one_fewer * cycles), grown])
        return np.asarray(rows[(rows <= plant.largest * (1 + NOISE)).all(axis=1)])


def _rounded_up(batches: Array) -> Array:
    return np.asarray(np.ceil(batches * (1 - NOISE)).astype(int))
