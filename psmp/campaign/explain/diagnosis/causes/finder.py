"""This module tries each proof in turn, from the tanks' balances to the stages' rules, until one names a cause."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

from psmp.campaign.explain.diagnosis.causes.balances import describe_conflict, describe_failures
from psmp.campaign.explain.diagnosis.causes.fixed_runs import blame, explain_starts, impossible_starts
from psmp.campaign.explain.diagnosis.causes.floor_conflicts import floor_conflicts
from psmp.campaign.explain.diagnosis.causes.full_stores import store_conflict
from psmp.campaign.explain.diagnosis.causes.rule_conflicts import rule_conflict
from psmp.campaign.explain.diagnosis.causes.tank_conflicts import tank_conflicts
from psmp.campaign.explain.diagnosis.rules import Rule
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.diagnosis.time_limits import giving_up
from psmp.campaign.explain.diagnosis.trouble import Trouble, tanks_in
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Diagnosis, Sequences
from psmp.solver.budget import Budget

logger = logging.getLogger(__name__)


@dataclass
class Cause:
    """This is what has been proved about a plant that has no schedule. It is empty if nothing has."""

    diagnosis: Diagnosis | None = None
    """The cause in words."""
    troubles: list[Trouble] = field(default_factory=list)
    """The troubles that the LP relaxation proves."""
    starts: Sequences = field(default_factory=dict)
    """The runs fixed by hand that are to blame."""
    rules: Sequence[Rule] | None = None
    """The rules that are to blame, or None if that is not known."""

    @property
    def tanks_at_fault(self) -> tuple[str, ...]:
        return self.diagnosis.tanks if self.diagnosis else ()

    def add(self, trouble: Trouble, message: str) -> None:
        self.troubles.append(trouble)
        if self.diagnosis:
            message = f"{self.diagnosis.message}\n{message}"
        self.diagnosis = Diagnosis(message, tuple(dict.fromkeys([*self.tanks_at_fault, *trouble.at_fault])))


def find_cause(scenario: Scenario, budget: Budget) -> Cause:
    """Return as much of the cause as there is time to prove."""
    cause = Cause()
    with giving_up(budget, "looking for the cause"):
        for look_for in (_tank_conflicts, _full_stores, _floor_conflicts, _impossible_starts, _rule_conflict):
            look_for(scenario, cause, budget)
            if cause.diagnosis:
                if look_for is _tank_conflicts:  # a remedy must mend these as well
                    _floor_conflicts(scenario, cause, budget)
                return cause
        logger.info("no proof that is short enough names a cause")
    return cause


def _tank_conflicts(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    scaled = scenario.scaled
    failures = sorted(single_tank_failures(scaled))
    with giving_up(budget, "looking for tanks that conflict"):
        for conflict in tank_conflicts(scaled, failures, budget):
            cause.add(conflict.trouble(scaled), describe_conflict(scaled, conflict))
    named = tanks_in(cause.troubles)
    if others := [failure for failure in failures if scaled.tank_name(failure.tank) not in named]:
        message = describe_failures(scaled, others, follows_others=bool(cause.diagnosis))
        cause.add(Trouble.of_failures(scaled, others), message)
        cause.troubles = [Trouble.merged(cause.troubles)]  # so many tanks most likely share one cause, such as a stop


def _full_stores(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    if conflict := store_conflict(scenario.scaled, budget):
        cause.add(conflict.trouble(scenario.plant), conflict.describe(scenario.plant))


def _floor_conflicts(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    for conflict in floor_conflicts(scenario.restricted, tanks_in(cause.troubles), budget):
        cause.add(*conflict)


def _impossible_starts(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    if starts := impossible_starts(scenario, budget):
        # The bare verdict stands if there is no time to explain it.
        cause.starts, cause.rules, cause.diagnosis = starts, (), Diagnosis(f"{blame(starts)}.")
        cause.starts, cause.diagnosis = explain_starts(scenario, starts, budget)


def _rule_conflict(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    if conflict := rule_conflict(scenario, budget):
        cause.starts, cause.rules, cause.diagnosis = conflict.starts, conflict.rules, conflict.diagnosis
