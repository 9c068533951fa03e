"""The thesis's ten steps for one stage: a beam search that adds one run at a time, period by period."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from psmp.campaign.scaled.constants import INSTANT, TIME_DIGITS
from psmp.campaign.scaled.phases import RunSequence, continuations, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import StageTiming
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.solution import LPSolution, TightLimit
from psmp.solver.lp import UndecidedError, log_undecided

logger = logging.getLogger(__name__)

ONLY_STAGE = 0
SWITCH = ONLY_STAGE
"""The event at which the stage goes on to its next phase."""
LEAST_HEADWAY = 0.02
"""The search has stalled if two turns through the schemes gain less than this share of what is left of the period."""
MOST_DOUBLE_TURNS = 50
"""It has also stalled after so many such pairs of turns in one period."""
COST_DIGITS = 9
"""Costs that agree to this many digits tie."""


class Keep(NamedTuple):
    """How many sequences are kept after each run is added. These are the thesis's Q, R and W."""

    considered: int = 4
    """Only so many of the longest-lasting are considered."""
    longest: int = 2
    """So many of those are kept for their length."""
    dominant: int = 3
    """So many are kept in all, the others for their cost."""


@dataclass(frozen=True)
class _Beginning:
    """The beginning of a sequence, with its LP and how long it can last."""

    sequence: RunSequence
    lp: SequenceLP
    reach: float

    @property
    def is_changing_over(self) -> bool:
        """Whether the last run is still to start."""
        return self.lp.event_order.count(SWITCH) < len(self.lp.phases[ONLY_STAGE]) - 1


class _Priced(NamedTuple):
    beginning: _Beginning
    cheapest: LPSolution


class StageSearch:
    """Searches a plant that has one stage, with the later stages' runs as its demand."""

    def __init__(self, scaled: ScaledPlant, keep: Keep, fixed: RunSequence, before_lp: Callable[[float], None]) -> None:
        """`before_lp` is told how far the search has come. It may raise an exception to end the search."""
        self._scaled = scaled
        self._stage = scaled.stages[ONLY_STAGE]
        self._keep = keep
        self._fixed = fixed
        self._before_lp = before_lp
        self._reaches: list[float] = []
        """The furthest reach after each run that was added in this period."""
        self.reached = 0.0
        self.limit: TightLimit | None = None
        self.stalled = False

    def candidates(self) -> list[StageTiming]:
        """Return the stage's timings, cheapest first. If there are none, `reached` and `limit` say where it ended."""
        beam = self._extended((), ())  # step 1
        for period, period_end in enumerate(self._scaled.period_ends, 1):
            is_last = period == len(self._scaled.period_ends)
            self._reaches = []
            while not (through := self._lasting(beam, period_end, is_last)):  # step 2
                if not beam or self._has_stalled(beam, period_end):
                    return []
                dominant = self._dominant(beam)  # steps 3 and 4
                beam = [new for old in dominant for new in self._successors(old)]  # steps 5 and 6
            kept = self._by_cost(through, period_end, break_ties=is_last)[: self._keep.dominant]  # step 7
            if not is_last:  # steps 8 and 9
                beam = [new for old in kept for new in self._with_event(old.beginning, PERIOD_END)]
        return [priced.cheapest.timing[ONLY_STAGE] for priced in kept]  # step 10

    def _with_event(self, old: _Beginning, event: int) -> list[_Beginning]:
        """Return the same runs with one more event, if that is possible."""
        new = self._measured(old.sequence, (*old.lp.event_order, event))
        return [new] if new else []

    def _successors(self, old: _Beginning) -> list[_Beginning]:
        if old.is_changing_over:
            return self._with_event(old, SWITCH)
        return self._extended(old.sequence, (*old.lp.event_order, SWITCH))

    def _extended(self, sequence: RunSequence, event_order: EventOrder) -> list[_Beginning]:
        """Add each possible run. A change-over before it is finished within the period, if that is possible."""
        extended = []
        for longer in continuations(self._stage, sequence, self._fixed):
            takes_time = len(phases_of(self._stage, longer)) > event_order.count(SWITCH) + 1
            changed_over = self._measured(longer, (*event_order, SWITCH)) if takes_time else None
            new = changed_over or self._measured(longer, event_order)
            if new and (not new.is_changing_over or self._ends_period(new)):
                extended.append(new)
        return extended

    def _ends_period(self, beginning: _Beginning) -> bool:
        period = beginning.lp.event_order.count(PERIOD_END)
        return beginning.reach >= self._scaled.period_ends[period] - INSTANT

    def _measured(self, sequence: RunSequence, event_order: EventOrder) -> _Beginning | None:
        lp = SequenceLP(self._scaled, [phases_of(self._stage, sequence)], event_order)
        longest = self._answer(lp.longest)
        if longest is None:
            return None
        if longest.end > self.reached - INSTANT:
            self.reached = longest.end
            self.limit = longest.limit or self.limit
        return _Beginning(sequence, lp, longest.end)

    def _answer(self, question: Callable[[], LPSolution | None]) -> LPSolution | None:
        """The method proves nothing, so it can do without a sequence whose LP HiGHS cannot decide."""
        self._before_lp(self.reached)
        try:
            return question()
        except UndecidedError as error:
            log_undecided(logger, error, "the classic method passes over a sequence")
            return None

    def _lasting(self, beam: list[_Beginning], period_end: float, is_last: bool) -> list[_Beginning]:
        """Return those that last through the period. At the horizon, they must also be whole."""
        lasting = [each for each in beam if each.reach >= period_end - INSTANT]
        if is_last:
            return [each for each in lasting if len(each.sequence) >= len(self._fixed) and not each.is_changing_over]
        return lasting

    def _has_stalled(self, beam: list[_Beginning], period_end: float) -> bool:
        """Two tanks that near their limits together make each new run gain less than the one before."""
        if len(beam[0].sequence) <= len(self._fixed):
            return False
        self._reaches.append(max(each.reach for each in beam))
        two_turns = 2 * (len(self._stage.schemes) + 1)
        if len(self._reaches) > two_turns:
            earlier, now = self._reaches[-two_turns - 1], self._reaches[-1]
            is_slow = now - earlier < LEAST_HEADWAY * (period_end - now)
            self.stalled = is_slow or len(self._reaches) > MOST_DOUBLE_TURNS * two_turns
        return self.stalled

    def _dominant(self, beam: list[_Beginning]) -> list[_Beginning]:
        considered, longest, dominant = self._keep
        ranked = sorted(beam, key=lambda each: -round(each.reach, TIME_DIGITS))[:considered]
        if len(ranked) <= dominant:
            return ranked
        cheapest = self._by_cost(ranked[longest:], until=ranked[-1].reach)
        return ranked[:longest] + [priced.beginning for priced in cheapest[: dominant - longest]]

    def _by_cost(self, beam: list[_Beginning], until: float, break_ties: bool = False) -> list[_Priced]:
        """Return those that can last until then, by what that costs."""
        priced = []
        for beginning in beam:
            if cheapest := self._answer(partial(beginning.lp.cheapest, until, break_ties)):
                priced.append(_Priced(beginning, cheapest))
        return sorted(priced, key=lambda each: round(self._scaled.cost_of(each.cheapest.timing), COST_DIGITS))
