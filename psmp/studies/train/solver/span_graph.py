"""Dynamic programming along the train (Eq. 3-63), over spans of batch sizes that are cut ever finer.

The graph has a layer for each section, a node for each of its spans, and an edge for each pair of spans on the two
sides of a tank. A node is priced at its span's low end, and an edge at the least that the tank can cost between its
spans. So the cheapest path is a lower bound, and it is exact once its spans are single sizes.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.studies.train.solver.section import ItemCounts, Section, Span
from psmp.studies.train.solver.tank_cost import TankCost

Costs = NDArray[np.float64]
AllowedCounts = Sequence[frozenset[ItemCounts]]
"""For each section, the counts of items that a design may use."""

THINNEST_SPAN = 1e-14
"""Costs are floats, which cannot tell the two ends of a relatively thinner span apart."""
REACH_BEYOND_SPAN = Fraction(1001, 1000)
"""Sizes are tried up to this multiple of a span's high end, since a bound can settle on a span just short of the first
size that fits a tank's limit."""
SPLIT_SHARE_OF_WIDEST = 0.5
"""A path's span is split if it is at least this share as wide as the path's widest."""


class Candidate(NamedTuple):
    """A candidate is a design in brief: a batch size and the counts of items for each section."""

    cost: float
    sizes: tuple[Fraction, ...]
    counts: tuple[ItemCounts, ...]


class GraphPath(NamedTuple):
    cost: float
    nodes: list[int]
    """The index of one node in each layer."""


def cheapest_path(node_costs: Sequence[Costs], edge_costs: Sequence[Costs]) -> GraphPath:
    """Return the cheapest path through layers of nodes. Each matrix of edges leads from one layer to the next."""
    cost_to_reach = [node_costs[0]]
    for edges, nodes in zip(edge_costs, node_costs[1:], strict=True):
        cost_to_reach.append((cost_to_reach[-1][:, None] + edges).min(axis=0) + nodes)
    last_layer = cost_to_reach.pop()
    backwards = [int(last_layer.argmin())]
    for edges, layer in zip(reversed(edge_costs), reversed(cost_to_reach), strict=True):
        backwards.append(int((layer + edges[:, backwards[-1]]).argmin()))
    return GraphPath(float(last_layer.min()), backwards[::-1])


