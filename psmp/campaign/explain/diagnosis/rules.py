"""This module lists the rules of a plant that can be blamed for a lack of schedules, each with a way to ease it.

A new key of a stage or a scheme needs no entry here: it counts as a rule that is eased by removing it. Give it an entry
in `_rules_of_stage` for better words or a gradual remedy, or in `NOT_RULES` if removing it forbids schedules.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from psmp.campaign.explain.assignments import assignment, removal, round_move
from psmp.campaign.explain.diagnosis.adjustment import Adjustment
from psmp.campaign.explain.diagnosis.changeovers import lifted_bans, quicker_changeovers
from psmp.campaign.explain.diagnosis.floor.easings import dropping, lifting, name_of, name_on_stage
from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import duration, listed, named, number
from psmp.campaign.model.plant import STATE_KEYS, Scheme, Stage

NOT_RULES = frozenset(
    {"name", "schemes", "changeover_cost", "idle", "down", "down_every", "cost", "consumes", "produces", "level"}
    | {"attributes", "allowed_anyway", "step_from"}
)
"""These keys of stages and schemes say what the plant can do, or what that costs."""
RULES_WITH_OWN_WORDS = frozenset(
    {"min_run", "max_run", "forbidden", "changeover_time", "changeovers", "min_run_waived", *STATE_KEYS}
    | {"step", "batch_time", "pinned", "uses", "changeover_uses"}
)
STORE_GROWTH = 2.0
"""Just short of being removed, a store has gained so many times its max."""


@dataclass(frozen=True)
class Rule:
    name: str
    """The name fits after "the stage must keep to"."""
    stage: str | None
    """It is None for a store or a resource."""
    easing: Adjustment
    """At size 1 the rule is gone."""
    of_floor: FloorRule | None = None
    """A rule of the shop floor has further easings, which go by this."""


def rules_of(scenario: Scenario) -> Iterator[Rule]:
    for index in range(len(scenario.plant.stages)):
        yield from _rules_of_stage(scenario, index)
    for name in scenario.plant.stores:
        yield _store_max(scenario, name)
    for rule in scenario.floor_rules:
        if lifting(scenario, [rule]):
            name = name_on_stage(scenario.plant, rule) if rule.stage else name_of(scenario.plant, rule)
            yield Rule(name, rule.stage, dropping(scenario, rule), of_floor=rule)


def lifted(scenario: Scenario, rules: Sequence[Rule], size: float = 1.0) -> list[str]:
    """Return the assignments that ease these rules together. Those of the shop floor go altogether."""
    others = [change for rule in rules if not rule.of_floor for change in rule.easing.changes(size)]
    return others + lifting(scenario, [rule.of_floor for rule in rules if rule.of_floor])


def all_eased(scenario: Scenario, rules: Sequence[Rule]) -> Adjustment:
    """Return one adjustment that eases these rules of stages together."""
    return Adjustment(f"ease the rules of {named('stage', stages_with(rules))}", partial(lifted, scenario, rules))


def stages_with(rules: Sequence[Rule]) -> list[str]:
    return list(dict.fromkeys(rule.stage for rule in rules if rule.stage))


def other_rule_keys(model: type[Stage | Scheme]) -> list[str]:
    """Return the keys of a stage or a scheme that are rules, and that this module has no words of its own for."""
    return [key for key in model.model_fields if key not in NOT_RULES and key not in RULES_WITH_OWN_WORDS]


def _rules_of_stage(scenario: Scenario, index: int) -> Iterator[Rule]:
    stage = scenario.plant.stages[index]
    for name, scheme in stage.schemes.items():
        if scheme.min_run:
            yield _run_length(scenario, index, name, "min_run", scheme.min_run)
        if scheme.max_run:
            yield _run_length(scenario, index, name, "max_run", scheme.max_run)
        for key in _other_rules_in_use(scheme):
            path = scenario.path("stages", index, "schemes", name, key)
            easing = Adjustment.switch(f"no {key} of {name} on stage {stage.name}", [removal(path)])
            yield Rule(f"the {key} of {name}", stage.name, easing)
    for before, changes in lifted_bans(scenario, index).items():
        yield _ban(scenario, index, before, changes)
    if any(time for row in stage.changeover_time.values() for time in row.values()):
        yield _changeover_times(scenario, index)
    if stage.running is not None:
        yield _first_setup(scenario, index)
    for key in _other_rules_in_use(stage):
        easing = Adjustment.switch(f"no {key} on stage {stage.name}", [removal(scenario.path("stages", index, key))])
        yield Rule(f"its {key}", stage.name, easing)


def _other_rules_in_use(table: Stage | Scheme) -> list[str]:
    fields = type(table).model_fields
    keys = other_rule_keys(type(table))
    return [key for key in keys if getattr(table, key) != fields[key].get_default(call_default_factory=True)]


def _run_length(scenario: Scenario, index: int, scheme: str, key: str, length: float) -> Rule:
    stage = scenario.plant.stages[index].name
    path = scenario.path("stages", index, "schemes", scheme, key)
    adjective, sign = ("longer", 1) if key == "max_run" else ("shorter", -1)

    def changes(size: float) -> list[str]:
        return [assignment(path, round_move(length, sign * size * length)) if size < 1 else removal(path)]

    easing = Adjustment(f"a {adjective} {key} of {scheme} on stage {stage}", changes)
    return Rule(f"the {key} of {scheme} ({duration(scenario.plant, length)})", stage, easing)


def _ban(scenario: Scenario, index: int, before: str, changes: list[str]) -> Rule:
    stage = scenario.plant.stages[index]
    succession = f"{listed(stage.forbidden[before], 'or')} after {before}"
    easing = Adjustment.switch(f"allow {succession} on stage {stage.name}", changes)
    return Rule(f"the ban on {succession}", stage.name, easing)


def _changeover_times(scenario: Scenario, index: int) -> Rule:
    stage = scenario.plant.stages[index].name
    easing = Adjustment(f"quicker change-overs on stage {stage}", partial(quicker_changeovers, scenario, index))
    return Rule("its change-over times", stage, easing)


def _first_setup(scenario: Scenario, index: int) -> Rule:
    stage = scenario.plant.stages[index]
    removals = [removal(scenario.path("stages", index, key)) for key in STATE_KEYS if getattr(stage, key) is not None]
    easing = Adjustment.switch(f"a free first set-up on stage {stage.name}", removals)
    return Rule(f"its start on {stage.running}", stage.name, easing)


def _store_max(scenario: Scenario, name: str) -> Rule:
    room, path = scenario.plant.stores[name].max, scenario.path("stores", name)

    def changes(size: float) -> list[str]:
        return [assignment(f"{path}.max", round_move(room, STORE_GROWTH * size * room)) if size < 1 else removal(path)]

    return Rule(f"the max of store {name} ({number(room)})", None, Adjustment(f"more room in store {name}", changes))
