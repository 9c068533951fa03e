"""A sequence for a cycle of whole batches on given units, and how long it takes."""

from dataclasses import dataclass
from math import floor

import numpy as np

from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.solver.line import line_of
from psmp.studies.flowshop.solver.timing import empty_timetable, makespan
from psmp.studies.sizing.flowshop import bare_shop
from psmp.studies.sizing.solver.plant import NOISE, TINY, Array, PlantArrays
from psmp.studies.sizing.solver.tour import tour

BOTTLENECK_EXPONENT = 4
"""In sequencing for parallel units a stage counts by its load to this power, so that the busiest ones decide."""
LEAST_SAVING = 0.25
"""Dropping a batch is taken to save at least this share of its longest time, even if no delay shrinks."""
CYCLES_MEASURED = 2
"""With zero wait and parallel units, the period is measured over this many cycles after the first."""


@dataclass(frozen=True)
class TimedSequence:
    """A cycle's sequence, with the times from which the makespan of many cycles is estimated."""

    sequence: Array
    """The product of each batch, or of each single-product campaign."""
    first_makespan: float
    """The makespan of one cycle."""
    period: float
    """About what each further cycle adds."""
    loads: Array
    """Each column, weighted by batches, is roughly a time that the period cannot go below."""

    def estimated_makespan(self, cycles: int) -> float:
        return self.first_makespan + (cycles - 1) * self.period

    def cycles_within(self, horizon: float) -> int:
        return 1 + floor((horizon - self.first_makespan) / self.period + NOISE)


class CycleTimer:
    """It sequences and times cycles on one plant's units, as a flow shop."""

    def __init__(self, plant: PlantArrays, units: Array, batches: Array) -> None:
        self.plant, self.units, self.delays = plant, units, plant.delays(units)
        self._line, self._tick = line_of(FlowShop.model_validate(bare_shop(plant.problem, plant.by_stage(units))))
        self._product_sequence: Array | None = None
        """The sequence of the products, where each one's batches are run together."""
        one_each = np.ones(len(batches), int)
        if plant.is_single:
            self._product_sequence = self._with_best_start(tour(self.delays, one_each))
        elif plant.campaigns == "mixed-unlimited" and units.max() > 1:
            self._product_sequence = self._with_best_start(tour(self._losses_in_parallel(batches), one_each))

    def timed(self, counts: Array) -> TimedSequence:
        """Return a good sequence for a cycle with these numbers of batches."""
        plant, loads = self.plant, self.plant.loads(self.units)
        sequence = self._sequence(counts)
        first = self.makespan(sequence, counts, cycles=1)
        if plant.is_single:
            return TimedSequence(sequence, first, period=first, loads=loads)
        if plant.is_zero_wait:
            return self._timed_with_zero_wait(sequence, counts, first)
        periods = [_period(plant.times[sequence, stage].tolist(), units) for stage, units in enumerate(self.units)]
        return TimedSequence(sequence, first, max(periods), loads * periods / np.maximum(counts @ loads, TINY))

    def makespan(self, sequence: Array, counts: Array, cycles: int) -> float:
        one_each = [1] * len(counts)
        if self.plant.is_single:
            line = self._line._replace(entries=one_each, run=counts.tolist(), repeats=cycles)
        else:
            line = self._line._replace(entries=counts.tolist(), run=one_each, repeats=cycles)
        return float(makespan(line, empty_timetable(line), sequence.tolist(), 0) * self._tick)

    def _sequence(self, counts: Array) -> Array:
        if self._product_sequence is None:
            return self._with_best_start(tour(self.delays, counts))
        if self.plant.is_single:
            return self._product_sequence
        return np.repeat(self._product_sequence, counts[self._product_sequence])

    def _losses_in_parallel(self, batches: Array) -> Array:
        """Return a cost for each pair. Units that take batches in turn lose time when a short one follows a long."""
        times, work = self.plant.times, batches @ self.plant.loads(self.units)
        weights = (1 - 1 / self.units) * (work / work.max()) ** BOTTLENECK_EXPONENT
        return np.asarray(np.maximum(times[:, None] - times, 0.0) @ weights)

    def _with_best_start(self, sequence: Array) -> Array:
        """Turn a cyclic sequence so that the least is left to finish after its last batch has started."""
        tails = self.plant.times[sequence].sum(axis=1) - self.delays[sequence, np.roll(sequence, -1)]
        return np.roll(sequence, -1 - int(tails.argmin()))

    def _timed_with_zero_wait(self, sequence: Array, counts: Array, first: float) -> TimedSequence:
        """A product's load is then the mean time that dropping one of its batches saves."""
        before, after = np.roll(sequence, 1), np.roll(sequence, -1)
        savings = self.delays[before, sequence] + self.delays[sequence, after] - self.delays[before, after]
        least_savings = LEAST_SAVING * self.plant.loads(self.units).max(axis=1)
        loads = np.maximum(np.bincount(sequence, savings) / counts, least_savings)
        period = float(self.delays[sequence, after].sum())
        if self.units.max() > 1:  # the delays are cautious there
            measured = (self.makespan(sequence, counts, 1 + CYCLES_MEASURED) - first) / CYCLES_MEASURED
            if measured:
                period = min(period, measured)
        return TimedSequence(sequence, first, period, loads[:, None])


def _period(times: list[float], units: int) -> float:
    """Return the period of a stage that never lacks a batch, measured over as many cycles as it has units."""
    if units == 1:
        return sum(times)
    free_from, start, starts = [0.0] * units, 0.0, []
    for number, time in enumerate(times * (2 * units)):
        start = max(start, free_from[number % units])
        free_from[number % units] = start + time
        starts.append(start)
    return max((start - starts[-1 - units * len(times)]) / units, sum(times) / units)
