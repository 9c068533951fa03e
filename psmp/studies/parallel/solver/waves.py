"""The tanks' volumes as a function of the phases.

Beside its share of the steady flow, each unit adds a triangular wave to a tank's hold-up. A wave's *shortfall* is how
far it is from its crest. A tank's volume is the sum of the waves' heights, less their least total shortfall from the
top, less the same from the bottom. The least total is met at a crest of one wave, so only those times need looking at.

A unit meets the others in every way that whole multiples of the greatest common measure of its cycle and theirs allow
(Lemma 2-1). Its wave is therefore repeated at that shorter *period*, and a long common cycle folds into a short one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.studies.exact import common_measure, common_multiple, exact
from psmp.studies.parallel.answer import Phasing, Tank
from psmp.studies.parallel.problem import Parallel, Vessel

Floats = NDArray[np.float64]

CRESTS_COMPARED_EXACTLY = 30
"""Floats pick this many crests with the least shortfall, and exact arithmetic decides between them."""


class Transfer(NamedTuple):
    """A unit's filling from the feed tank, or its discharge into the product tank."""

    unit: Vessel
    start: Fraction
    """This counts from the unit's phase."""
    duration: Fraction


class Wave(NamedTuple):
    """One unit's wave, seen from the top of a tank or from its bottom."""

    crest: Fraction
    """The time of a crest, counted from the unit's phase."""
    falling: Fraction
    """The slope after a crest."""
    rising: Fraction
    """The slope before a crest."""

    def shortfall(self, since_phase: Fraction, period: Fraction) -> Fraction:
        since_crest = (since_phase - self.crest) % period
        return min(self.falling * since_crest, self.rising * (period - since_crest))


@dataclass(frozen=True, eq=False)
class TankSide:
    """The top or the bottom of a tank, with a wave for each unit."""

    waves: list[Wave]
    weight: float
    """The tank's share of the model's `volume_unit`."""
    crests: Floats
    falling: Floats
    rising: Floats
    """The arrays hold the waves in scaled time, and in units of the tank's `height`."""


@dataclass(frozen=True)
class TankWaves:
    """The waves in one tank. Each is at one extreme when its transfer starts, and at the other when it ends."""

    weight: Fraction
    height: Fraction
    """The sum of the waves' heights, which is the volume if all crests and all troughs coincide."""
    least_volume: Fraction
    """No phases give less: a tank covers any one transfer, less the steady flow meanwhile (Theorem 2-1)."""
    at_start: TankSide
    at_end: TankSide
    is_feed: bool

    @property
    def top(self) -> TankSide:
        return self.at_start if self.is_feed else self.at_end

    @property
    def bottom(self) -> TankSide:
        return self.at_end if self.is_feed else self.at_start


class Crest(NamedTuple):
    """One crest in the folded common cycle."""

    unit: int
    turn: int
    """How many of the unit's periods have passed."""


def reduced_domain(units: Sequence[Vessel]) -> list[Fraction]:
    """Return the width of the range in which each phase needs searching (Theorem 2-3).

    It is 0 for a phase that is given. If none is given it is 0 for the first, since only differences matter.
    """
    placed_cycles = [unit.cycle for unit in units if unit.phase is not None]
    widths = []
    for unit in units:
        is_free = unit.phase is None and bool(placed_cycles)
        widths.append(common_measure([common_multiple(placed_cycles), unit.cycle]) if is_free else Fraction())
        placed_cycles.append(unit.cycle)
    return widths


def _folded_periods(cycles: list[Fraction]) -> list[Fraction]:
    """Return the greatest common measure of each cycle and the common cycle of all the others (Lemma 2-1)."""
    if len(cycles) == 1:
        return cycles
    return [
        common_measure([cycle, common_multiple(cycles[:index] + cycles[index + 1 :])])
        for index, cycle in enumerate(cycles)
    ]


def _total_height(transfers: Sequence[Transfer]) -> Fraction:
    return sum((unit.size * (1 - duration / unit.cycle) for unit, _, duration in transfers), Fraction())


