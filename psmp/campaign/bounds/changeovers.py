"""A lower bound on what a stage pays for change-overs.

Tanks limit how long a stage can keep to any set of its schemes, and demand says how long it must spend in that set
altogether. So it must enter the set a least number of times. The cheapest flow of change-overs that does this for
every set tried is a bound. The sets worth trying are the subtours of the last such flow.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from math import ceil, inf

import numpy as np

from psmp.campaign.bounds.longest_stay import longest_stay
from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.solver.lp import Optimum, Terms

MARGIN = 1e-6
"""This is wider than the LP's own tolerance, so that rounding a number of runs up never overshoots."""


def is_worth_bounding(scaled: ScaledPlant, number: int, needed: Collection[int]) -> bool:
    """A stage that may idle is bounded by what it alone can make. That says little if others make most of it too."""
    stage = scaled.stages[number]
    if not stage.idle:
        return True
    wanted = _products(stage).intersection(needed)
    made_elsewhere = [_products(other) for position, other in enumerate(scaled.stages) if position != number]
    return len(wanted.difference(*made_elsewhere)) > len(wanted) / 2


def _products(stage: ScaledStage) -> set[int]:
    return {tank for rates in stage.rates for tank, rate in rates.items() if rate > 0}


class ChangeoverBound:
    """The bound of one stage. It is true at any time, and `improve` raises it."""

    def __init__(self, scaled: ScaledPlant, number: int, fixed: RunSequence) -> None:
        self.number = number
        self._scaled = scaled
        self._stage = stage = scaled.stages[number]
        self.value = 0.0
        """The bound. It is infinite if the stage has no schedule."""
        self.longest = [1.0 for _ in stage.schemes]
        """For each scheme, a length that no run of it can exceed."""
        self.least_runs = [0 for _ in stage.schemes]
        self._plain = Relaxation(scaled, checkpoints=())
        """The LP relaxation over the whole horizon, which says how long the stage must spend on some schemes."""
        self._with_flow = Relaxation(scaled, checkpoints=())
        """The same, with a flow of change-overs added."""
        self._program = self._with_flow.program
        self._flow = self._add_flow(fixed)
        """For each set-up and scheme, the column of the number of such change-overs."""
        self._conserve_flow()
        if stage.can_rest:
            self._add_changeover_times()

    def _add_flow(self, fixed: RunSequence) -> dict[tuple[int, int], int]:
        stage = self._stage
        fixed_counts = Counter(stage.changeovers(item.scheme for item in fixed))
        setups = [*stage.schemes, REST] if stage.running == REST else stage.schemes
        return {
            (before, after): self._program.column(low=fixed_counts[before, after])
            for before in setups
            for after in stage.schemes
            if stage.may_follow(before, after)
        }

    def _conserve_flow(self) -> None:
        """No set-up is left more often than it is entered, except that the one at time 0 needs no entry."""
        stage = self._stage
        exits_less_entries: dict[int, Terms] = {setup: {} for setup in (*stage.schemes, stage.running)}
        for (before, after), column in self._flow.items():
            if before != after:
                exits_less_entries[before][column] = 1.0
                exits_less_entries[after][column] = -1.0
        for setup, terms in exits_less_entries.items():
            self._program.row(terms, terms.values(), high=1.0 if setup == stage.running else 0.0)

    def _add_changeover_times(self) -> None:
        """The stage rests for as long as its change-overs take, and longer only if it may idle or waits for a step."""
        times = self._stage.changeover_time
        idling = {
            column: -times[before][after] for (before, after), column in self._flow.items() if times[before][after]
        }
        idling[self._with_flow.times[0][self.number][REST, 0.0]] = 1.0
        self._program.row(
            idling, idling.values(), low=0.0, high=inf if self._stage.idle or self._stage.step else MARGIN
        )

    def improve(self) -> Iterator[None]:
        """Raise `value` step by step. Each step is an LP or two."""
        stage = self._stage
        costs = {column: stage.changeover_cost[before][after] for (before, after), column in self._flow.items()}
        tried: set[frozenset[int]] = set()
        untried = [frozenset([scheme]) for scheme in stage.schemes]
        while untried:
            for schemes in untried:
                tried.add(schemes)
                self._add_cuts(schemes)
                yield
            optimum = self._program.minimise(costs)
            if optimum:
                self.value = max(self.value, optimum.objective)
                untried = [schemes for schemes in self._subtours(optimum) if schemes not in tried]
            else:
                self.value = inf
                untried = []
            yield

    def _add_cuts(self, schemes: frozenset[int]) -> None:
        if len(schemes) == 1:
            (scheme,) = schemes
            self._bound_runs_of(scheme)
            if not self._stage.may_follow(scheme, scheme):
                return
        # A stay in the set goes on through rests, so only a change-over from outside it is an entry.
        outside = [setup for setup in (*self._stage.schemes, REST) if setup not in schemes]
        longest = longest_stay(self._scaled, self.number, [*sorted(schemes), REST]) + MARGIN
        self._require_entries(schemes, outside, longest)

    def _bound_runs_of(self, scheme: int) -> None:
        """Any rest ends a run, so a restart is an entry too."""
        stage = self._stage
        longest = longest_stay(self._scaled, self.number, [scheme]) + MARGIN
        stays = self._require_entries(frozenset([scheme]), [*stage.schemes, REST], longest)
        lowest_level = stage.levels[scheme].least
        at_lowest_level = longest / lowest_level if lowest_level else 1.0
        self.longest[scheme] = min(at_lowest_level, stage.run_limits[scheme].most + MARGIN, 1.0)
        self.least_runs[scheme] = max(stays, 0)

    def _require_entries(self, schemes: frozenset[int], sources: list[int], longest: float) -> int:
        """Require enough change-overs from the sources into the schemes, and return the least number of stays."""
        needed = self._plain.program.minimise(self._plain.time_on(self.number, schemes))
        stays = ceil((needed.objective - MARGIN) / longest) if needed else 0
        free_stays = 1 if self._stage.running in schemes else 0
        pairs = ((before, after) for before in sources for after in sorted(schemes))
        entries = [self._flow[pair] for pair in pairs if pair in self._flow]
        time = self._with_flow.time_on(self.number, schemes)
        self._program.row(entries, [1.0] * len(entries), low=stays - free_stays)
        # time in the set <= longest * (entries + free stays)
        self._program.row([*time, *entries], [*time.values()] + [-longest] * len(entries), high=longest * free_stays)
        return stays

    def _subtours(self, optimum: Optimum) -> Iterator[frozenset[int]]:
        """Join the two sets of schemes that have the most flow between them, again and again, and yield each union."""
        count = len(self._stage.schemes)
        between = np.zeros((count, count))
        for (before, after), column in self._flow.items():
            if before not in (after, REST):
                between[before, after] += optimum.values[column]
                between[after, before] += optimum.values[column]
        sets = {scheme: frozenset([scheme]) for scheme in self._stage.schemes}
        while len(sets) > 2:
            kept, merged = divmod(int(between.argmax()), count)
            if between[kept, merged] < MARGIN:
                return
            sets[kept] |= sets.pop(merged)
            between[kept] += between[merged]
            between[:, kept] = between[kept]
            between[merged] = between[:, merged] = between[kept, kept] = 0.0
            yield sets[kept]
