"""The search for the event order in which given phases last longest.

A *reach* is the solution that lasts longest in the beginning of an event order. In it a run of free length may have
no length, so such a run can always be added at the end.
"""

from collections.abc import Iterator, Sequence

from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.descent import WORK_PER_DESCENT
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.solution import LPSolution
from psmp.solver.lp import work_of

MOST_STALLS = 3
"""After so many steps in a row that reach no further, coinciding events are no longer exchanged."""


class ReachSearch:
    """Lengthens the beginnings of event orders, either all of them or one that a guess suggests."""

    def __init__(self, scaled: ScaledPlant, phases: Sequence[Phases]) -> None:
        self._scaled = scaled
        self._phases = phases
        self.work_done = 0.0

    def is_whole(self, event_order: EventOrder) -> bool:
        """Whether the event order has every period end and every switch."""
        switches = sum(len(of_stage) - 1 for of_stage in self._phases if of_stage)
        return len(event_order) == len(self._scaled.period_ends) - 1 + switches

    def is_finished(self, reach: LPSolution) -> bool:
        return reach.reaches_horizon and self.is_whole(reach.event_order)

    def every_reach(self, beginning: EventOrder = ()) -> Iterator[LPSolution]:
        """Yield the reach of each possible event order that has this beginning."""
        reach = self._reach(beginning)
        if reach is None:
            return
        yield reach
        if self._is_at_period_end(reach):
            for length in range(len(beginning), len(reach.event_order) + 1):
                yield from self.every_reach((*reach.event_order[:length], PERIOD_END))
        for number in self._unfinished_stages(reach.event_order):
            yield from self.every_reach((*reach.event_order, number))

    def climb(self, guess: EventOrder) -> LPSolution:
        """Return the furthest reach that a walk through neighbouring event orders finds."""
        best = current = self._longest_beginning(guess)
        seen = {current.event_order}
        stalls = 0
        while not self.is_finished(best) and self.work_done < WORK_PER_DESCENT:
            neighbours = [each for each in self._neighbours(current, stalls < MOST_STALLS) if each not in seen]
            seen.update(neighbours)
            following = next((reach for reach in map(self._reach, neighbours) if reach), None)
            if following is None:
                break
            stalls = 0 if following.end > current.end + INSTANT else stalls + 1
            current = following
            if current.end > best.end - INSTANT:
                best = current
        return best

    def _reach(self, beginning: EventOrder, preferred: EventOrder = ()) -> LPSolution | None:
        lp = SequenceLP(self._scaled, self._phases, self._with_free_runs(beginning, preferred), may_skip=True)
        self.work_done += work_of(lp.program.size)
        return lp.longest()

    def _with_free_runs(self, beginning: EventOrder, preferred: EventOrder) -> EventOrder:
        """Let each stage switch until it is in a phase with a least length. The preferred switches come first."""
        current = [beginning.count(number) for number in range(len(self._phases))]
        switches = [event for event in preferred if event != PERIOD_END]
        for number, of_stage in enumerate(self._phases):
            switches += [number] * len(of_stage)
        added = []
        for number in switches:
            of_stage = self._phases[number]
            if current[number] < len(of_stage) - 1 and self._can_end_at_once(number, current[number]):
                current[number] += 1
                added.append(number)
        return (*beginning, *added)

    def _can_end_at_once(self, number: int, position: int) -> bool:
        phase, following = self._phases[number][position : position + 2]
        return phase.is_free and not following.lags

    def _unfinished_stages(self, event_order: EventOrder) -> list[int]:
        """Return the stages that have more phases to come."""
        return [number for number, phases in enumerate(self._phases) if event_order.count(number) < len(phases) - 1]

    def _is_at_period_end(self, reach: LPSolution) -> bool:
        period_end = self._scaled.period_ends[reach.event_order.count(PERIOD_END)]
        return not reach.reaches_horizon and reach.end >= period_end - INSTANT

    def _longest_beginning(self, guess: EventOrder) -> LPSolution:
        """Return the reach of the longest beginning of the guess that is possible at all, found by bisection."""
        cuts = [*self._obstacles(guess), len(guess)]
        best = None
        low, high = 0, len(cuts) - 1
        while low <= high:
            middle = (low + high + 1) // 2
            if reach := self._reach(guess[: cuts[middle]], preferred=guess[cuts[middle] :]):
                best = reach
                low = middle + 1
            else:
                high = middle - 1
        assert best, "with no period or fixed run to get through, lasting no time is always possible"
        return best

    def _obstacles(self, event_order: EventOrder) -> Iterator[int]:
        """Yield the positions of the events that take time to get to: period ends, and ends of phases not free."""
        current = [0] * len(self._phases)
        for position, event in enumerate(event_order):
            if event == PERIOD_END:
                yield position
                continue
            if not self._can_end_at_once(event, current[event]):
                yield position
            current[event] += 1

    def _neighbours(self, reach: LPSolution, may_exchange: bool) -> Iterator[EventOrder]:
        following = reach.next_event_order
        if self._is_at_period_end(reach):
            earlier = [
                time for timing in reach.timing.values() for time in timing.switches if time < reach.end - INSTANT
            ]
            cut = len(earlier) + reach.event_order.count(PERIOD_END)
            yield (*following[:cut], PERIOD_END, *following[cut:])
        if may_exchange:
            yield following
        for number in self._unfinished_stages(reach.event_order):
            yield (*following, number)
