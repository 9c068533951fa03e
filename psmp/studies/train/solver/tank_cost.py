"""What the tank between two sections costs for two batch sizes, and the least that it can cost for two spans.

`before` is always the side that fills the tank and `after` the side that drains it. A ratio is before / after.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import ceil, floor, inf
from typing import NamedTuple

from psmp.studies.tank.buffer import ZERO
from psmp.studies.tank.numbers import if_given
from psmp.studies.tank.solver.formulas import TankFormulas
from psmp.studies.train.problem import TrainProblem
from psmp.studies.train.solver.ratios import simplest_between
from psmp.studies.train.solver.section import Section, Span, price


class PromisingSizes(NamedTuple):
    """The sizes in two spans that are likely to make a tank small."""

    ratio: Fraction
    """The simplest ratio that the spans hold."""
    sizes_after: list[Fraction]
    """Batch sizes after the tank at which its volume drops, in that ratio."""


class TankCost:
    """The cost of one tank as a function of the batch sizes on its two sides. It is infinite above the tank's limit."""

    def __init__(self, problem: TrainProblem, name: str, before: Section, after: Section) -> None:
        self._problem = problem
        self._tank = problem.tanks[name]
        self.name = name
        self.before = before
        self.after = after
        self.given_volume = if_given(self._tank.volume)
        self.volume_limit = if_given(self._tank.max_volume) if self.given_volume is None else self.given_volume
        self._is_between_batches = not (before.is_continuous or after.is_continuous)
        self.formulas = cache(self._formulas)
        self.cost = cache(self._cost)

        # These terms of Eq. 4-13 are the same for all batch sizes, so any sizes give them.
        sample = self.formulas(Fraction(1), Fraction(1))
        self.initial = sample.buffer.initial
        self._idle_share = 1 - sample.busiest
        self._room_for_delays = (sample.shortening + sample.lengthening) * sample.buffer.rate
        self._room_per_size_before, self._room_per_size_after = (
            1 - sample.busy(flow) + flow.under + flow.over for flow in (sample.buffer.inflow, sample.buffer.outflow)
        )

    def is_left_out(self, before: Fraction, after: Fraction) -> bool:
        return self._tank.optional and before == after

    def _formulas(self, before: Fraction, after: Fraction) -> TankFormulas:
        size_before = None if self.before.is_continuous else before
        size_after = None if self.after.is_continuous else after
        return TankFormulas(self._problem.buffer(self._tank, size_before, size_after))

    def _cost(self, before: Fraction, after: Fraction) -> float:
        if self.is_left_out(before, after):
            return 0.0
        return self._cost_of_volume(self.formulas(before, after).smallest_volume)

    def _cost_of_volume(self, needed: Fraction) -> float:
        if self.volume_limit is not None and needed > self.volume_limit:
            return inf
        volume = needed if self.given_volume is None else self.given_volume
        return price(self._tank.cost, float(volume)) if volume else 0.0

    def lower_bound(self, before: Span, after: Span) -> float:
        """Return a cost that no sizes in the spans go below. It approaches the true cost as the spans shrink."""
        least_ratio, greatest_ratio = before.low / after.high, before.high / after.low
        if least_ratio == greatest_ratio or not self._is_between_batches:
            return self.cost(before.low, after.low)
        ratio = simplest_between(least_ratio, greatest_ratio)
        is_excluded = (ratio == least_ratio and after.excludes_high) or (
            ratio == greatest_ratio and before.excludes_high
        )
        if self._tank.optional and ratio == 1 and not is_excluded:
            return 0.0

        # Two fractions differ by at least 1 / (the product of their denominators), and so do their inverses.
        # Any other ratio in the spans therefore has at least this numerator and this denominator.
        farthest = max(greatest_ratio - ratio, ratio - least_ratio)
        farthest_inverse = max(1 / least_ratio - 1 / ratio, 1 / ratio - 1 / greatest_ratio)
        numerator = max(ratio.numerator, ceil(1 / (ratio.numerator * farthest_inverse)))
        denominator = max(ratio.denominator, ceil(1 / (ratio.denominator * farthest)))
        least_volume = max(self._unrounded_volume(before.low, after.low, numerator, denominator), self.initial)
        if not is_excluded:
            least_volume = min(least_volume, self._least_volume_in_ratio(ratio, before, after))
        return self._cost_of_volume(least_volume)

    def _unrounded_volume(self, before: Fraction, after: Fraction, numerator: int, denominator: int) -> Fraction:
        """Return Eq. 4-13 without its rounding up, for sizes in a given ratio. It grows with each argument."""
        room_before = before * (self._room_per_size_before - self._idle_share / numerator)
        room_after = after * (self._room_per_size_after - self._idle_share / denominator)
        return room_before + room_after + self._room_for_delays

    def _extremes_in_ratio(self, ratio: Fraction, before: Span, after: Span) -> tuple[TankFormulas, TankFormulas]:
        """Return the formulas for the smallest and for the largest sizes in the spans that stand in a ratio."""
        smallest = max(before.low / ratio, after.low)
        largest = min(before.high / ratio, after.high)
        return self.formulas(smallest * ratio, smallest), self.formulas(largest * ratio, largest)

    def _least_volume_in_ratio(self, ratio: Fraction, before: Span, after: Span) -> Fraction:
        """Return a lower bound on the volume for all sizes in the spans that stand in a ratio.

        Counted in common measures, delays need least room with the largest sizes, and the opening hold-up saves
        most with the smallest. The rest is the same for all sizes in one ratio.
        """
        small, large = self._extremes_in_ratio(ratio, before, after)
        if small is large or not (self._room_for_delays or self.initial):
            return small.smallest_volume
        saved_on_delays = self._room_for_delays * (1 - small.measure / large.measure)
        backlog = small.backlog(small.earliest_lag) - saved_on_delays
        above_initial = max(small.excess + small.amount_to_cover(backlog), ZERO)
        unrounded = self._unrounded_volume(
            small.buffer.inflow.batch, small.buffer.outflow.batch, ratio.numerator, ratio.denominator
        )
        return max(self.initial + above_initial, unrounded)

    def promising_sizes(self, before: Span, after: Span) -> PromisingSizes | None:
        """Return the sizes worth trying in two spans, or None beside a continuous stage, where no ratio matters."""
        if not self._is_between_batches:
            return None
        ratio = simplest_between(before.low / after.high, before.high / after.low)
        small, _ = self._extremes_in_ratio(ratio, before, after)
        drops = [measure * ratio.denominator for measure in self._measures_where_volume_drops(small)]
        return PromisingSizes(ratio, [*drops, *self._sizes_at_volume_limit(ratio, small, drops)])

    def _measures_where_volume_drops(self, formulas: TankFormulas) -> Iterator[Fraction]:
        """Yield the next larger common measures of which the opening hold-up, or the backlog, is a whole number."""
        measure = formulas.measure
        shortfall_in_measures = formulas.shortfall / measure
        stock_in_measures = floor(self.initial / measure - shortfall_in_measures) + shortfall_in_measures
        if self.initial and stock_in_measures > 0:
            yield self.initial / stock_in_measures
        fixed_backlog = self._room_for_delays - formulas.busiest * self.initial  # the part that ignores the sizes
        if fixed_backlog:
            backlog_in_measures = formulas.backlog(formulas.earliest_lag) / measure
            whole = floor(backlog_in_measures) if fixed_backlog > 0 else ceil(backlog_in_measures)
            inverse_measure = 1 / measure + (whole - backlog_in_measures) / fixed_backlog
            if inverse_measure > 0:
                yield 1 / inverse_measure

    def _sizes_at_volume_limit(self, ratio: Fraction, small: TankFormulas, drops: list[Fraction]) -> Iterator[Fraction]:
        """Yield the sizes after the tank at which a volume that is too large meets its limit on the way to a drop."""
        if self.volume_limit is None or small.smallest_volume <= self.volume_limit:
            return
        over_limit = small.smallest_volume - self.volume_limit
        start = small.buffer.outflow.batch
        for size in drops:
            fall = small.smallest_volume - self.formulas(size * ratio, size).smallest_volume
            if fall > over_limit:
                yield start + (size - start) * over_limit / fall
