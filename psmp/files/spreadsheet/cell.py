"""A cell, which gives its value as text, a number or a date, and knows where it stands."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from math import isfinite

from psmp.dates import DATE_EXAMPLE, Calendar, spell_moment, time_of
from psmp.errors import PsmpError
from psmp.files.edits import ANSWERS
from psmp.files.quoting import unquote
from psmp.files.spreadsheet.notation import Notation
from psmp.files.spreadsheet.spellings import INVISIBLE, dates_in, numbers_in, plain

EMPTY_TEXTS = ("", "-", "–", "—")


@dataclass(frozen=True)
class Unreadable:
    """In place of a value. It is an error only if the value is needed."""

    cause: str


Value = str | float | bool | datetime | Unreadable | None


def text_of(value: Value) -> str:
    if isinstance(value, str):
        return value.strip().strip(INVISIBLE).strip()
    if isinstance(value, datetime):
        return spell_moment(value)
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else "?" if isinstance(value, Unreadable) else f"{value:.15g}"


def date_if_midnight(moment: datetime) -> date:
    return moment.date() if moment.time() == time() else moment


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass(frozen=True, slots=True)
class SheetCell:
    value: Value
    source: str
    """The file, and in a workbook the sheet."""
    row: int
    column: int
    """Both count from 0."""
    notation: Notation

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def place(self) -> str:
        return f"{self.source}, cell {self.address}"

    def error(self, cause: str) -> PsmpError:
        shown = re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], cause)  # it may quote the cell
        return PsmpError(f"{self.place}: {shown}")

    @property
    def text(self) -> str:
        if isinstance(self.value, Unreadable):
            raise self.error(self.value.cause)
        return text_of(self.value)

    @property
    def name(self) -> str:
        """The text without quotes, which keep the spaces around a name."""
        return unquote(self.text) if self.text.startswith('"') else self.text

    @property
    def is_empty(self) -> bool:
        """A dash counts as empty, as it does for an accountant."""
        return text_of(self.value) in EMPTY_TEXTS

    @property
    def is_number(self) -> bool:
        return type(self.value) in (int, float) or (isinstance(self.value, str) and bool(numbers_in(self.value)))

    @property
    def is_date(self) -> bool:
        """Whether it is meant as one, even if there is no such day."""
        if not isinstance(self.value, str) or self.is_number:
            return isinstance(self.value, datetime)
        return bool(dates_in(self.value) or re.match(r"\d+[-/.]\d+[-/.]\d", plain(self.value)))

    def number(self, default: float | None = None) -> float:
        """A whole number comes as an int, so that it is written to a file as one."""
        if self.is_empty:
            if default is None:
                raise self.error("is empty, but a number is needed")
            return default
        if isinstance(self.value, datetime):
            raise self.error(f"holds the date {self.text}, but a number is needed")
        try:
            value = self.value if isinstance(self.value, float) else self.notation.number(self.text)
        except ValueError as error:
            raise self.error(str(error)) from None
        if not isfinite(value):
            raise self.error(f"{self.text} is not a finite number")
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    def moment(self) -> datetime:
        if isinstance(self.value, datetime):
            return self.value
        if self.is_empty:
            raise self.error(f"is empty, but a date such as {DATE_EXAMPLE} is needed")
        try:
            return self.notation.moment(self.text)
        except ValueError as error:
            raise self.error(str(error)) from None

    def number_or_date(self) -> float | date:
        """As a data file holds it."""
        return date_if_midnight(self.moment()) if self.is_date else self.number()

    def time(self, calendar: Calendar | None) -> float:
        """A number, or a date on the plant's calendar."""
        if not self.is_date:
            return self.number()
        moment = self.moment()
        try:
            return time_of(moment, calendar)
        except PsmpError as error:
            raise self.error(str(error)) from None

    def flag(self) -> bool:
        answers = {**ANSWERS, "1": True, "0": False}
        if plain(self.text) not in answers:
            raise self.error(f"must be yes or no, but is {self.text[:60]!r}")
        return answers[plain(self.text)]


shortest = date_if_midnight  # ALIAS
DASHES = EMPTY_TEXTS  # ALIAS
