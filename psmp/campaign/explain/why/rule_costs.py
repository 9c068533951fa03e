"""This module picks the rules of the shop floor that may hold the cost up, each with a change that would show that."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from psmp.campaign.explain.diagnosis.floor.easings import easings, lifting, name_of
from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.why.run_ends import RunEnd
from psmp.files.edits import split_assignment

MOST_LISTED = 10


class RuleCost(NamedTuple):
    rule: FloorRule
    name: str
    runs_held: int
    """So many runs start or end where they do because of it."""
    eased_to: str
    changes: list[str]
    saving: float | None = None
    """What a short search saved with the changes, if there was time for one."""


def rules_that_hold(scenario: Scenario, ends: Iterable[RunEnd]) -> list[RuleCost]:
    """Return the rules that hold most runs. Pins and resources come first, as they cost even where they hold none."""
    held = Counter(rule for end in ends for rule in {reason.rule for reason in (end.start, end.floor) if reason})
    rules = [rule for rule in scenario.floor_rules if held[rule] or rule.kind not in ("step", "batch")]
    rules.sort(key=lambda rule: (rule.kind in ("step", "batch"), -held[rule]))
    costs = (_eased(scenario, rule, held[rule]) for rule in rules[:MOST_LISTED])
    return [cost for cost in costs if cost.changes]


def _eased(scenario: Scenario, rule: FloorRule, runs_held: int) -> RuleCost:
    """A capacity grows by the least that gains anything, and a step is halved. Other rules go."""
    changes, eased_to = lifting(scenario, [rule]), ""
    if changes and rule.kind in ("capacity", "step"):
        changes = next(easings(scenario, rule, scenario.plant.horizon)).choices[0]
        eased_to = split_assignment(changes[0])[1]
    return RuleCost(rule, name_of(scenario.plant, rule), runs_held, eased_to or "none", changes)
