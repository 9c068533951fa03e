"""The tank between two sections: its cost for two batch sizes, and the least it can cost for two spans of them."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import ceil, floor, inf

from psmp.studies.tank.buffer import ZERO
from psmp.studies.tank.numbers import if_given
from psmp.studies.tank.solver.formulas import Sizing
from psmp.studies.train.problem import TrainProblem
from psmp.studies.train.solver.ratios import simplest_between
from psmp.studies.train.solver.section import Section, Span, price

ONE = Fraction(1)


class Link:
    def __init__(self, problem: TrainProblem, name: str, before: Section, after: Section) -> None:
        self.problem, self.name, self.tank = problem, name, problem.tanks[name]
        self.before, self.after = before, after
        self.given = if_given(self.tank.volume)
        self.limit = if_given(self.tank.max_volume) if self.given is None else self.given
        self.is_between_batches = not (before.is_continuous or after.is_continuous)
        self.sizing = cache(self._sizing)
        self.cost = cache(self._cost)
        unit = self.sizing(ONE, ONE)
        inflow, outflow = unit.buffer.inflow, unit.buffer.outflow
        self._initial, self._idle = unit.buffer.initial, 1 - unit.busiest
        self._delayed = (unit.shortening + unit.lengthening) * unit.buffer.rate
        self._room = [1 - unit.busy(flow) + flow.under + flow.over for flow in (inflow, outflow)]

    def _sizing(self, before: Fraction, after: Fraction) -> Sizing:
        sizes = (None if side.is_continuous else size for side, size in ((self.before, before), (self.after, after)))
        return Sizing(self.problem.buffer(self.tank, *sizes))

    def is_left_out(self, before: Fraction, after: Fraction) -> bool:
        return self.tank.optional and before == after

    def _cost(self, before: Fraction, after: Fraction) -> float:
        return 0.0 if self.is_left_out(before, after) else self._price(self.sizing(before, after).smallest_volume)

    def _price(self, needed: Fraction) -> float:
        if self.limit is not None and needed > self.limit:
            return inf
        volume = needed if self.given is None else self.given
        return price(self.tank.cost, float(volume)) if volume else 0.0

    def least_cost(self, before: Span, after: Span) -> float:
        """No sizes in the spans cost less. The bound closes as the spans shrink."""
        low, high = before.low / after.high, before.high / after.low
        if low == high or not self.is_between_batches:
            return self.cost(before.low, after.low)
        ratio = simplest_between(low, high)
        is_reached = not ((ratio == low and after.is_open) or (ratio == high and before.is_open))
        if self.tank.optional and ratio == 1 and is_reached:
            return 0.0
        top, bottom = ratio.numerator, ratio.denominator
        # Another fraction differs from this one by at least 1 / (the product of their denominators).
        other_bottom = max(bottom, ceil(1 / (bottom * max(high - ratio, ratio - low))))
        other_top = max(top, ceil(1 / (top * max(1 / low - 1 / ratio, 1 / ratio - 1 / high))))
        least = max(self._unrounded(before.low, after.low, other_top, other_bottom), self._initial)
        return self._price(min(least, self._least_at(ratio, before, after)) if is_reached else least)

    def _unrounded(self, before: Fraction, after: Fraction, top: int, bottom: int) -> Fraction:
        """Eq. 4-13 without its rounding up, for a ratio top / bottom. It grows with each of its arguments."""
        room_before, room_after = self._room
        return before * (room_before - self._idle / top) + after * (room_after - self._idle / bottom) + self._delayed

    def _ends(self, ratio: Fraction, before: Span, after: Span) -> tuple[Sizing, Sizing]:
        """The smallest and the largest sizes in the spans that stand in a ratio."""
        smallest, largest = max(before.low / ratio, after.low), min(before.high / ratio, after.high)
        return self.sizing(smallest * ratio, smallest), self.sizing(largest * ratio, largest)

    def _least_at(self, ratio: Fraction, before: Span, after: Span) -> Fraction:
        """Counted in common measures, delays need least room with the largest sizes, and the opening hold-up saves
        most with the smallest. The rest is the same for all sizes in one ratio."""
        small, large = self._ends(ratio, before, after)
        if small is large or not (self._delayed or self._initial):
            return small.smallest_volume
        shrinking = small.measure / large.measure
        backlog = small.backlog(small.earliest_lag) - self._delayed * (1 - shrinking)
        above_initial = max(small.excess + small.amount_to_cover(backlog), ZERO)
        sizes = small.buffer.inflow.batch, small.buffer.outflow.batch
        return max(self._initial + above_initial, self._unrounded(*sizes, ratio.numerator, ratio.denominator))

    def promising(self, before: Span, after: Span) -> tuple[Fraction | None, list[Fraction]]:
        """The simplest ratio of the spans, and sizes after the tank at which its volume drops in that ratio."""
        if not self.is_between_batches:
            return None, []
        ratio = simplest_between(before.low / after.high, before.high / after.low)
        small, _ = self._ends(ratio, before, after)
        sizes = [measure * ratio.denominator for measure in self._drops(small)]
        if self.limit is not None and (too_much := small.smallest_volume - self.limit) > 0:
            # On the way down to a drop, the volume passes its limit.
            start = small.buffer.outflow.batch
            falls = {size: small.smallest_volume - self.sizing(size * ratio, size).smallest_volume for size in sizes}
            sizes += [start + (size - start) * too_much / fall for size, fall in falls.items() if fall > too_much]
        return ratio, sizes

    def _drops(self, sizing: Sizing) -> Iterator[Fraction]:
        """The next common measures at which the stock, or the backlog, is a whole number of them."""
        measure = sizing.measure
        lost = sizing.shortfall / measure
        if self._initial and (stocked := floor(self._initial / measure - lost) + lost) > 0:
            yield self._initial / stocked
        if unscaled := self._delayed - sizing.busiest * self._initial:
            backlog = sizing.backlog(sizing.earliest_lag) / measure
            whole = floor(backlog) if unscaled > 0 else ceil(backlog)
            if (inverse := 1 / measure + (whole - backlog) / unscaled) > 0:
                yield 1 / inverse
