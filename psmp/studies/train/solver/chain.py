"""Dynamic programming along the train (Eq. 3-63), over spans of batch sizes that are cut ever finer.

A span is priced at its low end, and a tank at the least that it can cost between two spans. So the cheapest path is a
lower bound, and it is exact once its spans are single sizes.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.studies.train.solver.link import Link
from psmp.studies.train.solver.section import Counts, Section, Span

Costs = NDArray[np.float64]
Allowed = Sequence[frozenset[Counts]]
"""For each section, the counts of items that a search may use."""

THINNEST = 1e-14
NEARBY = Fraction(1001, 1000)
"""A bound can settle on a span just short of the first size that fits a tank's limit."""


class Choice(NamedTuple):
    cost: float
    sizes: tuple[Fraction, ...]
    counts: tuple[Counts, ...]


def cheapest_path(costs: Sequence[Costs], links: Sequence[Costs]) -> tuple[float, list[int]]:
    so_far, steps = costs[0], []
    for link, cost in zip(links, costs[1:], strict=True):
        steps.append(so_far)
        so_far = (so_far[:, None] + link).min(axis=0) + cost
    path = [int(so_far.argmin())]
    for link, before in zip(links[::-1], steps[::-1], strict=True):
        path.append(int((before + link[:, path[-1]]).argmin()))
    return float(so_far.min()), path[::-1]


def _first_bounds(link: Link) -> Costs:
    """Each span against all the sizes on the tank's other side."""
    before, after = link.before.spans, link.after.spans
    any_before, any_after = (Span(min(s.low for s in side), max(s.high for s in side), ()) for side in (before, after))
    rows, columns = [link.least_cost(s, any_after) for s in before], [link.least_cost(any_before, s) for s in after]
    return np.array(np.maximum.outer(rows, columns))


class Chain:
    def __init__(self, sections: Sequence[Section], links: Sequence[Link]) -> None:
        self.sections, self.links = sections, links
        self.spans = [list(section.spans) for section in sections]
        self._costs = [np.array([s.cost(span.counts, span.low) for span in s.spans]) for s in sections]
        self._origins = [np.arange(len(section.spans)) for section in sections]
        self.link_bounds = list(map(_first_bounds, links))
        self._is_priced = [np.zeros(bounds.shape, dtype=bool) for bounds in self.link_bounds]

    def bans(self, allowed: Allowed) -> list[Costs]:
        sections = zip(self.sections, allowed, strict=True)
        return [np.array([0.0 if span.counts in counts else inf for span in s.spans]) for s, counts in sections]

    def bound(self, bans: Sequence[Costs]) -> tuple[float, list[int]]:
        costs = [cost + ban[origin] for cost, ban, origin in zip(self._costs, bans, self._origins, strict=True)]
        return cheapest_path(costs, self.link_bounds)

    def price_links(self, path: Sequence[int]) -> bool:
        """Whether a bound rose. A tank's is worked out only when a cheapest path first uses it."""
        has_risen = False
        for at, link in enumerate(self.links):
            pair = path[at], path[at + 1]
            if not self._is_priced[at][pair]:
                self._is_priced[at][pair] = True
                least = link.least_cost(self.spans[at][pair[0]], self.spans[at + 1][pair[1]])
                if least > self.link_bounds[at][pair]:
                    self.link_bounds[at][pair], has_risen = least, True
        return has_risen

    def cut(self, path: Sequence[int], best: Choice | None) -> bool:
        """Part a path's spans at the best sizes known, and halve the widest. False if all are too thin for that."""
        spans = [spans[number] for spans, number in zip(self.spans, path, strict=True)]
        widest = max(span.width for span in spans)
        for at, span in enumerate(spans):
            if best and span.low < best.sizes[at] < span.high:
                self._part(at, path[at], best.sizes[at])
            elif 2 * span.width >= widest > 0:
                self._part(at, path[at], span.middle)
        return widest > THINNEST

    def _part(self, at: int, number: int, size: Fraction) -> None:
        section, spans = self.sections[at], self.spans[at]
        spans[number], upper = section.parts(spans[number], size)
        spans.append(upper)
        self._costs[at] = np.append(self._costs[at], section.cost(upper.counts, upper.low))
        self._origins[at] = np.append(self._origins[at], self._origins[at][number])
        inherited = [*range(len(spans) - 1), number]
        for link, axis in ((at - 1, 1), (at, 0)):
            if 0 <= link < len(self.links):
                self.link_bounds[link] = self.link_bounds[link].take(inherited, axis)
                self._is_priced[link] = self._is_priced[link].take(inherited, axis)
                self._is_priced[link].swapaxes(0, axis)[[number, -1]] = False

    def best_within(self, path: Sequence[int]) -> Choice:
        """A true design in a path's spans. As in Theorem 3-4, each size is the least in its span, or stands in the
        simplest ratio to a neighbour that is."""
        spans = [spans[number] for spans, number in zip(self.spans, path, strict=True)]
        hints = [link.promising(spans[at], spans[at + 1]) for at, link in enumerate(self.links)]
        found = [{span.low} for span in spans]

        def offer(at: int, sizes: list[Fraction]) -> None:
            section, low, high = self.sections[at], spans[at].low, spans[at].high
            whole = section.spans[self._origins[at][path[at]]]
            found[at].update(s for s in sizes if low <= s <= high * NEARBY and section.offers(whole, s))

        for at, (ratio, drops) in enumerate(hints):
            if ratio:
                offer(at + 1, [*drops, *(size / ratio for size in found[at])])
        for at, (ratio, _) in reversed(list(enumerate(hints))):
            if ratio:
                offer(at, [size * ratio for size in found[at + 1]])
        sizes, counts = [sorted(sizes) for sizes in found], tuple(span.counts for span in spans)
        cost, picks = cheapest_path(
            [np.array([s.cost(counts[at], size) for size in sizes[at]]) for at, s in enumerate(self.sections)],
            [
                np.array([[link.cost(before, after) for after in sizes[at + 1]] for before in sizes[at]])
                for at, link in enumerate(self.links)
            ],
        )
        return Choice(cost, tuple(sizes[at][pick] for at, pick in enumerate(picks)), counts)
