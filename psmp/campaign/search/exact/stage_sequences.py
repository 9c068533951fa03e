"""Every sequence that a stage could run if the other stages mixed their schemes freely, cheapest first."""

from heapq import heappop, heappush
from itertools import count
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.scaled.constants import ANY, COST_TIE, REST
from psmp.campaign.scaled.phases import Phase, Phases, RunSequence, ScaledItem, continuations, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.sequence_lp import SequenceLP

TIME_BINS = 400
"""The bound on the change-overs still to come counts the time that is left in so many parts of the horizon."""
TIME_TOLERANCE = 1e-7
"""This is wider than the LP's tolerance, so that no sequence is lost to rounding."""
BEYOND_HORIZON = 2.0
"""The reach of a whole sequence, which lets it go before any beginning with the same bound."""


class StageSequence(NamedTuple):
    """A whole sequence of one stage, with the period of each of its switches."""

    phases: Phases
    event_order: EventOrder
    changeover_cost: float
    other_cost: float
    """A bound on the whole plant's operating and stock costs with this sequence, as far as they are linear."""
    least_cost: float
    """Its change-overs, and its share of what it adds to the plant's other costs. No later sequence has less."""


class _Node(NamedTuple):
    """The beginning of a sequence. The first four fields are its place in the queue."""

    least_cost: float
    free_changeovers: int
    """Those that cost nothing. The fewest go first, or else they could be added for ever."""
    negated_reach: float
    serial: int
    sequence: RunSequence
    event_order: EventOrder
    changeover_cost: float
    other_cost: float | None = None
    """It is known once a whole sequence has been timed."""


class _FutureChangeovers:
    """Bounds what the change-overs after the beginning of a sequence will cost."""

    def __init__(self, stage: ScaledStage, bound: ChangeoverBound) -> None:
        self._stage = stage
        self._least_runs = bound.least_runs
        costs = np.full((len(stage.schemes), len(stage.schemes)), inf)
        self.longest_phases: list[float] = []
        """For each scheme, the longest that one run and the change-over before it can take."""
        for after in stage.schemes:
            setups = [before for before in (*stage.schemes, REST) if stage.may_follow(before, after)]
            longest_gap = max((stage.least_gap(before, after) for before in setups), default=0.0) + stage.step
            self.longest_phases.append(bound.longest[after] + longest_gap)
            for before in setups:
                if before != REST:
                    costs[before, after] = stage.changeover_cost[before][after]
        self._cheapest_entries: list[float] = costs.min(axis=0).tolist()
        self._cost_to_fill = np.zeros((TIME_BINS + 1, len(costs)))
        """By number of bins and by set-up, the least cost of further runs that could fill so much time."""
        if not stage.idle:
            bins_filled = np.array([ceil(longest * TIME_BINS) for longest in self.longest_phases])
            for bins in range(1, TIME_BINS + 1):
                after_next_run = self._cost_to_fill[np.maximum(bins - bins_filled, 0), np.arange(len(costs))]
                self._cost_to_fill[bins] = (costs + after_next_run).min(axis=1)

    def least_cost(self, sequence: RunSequence, clock: float) -> float:
        """Return the bound for a beginning that lasts at most until this reading of the stage's clock."""
        missing = list(self._least_runs)
        for item in sequence:
            if item.scheme != REST:
                missing[item.scheme] -= 1
        setup = sequence[-1].scheme
        if setup == REST:  # a closing rest ends the sequence
            return inf if max(missing) > 0 else 0.0
        of_missing = sum(runs * cost for runs, cost in zip(missing, self._cheapest_entries, strict=True) if runs > 0)
        bins_left = int(max(self._stage.uptime - clock, 0.0) * TIME_BINS)
        return max(of_missing, float(self._cost_to_fill[bins_left, setup]))


