"""The parts of an editor table, and how the text that is typed into a cell becomes the value of a `PATH=VALUE`."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count
from typing import Any, NamedTuple

from psmp.dates import moment_of, spell_moment
from psmp.files.answers import NONE, split_names
from psmp.files.paths import Location
from psmp.files.quoting import quote
from psmp.files.toml.writing import inline


def spell_value(value: Any) -> str:
    """Return a value of a data file as a cell shows it."""
    if type(value) in (str, int):
        return str(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return ""
    if isinstance(value, date):
        return spell_moment(moment_of(value))
    if isinstance(value, list) and not any(isinstance(entry, dict | list) for entry in value):
        return ", ".join(map(spell_value, value))
    if isinstance(value, dict | list):
        return inline(value) if value else ""
    return str(value)


def as_text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def as_optional_text(text: str) -> str:
    return as_text(text) if text else ""


def as_number(text: str) -> str:
    """Return a number as it is. Anything else is passed on as text, for the validation to refuse."""
    try:
        float(text)
    except ValueError:
        return as_optional_text(text)
    return text


def as_time(text: str) -> str:
    """Return a number or a date."""
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d([T ][\d:]+)?", text)
    return text.replace(" ", "T") if is_date else as_number(text)


def as_diagonal(text: str) -> str:
    """Return a number, or nothing for the dash that a spreadsheet's matrix often has on its diagonal."""
    return "" if text in (NONE, "–", "—") else as_number(text)


@dataclass(frozen=True)
class AsRangeEnd:
    """Reads one end of a range. It cannot be removed alone, so an emptied cell is given the default."""

    default: float

    def __call__(self, text: str) -> str:
        return as_number(text) or spell_value(self.default)


def as_names(text: str) -> str:
    return ",".join(map(as_text, split_names(text)))


def as_value(text: str) -> str:
    """Return a table or a list in brackets as it is, and anything else as entries with commas between them."""
    if text.startswith(("{", "[")):
        return text
    return ",".join(quote(part, ",") for part in split_names(text))


def unused_name(stem: str, taken: Collection[str]) -> str:
    """Return a name for a new entry, such as T4 where there are three tanks."""
    names = (f"{stem}{number}" for number in count(len(taken) + 1))
    return next(name for name in names if name not in taken)


@dataclass(frozen=True)
class Cell:
    text: str
    location: Location | None = None
    """Where the value stands in the file. It is None if the cell cannot be changed."""
    spell: Callable[[str], str] = as_number
    """Turns a typed text into the VALUE of `PATH=VALUE`. An empty result restores the default."""
    meaning: str = ""
    """The help for this cell, if the table's caption does not cover it."""
    is_implied: bool = False
    """The file has no value here, and the text shows in brackets what follows from other keys."""

    def implying(self, value: Any, meaning: str) -> "Cell":
        return replace(self, text=f"({spell_value(value)})", meaning=meaning, is_implied=True)

    @property
    def is_name(self) -> bool:
        return self.spell is as_text

    @property
    def is_number(self) -> bool:
        if self.location is None:
            return False
        return self.spell in (as_number, as_time, as_diagonal) or isinstance(self.spell, AsRangeEnd)


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    find_removal: Callable[[], Sequence[Location]] = tuple
    """Finds `removal` on demand, because that searches the whole file."""

    @property
    def removal(self) -> Sequence[Location]:
        """What to remove for the row to be gone: whatever refers to its entry, and then the entry."""
        return self.find_removal()


@dataclass(frozen=True)
class EditorTable:
    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    new_row: str | None = None
    """The assignment that adds a row."""
    new_columns: dict[str, str] = field(default_factory=dict)
    """For each column that could be added, the assignment that adds it."""


class LazyTable(NamedTuple):
    """An editor table that is built only when it is shown, because a large plant has millions of cells."""

    name: str
    build_named: Callable[[str], EditorTable]

    def build(self) -> EditorTable:
        return self.build_named(self.name)