class SpanGraph:
    """The layered graph of a train's spans. Tank `i` stands between layers `i` and `i + 1`."""

    def __init__(self, sections: Sequence[Section], tanks: Sequence[TankCost]) -> None:
        self.sections = sections
        self.tanks = tanks
        self.spans = [list(section.spans) for section in sections]
        self.edge_bounds = [_rough_edge_bounds(tank) for tank in tanks]
        self._is_edge_tight = [np.zeros(bounds.shape, dtype=bool) for bounds in self.edge_bounds]
        self._node_costs = [_costs_at_low_ends(section) for section in sections]
        self._first_span_of_node = [np.arange(len(section.spans)) for section in sections]
        """For each node, the index of the section's own span from which it was cut."""

    def penalties(self, allowed: AllowedCounts) -> list[Costs]:
        """Return, for each section's own spans, 0 if the span's counts are allowed and infinity if not."""
        return [
            np.array([0.0 if span.counts in counts else inf for span in section.spans])
            for section, counts in zip(self.sections, allowed, strict=True)
        ]

    def cheapest_allowed_path(self, penalties: Sequence[Costs]) -> GraphPath:
        layers = zip(self._node_costs, penalties, self._first_span_of_node, strict=True)
        return cheapest_path([costs + penalty[first_spans] for costs, penalty, first_spans in layers], self.edge_bounds)

    def tighten_edges(self, nodes: Sequence[int]) -> bool:
        """Give each edge of a path the bound for its own two spans, which is dear. Return whether any bound rose."""
        has_risen = False
        for layer, edge in enumerate(pairwise(nodes)):
            if self._is_edge_tight[layer][edge]:
                continue
            self._is_edge_tight[layer][edge] = True
            bound = self.tanks[layer].lower_bound(self.spans[layer][edge[0]], self.spans[layer + 1][edge[1]])
            if bound > self.edge_bounds[layer][edge]:
                self.edge_bounds[layer][edge] = bound
                has_risen = True
        return has_risen

    def split_spans(self, nodes: Sequence[int], best: Candidate | None) -> bool:
        """Split a path's spans at the best sizes known, and halve the widest. Return False if all are too thin."""
        spans = self._spans_of(nodes)
        widest = max(span.relative_width for span in spans)
        for layer, span in enumerate(spans):
            if best and span.low < best.sizes[layer] < span.high:
                self._split_node(layer, nodes[layer], best.sizes[layer])
            elif widest > 0 and span.relative_width >= SPLIT_SHARE_OF_WIDEST * widest:
                self._split_node(layer, nodes[layer], span.cut_point)
        return widest > THINNEST_SPAN

    def best_design_on(self, nodes: Sequence[int]) -> Candidate:
        """Return the cheapest of the promising designs within a path's spans, at its true cost."""
        counts = tuple(span.counts for span in self._spans_of(nodes))
        sizes = self._sizes_to_try(nodes)
        section_costs = [
            np.array([section.cost(counts[layer], size) for size in sizes[layer]])
            for layer, section in enumerate(self.sections)
        ]
        tank_costs = [
            np.array([[tank.cost(before, after) for after in sizes[layer + 1]] for before in sizes[layer]])
            for layer, tank in enumerate(self.tanks)
        ]
        path = cheapest_path(section_costs, tank_costs)
        return Candidate(path.cost, tuple(sizes[layer][node] for layer, node in enumerate(path.nodes)), counts)

    def _spans_of(self, nodes: Sequence[int]) -> list[Span]:
        return [spans[node] for spans, node in zip(self.spans, nodes, strict=True)]

    def _sizes_to_try(self, nodes: Sequence[int]) -> list[list[Fraction]]:
        """Return each section's promising sizes.

        As in Theorem 3-4, a size is the least in its span, or stands in the simplest ratio to a neighbour that is.
        """
        spans = self._spans_of(nodes)
        sizes = [{span.low} for span in spans]

        def add_if_allowed(layer: int, offered: list[Fraction]) -> None:
            section, span = self.sections[layer], spans[layer]
            first_span = section.spans[self._first_span_of_node[layer][nodes[layer]]]
            nearby = (size for size in offered if span.low <= size <= span.high * REACH_BEYOND_SPAN)
            sizes[layer].update(size for size in nearby if section.allows(first_span, size))

        ratios = {}
        for layer, tank in enumerate(self.tanks):
            if promising := tank.promising_sizes(spans[layer], spans[layer + 1]):
                ratios[layer] = promising.ratio
                add_if_allowed(layer + 1, [*promising.sizes_after, *(size / promising.ratio for size in sizes[layer])])
        for layer, ratio in reversed(ratios.items()):
            add_if_allowed(layer, [size * ratio for size in sizes[layer + 1]])
        return [sorted(of_section) for of_section in sizes]

    def _split_node(self, layer: int, node: int, size: Fraction) -> None:
        """Keep the lower part of a span in its node, and add a node for the upper part. Both inherit its edges."""
        section, spans = self.sections[layer], self.spans[layer]
        spans[node], upper = section.split(spans[node], size)
        spans.append(upper)
        self._node_costs[layer] = np.append(self._node_costs[layer], section.cost(upper.counts, upper.low))
        first_spans = self._first_span_of_node[layer]
        self._first_span_of_node[layer] = np.append(first_spans, first_spans[node])
        inherited = [*range(len(spans) - 1), node]
        # The layer's nodes are the columns of the tank before it, and the rows of the tank after it.
        for tank, axis in ((layer - 1, 1), (layer, 0)):
            if 0 <= tank < len(self.tanks):
                self.edge_bounds[tank] = self.edge_bounds[tank].take(inherited, axis)
                self._is_edge_tight[tank] = self._is_edge_tight[tank].take(inherited, axis)
                self._is_edge_tight[tank].swapaxes(0, axis)[[node, -1]] = False


def _costs_at_low_ends(section: Section) -> Costs:
    return np.array([section.cost(span.counts, span.low) for span in section.spans])


def _rough_edge_bounds(tank: TankCost) -> Costs:
    """Bound a tank's edges cheaply, by setting each span against all the sizes on the tank's other side at once."""
    all_before, all_after = _hull(tank.before.spans), _hull(tank.after.spans)
    rows = [tank.lower_bound(span, all_after) for span in tank.before.spans]
    columns = [tank.lower_bound(all_before, span) for span in tank.after.spans]
    return np.array(np.maximum.outer(rows, columns))


def _hull(spans: Sequence[Span]) -> Span:
    return Span(min(span.low for span in spans), max(span.high for span in spans), counts=())
