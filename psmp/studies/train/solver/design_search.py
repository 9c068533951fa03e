"""A best-first search for the cheapest design, and then for the cheapest with each other count of items."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.train.solver.span_graph import AllowedCounts, Candidate, Costs, SpanGraph

logger = logging.getLogger(__name__)

OPTIMALITY_GAP = 1e-7
"""A design is proved the cheapest once the bound is within this share of its cost."""
MOST_SPANS = 2000
"""The search ends when a section has more spans, since a pass takes time and memory by their square."""
PASSES_FOR_ALTERNATIVES = 5000
"""Once the cheapest design is proved, ranking the others may take this many further passes."""


@dataclass(order=True)
class Subproblem:
    """A subproblem is the designs with certain counts of items. Subproblems sort by their lower bounds."""

    bound: float
    allowed: AllowedCounts = field(compare=False)
    penalties: list[Costs] = field(compare=False)
    best: Candidate | None = field(default=None, compare=False)

    @property
    def is_solved(self) -> bool:
        return self.best is not None and self.bound >= self.best.cost * (1 - OPTIMALITY_GAP)


class DesignSearch:
    """The search refines the subproblem with the lowest bound. One pass through the graph is one unit of work."""

    def __init__(self, graph: SpanGraph, budget: Budget) -> None:
        self._graph = graph
        self._budget = budget
        self._is_stuck = False
        self.passes = 0
        every_count = [frozenset(span.counts for span in section.spans) for section in graph.sections]
        self.root = self._subproblem(0.0, every_count)
        """The whole problem, whose best design and bound are the result even if the search is cut short."""
        self._queue = [self.root]

    @property
    def is_exhausted(self) -> bool:
        """Whether every count of items has been ranked or ruled out."""
        return not self._queue

    def ranked_designs(self) -> Iterator[Candidate]:
        """Yield the best design for each count of items, as soon as it is proved to be the next cheapest."""
        while self._queue and self._may_go_on():
            subproblem = heappop(self._queue)
            if subproblem.best and subproblem.is_solved:
                yield subproblem.best
                if subproblem is self.root:
                    work = min(self._budget.work_left, PASSES_FOR_ALTERNATIVES)
                    self._budget = self._budget.for_step(self._budget.seconds_left, work)
                for allowed in _other_counts(subproblem.allowed, subproblem.best):
                    heappush(self._queue, self._subproblem(subproblem.bound, allowed))
            else:
                self._refine(subproblem)
                if subproblem.bound < inf:
                    heappush(self._queue, subproblem)

    def _subproblem(self, bound: float, allowed: AllowedCounts) -> Subproblem:
        return Subproblem(bound, allowed, self._graph.penalties(allowed))

    def _may_go_on(self) -> bool:
        if not self.passes:  # even a spent budget gets one pass, which usually finds a design
            return True
        if max(map(len, self._graph.spans)) > MOST_SPANS:
            logger.info("the search ends, since a section has more than %d spans", MOST_SPANS)
            return False
        return not self._is_stuck and not self._budget.is_spent()

    def _refine(self, subproblem: Subproblem) -> None:
        """Make one pass: find the cheapest path, try the designs on it, and tighten or split it."""
        self.passes += 1
        self._budget.charge(1)
        earlier_bound = subproblem.bound
        subproblem.bound, nodes = self._graph.cheapest_allowed_path(subproblem.penalties)
        is_overtaken = bool(self._queue) and subproblem.bound > max(earlier_bound, self._queue[0].bound)
        if subproblem.bound == inf or subproblem.is_solved or is_overtaken:
            return
        has_risen = self._graph.tighten_edges(nodes)
        if has_risen and self.root.best:  # another path may be the cheapest, and some design is known already
            return
        candidate = self._graph.best_design_on(nodes)
        if candidate.cost < (subproblem.best.cost if subproblem.best else inf):
            subproblem.best = candidate
        if not subproblem.is_solved and not has_risen:
            self._is_stuck = not self._graph.split_spans(nodes, subproblem.best)
        if self._is_stuck:
            logger.warning(
                "the search ends at the bound %.10g, since its spans are too thin to split", subproblem.bound
            )
        activity = "sizing" if subproblem is self.root else "listing other counts of items"
        self._budget.report(activity, self.root.best.cost if self.root.best else None, self.root.bound)


def _other_counts(allowed: AllowedCounts, design: Candidate) -> Iterator[AllowedCounts]:
    """Partition all counts but a design's own by the first section in which they differ from it (Lawler's method)."""
    for index, counts in enumerate(design.counts):
        if others := allowed[index] - {counts}:
            same_before = [frozenset([same]) for same in design.counts[:index]]
            yield [*same_before, others, *allowed[index + 1 :]]
