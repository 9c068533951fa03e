"""The cheapest design, and then the cheapest with each other count of items, in order of cost."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.train.solver.chain import Allowed, Chain, Choice, Costs

CLOSED = 1e-7
MOST_SPANS = 2000
STEPS_FOR_THE_LIST = 5000


@dataclass(order=True)
class Branch:
    bound: float
    allowed: Allowed = field(compare=False)
    bans: list[Costs] = field(compare=False)
    best: Choice | None = field(default=None, compare=False)

    @property
    def is_closed(self) -> bool:
        return self.best is not None and self.bound >= self.best.cost * (1 - CLOSED)


class Search:
    def __init__(self, chain: Chain, budget: Budget) -> None:
        self.chain, self.budget, self.steps = chain, budget, 0
        everything = [frozenset(span.counts for span in section.spans) for section in chain.sections]
        self.whole = Branch(0.0, everything, chain.bans(everything))
        self._open = [self.whole]
        self._most_steps = budget.work_limit or inf

    @property
    def is_exhausted(self) -> bool:
        return not self._open

    def ranked(self) -> Iterator[Choice]:
        """Each is proved to be the next cheapest."""
        while self._open and not (self.steps and self._must_stop()):
            branch = heappop(self._open)
            if branch.best and branch.is_closed:
                yield branch.best
                if branch is self.whole:
                    self._most_steps = min(self._most_steps, self.steps + STEPS_FOR_THE_LIST)
                for allowed in _without(branch.allowed, branch.best):
                    heappush(self._open, Branch(branch.bound, allowed, self.chain.bans(allowed)))
                continue
            self._refine(branch)
            if branch.bound < inf:
                heappush(self._open, branch)

    def _must_stop(self) -> bool:
        is_full = max(map(len, self.chain.spans)) > MOST_SPANS
        return is_full or self.steps >= self._most_steps or self.budget.should_stop()

    def _refine(self, branch: Branch) -> None:
        self.steps += 1
        earlier = branch.bound
        branch.bound, path = self.chain.bound(branch.bans)
        is_overtaken = bool(self._open) and branch.bound > max(earlier, self._open[0].bound)
        if branch.bound == inf or branch.is_closed or is_overtaken:
            return
        has_risen = self.chain.price_links(path)
        if has_risen and self.whole.best:
            return
        choice = self.chain.best_within(path)
        if choice.cost < (branch.best.cost if branch.best else inf):
            branch.best = choice
        if not (branch.is_closed or has_risen or self.chain.cut(path, branch.best)):
            self._most_steps = self.steps
        activity = "sizing" if branch is self.whole else "listing other counts of items"
        self.budget.report(activity, self.whole.best.cost if self.whole.best else None, self.whole.bound)


def _without(allowed: Allowed, choice: Choice) -> Iterator[Allowed]:
    """Lawler's partition of all the other counts: by the first section in which they differ."""
    for at, counts in enumerate(choice.counts):
        if others := allowed[at] - {counts}:
            yield [*(frozenset([same]) for same in choice.counts[:at]), others, *allowed[at + 1 :]]
