"""Branch and bound over the event orders of given sequences, when each switch's period is known.

The LP is first solved with the succession of different stages' switches left open. Only where its solution breaks a
limit does the search branch on which stage switches next, and only where it breaks a rule of the shop floor on the
ways out of that.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from psmp.campaign.scaled.breaches import Breach, breaches, broken_steps
from psmp.campaign.scaled.phases import Phases, restricted
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.exact.stage_sequences import StageSequence
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.stock_curves import StockCurves

LEAST_EXCESS = 1e-8
"""A limit is broken if it is passed by this share of a tank or a store."""


class _PeriodSwitches(NamedTuple):
    """The stages that switch in a period: first in a succession that is decided, and then in one that is open."""

    decided: EventOrder
    loose: EventOrder

    @classmethod
    def of(cls, decided: EventOrder, loose: EventOrder) -> "_PeriodSwitches":
        """If all the loose switches are one stage's, nothing is left to decide."""
        if len(set(loose)) > 1:
            return cls(decided, loose)
        return cls((*decided, *loose), ())

    def with_next(self, number: int) -> "_PeriodSwitches":
        """Decide that this stage switches next."""
        loose = list(self.loose)
        loose.remove(number)
        return self.of((*self.decided, number), tuple(loose))


class Interleaving:
    """The search for one combination of sequences. Its costs leave out stock that always counts.

    A timing that it calls valid may yet change a level between two steps, and then its cost too is only a bound.
    """

    def __init__(
        self,
        scaled: ScaledPlant,
        chosen: Sequence[StageSequence],
        could_win: Callable[[float], bool],
        on_valid: Callable[[PlantTiming, float], None],
    ) -> None:
        self._scaled = scaled
        self._chosen = chosen
        self._could_win = could_win
        self._on_valid = on_valid
        self._changeover_cost = sum(sequence.changeover_cost for sequence in chosen)

    def steps(self) -> Iterator[None]:
        """Search, and yield after each LP."""
        switches: list[list[int]] = [[] for _ in self._scaled.period_ends]
        for sequence in self._chosen:
            period = 0
            for event in sequence.event_order:
                if event == PERIOD_END:
                    period += 1
                else:
                    switches[period].append(event)
        phases = [sequence.phases for sequence in self._chosen]
        return self._solve(phases, [_PeriodSwitches.of((), tuple(of_period)) for of_period in switches])

    def _solve(self, phases: Sequence[Phases], periods: list[_PeriodSwitches]) -> Iterator[None]:
        undecided = [period for period, switches in enumerate(periods) if switches.loose]
        if undecided and self._scaled.has_levels:  # the LP shares time among levels only between moments in succession
            yield from self._branch(phases, periods, undecided[0], least_cost=0.0)
            return
        solution = self._lp(phases, periods).cheapest()
        yield
        if solution is None:
            return
        cost = self._changeover_cost + solution.objective
        if not self._could_win(cost):
            return
        if breach := self._breach_to_branch_on(solution.timing):
            for way_out in breach.ways_out:
                if self._could_win(cost):
                    yield from self._solve(restricted(phases, way_out), periods)
            return
        broken = self._broken_periods(solution.timing) if undecided else set()
        if broken:
            choices = [period for period in undecided if period in broken] or undecided
            yield from self._branch(phases, periods, min(choices, key=lambda period: len(periods[period].loose)), cost)
        else:
            self._on_valid(solution.timing, cost)

    def _breach_to_branch_on(self, timing: PlantTiming) -> Breach | None:
        """Prefer one that leaves no choice, and then a run's length to its place."""
        found = [breach for breach in breaches(self._scaled, timing) if breach.has_every_way]
        if not found:
            return None
        found = [*broken_steps(self._scaled, timing), *sorted(found, key=lambda breach: breach.rule != "batch")]
        return min(found, key=lambda breach: len(breach.ways_out) > 1)

    def _branch(
        self, phases: Sequence[Phases], periods: list[_PeriodSwitches], period: int, least_cost: float
    ) -> Iterator[None]:
        for number in dict.fromkeys(periods[period].loose):
            if self._could_win(least_cost):
                yield from self._solve(
                    phases, [*periods[:period], periods[period].with_next(number), *periods[period + 1 :]]
                )

    def _lp(self, phases: Sequence[Phases], periods: list[_PeriodSwitches]) -> SequenceLP:
        events: list[int] = []
        loose_moments: set[int] = set()
        for decided, loose in periods:
            events += decided
            first_loose = len(events) + 1
            loose_moments.update(range(first_loose, first_loose + len(loose)))
            events += [*loose, PERIOD_END]
        return SequenceLP(self._scaled, phases, tuple(events[:-1]), loose=loose_moments)

    def _broken_periods(self, timing: PlantTiming) -> set[int]:
        """Return the periods in which a store, or a tank between stages, passes a limit."""
        scaled = self._scaled
        curves = StockCurves(scaled, timing, scaled.shared_tanks.union(*scaled.stores))
        return {excess.period for excess in curves.excesses(scaled.shared_tanks) if excess.amount >= LEAST_EXCESS}
