"""This module leads a diagnosis: it finds the cause, then the remedies, and then puts the answer together."""

from dataclasses import replace

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.causes.finder import Cause, find_cause
from psmp.campaign.explain.diagnosis.floor.easings import name_of
from psmp.campaign.explain.diagnosis.remedies.finder import Advice, RemedyFinder
from psmp.campaign.explain.diagnosis.time_limits import step_budget
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed
from psmp.campaign.model.schedule import Diagnosis, Outcome, SequenceItem
from psmp.campaign.model.size import seconds_to_store
from psmp.solver.budget import Budget

SECONDS_FOR_CAUSE = 3.0
SECONDS_FOR_CAUSE_IF_LARGE = 6.0
LEAST_SECONDS_FOR_CAUSE = 0.3
"""The cause gets these however short the time limit is, because a verdict without its cause is of no use."""


def diagnose(scenario: Scenario, outcome: Outcome, seed: int, budget: Budget, with_remedies: bool = True) -> Diagnosis:
    """Explain an outcome that has no schedule."""
    cause = find_cause(scenario, _budget_for_cause(scenario, budget)) if outcome.proved_infeasible else Cause()
    advice = Advice(remedies=(), least_bad=outcome.closest, culprits=())
    if with_remedies:
        advice = RemedyFinder(scenario, cause, outcome.closest).find(seed, budget)
    diagnosis = cause.diagnosis or _without_cause(scenario, outcome.proved_infeasible, advice)
    return replace(diagnosis, remedies=advice.remedies, least_bad=advice.least_bad)


def _budget_for_cause(scenario: Scenario, budget: Budget) -> Budget:
    return step_budget(
        budget,
        "no schedule; finding the cause",
        SECONDS_FOR_CAUSE_IF_LARGE if scenario.is_large else SECONDS_FOR_CAUSE,
        least_seconds=LEAST_SECONDS_FOR_CAUSE,
        reserve=seconds_to_store(scenario.plant),
    )


def _without_cause(scenario: Scenario, is_proved: bool, advice: Advice) -> Diagnosis:
    """Say what the least bad schedule breaks, and what the user could try."""
    if is_proved:
        sentences = ["No schedule keeps all the limits and rules."]
    else:
        sentences = ["The search found no schedule, but one may exist."]
    remedies, least_bad, culprits = advice
    if culprits:
        sentences.append(f"Without {listed(name_of(scenario.plant, rule) for rule in culprits)} there is one.")
    faults = replay(scenario.plant, least_bad).faults if least_bad else []
    if faults:
        sentences.append(f"In the least bad schedule, {faults[0].message}.")
    if _has_runs_fixed_by_hand(scenario) and any(remedy.fixed == {} and remedy.verified for remedy in remedies):
        stages = listed(f"stage {name}" for name in scenario.fixed)
        sentences.append(f"Without the runs fixed by hand on {stages} there is one.")
    if not is_proved:
        or_fix_fewer = ", or fix fewer runs" if _has_runs_fixed_by_hand(scenario) else ""
        sentences.append(f"Try more time or another seed{or_fix_fewer}.")
    tanks = scenario.plant.tanks_among([fault.tank for fault in faults if fault.tank])
    return Diagnosis(" ".join(sentences), tuple(tanks))


def _has_runs_fixed_by_hand(scenario: Scenario) -> bool:
    """REPLAN itself fixes the run to which a change-over under way leads."""
    return any(
        list(sequence) != [SequenceItem(scenario.plant.stage(name).changing_to or "")]
        for name, sequence in scenario.fixed.items()
    )
