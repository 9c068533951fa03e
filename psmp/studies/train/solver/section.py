"""The stages between two tanks: the batch sizes that they can share, and what each size costs."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from psmp.studies.exact import exact
from psmp.studies.tank.numbers import LARGEST, real, rounded_up, spelt
from psmp.studies.train.problem import CostLaw, Stage, TrainProblem
from psmp.studies.train.solver.capacity import abilities
from psmp.studies.train.solver.ratios import simplest_between

MOST_NAMED = 6

Counts = tuple[int, ...]
"""The items of each of a section's stages."""


class Span(NamedTuple):
    """Batch sizes that take the same items."""

    low: Fraction
    high: Fraction
    counts: Counts
    is_open: bool = False
    """Whether the high end belongs to the next span instead."""

    @property
    def width(self) -> float:
        return float(1 - self.low / self.high)

    @property
    def middle(self) -> Fraction:
        """A simple number, and nearer the low end of a very wide span, where the cheap sizes are."""
        reach = min(self.high - self.low, 3 * self.low)
        return simplest_between(self.low + reach * Fraction(2, 5), self.low + reach * Fraction(3, 5))


def price(law: CostLaw, size: float) -> float:
    return float(law.fixed + law.factor * size**law.exponent)


class Section:
    def __init__(self, problem: TrainProblem, stages: Sequence[Stage]) -> None:
        self.problem, self.stages, self.is_continuous = problem, stages, stages[0].continuous
        self._abilities = [abilities(problem, stage) for stage in stages]
        self._room = [1 + real(stage.margin) for stage in stages]
        self._step = exact(problem.cycle_step) * exact(problem.rate) if problem.cycle_step else None
        lists = [set(map(exact, sizes)) for s in stages if (sizes := s.standard_sizes or problem.standard_sizes)]
        shared = set.intersection(*lists) if lists else None
        self._offered = None if shared is None else sorted(s for s in shared if not (self._step and s % self._step))
        steady = Span(Fraction(1), Fraction(1), (1,) * len(stages))
        self.spans = [steady] if self.is_continuous else list(self._spans())

    def cost(self, counts: Counts, size: Fraction) -> float:
        stages = zip(self.stages, counts, self._room, strict=True)
        return sum(items * price(stage.cost, float(size) * room) for stage, items, room in stages)

    def offers(self, span: Span, size: Fraction) -> bool:
        return span.low <= size <= span.high and self._within(size, size, span.counts) is not None

    def parts(self, span: Span, cut: Fraction) -> tuple[Span, Span]:
        lower, upper = (
            self._within(span.low, cut, span.counts, skip_high=True),
            self._within(cut, span.high, span.counts),
        )
        assert lower and upper
        return lower._replace(is_open=lower.high == cut), upper._replace(is_open=span.is_open)

    def _spans(self) -> Iterator[Span]:
        """The thesis's Table 3-2."""
        ends = sorted({end for stage in self._abilities for ability in stage for end in ability[1:]})
        counts = self._fewest_items(ends)
        at_ends, between = counts[::2], counts[1::2]
        for (low, high), items, at_high in zip(pairwise(ends), between, at_ends[1:], strict=True):
            if items and (span := self._within(low, high, items, skip_high=at_high != items)):
                yield span
        for end, items, before, after in zip(ends, at_ends, [None, *between], [*between, None], strict=False):
            if items and items not in (before, after) and (span := self._within(end, end, items)):
                yield span

    def _fewest_items(self, ends: Sequence[Fraction]) -> list[Counts | None]:
        """At the first end, between it and the second, at the second, and so on."""
        place, columns = {end: 2 * at for at, end in enumerate(ends)}, []
        for stage in self._abilities:
            column = [0] * (2 * len(ends) - 1)
            for items, low, high in reversed(stage):
                column[place[low] : place[high] + 1] = [items] * (place[high] + 1 - place[low])
            columns.append(column)
        return [counts if all(counts) else None for counts in zip(*columns, strict=True)]

    def _within(self, low: Fraction, high: Fraction, counts: Counts, skip_high: bool = False) -> Span | None:
        """The sizes on offer in a range. Only where they are discrete can its high end be skipped."""
        if self._offered is not None:
            first = bisect_left(self._offered, low)
            after = (bisect_left if skip_high else bisect_right)(self._offered, high)
            return Span(self._offered[first], self._offered[after - 1], counts) if first < after else None
        if step := self._step:
            low, high = step * ceil(low / step), step * (ceil(high / step) - 1 if skip_high else floor(high / step))
        return Span(low, high, counts) if low <= high else None

    def obstacle(self) -> str:
        """Why no batch size suits all the stages."""
        reaches = []
        for stage, able in zip(self.stages, self._abilities, strict=True):
            if not able:
                return _unable(self.problem, stage)
            low, high = spelt(min(a.low for a in able)), max(a.high for a in able)
            reach = f"{stage.name} takes {low} {'or more' if high == LARGEST else f'to {spelt(high)}'}"
            reach += f" with items = {stage.items}" * bool(stage.items)
            if sizes := stage.standard_sizes or self.problem.standard_sizes:
                named = ", ".join(spelt(exact(size)) for size in sizes[:MOST_NAMED])
                reach += f", and is offered {named}" + ", ..." * (len(sizes) > MOST_NAMED)
            reaches.append(reach)
        rules = ["is on offer for each"] * (self._offered is not None)
        rules += [f"fits cycle_step (a multiple of {spelt(self._step)})"] if self._step else []
        wanted = f"no batch size that {' and '.join(rules)}" if rules else "no batch size"
        remedy = "widen the sizes, allow more items" + ", or put a tank between them" * (len(self.stages) > 1)
        return f"{wanted} suits these stages: {'; '.join(reaches)}. To mend it, {remedy}"


def _unable(problem: TrainProblem, stage: Stage) -> str:
    key, most = ("items", stage.items) if stage.items else ("max_items", problem.max_items)
    rate = spelt(exact(problem.rate), problem.units.per_time(problem.units.amount))
    cause = f"stage {stage.name} cannot make {rate} with {key} = {most}"
    able = abilities(problem, stage.model_copy(update={"min_size": None, "max_size": None}))
    if not able:
        return f"{cause}, at any batch size; raise {key}"
    if stage.max_size and (least := min(ability.low for ability in able)) > exact(stage.max_size):
        return f"{cause} and max_size = {spelt(exact(stage.max_size))}: it needs batches of {rounded_up(least)} or more"
    limits = " and ".join(key for key in ("min_size", "max_size") if getattr(stage, key))
    return f"stage {stage.name}: none of its ranges for up to {most} items has a batch size within its {limits}"
