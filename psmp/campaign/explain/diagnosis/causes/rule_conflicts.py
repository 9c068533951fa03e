"""This module finds the rules and tanks that leave no schedule, where a mix of schemes would have been enough."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from psmp.campaign.explain.diagnosis.causes.fixed_runs import blame, shortest_starts
from psmp.campaign.explain.diagnosis.causes.long_runs import unreachable_min_run
from psmp.campaign.explain.diagnosis.narrowing import minimal_subset
from psmp.campaign.explain.diagnosis.rules import Rule, lifted, rules_of, stages_with
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import duration, listed, named
from psmp.campaign.model.schedule import Diagnosis, Sequences
from psmp.campaign.scaled.known_rules import exact_search_holds
from psmp.campaign.search.exact.proof import Proof
from psmp.solver.budget import Budget

MOST_STEPS = 500
"""If the exact search needs more steps for its proof, there is no time to repeat it with less of the plant."""
SPARE_STEPS = 30
"""A proof with less of the plant may take twice the steps of the first proof, and so many more."""


@dataclass(frozen=True)
class RuleConflict:
    """Together, these fixed runs, rules and tanks leave no schedule."""

    starts: Sequences
    rules: Sequence[Rule]
    tanks: Sequence[str]
    remark: str = ""

    @property
    def diagnosis(self) -> Diagnosis:
        return Diagnosis(f"{self._verdict()} {self.remark}".rstrip(), tuple(self.tanks))

    def _verdict(self) -> str:
        tanks = f"{listed(self.tanks)} within limits"
        is_one_stage = len({rule.stage for rule in self.rules}) == 1
        rules = listed(rule.name if is_one_stage or not rule.of_floor else _in_full(rule) for rule in self.rules)
        if self.starts:
            kept = [tanks] if self.tanks else []
            if self.rules:
                kept.append(f"to {rules}")
            return f"{blame(self.starts)}: no runs after that keep {listed(kept) or 'the stages running'}."
        if not self.rules:
            return f"No order of runs keeps {tanks}: there is too little room to run one scheme at a time."
        who = named("stage", stages_with(self.rules)) if all(rule.stage for rule in self.rules) else "the plant"
        if self.tanks:
            return f"No order of runs keeps {tanks}: the capacity is there, but {who} must keep to {rules}."
        busy = "" if any(rule.of_floor for rule in self.rules) else ", and may not idle"
        return f"No order of runs lasts to the horizon: {who} must keep to {rules}{busy}."


def _in_full(rule: Rule) -> str:
    return f"{rule.name} on stage {rule.stage}" if rule.stage else rule.name


def rule_conflict(scenario: Scenario, budget: Budget) -> RuleConflict | None:
    """Prove again that there is no schedule, with ever less of the plant. Return None if the proof is too long."""
    if scenario.is_large or not exact_search_holds(scenario.plant):
        return None
    all_tanks = list(scenario.plant.tanks)
    steps = _steps_to_refute(scenario, all_tanks, MOST_STEPS, budget)
    if steps is None:
        return None

    def fails(variant: Scenario, tanks: Sequence[str] = all_tanks) -> bool:
        return _steps_to_refute(variant, tanks, 2 * steps + SPARE_STEPS, budget) is not None

    starts = shortest_starts(scenario.fixed, lambda shorter: fails(scenario.with_fixed(shorter)))
    rules = list(rules_of(scenario))

    def with_only(kept: Sequence[Rule]) -> Scenario:
        dropped = [rule for rule in rules if rule not in kept]
        return scenario.with_fixed(starts).changed([*lifted(scenario, dropped), *_waits_kept(scenario, dropped)])

    to_blame = minimal_subset(rules, lambda kept: fails(with_only(kept)))
    eased = with_only(to_blame)
    tanks = minimal_subset(all_tanks, lambda some: fails(eased, some))
    return RuleConflict(starts, to_blame, tanks, remark=_longest_run(eased, tanks, budget))


def _waits_kept(scenario: Scenario, dropped: Sequence[Rule]) -> list[str]:
    """A step lets a stage wait before a change-over. Without it the stage may idle, so that it can do no less."""
    unstepped = {rule.stage for rule in dropped if rule.of_floor and rule.of_floor.kind == "step"}
    stages = enumerate(scenario.plant.stages)
    waiting = (at for at, stage in stages if stage.name in unstepped and stage.changeover_time and not stage.idle)
    return [f"{scenario.path('stages', at, 'idle')}=yes" for at in waiting]


def _longest_run(scenario: Scenario, tanks: Sequence[str], budget: Budget) -> str:
    """If a min_run is too long for these tanks, say what they do allow."""
    plant = scenario.plant
    found = unreachable_min_run(scenario.watching(tanks), budget)
    if found is None:
        return ""
    scheme = list(plant.stages[found.stage].schemes)[found.scheme]
    return f"No run of {scheme} can last more than {duration(plant, found.longest * plant.horizon)}."


def _steps_to_refute(scenario: Scenario, tanks: Sequence[str], most: int, budget: Budget) -> int | None:
    """Count the steps in which the exact search shows that no schedule keeps these tanks, or return None."""
    scaled = scenario.watching(tanks)
    if unreachable_min_run(scaled, budget):
        return 0
    proof = Proof(scaled, scenario.scaled_fixed, lambda _: None)
    while proof.steps < most and not proof.is_over and proof.cheapest == inf and proof.bound < inf:
        check_budget(budget)
        proof.step()
    return proof.steps if proof.bound == inf else None
