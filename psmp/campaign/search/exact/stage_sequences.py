"""Every order that a stage could run if the other stages blended freely, cheapest first."""

from heapq import heappop, heappush
from itertools import count
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.scaled.phases import continuations
from psmp.campaign.search.lp.descent import TIE
from psmp.campaign.search.lp.line import ANY, REST, Entry, Phase, Phases, RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import PERIOD_END, Layout

BINS = 400
SLACK = 1e-7


class StageSequence(NamedTuple):
    changeovers: float
    operating: float
    """A bound on the whole plant's operating and stock costs with this order, as far as they are linear."""
    phases: Phases
    layout: Layout
    floor: float
    """Its change-overs, and its share of what it adds to the plant's other costs. No later order has less."""


class _Beginning(NamedTuple):
    """Among equal floors, the fewest runs that came free go first, and then what reaches furthest."""

    floor: float
    free_runs: int
    unreached: float
    serial: int
    paid: float
    order: RunSequence
    layout: Layout
    operating: float | None = None
    """Known once a whole order has been timed."""


class StageSequences:
    """A best-first search over beginnings of orders, by their cost and a bound on the cost of the rest.

    Where stock is priced, an order also answers for what it adds to `blended`, the plant's cost with all stages
    blending. Two stages may add the same cost, so each answers only for an equal share of what it adds.
    """

    def __init__(self, scaled: ScaledPlant, fixed: RunSequence, bound: ChangeoverBound, blended: float) -> None:
        self.scaled, self.stage, self.fixed, self.bound, self._blended = scaled, bound.stage, fixed, bound, blended
        self.line = line = scaled.lines[bound.stage]
        self.found: list[StageSequence] = []
        self._open: list[_Beginning] = []
        self._serial = count()
        costs = np.array(
            [[line.changeover_cost[a][b] if line.may_follow(a, b) else inf for b in line.schemes] for a in line.schemes]
        )
        self._cheapest_entry = costs.min(axis=0).tolist()
        # The least cost of the runs after each scheme that could fill so many bins of the stage's time.
        self._longest = [
            longest + max((line.least_gap(a, b) for a in (*line.schemes, REST) if line.may_follow(a, b)), default=0.0)
            for b, longest in enumerate(bound.longest)
        ]
        filled = np.array([ceil(longest * BINS) for longest in self._longest])
        self._cover = np.zeros((BINS + 1, len(costs)))
        for bins in range(1, 0 if line.idle else BINS + 1):
            self._cover[bins] = (costs + self._cover[np.maximum(bins - filled, 0), np.arange(len(costs))]).min(axis=1)
        self._extend(bound.value, (), (), 0.0, 0.0)

    def cost_of(self, rank: int) -> float:
        """Exact for an order that has been found, and a bound for one that has not."""
        if rank < len(self.found):
            return self.found[rank].floor
        return self._open[0].floor if self._open else inf

    def step(self) -> None:
        """Go on from the most promising beginning: to the next period, and to each next phase."""
        node = heappop(self._open)
        floor, cost, order, layout = node.floor, node.paid, node.order, node.layout
        ends, period, phases = self.scaled.period_ends, layout.count(PERIOD_END), self.line.phases(order)
        if period == len(ends):
            self._finish(node, phases)
            return
        begun = len(layout) - period + 1
        whole = (*layout, self.stage, *[PERIOD_END] * (len(ends) - 1 - period))
        lp = self._lp((*phases[:begun], Phase(ANY)), whole)
        if (reach := lp.latest(len(layout))) is None:
            return
        added = self._share(lp.least_cost() or 0.0) if self.scaled.prices else 0.0
        floor = max(floor, cost + added)
        if reach >= ends[period] - SLACK:
            if period + 1 < len(ends):
                self._push(floor, reach, cost, order, (*layout, PERIOD_END))
            elif begun == len(phases) and len(order) >= len(self.fixed):
                self._push(max(floor, cost + added), 2.0, cost, order, (*layout, PERIOD_END))
        if self.stage in self.scaled.down[period]:
            return  # a switch while the stage is down is one just before or after
        if begun < len(phases):
            self._push(floor, reach, cost, order, (*layout, self.stage))
        elif order[-1].scheme != REST:
            self._extend(floor, order, (*layout, self.stage), reach, added)

    def _finish(self, node: _Beginning, phases: Phases) -> None:
        """A whole order waits its turn again if it proves dearer than it seemed."""
        if (operating := node.operating) is None:
            if not (timing := self._lp(phases, node.layout[:-1]).cheapest()):
                return
            operating = timing.objective
            if (floor := node.paid + self._share(operating)) > node.floor:
                heappush(self._open, node._replace(floor=floor, operating=operating))
                return
        self.found.append(StageSequence(node.paid, operating, phases, node.layout[:-1], node.floor))

    def _share(self, operating: float) -> float:
        """Rounding is no cost: it would decide between orders that tie."""
        added = operating * (1 - TIE) - self._blended
        return max(added, 0.0) / len(self.scaled.lines) if self.scaled.prices else 0.0

    def _lp(self, phases: Phases, layout: Layout) -> SequenceLP:
        orders = [phases if stage == self.stage else () for stage in range(len(self.scaled.lines))]
        return SequenceLP(self.scaled, orders, layout)

    def _extend(self, floor: float, order: RunSequence, layout: Layout, reach: float, added: float) -> None:
        line, pinned = self.line, self.fixed[len(order) :]
        longer = continuations(line, order, self.fixed)
        if (line.idle or line.clock(1.0) < SLACK) and [entry.scheme for entry in pinned] in ([], [REST]):
            longer.append((*order, *(pinned or [Entry(REST)])))
        for extended in longer:
            paid = line.cost_of_changeovers(entry.scheme for entry in extended)
            last = extended[-1].scheme
            furthest = 1.0 if last == REST or line.idle else line.clock(reach) + self._longest[last]
            self._push(
                max(floor, paid + self._owed(extended, furthest) + added), min(furthest, 1.0), paid, extended, layout
            )

    def _owed(self, order: RunSequence, clock: float) -> float:
        """A bound on the change-overs still to come."""
        missing = [*self.bound.least_runs, 0]
        for entry in order:
            missing[entry.scheme] -= 1
        if order[-1].scheme == REST:
            return inf if max(missing) > 0 else 0.0
        owed = sum(runs * cost for runs, cost in zip(missing, self._cheapest_entry, strict=False) if runs > 0)
        bins = int(max(self.line.clock(1.0) - clock, 0.0) * BINS)
        return max(owed, float(self._cover[bins, order[-1].scheme]))

    def _push(self, floor: float, reach: float, cost: float, order: RunSequence, layout: Layout) -> None:
        if floor < inf:
            costs = self.line.changeover_cost
            free = sum(not costs[a][b] for a, b in self.line.changeovers(entry.scheme for entry in order))
            heappush(self._open, _Beginning(floor, free, -reach, next(self._serial), cost, order, layout))
