"""The listing of attributes and change-over rules, and a map of the change-overs that they give a stage."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_lowercase
from typing import NamedTuple

from rich.console import RenderableType
from rich.text import Text

from psmp.campaign.model.families import EFFECTS, Attributes, StageRules
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.rule_set import ChangeoverRule
from psmp.editing.listing import NOT_GIVEN, Verbatim
from psmp.report.table import Table, titled

MARKS = ascii_lowercase + "ABCDEFGHJKLMN"
BAN_MARKS = "XYZWVU"
RARE_MARK, RARE_BAN_MARK, FREE_MARK = "+", "#", "."
"""The first two stand for the kinds of change-over that are left when the other marks are used up."""
OWN_ENTRY = "own entry"
MOST_NAMED_COLUMNS = 12
"""The map of a stage with more schemes has numbers for its columns, and a character for each."""
COLUMNS_IN_BLOCK = 10
MOST_SCHEMES_MAPPED = 150
COMBINED = {"max": "the largest time and the largest cost count", "sum": "their times and costs add up"}


class ChangeoverKind(NamedTuple):
    """What a change-over takes, and what says so. A forbidden one has no time and no cost."""

    time: float = 0.0
    cost: float = 0.0
    is_forbidden: bool = False
    sources: tuple[str, ...] = ()


Kinds = Mapping[str, Sequence[ChangeoverKind]]
"""For each scheme, the kind of its change-over to each scheme."""


def families_listing(plant: Plant) -> Iterator[RenderableType]:
    yield from _attributes("Attributes", "Tank", plant.attributes)
    header = ["Rule", "Attribute", "From", "To", *_effect_headings(plant)]
    for name, rule_set in plant.changeovers.items():
        rows = [_rule_row(rule_name, rule) for rule_name, rule in rule_set.rules.items()]
        yield Table(f"Rule set {name}", header, rows)
        yield Text(f"  Where several attributes change, {COMBINED[rule_set.combine]}.", "dim")


def _effect_headings(plant: Plant) -> list[str]:
    return [titled("Time", plant.units.time), titled("Cost", plant.units.cost), "Forbidden"]


def _attributes(title: str, noun: str, by_name: Mapping[str, Attributes]) -> Iterator[Table]:
    columns = list(dict.fromkeys(attribute for own in by_name.values() for attribute in own))
    rows = [(name, *(own.get(attribute, NOT_GIVEN) for attribute in columns)) for name, own in by_name.items() if own]
    if rows:
        yield Table(title, [noun, *columns], rows)


def _rule_row(name: str, rule: ChangeoverRule) -> list[object]:
    if "attribute" in rule:
        change = [rule["attribute"], rule.get("from", "other" if "to" in rule else "any"), rule.get("to", "other")]
    else:
        change = ["any change-over", "", ""]
    ban = {True: "yes", False: "no", None: NOT_GIVEN}[rule.get("forbidden")]
    return [name, *change, rule.get("time", Verbatim(NOT_GIVEN)), rule.get("cost", Verbatim(NOT_GIVEN)), ban]


def stage_families_listing(plant: Plant, stage: Stage) -> Iterator[RenderableType]:
    """Yield the schemes' own attributes, and a map that marks each change-over by its kind, with a key to the marks."""
    own = {name: scheme.attributes for name, scheme in stage.schemes.items()}
    yield from _attributes("Attributes of the schemes", "Scheme", own)
    rules = plant.rules_of(stage)
    if rules is None:
        return
    title = f"Change-overs by rule set {stage.changeovers}"
    if len(stage.schemes) > MOST_SCHEMES_MAPPED:
        yield Text(f"\n{title}: too many to list. The Data tab shows each, and names its rules.")
        return
    kinds = _kinds(stage, rules)
    counts = Counter(kind for row in kinds.values() for kind in row)
    marks = _marks(counts)
    yield _map(title, kinds, marks)
    yield from _key(plant, counts, marks)


def _kinds(stage: Stage, rules: StageRules) -> Kinds:
    stated = stage.stated_matrices()

    def kind(before: str, after: str) -> ChangeoverKind:
        time, cost, ban = (rules.ruling(before, after, effect) for effect in EFFECTS)
        if after in stated.forbidden.get(before, ()):
            return ChangeoverKind(is_forbidden=True, sources=(OWN_ENTRY,))
        if ban.amount and after not in stage.allowed_anyway.get(before, ()):
            return ChangeoverKind(is_forbidden=True, sources=ban.rules)
        sources: list[str] = []
        for ruling, entries in ((time, stated.changeover_time), (cost, stated.changeover_cost)):
            sources += [OWN_ENTRY] if after in entries.get(before, ()) else ruling.rules
        sources += ["allowed anyway"] if ban.amount else ban.rules
        return ChangeoverKind(
            time=stage.time_of_changeover(before, after),
            cost=stage.cost_of_changeover(before, after),
            sources=tuple(dict.fromkeys(sources)),
        )

    return {before: [kind(before, after) for after in stage.schemes] for before in stage.schemes}


def _marks(counts: Counter[ChangeoverKind]) -> dict[ChangeoverKind, str]:
    """Give the commonest kinds a mark each, in the order of their times, so that an early letter is a quick change."""
    kinds = [kind for kind, _ in counts.most_common() if kind.sources]
    marks: dict[ChangeoverKind, str] = {}
    for is_forbidden, letters, rare in ((False, MARKS, RARE_MARK), (True, BAN_MARKS, RARE_BAN_MARK)):
        alike = [kind for kind in kinds if kind.is_forbidden == is_forbidden]
        marks |= dict(zip(sorted(alike[: len(letters)]), letters, strict=False))
        marks |= dict.fromkeys(alike[len(letters) :], rare)
    return marks


def _map(title: str, kinds: Kinds, marks: Mapping[ChangeoverKind, str]) -> Table:
    lines = {name: "".join(marks.get(kind, FREE_MARK) for kind in row) for name, row in kinds.items()}
    if len(lines) <= MOST_NAMED_COLUMNS:
        return Table(title, ["From \\ to", *lines], [(name, *map(Verbatim, line)) for name, line in lines.items()])
    starts = range(0, len(lines), COLUMNS_IN_BLOCK)
    header = [f"{start + 1}-{min(start + COLUMNS_IN_BLOCK, len(lines))}" for start in starts]
    digits = len(str(len(lines)))
    rows = [
        (f"{number:>{digits}} {name}", *(line[start : start + COLUMNS_IN_BLOCK] for start in starts))
        for number, (name, line) in enumerate(lines.items(), 1)
    ]
    return Table(title, ["From \\ to", *header], rows)


def _key(
    plant: Plant, counts: Counter[ChangeoverKind], marks: Mapping[ChangeoverKind, str]
) -> Iterator[RenderableType]:
    rows = []
    for kind, mark in marks.items():
        if mark not in (RARE_MARK, RARE_BAN_MARK):
            figures = [Verbatim("forbidden"), Verbatim("")] if kind.is_forbidden else [kind.time, kind.cost]
            rows.append((mark, *figures, counts[kind], ", ".join(kind.sources)))
    if rows:
        yield Table("", ["Mark", *_effect_headings(plant)[:2], "Pairs", "Given by"], rows)
    yield Text(f"  {FREE_MARK} takes no time and costs nothing.", "dim")
    if len(rows) < len(marks):
        rare = f"{RARE_MARK} is a rarer kind, and {RARE_BAN_MARK} a rarer ban"
        yield Text(f"  {rare}. The Data tab shows each pair, and names its rules.", "dim")
