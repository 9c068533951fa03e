"""What a sheet is made of, and how the text typed into a cell becomes a value."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count

from psmp.files.answers import NONE, split_names
from psmp.files.paths import Location
from psmp.files.quoting import quote


def as_text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def as_optional_text(text: str) -> str:
    return text and as_text(text)


def as_number(text: str) -> str:
    """Anything else goes on as text, for the validation to refuse."""
    try:
        float(text)
    except ValueError:
        return as_optional_text(text)
    return text


def as_time(text: str) -> str:
    """A number or a date."""
    return text.replace(" ", "T") if re.fullmatch(r"\d{4}-\d\d-\d\d([T ][\d:]+)?", text) else as_number(text)


def as_restart(text: str) -> str:
    """Matrices from spreadsheets often have dashes on the diagonal."""
    return "" if text in (NONE, "–", "—") else as_number(text)


def as_level(text: str) -> str:
    return as_number(text) or "1"


def as_names(text: str) -> str:
    return ",".join(map(as_text, split_names(text)))


def as_value(text: str) -> str:
    """A table or a list in brackets, or else entries with commas or spaces between them."""
    if text.startswith(("{", "[")):
        return text
    return ",".join(quote(part, ",") for part in split_names(text))


def unused(stem: str, taken: Sequence[str]) -> str:
    return next(name for number in count(len(taken) + 1) if (name := f"{stem}{number}") not in taken)


@dataclass(frozen=True)
class Cell:
    text: str
    location: Location | None = None
    """None for a cell that cannot be changed."""
    spell: Callable[[str], str] = as_number
    """The value for a typed text, as a command has it; nothing for the default."""
    meaning: str = ""

    @property
    def is_name(self) -> bool:
        return self.spell is as_text

    @property
    def is_number(self) -> bool:
        return self.location is not None and self.spell in (as_number, as_time, as_restart, as_level)


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    removal: Sequence[Location] = ()
    """The entry, after whatever refers to it."""


@dataclass(frozen=True)
class EditorTable:
    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    new_row: str | None = None
    """The assignment that adds a row."""
    new_columns: dict[str, str] = field(default_factory=dict)
    """The assignment that adds each column that there could be."""
