"""The tanks' volumes as a function of the phases.

Beside its share of the steady flow, each unit adds a triangular wave to a tank's hold-up. A tank's volume is the sum
of the waves' heights, less the least by which the waves together fall short of their crests, less the same for their
troughs. That least shortfall is met at a crest of one of them, so only those moments need looking at.

A unit meets the others in every way that whole multiples of the greatest common measure of its cycle and theirs allow
(Lemma 2-1). Its wave is therefore repeated at that shorter period, and a long common cycle folds into a short one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.studies.exact import common_measure, common_multiple, exact
from psmp.studies.parallel.answer import Tank
from psmp.studies.parallel.problem import Parallel, Vessel

Floats = NDArray[np.float64]
CLOSEST_CRESTS = 30  # floats find these, and fractions decide between them


class Wave(NamedTuple):
    crest: Fraction
    """Its time after the unit's phase."""
    falling: Fraction
    rising: Fraction

    def shortfall(self, since_phase: Fraction, period: Fraction) -> Fraction:
        since_crest = (since_phase - self.crest) % period
        return min(self.falling * since_crest, self.rising * (period - since_crest))


def reduced_domain(units: Sequence[Vessel]) -> list[Fraction]:
    """Below what each phase needs searching (Theorem 2-3). It is 0 for a given phase, or else for the first."""
    placed, widths = [unit.cycle for unit in units if unit.phase is not None], []
    for unit in units:
        is_free = placed and unit.phase is None
        widths.append(common_measure([common_multiple(placed), unit.cycle]) if is_free else Fraction())
        placed.append(unit.cycle)
    return widths


@dataclass(frozen=True)
class Side:
    """The top or the bottom of a tank. Its slopes are in units of the sum of the waves' heights."""

    waves: list[Wave]
    weight: float
    crests: Floats
    falling: Floats
    rising: Floats


class Waves:
    """In floats, times are in units of `time`, and the weighted volume is in units of `scale`."""

    def __init__(self, problem: Parallel) -> None:
        units = self.units = problem.vessels
        cycles = [unit.cycle for unit in units]
        self.periods = [
            common_measure([cycle, common_multiple(cycles[:at] + cycles[at + 1 :] or cycles)])
            for at, cycle in enumerate(cycles)
        ]
        self.time, folded = max(self.periods), common_multiple(self.periods)
        self.moments = [(at, turn) for at, period in enumerate(self.periods) for turn in range(int(folded / period))]
        """Each crest of the folded cycle, as a unit and how many of its periods have passed."""
        self.domain = reduced_domain(units)
        self.bases = [(unit.phase or Fraction()) % period for unit, period in zip(units, self.periods, strict=True)]
        self.period, self.low, self.width = map(self.scaled, (self.periods, self.bases, self.domain))
        self._whose, turns = np.array(self.moments).T
        self._passed = turns * self.period[self._whose]

        self.weights = exact(problem.weights.feed_tank), exact(problem.weights.product_tank)
        self.transfers = (
            [(Fraction(), unit.filling) for unit in units],
            [(unit.filling + unit.processing, unit.discharging) for unit in units],
        )
        self.heights = [
            [unit.size * (1 - lasts / unit.cycle) for unit, (_, lasts) in zip(units, tank, strict=True)]
            for tank in self.transfers
        ]
        self.scale = sum(
            (weight * sum(tank) for weight, tank in zip(self.weights, self.heights, strict=True)), Fraction()
        )
        self.sides = [self._side(tank, is_end) for tank in (0, 1) for is_end in (False, True)]
        self.least = [self._least(tank, problem.rate) for tank in (0, 1)]

    def scaled(self, times: Sequence[Fraction]) -> Floats:
        return np.array([float(time / self.time) for time in times])

    def _side(self, tank: int, is_end: bool) -> Side:
        """A tank is at an extreme when a transfer begins, and at the other when one ends."""
        waves = []
        for unit, (begins, lasts) in zip(self.units, self.transfers[tank], strict=True):
            slow = unit.size / unit.cycle
            fast = unit.size / lasts - slow
            waves.append(Wave(begins + lasts, slow, fast) if is_end else Wave(begins, fast, slow))
        crests = self.scaled([wave.crest % period for wave, period in zip(waves, self.periods, strict=True)])
        factor = self.time / sum(self.heights[tank])
        falling, rising = np.array([[float(slope * factor) for slope in wave[1:]] for wave in waves]).T
        return Side(waves, float(self.weights[tank] * sum(self.heights[tank]) / self.scale), crests, falling, rising)

    def _least(self, tank: int, rate: Fraction) -> Fraction:
        """No phases give a smaller tank: it covers any one transfer, less the steady flow meanwhile (Theorem 2-1)."""
        swings = (unit.size - rate * lasts for unit, (_, lasts) in zip(self.units, self.transfers[tank], strict=True))
        return max(Fraction(), *swings)

    def shortfalls(self, side: Side, phases: Floats) -> Floats:
        """At each moment, for each row of phases."""
        crests = phases + side.crests
        since = ((crests[..., self._whose] + self._passed)[..., None] - crests[..., None, :]) % self.period
        total: Floats = np.minimum(side.falling * since, side.rising * (self.period - since)).sum(axis=-1)
        return total

    def volumes(self, phases: Floats) -> Floats:
        """Weighted, for each row of phases."""
        return np.asarray(1 - sum(side.weight * self.shortfalls(side, phases).min(axis=-1) for side in self.sides))

    def tanks(self, phases: Sequence[Fraction]) -> tuple[Tank, Tank]:
        full, empty, drained, filled = (self._least_shortfall(side, phases) for side in self.sides)
        feed, product = (
            sum(
                wave.shortfall(-phase, unit.cycle)
                for wave, phase, unit in zip(side.waves, phases, self.units, strict=True)
            )
            for side in self.sides[1:3]
        )
        return (
            Tank(volume=float(sum(self.heights[0]) - full - empty), initial=float(feed - empty)),
            Tank(volume=float(sum(self.heights[1]) - drained - filled), initial=float(product - drained)),
        )

    def _least_shortfall(self, side: Side, phases: Sequence[Fraction]) -> Fraction:
        units = list(zip(side.waves, phases, self.periods, strict=True))
        rough = self.shortfalls(side, self.scaled([phase % period for _, phase, period in units]))
        closest = [self.moments[at] for at in np.argsort(rough)[:CLOSEST_CRESTS]]
        firsts = [phase % period + wave.crest % period for wave, phase, period in units]
        times = [firsts[at] + turn * self.periods[at] for at, turn in closest]
        return min(
            sum((wave.shortfall(time - phase, period) for wave, phase, period in units), Fraction()) for time in times
        )

    def in_domain(self, phases: Floats) -> Floats:
        """Phases with the same tanks inside the reduced domain: time is shifted as in the proof of Theorem 2-2."""
        moved = [Fraction(phase) * self.time for phase in phases]
        placed = [period for unit, period in zip(self.units, self.periods, strict=True) if unit.phase is not None]
        for at, (width, period) in enumerate(zip(self.domain, self.periods, strict=True)):
            if width:
                step = common_multiple(placed)
                steps = moved[at] // width * pow(int(step / width), -1, int(period / width))
                moved = [phase - steps * step for phase in moved]
            placed.append(period)
        return self.scaled([phase % period for phase, period in zip(moved, self.periods, strict=True)])