class StageSequences:
    """A best-first search over the beginnings of sequences, by their cost and a bound on the cost of the rest.

    Where stock is priced, a sequence also answers for what it adds to the cost of the LP relaxation. Two stages may
    add the same cost, so each answers only for an equal share of what it adds.
    """

    def __init__(self, scaled: ScaledPlant, fixed: RunSequence, bound: ChangeoverBound, relaxed_cost: float) -> None:
        self._scaled = scaled
        self._number = bound.number
        self._stage = scaled.stages[bound.number]
        self._fixed = fixed
        self._relaxed_cost = relaxed_cost
        self._future = _FutureChangeovers(self._stage, bound)
        self._open: list[_Node] = []
        self._serials = count()
        self.found: list[StageSequence] = []
        self._extend((), (), least_cost=bound.value, reach=0.0, added_cost=0.0)

    def least_cost_of(self, rank: int) -> float:
        """Return the `least_cost` of the sequence at this rank, or a bound on it if that is not yet found."""
        if rank < len(self.found):
            return self.found[rank].least_cost
        return self._open[0].least_cost if self._open else inf

    def step(self) -> None:
        """Go on from the most promising beginning: to the next period, and to each next phase."""
        node = heappop(self._open)
        sequence, event_order = node.sequence, node.event_order
        phases = phases_of(self._stage, sequence)
        period = event_order.count(PERIOD_END)
        periods_after = len(self._scaled.period_ends) - 1 - period
        if periods_after < 0:
            self._finish(node, phases)
            return
        # After one more switch, the stage mixes its schemes freely. How late can that switch be?
        phases_begun = len(event_order) - period + 1
        lp = self._lp((*phases[:phases_begun], Phase(ANY)), (*event_order, self._number, *[PERIOD_END] * periods_after))
        reach = lp.latest(len(event_order))
        if reach is None:
            return
        added_cost = self._share_of(lp.least_cost() or 0.0) if self._scaled.prices else 0.0
        least_cost = max(node.least_cost, node.changeover_cost + added_cost)

        if reach >= self._scaled.period_ends[period] - TIME_TOLERANCE:
            if periods_after:
                self._push(sequence, (*event_order, PERIOD_END), least_cost, reach)
            elif phases_begun == len(phases) and len(sequence) >= len(self._fixed):
                self._push(sequence, (*event_order, PERIOD_END), least_cost, BEYOND_HORIZON)
        if self._number in self._scaled.down[period]:
            return  # a switch while the stage is down is the same as one just before or after
        if phases_begun < len(phases):
            self._push(sequence, (*event_order, self._number), least_cost, reach)
        elif sequence[-1].scheme != REST:
            self._extend(sequence, (*event_order, self._number), least_cost, reach, added_cost)

    def _finish(self, node: _Node, phases: Phases) -> None:
        """Time a whole sequence. It waits its turn again if it proves dearer than it seemed."""
        event_order = node.event_order[:-1]
        other_cost = node.other_cost
        if other_cost is None:
            solution = self._lp(phases, event_order).cheapest()
            if solution is None:
                return
            other_cost = solution.objective
            least_cost = node.changeover_cost + self._share_of(other_cost)
            if least_cost > node.least_cost:
                heappush(self._open, node._replace(least_cost=least_cost, other_cost=other_cost))
                return
        self.found.append(StageSequence(phases, event_order, node.changeover_cost, other_cost, node.least_cost))

    def _share_of(self, other_cost: float) -> float:
        """Return this stage's share of what a cost adds to the LP relaxation's. Rounding must not decide a tie."""
        if not self._scaled.prices:
            return 0.0
        return max(other_cost * (1 - COST_TIE) - self._relaxed_cost, 0.0) / len(self._scaled.stages)

    def _lp(self, phases: Phases, event_order: EventOrder) -> SequenceLP:
        of_stages = [phases if number == self._number else () for number in range(len(self._scaled.stages))]
        return SequenceLP(self._scaled, of_stages, event_order)

    def _extend(
        self, sequence: RunSequence, event_order: EventOrder, least_cost: float, reach: float, added_cost: float
    ) -> None:
        """Queue the sequence with each run that can come next, and with a closing rest."""
        stage = self._stage
        for longer in [*continuations(stage, sequence, self._fixed), *self._with_closing_rest(sequence)]:
            last = longer[-1].scheme
            furthest = 1.0 if last == REST or stage.idle else stage.clock(reach) + self._future.longest_phases[last]
            so_far = stage.cost_of_changeovers(item.scheme for item in longer)
            own_bound = so_far + self._future.least_cost(longer, furthest) + added_cost
            self._push(longer, event_order, max(least_cost, own_bound), min(furthest, 1.0))

    def _with_closing_rest(self, sequence: RunSequence) -> list[RunSequence]:
        """Return the sequence with a closing rest, if the rules and the fixed runs allow one."""
        if not self._stage.idle and self._stage.uptime >= TIME_TOLERANCE:
            return []
        rest = self._fixed[len(sequence) :] or (ScaledItem(REST),)
        return [(*sequence, *rest)] if [item.scheme for item in rest] == [REST] else []

    def _push(self, sequence: RunSequence, event_order: EventOrder, least_cost: float, reach: float) -> None:
        if least_cost == inf:
            return
        changeovers = self._stage.changeovers(item.scheme for item in sequence)
        costs = [self._stage.changeover_cost[before][after] for before, after in changeovers]
        node = _Node(
            least_cost=least_cost,
            free_changeovers=costs.count(0.0),
            negated_reach=-reach,
            serial=next(self._serials),
            sequence=sequence,
            event_order=event_order,
            changeover_cost=sum(costs, 0.0),
        )
        heappush(self._open, node)
