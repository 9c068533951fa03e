"""These functions warn about attributes and change-over rules that probably do not say what the user meant."""

from collections import defaultdict
from collections.abc import Iterator

from psmp.campaign.explain.wording import listed
from psmp.campaign.model.families import EFFECTS, StageRules
from psmp.campaign.model.family_checks import values_by_attribute
from psmp.campaign.model.plant import Plant, Stage
from psmp.errors import closest


def family_warnings(plant: Plant) -> Iterator[str]:
    applied: defaultdict[str | None, list[StageRules]] = defaultdict(list)
    for stage in plant.stages:
        rules = plant.rules_of(stage)
        if rules:
            applied[stage.changeovers].append(rules)
        yield from _needless_exceptions(stage, rules)
    for name in plant.changeovers:
        yield from _idle_rules(plant, name, applied[name])
    if plant.changeovers:
        yield from _likely_slips(plant)


def _needless_exceptions(stage: Stage, rules: StageRules | None) -> Iterator[str]:
    for before, allowed in stage.allowed_anyway.items():
        if free := [after for after in allowed if not (rules and rules.ruling(before, after, "forbidden").amount)]:
            succession = f"{listed(free, 'or')} after {before}"
            yield f"stage {stage.name}: allowed_anyway has no effect on {succession}, which no rule forbids"


def _idle_rules(plant: Plant, set_name: str, applied: list[StageRules]) -> Iterator[str]:
    if not applied:
        yield f'rule set {set_name} has no effect until a stage has changeovers = "{set_name}"'
        return
    matched = {name for rules in applied for name in rules.matched()}
    for name, rule in plant.changeovers[set_name].rules.items():
        if not any(effect in rule for effect in EFFECTS):
            yield f"rule set {set_name}: rule {name} has no effect without a time, a cost or forbidden"
        elif name not in matched:
            yield f"rule set {set_name}: rule {name} matches no pair of schemes on the stages that follow the set"


def _likely_slips(plant: Plant) -> Iterator[str]:
    """A misspelt attribute or value is valid, but quietly puts its product into a family of its own."""
    rules = [rule for rule_set in plant.changeovers.values() for rule in rule_set.rules.values()]
    asked = dict.fromkeys(rule["attribute"] for rule in rules if "attribute" in rule)
    for attribute, values in values_by_attribute(plant).items():
        if attribute not in asked:
            if meant := closest(attribute, asked):
                yield f"no rule goes by the attribute '{attribute}'; did you mean '{meant}'?"
            continue
        first_spellings: dict[str, str] = {}
        for value in values:
            first = first_spellings.setdefault("".join(value.casefold().split()), value)
            if first != value:
                yield f"attribute {attribute}: '{first}' and '{value}' count as two different values"
