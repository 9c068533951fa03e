"""A lower bound on what a stage pays for change-overs.

Tanks limit how long a stage can keep to any set of its schemes, and demand says how long it must spend in that set
altogether. So it must enter the set a least number of times. The cheapest flow of change-overs that does this for
every set tried is a bound; the sets worth trying are those within which the last such flow circles.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from math import ceil, inf

import numpy as np

from psmp.campaign.bounds.relaxation import Relaxation, most_work
from psmp.campaign.search.lp.line import REST, Line, RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.lp import Optimum

MARGIN = 1e-6  # wider than the LP's own tolerance, so that rounding up never overshoots


def is_worth_bounding(scaled: ScaledPlant, stage: int, needed: Collection[int]) -> bool:
    """A stage that may idle is bounded by what it alone can make. That says little if others make most of it too."""

    def products(line: Line) -> set[int]:
        return {tank for rates in line.rates for tank, rate in rates.items() if rate > 0}

    line, others = scaled.lines[stage], (line for number, line in enumerate(scaled.lines) if number != stage)
    wanted = products(line).intersection(needed)
    return not line.idle or 2 * len(wanted.difference(*map(products, others))) > len(wanted)


class ChangeoverBound:
    def __init__(self, scaled: ScaledPlant, stage: int, fixed: RunSequence) -> None:
        self.scaled, self.stage, self.line = scaled, stage, scaled.lines[stage]
        self.value = 0.0
        """Infinite if the stage has no schedule."""
        self.longest = [1.0 for _ in self.line.schemes]
        """For each scheme, a length that no run of it can exceed."""
        self.least_runs = [0 for _ in self.line.schemes]
        self._totals, self._blend = Relaxation(scaled, checkpoints=()), Relaxation(scaled, checkpoints=())
        line, self._program = self.line, self._blend.program
        # The flow starts from the set-up at time 0, which counts as a first run that may have no length.
        given = Counter(line.changeovers(entry.scheme for entry in fixed))
        self._flow = {
            (before, after): self._program.column(given[before, after])
            for before in [*line.schemes, *[REST] * (line.running == REST)]
            for after in line.schemes
            if line.may_follow(before, after)
        }
        moves: dict[int, dict[int, float]] = {setup: {} for setup in (*line.schemes, line.running)}
        for (before, after), column in self._flow.items():
            if before != after:
                moves[before][column], moves[after][column] = 1.0, -1.0
        for setup, terms in moves.items():
            self._program.row(terms, terms.values(), high=setup == line.running)
        if line.can_rest:
            rest = {at: -line.changeover_time[a][b] for (a, b), at in self._flow.items() if line.changeover_time[a][b]}
            rest[self._blend.times[0][stage][REST, 0.0]] = 1.0
            self._program.row(rest, rest.values(), 0.0, inf if line.idle else MARGIN)

    def improve(self) -> Iterator[None]:
        """Raises `value` step by step; a step is an LP or two."""
        costs = self.line.changeover_cost
        tried: set[frozenset[int]] = set()
        sets = [frozenset([scheme]) for scheme in self.line.schemes]
        while sets := [schemes for schemes in sets if schemes not in tried]:
            for schemes in sets:
                tried.add(schemes)
                self._require_entries(schemes, rests=len(schemes) > 1)
                if len(schemes) == 1 and self.line.may_follow(min(schemes), min(schemes)):
                    self._require_entries(schemes, rests=True)
                yield
            optimum = self._program.minimise({column: costs[a][b] for (a, b), column in self._flow.items()})
            self.value = max(self.value, optimum.objective if optimum else inf)
            sets = list(self._circles(optimum)) if optimum else []
            yield

    def _require_entries(self, schemes: frozenset[int], rests: bool) -> None:
        """If the stage `rests` without leaving the set, a restart is no entry."""
        most = most_work(self.scaled, self.stage, [*sorted(schemes), *[REST] * rests]) + MARGIN
        needed = self._totals.program.minimise(self._totals.work(self.stage, schemes))
        least = ceil((needed.objective - MARGIN) / most) if needed else 0
        free = self.line.running in schemes
        sources = [a for a in (*self.line.schemes, REST) if not (rests and a in schemes)]
        entries = [self._flow[a, b] for a in sources for b in sorted(schemes) if (a, b) in self._flow]
        work = self._blend.work(self.stage, schemes)
        self._program.row(entries, [1.0] * len(entries), low=least - free)
        self._program.row([*work, *entries], [*work.values(), *[-most] * len(entries)], high=most * free)
        if not rests:
            scheme = min(schemes)
            lowest, longest = self.line.levels[scheme][0], self.line.run_limits[scheme][1]
            self.longest[scheme] = min(most / lowest if lowest else 1.0, longest + MARGIN, 1.0)
            self.least_runs[scheme] = max(least, 0)

    def _circles(self, optimum: Optimum) -> Iterator[frozenset[int]]:
        """Join the two sets with the most flow between them, again and again."""
        between = np.zeros((len(self.line.schemes),) * 2)
        for (a, b), column in self._flow.items():
            if a not in (b, REST):
                between[a, b] += optimum.values[column]
                between[b, a] += optimum.values[column]
        sets = {scheme: frozenset([scheme]) for scheme in self.line.schemes}
        while len(sets) > 2:
            a, b = divmod(int(between.argmax()), len(between))
            if between[a, b] < MARGIN:
                return
            sets[a] |= sets.pop(b)
            between[a] += between[b]
            between[:, a] = between[a]
            between[b] = between[:, b] = between[a, a] = 0.0
            yield sets[a]
