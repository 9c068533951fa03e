"""Sequences as they are typed: `A B:7.5 C` after MANUAL, and `STAGE=A,B:7.5,C` after --fix."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import nan

from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import IDLE, SequenceItem
from psmp.errors import PsmpError, match_name, pick
from psmp.files.quoting import quote, split_outside_quotes, unquote

TYPING_TOLERANCE = 1e-9
"""A typed length may pass a limit by this share, since it may be a printed number that was rounded."""


def may_stop(stage: Stage) -> bool:
    """Whether the stage can pause between two runs of one scheme."""
    return stage.idle or any(stage.time_of_changeover(name, name) for name in stage.schemes)


def item_names(stage: Stage) -> list[str]:
    """Return the names that may stand in a sequence of this stage."""
    names = list(stage.schemes)
    if may_stop(stage) and IDLE not in names:
        names.append(IDLE)
    return names


def parse_sequence(plant: Plant, stage: Stage, words: Iterable[str]) -> tuple[SequenceItem, ...]:
    parts = [part.strip() for word in words for part in split_outside_quotes(word, ",")]
    try:
        sequence = tuple(_parse_item(plant, stage, part) for part in parts if part)
        _refuse_repeats(stage, sequence)
        _refuse_overlong(plant, sequence)
    except PsmpError as error:
        raise PsmpError(f"stage {stage.name}: {error}") from error
    return sequence


def _refuse_repeats(stage: Stage, sequence: Sequence[SequenceItem]) -> None:
    for before, after in pairwise(sequence):
        if before.scheme == after.scheme:
            message = f"'{after.scheme}' follows itself; two runs of one scheme in a row are one run"
            if after.scheme in stage.schemes and may_stop(stage):
                message += f"; {IDLE} between them makes two"
            raise PsmpError(message)


def _refuse_overlong(plant: Plant, sequence: Sequence[SequenceItem]) -> None:
    total = sum(item.length or 0 for item in sequence)
    if total > plant.horizon * (1 + TYPING_TOLERANCE):
        raise PsmpError(f"the fixed lengths add up to {total:g}, more than the horizon of {plant.horizon:g}")


def _parse_item(plant: Plant, stage: Stage, text: str) -> SequenceItem:
    """Read `SCHEME` or `SCHEME:LENGTH`. A scheme's own name may hold colons."""
    *name_parts, length_text = split_outside_quotes(text, ":")
    choices = item_names(stage)
    if not name_parts or match_name(unquote(text), choices):
        return SequenceItem(pick("scheme", unquote(text), choices))
    scheme = pick("scheme", unquote(":".join(name_parts)), choices)
    if scheme not in stage.schemes and not stage.idle:
        raise PsmpError(f"'{text}': the stage may not idle; a stop lasts as long as its restart takes")
    shortest = SHORTEST_RUN * plant.horizon
    try:
        length = float(length_text)
    except ValueError:
        length = nan
    if length >= shortest * (1 - TYPING_TOLERANCE):
        return SequenceItem(scheme, length)
    raise PsmpError(f"'{text}': the length must be a number, at least {shortest:g}")


def parse_fixes(plant: Plant, fixes: Iterable[str]) -> dict[str, tuple[SequenceItem, ...]]:
    """Read the values of --fix, each `STAGE=SEQUENCE`."""
    sequences = {}
    for fix in fixes:
        name, *rest = split_outside_quotes(fix, "=")
        if not "".join(rest).strip():
            raise PsmpError(f"'{fix}' fixes nothing; write STAGE=A,B:7.5,C")
        stage = plant.stage(pick("stage", unquote(name.strip()), plant.stage_names))
        if stage.name in sequences:
            raise PsmpError(f"stage {stage.name} is fixed twice")
        sequences[stage.name] = parse_sequence(plant, stage, ["=".join(rest)])
    return sequences


def spell_sequence(sequence: Sequence[SequenceItem], separator: str = " ") -> str:
    """Write a sequence so that `parse_sequence` reads it back."""
    return separator.join(map(_spell_item, sequence))


def _spell_item(item: SequenceItem) -> str:
    name = quote(item.scheme, ":,")
    return name if item.length is None else f"{name}:{item.length:.12g}"


def spliced(
    sequence: Sequence[SequenceItem], at: int, removed: int, *inserted: SequenceItem
) -> tuple[SequenceItem, ...]:
    """Return the sequence with some items replaced. Runs of one scheme that come to meet are joined."""
    items: list[SequenceItem] = []
    for item in (*sequence[:at], *inserted, *sequence[at + removed :]):
        if items and items[-1].scheme == item.scheme:
            items[-1] = _joined(items[-1], item)
        else:
            items.append(item)
    return tuple(items)


def _joined(first: SequenceItem, second: SequenceItem) -> SequenceItem:
    """The joined run has a fixed length only if both of its parts had one."""
    if first.length is None or second.length is None:
        return SequenceItem(first.scheme)
    return SequenceItem(first.scheme, first.length + second.length)
