"""A section is the stages between two tanks. This module finds the batch sizes that they can share, and their cost."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from psmp.studies.exact import exact
from psmp.studies.tank.numbers import real
from psmp.studies.train.problem import CostLaw, Stage, TrainProblem
from psmp.studies.train.solver.capacity import capacities_of
from psmp.studies.train.solver.ratios import simplest_between

WIDEST_HALVED = 3
"""A span wider than this many times its low end is cut as if it were no wider, since the cheap sizes are low."""
CUT_FROM, CUT_TO = Fraction(2, 5), Fraction(3, 5)
"""A span is cut at the simplest number between these shares of its width."""

ItemCounts = tuple[int, ...]
"""The number of items in each of a section's stages."""


class Span(NamedTuple):
    """A span is a range of batch sizes that all take the same counts of items."""

    low: Fraction
    high: Fraction
    counts: ItemCounts
    excludes_high: bool = False
    """The high end belongs to the next span."""

    @property
    def relative_width(self) -> float:
        return float(1 - self.low / self.high)

    @property
    def cut_point(self) -> Fraction:
        """A simple number near the middle of the span."""
        width = min(self.high - self.low, WIDEST_HALVED * self.low)
        return simplest_between(self.low + width * CUT_FROM, self.low + width * CUT_TO)


def price(law: CostLaw, size: float) -> float:
    return float(law.fixed + law.factor * size**law.exponent)


class Section:
    """The stages between two tanks, with the spans of batch sizes that suit all of them."""

    def __init__(self, problem: TrainProblem, stages: Sequence[Stage]) -> None:
        self.stages = stages
        self.is_continuous = stages[0].continuous
        self.capacities = [capacities_of(problem, stage) for stage in stages]
        self.size_step = exact(problem.cycle_step) * exact(problem.rate) if problem.cycle_step else None
        """Every batch size is a multiple of this, if it is set."""
        self.standard_sizes = self._shared_standard_sizes(problem)
        """The only sizes allowed, in ascending order, or None if no stage is held to a list."""
        self._item_size_factors = [1 + real(stage.margin) for stage in stages]
        if self.is_continuous:  # it has no batches, so any one size stands for them
            self.spans = [Span(Fraction(1), Fraction(1), counts=(1,) * len(stages))]
        else:
            self.spans = list(self._first_spans())

    def cost(self, counts: ItemCounts, size: Fraction) -> float:
        stages = zip(self.stages, counts, self._item_size_factors, strict=True)
        return sum(items * price(stage.cost, float(size) * factor) for stage, items, factor in stages)

    def allows(self, span: Span, size: Fraction) -> bool:
        """Whether a size lies in a span, and fits the standard sizes and the step."""
        return span.low <= size <= span.high and self._span_within(size, size, span.counts) is not None

    def split(self, span: Span, cut: Fraction) -> tuple[Span, Span]:
        """Return the part of a span below a size, and the part from that size on."""
        lower = self._span_within(span.low, cut, span.counts, skip_high=True)
        upper = self._span_within(cut, span.high, span.counts)
        assert lower and upper, "a span's ends are allowed sizes, and the cut lies between them"
        return lower._replace(excludes_high=lower.high == cut), upper._replace(excludes_high=span.excludes_high)

    def _shared_standard_sizes(self, problem: TrainProblem) -> list[Fraction] | None:
        lists = [problem.standard_sizes_of(stage) for stage in self.stages]
        offers = [set(map(exact, sizes)) for sizes in lists if sizes]
        if not offers:
            return None
        return sorted(size for size in set.intersection(*offers) if not self.size_step or size % self.size_step == 0)

    def _first_spans(self) -> Iterator[Span]:
        """Cut the sizes wherever a stage's fewest items change, as in the thesis's Table 3-2."""
        every_capacity = [capacity for capacities in self.capacities for capacity in capacities]
        ends = sorted({end for capacity in every_capacity for end in (capacity.low, capacity.high)})
        fewest = self._fewest_items(ends)
        at_ends, between_ends = fewest[::2], fewest[1::2]
        for (low, high), counts, counts_at_high in zip(pairwise(ends), between_ends, at_ends[1:], strict=True):
            if counts and (span := self._span_within(low, high, counts, skip_high=counts_at_high != counts)):
                yield span
        # Where two ranges only touch, a single size takes fewer items than those on either side of it.
        below_ends, above_ends = [None, *between_ends], [*between_ends, None]
        for end, counts, below, above in zip(ends, at_ends, below_ends, above_ends, strict=False):
            if counts and counts not in (below, above) and (span := self._span_within(end, end, counts)):
                yield span

    def _fewest_items(self, ends: Sequence[Fraction]) -> list[ItemCounts | None]:
        """Return the fewest items at the first end, between it and the second, at the second, and so on.

        None stands where some stage cannot keep up at all.
        """
        position = {end: 2 * index for index, end in enumerate(ends)}
        columns = []
        for capacities in self.capacities:
            column = [0] * (2 * len(ends) - 1)
            for items, low, high in reversed(capacities):  # fewer items overwrite more
                first, stop = position[low], position[high] + 1
                column[first:stop] = [items] * (stop - first)
            columns.append(column)
        return [counts if all(counts) else None for counts in zip(*columns, strict=True)]

    def _span_within(self, low: Fraction, high: Fraction, counts: ItemCounts, skip_high: bool = False) -> Span | None:
        """Return the allowed sizes in a range, if there are any. Only discrete sizes can skip the high end."""
        if self.standard_sizes is not None:
            sizes = self.standard_sizes
            first = bisect_left(sizes, low)
            stop = bisect_left(sizes, high) if skip_high else bisect_right(sizes, high)
            return Span(sizes[first], sizes[stop - 1], counts) if first < stop else None
        if step := self.size_step:
            most_steps = ceil(high / step) - 1 if skip_high else floor(high / step)
            low, high = step * ceil(low / step), step * most_steps
        return Span(low, high, counts) if low <= high else None
