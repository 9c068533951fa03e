"""This module joins a schedule of the remainder to the kept past, and has the replay judge the whole."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Facts, Fault, replay
from psmp.campaign.check.result import Result, accept
from psmp.campaign.edit.replan.cut_point import CutPoint
from psmp.campaign.edit.replan.measurements import Deadlines, deadline_of, with_recovery_times
from psmp.campaign.edit.replan.remainder import cost_before
from psmp.campaign.model.plant import ROUNDING, Plant
from psmp.campaign.model.schedule import Proposal, Run, Schedule
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.plant import schedule_cost
from psmp.errors import NoScheduleError
from psmp.files.results import CLOSED_GAP

logger = logging.getLogger(__name__)

AT_CUT = 10 * INSTANT
"""Two runs meet at the cut if both are within this share of the horizon of it."""
RULES_ON_FINISHING = ("batch", "broken off")


class Whole(NamedTuple):
    """A whole schedule with its own cost, and the result that the replay made of it."""

    proposal: Proposal
    result: Result


@dataclass(frozen=True)
class Joiner:
    """A whole schedule's own cost is that of the past, which is given, and the solvers' cost of the remainder."""

    plant: Plant
    cut: CutPoint
    facts: Facts
    remainder: Plant
    """This has the real tanks, and not the wider ones with which a stock is brought back."""
    settings: Mapping[str, Any]
    deadlines: Deadlines = field(default_factory=dict)

    def whole(self, rest: Schedule) -> Whole:
        """Raise `NoScheduleError` if the replay refuses the whole schedule or its cost."""
        schedule = self.joined(rest)
        return self._accepted(schedule, rest, self._facts_for(schedule))

    def whole_if_valid(self, rest: Schedule) -> Whole | None:
        """Return None for a schedule that no longer fits, or that brings a stock back after its deadline."""
        schedule = self.joined(rest)
        facts = self._facts_for(schedule)
        if faults := replay(self.plant, schedule, facts=facts).faults or self._runs_left_unfinished(rest, facts):
            logger.info("a schedule that was in hand does not fit: %s", faults[0].message)
            return None
        if not self._meets_deadlines(facts):
            logger.info("a schedule that was in hand brings a stock back too late")
            return None
        try:
            return self._accepted(schedule, rest, facts)
        except NoScheduleError as error:
            logger.warning("a schedule that was in hand is dropped, because %s", error)
            return None

    def with_bound(self, whole: Whole, bound_of_remainder: float) -> Result:
        bound = max(bound_of_remainder + self._cost_before, self.cut.cost)
        cost = whole.result.objective or 0.0
        if bound > cost * (1 + CLOSED_GAP):  # the old plan may keep a limit only to within rounding
            logger.info("the bound %.10g is dropped, because it is above the cost %.10g", bound, cost)
            return whole.result
        return accept(self.plant, whole.proposal, self.settings, bound, whole.result.facts)

    @cached_property
    def _cost_before(self) -> float:
        return cost_before(self.remainder, self.cut)

    def _accepted(self, schedule: Schedule, rest: Schedule, facts: Facts) -> Whole:
        cost = self._cost_before + schedule_cost(self.remainder, rest)
        if abs(cost) <= ROUNDING * abs(self._cost_before):  # the stock that stood still was added and taken off again
            cost = 0.0
        proposal = Proposal(schedule, cost)
        return Whole(proposal, accept(self.plant, proposal, self.settings, None, facts))

    def joined(self, rest: Schedule) -> Schedule:
        return {name: self._joined_runs([*runs, *rest.get(name, ())]) for name, runs in self.cut.kept.items()}

    def _joined_runs(self, runs: Sequence[Run]) -> list[Run]:
        """Close the gap at the cut. A run that goes on through it becomes one entry again."""
        time, slack = self.cut.time, AT_CUT * self.plant.horizon
        joined = list(runs[:1])
        for run in runs[1:]:
            last = joined[-1]
            if abs(last.end - time) > slack or abs(run.start - time) > slack:
                joined.append(run)
            elif last.scheme == run.scheme and abs(last.level - run.level) < INSTANT:
                joined[-1] = last._replace(end=run.end)
            else:
                joined.append(run._replace(start=last.end))
        return joined

    def _facts_for(self, schedule: Schedule) -> Facts:
        """Say when each measured stock is back within its limits, and excuse the past only if it needs that."""
        replayed = replay(self.plant, schedule, facts=self.facts)
        facts = with_recovery_times(self.plant, self.facts, replayed, self.deadlines)
        unexcused = replace(facts, excused_until=0.0)
        return facts if replay(self.plant, schedule, facts=unexcused).faults else unexcused

    def _runs_left_unfinished(self, rest: Schedule, facts: Facts) -> list[Fault]:
        """The replay excuses the length of a run that began in the past, but the remainder knows what it owes."""
        faults = replay(self.remainder, rest).faults if facts.excused_until else []
        return [fault for fault in faults if fault.rule in RULES_ON_FINISHING]

    def _meets_deadlines(self, facts: Facts) -> bool:
        slack = TOLERANCE * self.plant.horizon
        for measured in facts.measured:
            deadline = deadline_of(self.plant, measured.tank, self.deadlines, default=self.cut.time)
            if (measured.recover_by or 0.0) > deadline + slack:
                return False
        return True
