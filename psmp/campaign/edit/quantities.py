"""A quantity in place of a length, as in `MANUAL "line 1" P3=40 P7:12t`."""

from collections.abc import Iterable
from math import inf, nan
from typing import NamedTuple

from psmp.campaign.edit.board.booking import normal_level
from psmp.campaign.edit.board.edits import length_for
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.model.sequences import parse_sequence
from psmp.errors import PsmpError, match_name, pick
from psmp.files.quoting import quote, split_outside_quotes, unquote


class TypedSequence(NamedTuple):
    items: tuple[SequenceItem, ...]
    has_quantities: bool


def parse_quantity(plant: Plant, text: str) -> float:
    """Read a number, which the plant's unit of amount may follow."""
    try:
        quantity = float(text.removesuffix(plant.units.amount))
    except ValueError:
        quantity = nan
    if not 0 < quantity < inf:
        raise PsmpError(f"the quantity must be a number above 0, but is '{text}'")
    return quantity


def parse_with_quantities(plant: Plant, stage: Stage, words: Iterable[str]) -> TypedSequence:
    parts = [part.strip() for word in words for part in split_outside_quotes(word, ",")]
    try:
        with_lengths = [_with_length(plant, stage, part) for part in parts]
    except PsmpError as error:
        raise PsmpError(f"stage {stage.name}: {error}") from error
    return TypedSequence(parse_sequence(plant, stage, with_lengths), has_quantities=with_lengths != parts)


def _with_length(plant: Plant, stage: Stage, text: str) -> str:
    """Turn `SCHEME=QUANTITY`, or `SCHEME:QUANTITY` with its unit, into `SCHEME:LENGTH`."""
    if match_name(unquote(text), stage.schemes):
        return text
    *name, amount = split_outside_quotes(text, "=")
    separator, unit = "=", plant.units.amount
    if not name:
        *name, amount = split_outside_quotes(text, ":")
        separator = ":"
        if not (name and unit and not unit[-1].isdigit() and amount.endswith(unit)):
            return text
    scheme = pick("scheme", unquote(separator.join(name)), stage.schemes)
    length = length_for(stage, scheme, parse_quantity(plant, unquote(amount)), normal_level(stage.schemes[scheme]))
    return f"{quote(scheme, ':,')}:{length!r}"