class WaveModel:
    """The waves of all units in both tanks.

    Fractions are in the file's units. Floats are *scaled*: times by `time_unit`, and the weighted volume of the two
    tanks by `volume_unit`, so that both lie between 0 and 1.
    """

    def __init__(self, problem: Parallel) -> None:
        units = self.units = problem.vessels
        self._rate = problem.rate
        self.periods = _folded_periods([unit.cycle for unit in units])
        self.time_unit = max(self.periods)
        self.scaled_periods = self.scaled(self.periods)

        self.domain = reduced_domain(units)
        self.scaled_domain = self.scaled(self.domain)
        self.lowest_phases = [(unit.phase or 0) % period for unit, period in zip(units, self.periods, strict=True)]
        """Each unit's range in the domain starts here: at its given phase, or else at 0."""

        folded_cycle = common_multiple(self.periods)
        self.crests = [
            Crest(unit, turn) for unit, period in enumerate(self.periods) for turn in range(folded_cycle // period)
        ]
        self._unit_of_crest, turns = np.array(self.crests).T
        self._delay_of_crest = turns * self.scaled_periods[self._unit_of_crest]

        fillings = [Transfer(unit, Fraction(), unit.filling) for unit in units]
        discharges = [Transfer(unit, unit.filling + unit.processing, unit.discharging) for unit in units]
        feed_weight, product_weight = exact(problem.weights.feed_tank), exact(problem.weights.product_tank)
        self.volume_unit = feed_weight * _total_height(fillings) + product_weight * _total_height(discharges)
        self.tanks = (
            self._tank_waves(fillings, feed_weight, is_feed=True),
            self._tank_waves(discharges, product_weight, is_feed=False),
        )
        self.sides = [side for tank in self.tanks for side in (tank.at_start, tank.at_end)]

    @property
    def term_count(self) -> int:
        """The size of the model: a side has one term for each wave at each crest."""
        return len(self.crests) * len(self.units)

    def scaled(self, times: Sequence[Fraction]) -> Floats:
        return np.array([float(time / self.time_unit) for time in times])

    def volumes(self, phases: Floats) -> Floats:
        """Return the scaled volume for each row of scaled phases."""
        return np.asarray(1 - sum(side.weight * self._shortfalls(side, phases).min(axis=-1) for side in self.sides))

    def exact_tank(self, tank: TankWaves, phases: Sequence[Fraction]) -> Tank:
        """Return the volume and the opening hold-up that a tank needs with these phases."""
        from_top = self._exact_least_shortfall(tank.top, phases)
        from_bottom = self._exact_least_shortfall(tank.bottom, phases)
        waves = zip(tank.bottom.waves, phases, self.units, strict=True)
        at_time_zero = sum(wave.shortfall(-phase, unit.cycle) for wave, phase, unit in waves)
        return Tank(volume=float(tank.height - from_top - from_bottom), initial=float(at_time_zero - from_bottom))

    def weighted_volume(self, answer: Phasing) -> float:
        feed, product = self.tanks
        return float(feed.weight) * answer.feed_tank.volume + float(product.weight) * answer.product_tank.volume

    def into_domain(self, phases: Floats) -> Floats:
        """Return scaled phases inside the reduced domain that need the same tanks.

        As in the proof of Theorem 2-2, time is shifted by whole common cycles of the units already placed, which
        leaves those where they are, until the next unit's phase lies in its range.
        """
        shifted = [Fraction(phase) * self.time_unit for phase in phases]
        placed = [period for unit, period in zip(self.units, self.periods, strict=True) if unit.phase is not None]
        for index, (width, period) in enumerate(zip(self.domain, self.periods, strict=True)):
            if width:
                common_cycle = common_multiple(placed)
                cycles_per_width = pow(int(common_cycle / width), -1, int(period / width))  # a modular inverse
                shift = (shifted[index] // width) * cycles_per_width * common_cycle
                shifted = [phase - shift for phase in shifted]
            placed.append(period)
        return self.scaled(self._within_periods(shifted))

    def _within_periods(self, times: Sequence[Fraction]) -> list[Fraction]:
        return [time % period for time, period in zip(times, self.periods, strict=True)]

    def _tank_waves(self, transfers: Sequence[Transfer], weight: Fraction, *, is_feed: bool) -> TankWaves:
        at_start, at_end = [], []
        for unit, start, duration in transfers:
            slope_between_transfers = unit.size / unit.cycle
            slope_in_transfer = unit.size / duration - slope_between_transfers
            at_start.append(Wave(start, falling=slope_in_transfer, rising=slope_between_transfers))
            at_end.append(Wave(start + duration, falling=slope_between_transfers, rising=slope_in_transfer))
        height = _total_height(transfers)
        swings = [unit.size - self._rate * duration for unit, _, duration in transfers]
        return TankWaves(
            weight=weight,
            height=height,
            least_volume=max(Fraction(), *swings),
            at_start=self._side(at_start, weight, height),
            at_end=self._side(at_end, weight, height),
            is_feed=is_feed,
        )

    def _side(self, waves: list[Wave], tank_weight: Fraction, height: Fraction) -> TankSide:
        return TankSide(
            waves=waves,
            weight=float(tank_weight * height / self.volume_unit),
            crests=self.scaled(self._within_periods([wave.crest for wave in waves])),
            falling=np.array([float(wave.falling * self.time_unit / height) for wave in waves]),
            rising=np.array([float(wave.rising * self.time_unit / height) for wave in waves]),
        )

    def _shortfalls(self, side: TankSide, phases: Floats) -> Floats:
        """Return the waves' total shortfall at each crest, for each row of scaled phases."""
        periods = self.scaled_periods
        first_crests = phases + side.crests
        crest_times = first_crests[..., self._unit_of_crest] + self._delay_of_crest
        since_crest = (crest_times[..., None] - first_crests[..., None, :]) % periods  # by row, crest and wave
        total: Floats = np.minimum(side.falling * since_crest, side.rising * (periods - since_crest)).sum(axis=-1)
        return total

    def _exact_least_shortfall(self, side: TankSide, phases: Sequence[Fraction]) -> Fraction:
        def total_at(crest: Crest) -> Fraction:
            own_period = self.periods[crest.unit]
            first_time = phases[crest.unit] % own_period + side.waves[crest.unit].crest % own_period
            time = first_time + crest.turn * own_period
            waves = zip(side.waves, phases, self.periods, strict=True)
            return sum((wave.shortfall(time - phase, period) for wave, phase, period in waves), Fraction())

        rough = self._shortfalls(side, self.scaled(self._within_periods(phases)))
        return min(total_at(self.crests[index]) for index in np.argsort(rough)[:CRESTS_COMPARED_EXACTLY])
