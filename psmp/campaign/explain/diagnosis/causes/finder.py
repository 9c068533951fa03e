"""This module tries each proof in turn, from the tanks' balances to the stages' rules, until one names a cause."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

from psmp.campaign.explain.diagnosis.causes.balances import describe_conflict, describe_failures
from psmp.campaign.explain.diagnosis.causes.fixed_runs import blame, explain_starts, impossible_starts
from psmp.campaign.explain.diagnosis.causes.full_stores import store_conflict
from psmp.campaign.explain.diagnosis.causes.rule_conflicts import rule_conflict
from psmp.campaign.explain.diagnosis.causes.tank_conflicts import TankConflict, tank_conflicts
from psmp.campaign.explain.diagnosis.rules import Rule
from psmp.campaign.explain.diagnosis.single_tanks import TankFailure, single_tank_failures
from psmp.campaign.explain.diagnosis.time_limits import giving_up
from psmp.campaign.explain.diagnosis.trouble import Trouble, tanks_in
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Diagnosis, Sequences
from psmp.campaign.scaled.plant import ScaledPlant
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
        self.diagnosis = Diagnosis(message, (*self.tanks_at_fault, *trouble.at_fault))


def find_cause(scenario: Scenario, budget: Budget) -> Cause:
    """Return as much of the cause as there is time to prove."""
    cause = Cause()
    with giving_up(budget, "looking for the cause"):
        for look_for in (_tank_conflicts, _full_stores, _impossible_starts, _rule_conflict):
            look_for(scenario, cause, budget)
            if cause.diagnosis:
                return cause
        logger.info("no proof that is short enough names a cause")
    return cause


def _tank_conflicts(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    scaled = scenario.scaled
    failures = sorted(single_tank_failures(scaled))
    with giving_up(budget, "looking for tanks that conflict"):
        for conflict in tank_conflicts(scaled, failures, budget):
            cause.add(_trouble_of_conflict(scaled, conflict), describe_conflict(scaled, conflict))
    named = tanks_in(cause.troubles)
    if others := [failure for failure in failures if scaled.tank_name(failure.tank) not in named]:
        message = describe_failures(scaled, others, follows_others=bool(cause.diagnosis))
        cause.add(_trouble_of_failures(scaled, others), message)
        cause.troubles = [Trouble.merged(cause.troubles)]  # so many tanks most likely share one cause, such as a stop


def _full_stores(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    if conflict := store_conflict(scenario.scaled, budget):
        tanks, time = conflict.tanks, conflict.time * scenario.plant.horizon
        trouble = Trouble(dry=tanks, full=tanks, at_fault=tanks, time=time, stores=conflict.stores)
        cause.add(trouble, conflict.describe(scenario.plant))


def _impossible_starts(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    if starts := impossible_starts(scenario, budget):
        # The bare verdict stands if there is no time to explain it.
        cause.starts, cause.rules, cause.diagnosis = starts, (), Diagnosis(f"{blame(starts)}.")
        cause.starts, cause.diagnosis = explain_starts(scenario, starts, budget)


def _rule_conflict(scenario: Scenario, cause: Cause, budget: Budget) -> None:
    if conflict := rule_conflict(scenario, budget):
        cause.starts, cause.rules, cause.diagnosis = conflict.starts, conflict.rules, conflict.diagnosis


def _trouble_of_conflict(scaled: ScaledPlant, conflict: TankConflict) -> Trouble:
    return Trouble(
        dry=[scaled.tank_name(limit.tank) for limit in conflict.limits if not limit.is_upper],
        full=[scaled.tank_name(limit.tank) for limit in conflict.limits if limit.is_upper],
        at_fault=[scaled.tank_name(limit.tank) for limit in conflict.at_fault],
        time=conflict.time * scaled.horizon,
    )


def _trouble_of_failures(scaled: ScaledPlant, failures: Sequence[TankFailure]) -> Trouble:
    dry = [scaled.tank_name(failure.tank) for failure in failures if not failure.overflows]
    full = [scaled.tank_name(failure.tank) for failure in failures if failure.overflows]
    return Trouble(dry=dry, full=full, at_fault=[*dry, *full], time=max(failures).time * scaled.horizon)
