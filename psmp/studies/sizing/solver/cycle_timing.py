"""An order for given whole batches on given units, and how long it takes."""

from dataclasses import dataclass
from math import floor

import numpy as np

from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.solver.line import line_of
from psmp.studies.flowshop.solver.timing import board_for, makespan
from psmp.studies.sizing.flowshop import bare_shop
from psmp.studies.sizing.solver.plant import NOISE, Array, Arrays
from psmp.studies.sizing.solver.tour import tour


@dataclass(frozen=True)
class Timed:
    order: Array
    """Of batches, or of single-product campaigns."""
    first: float
    """The makespan of one cycle."""
    period: float
    """About what each further cycle adds."""
    loads: Array
    """Each column, weighted by batches, is roughly a time that the period cannot go below."""

    def cycles_within(self, horizon: float) -> int:
        return 1 + floor((horizon - self.first) / self.period + NOISE)


class Pace:
    def __init__(self, plant: Arrays, units: Array, batches: Array) -> None:
        self.plant, self.units, self.delays = plant, units, plant.delays(units)
        parallel = dict(zip(plant.problem.stage_names, units.tolist(), strict=True))
        self._line, self._tick = line_of(FlowShop.model_validate(bare_shop(plant.problem, parallel)))
        self._runs: Array | None = None
        if plant.campaigns == "single":
            self._runs = self._opened(tour(self.delays, np.ones(len(batches), int)))
        elif plant.campaigns == "mixed-unlimited" and units.max() > 1:
            # Units that take batches in turn lose time when a short batch follows a long one, so like follows like.
            busy = batches @ plant.loads(units)
            drops = np.maximum(plant.times[:, None] - plant.times, 0.0) @ ((1 - 1 / units) * (busy / busy.max()) ** 4)
            self._runs = self._opened(tour(drops, np.ones(len(batches), int)))

    def _opened(self, order: Array) -> Array:
        """A round is best begun where that leaves the least to finish after the last batch has started."""
        tails = self.plant.times[order].sum(axis=1) - self.delays[order, np.roll(order, -1)]
        return np.roll(order, -1 - int(tails.argmin()))

    def timed(self, counts: Array) -> Timed:
        plant, loads = self.plant, self.plant.loads(self.units)
        if self._runs is None:
            order = self._opened(tour(self.delays, counts))
        else:
            order = self._runs if plant.campaigns == "single" else np.repeat(self._runs, counts[self._runs])
        first = self.makespan(order, counts, 1)
        if plant.campaigns == "single":
            return Timed(order, first, first, loads)
        if plant.is_zero_wait:
            before, after = np.roll(order, 1), np.roll(order, -1)
            saved = self.delays[before, order] + self.delays[order, after] - self.delays[before, after]
            means = np.maximum(np.bincount(order, saved) / counts, loads.max(axis=1) / 4)
            period = float(self.delays[order, after].sum())
            if self.units.max() > 1:  # the delays are cautious there
                period = min(period, (self.makespan(order, counts, 3) - first) / 2) or period
            return Timed(order, first, period, means[:, None])
        periods = [_period(plant.times[order, stage].tolist(), units) for stage, units in enumerate(self.units)]
        return Timed(order, first, max(periods), loads * periods / np.maximum(counts @ loads, 1e-300))

    def makespan(self, order: Array, counts: Array, cycles: int) -> float:
        is_single, ones = self.plant.campaigns == "single", [1] * len(counts)
        entries, run = (ones, counts.tolist()) if is_single else (counts.tolist(), ones)
        line = self._line._replace(entries=entries, run=run, repeats=cycles)
        return float(makespan(line, board_for(line), order.tolist(), 0) * self._tick)


def _period(times: list[float], units: int) -> float:
    """Of a stage that never lacks a batch, measured over as many cycles as it has units."""
    if units == 1:
        return sum(times)
    free, start, starts = [0.0] * units, 0.0, []
    for number, time in enumerate(times * (2 * units)):
        start = max(start, free[number % units])
        free[number % units] = start + time
        starts.append(start)
    return max((start - starts[-1 - units * len(times)]) / units, sum(times) / units)
