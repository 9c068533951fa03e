"""Change-overs that follow from the attributes of schemes, such as their colour, and from a set of rules on them.

The rules on one attribute give one *step* of a change-over, and the set says how the steps combine. Validation writes
the outcome into each stage's matrices, so the solvers and the replay know nothing of rules.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from psmp.campaign.model.rule_set import RuleSet
from psmp.campaign.model.stage import Matrices, Scheme, Stage

Attributes = Mapping[str, str]
Value = str | None
"""An attribute's value. None is that of the schemes that lack the attribute, and differs from every other."""
Effect = Literal["time", "cost", "forbidden"]
EFFECTS: tuple[Effect, ...] = ("time", "cost", "forbidden")


class Ruling(NamedTuple):
    """A time, a cost or a ban (as 1), and the rules that gave it."""

    amount: float = 0.0
    rules: tuple[str, ...] = ()


Step = dict[Effect, Ruling]


def attributes_of(scheme: Scheme, by_tank: Mapping[str, Attributes]) -> dict[str, str]:
    """Return a scheme's own attributes, and for the rest those of the tanks that it fills."""
    inherited: dict[str, str] = {}
    for tank in filled_tanks(scheme):
        inherited |= by_tank.get(tank, {})
    return inherited | scheme.attributes


def filled_tanks(scheme: Scheme) -> list[str]:
    return [tank for tank, rate in scheme.produces.items() if rate]


class AttributeRules:
    """The rules of a set on one attribute, and the values that a stage's schemes have for it."""

    def __init__(self, rule_set: RuleSet, names: Sequence[str], values: Mapping[str, Value]) -> None:
        self.values = values
        self._rules = rule_set.rules
        self._names_by_ends: defaultdict[tuple[Value, Value], list[str]] = defaultdict(list)
        for name in names:
            self._names_by_ends[self._rules[name].get("from"), self._rules[name].get("to")].append(name)
        self._steps: dict[tuple[Value, Value], Step] = {}
        self._rows: dict[tuple[Value, Effect], list[float]] = {}

    def matching(self, before: Value, after: Value) -> list[list[str]]:
        """Return the rules that match a change of value in groups, the narrowest first."""
        groups: list[list[tuple[Value, Value]]] = []
        if before is not None and after is not None:
            groups.append([(before, after)])
        if before != after:
            groups.append([ends for ends in ((before, None), (None, after)) if ends != (None, None)])
            groups.append([(None, None)])
        return [[name for ends in group for name in self._names_by_ends.get(ends, ())] for group in groups]

    def step(self, before: Value, after: Value) -> Step:
        if (before, after) not in self._steps:
            groups = [group for group in self.matching(before, after) if group]
            self._steps[before, after] = {effect: self._ruling(groups, effect) for effect in EFFECTS}
        return self._steps[before, after]

    def _ruling(self, groups: Sequence[Sequence[str]], effect: Effect) -> Ruling:
        """The narrowest rules that state an effect decide it, and among those the largest."""
        for names in groups:
            amounts = {name: float(self._rules[name][effect]) for name in names if effect in self._rules[name]}
            if amounts:
                largest = max(amounts, key=amounts.__getitem__)
                return Ruling(amounts[largest], (largest,))
        return Ruling()

    def row(self, scheme: str, effect: Effect) -> list[float]:
        """Return the step from a scheme to each scheme. Schemes with one value share their row, which saves time."""
        before = self.values[scheme]
        if (before, effect) not in self._rows:
            self._rows[before, effect] = [self.step(before, after)[effect].amount for after in self.values.values()]
        return self._rows[before, effect]

    def matched(self) -> set[str]:
        """Return the rules that match some change-over between two different schemes."""
        values = list(self.values.values())
        distinct = set(values)
        changes = [(before, after) for before in distinct for after in distinct if before != after]
        changes += [(value, value) for value in distinct if values.count(value) > 1]
        return {name for change in changes for group in self.matching(*change) for name in group}


class _RulesOnAnyChange(AttributeRules):
    """The rules that name no attribute. They match any two schemes, so one step serves for all."""

    def matching(self, before: Value, after: Value) -> list[list[str]]:
        return [self._names_by_ends[None, None]]


class StageRules:
    """A set of rules, applied to the schemes of one stage."""

    def __init__(self, stage: Stage, rule_set: RuleSet, by_tank: Mapping[str, Attributes]) -> None:
        self._stage = stage
        self._rule_set = rule_set
        self.attributes = {name: attributes_of(scheme, by_tank) for name, scheme in stage.schemes.items()}
        names_by_attribute: defaultdict[str | None, list[str]] = defaultdict(list)
        for name, rule in rule_set.rules.items():
            names_by_attribute[rule.get("attribute")].append(name)
        self._parts = [self._part(attribute, names) for attribute, names in names_by_attribute.items()]

    def _part(self, attribute: str | None, names: Sequence[str]) -> AttributeRules:
        if attribute is None:
            return _RulesOnAnyChange(self._rule_set, names, dict.fromkeys(self.attributes))
        values = {scheme: own.get(attribute) for scheme, own in self.attributes.items()}
        return AttributeRules(self._rule_set, names, values)

    def _adds_up(self, effect: Effect) -> bool:
        return self._rule_set.combine == "sum" and effect != "forbidden"

    def ruling(self, before: str, after: str, effect: Effect) -> Ruling:
        """Return what the rules say of one change-over, whatever the stage's own entries say."""
        if before == after:
            return Ruling()
        steps = [part.step(part.values[before], part.values[after])[effect] for part in self._parts]
        steps = [step for step in steps if step.rules]
        if self._adds_up(effect):
            return Ruling(sum(step.amount for step in steps), tuple(name for step in steps for name in step.rules))
        return max(steps, key=lambda step: step.amount, default=Ruling())

    def matrix(self, effect: Effect) -> dict[str, dict[str, float]]:
        """Return the amounts of `ruling` that are not 0, for all pairs at once."""
        if not any(rule.get(effect) for rule in self._rule_set.rules.values()):
            return {}
        combine: Callable[[Sequence[float]], float] = sum if self._adds_up(effect) else max
        matrix = {}
        for before in self.attributes:
            steps_by_pair = zip(*(part.row(before, effect) for part in self._parts), strict=True)
            amounts = zip(self.attributes, map(combine, steps_by_pair), strict=True)
            matrix[before] = {after: amount for after, amount in amounts if amount and after != before}
        return matrix

    def matched(self) -> set[str]:
        return {name for part in self._parts for name in part.matched()}

    def entries_to_add(self) -> Matrices:
        """Return what the rules give for the pairs of which the stage itself says nothing."""
        stage = self._stage
        bans = {}
        for before, row in self.matrix("forbidden").items():
            decided = {*stage.forbidden.get(before, ()), *stage.allowed_anyway.get(before, ())}
            if barred := [after for after in row if after not in decided]:
                bans[before] = barred
        return Matrices(
            changeover_cost=dict(_rows_without(self.matrix("cost"), stage.changeover_cost)),
            changeover_time=dict(_rows_without(self.matrix("time"), stage.changeover_time)),
            forbidden=bans,
        )


def _rows_without(
    matrix: Mapping[str, dict[str, float]], stated: Mapping[str, Mapping[str, float]]
) -> Iterator[tuple[str, dict[str, float]]]:
    for before, row in matrix.items():
        for after in stated.get(before, ()):
            row.pop(after, None)
        if row:
            yield before, row
