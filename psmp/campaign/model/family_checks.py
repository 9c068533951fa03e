"""The mistakes in a plant's attributes and change-over rules."""

from collections import defaultdict
from collections.abc import Iterator

from psmp.campaign.model.families import filled_tanks
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.rule_set import ChangeoverRule
from psmp.errors import unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location


def family_mistakes(plant: Plant) -> Iterator[Mistake]:
    if plant.changeovers:
        values = values_by_attribute(plant)
        for set_name, rule_set in plant.changeovers.items():
            for name, rule in rule_set.rules.items():
                yield from _rule_mistakes(rule, ("changeovers", set_name, "rules", name), values)
    for number, stage in enumerate(plant.stages):
        yield from _banned_and_allowed(stage, ("stages", number))
        yield from _ambiguous_attributes(plant, stage, ("stages", number))


def values_by_attribute(plant: Plant) -> dict[str, list[str]]:
    """Return each attribute that a tank or a scheme has, with its values in the file's order."""
    of_schemes = [scheme.attributes for stage in plant.stages for scheme in stage.schemes.values()]
    values: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for attributes in (*plant.attributes.values(), *of_schemes):
        for attribute, value in attributes.items():
            values[attribute][value] = None
    return {attribute: list(found) for attribute, found in values.items()}


def _rule_mistakes(rule: ChangeoverRule, location: Location, values: dict[str, list[str]]) -> Iterator[Mistake]:
    attribute = rule.get("attribute")
    if attribute is not None and attribute not in values:
        none_at_all = f"no tank or scheme has the attribute '{attribute}'; give the tanks their attributes first"
        yield Mistake((*location, "attribute"), unknown("attribute", attribute, values) if values else none_at_all)
        return
    for end, value in (("from", rule.get("from")), ("to", rule.get("to"))):
        if value is None:
            continue
        if attribute is None:
            yield Mistake((*location, end), f"needs attribute, which says what '{value}' is a value of")
        elif value not in values[attribute]:
            cause = f"no tank or scheme has this {attribute}: {unknown('value', value, values[attribute])}"
            yield Mistake((*location, end), cause)


def _banned_and_allowed(stage: Stage, location: Location) -> Iterator[Mistake]:
    for before, allowed in stage.allowed_anyway.items():
        for at, after in enumerate(allowed):
            if after in stage.forbidden.get(before, ()):
                cause = f"{after} after {before} is also in the stage's forbidden; remove one of the two"
                yield Mistake((*location, "allowed_anyway", before, at), cause)


def _ambiguous_attributes(plant: Plant, stage: Stage, location: Location) -> Iterator[Mistake]:
    """A scheme that fills tanks with different values must say which counts, if a rule of its stage asks."""
    if stage.changeovers not in plant.changeovers:
        return
    rules = plant.changeovers[stage.changeovers].rules.values()
    asked = dict.fromkeys(rule["attribute"] for rule in rules if "attribute" in rule)
    for name, scheme in stage.schemes.items():
        tanks = {tank: plant.attributes[tank] for tank in filled_tanks(scheme) if tank in plant.attributes}
        for attribute in asked:
            tank_by_value = {own[attribute]: tank for tank, own in tanks.items() if attribute in own}
            if len(tank_by_value) > 1 and attribute not in scheme.attributes:
                differing = " and ".join(f"{tank} is {value}" for value, tank in tank_by_value.items())
                cause = f"its products differ in {attribute}: {differing}; give the scheme attributes.{attribute}"
                yield Mistake((*location, "schemes", name), cause)
