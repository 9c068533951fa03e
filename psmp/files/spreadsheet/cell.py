"""A sheet's cell gives its value as text, a number or a date, and knows where it stands."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from math import isfinite
from string import ascii_uppercase

from psmp.dates import DATE_EXAMPLE, Calendar, looks_like_date, spell_moment, time_of
from psmp.errors import PsmpError
from psmp.files.edits import ANSWERS, int_if_whole
from psmp.files.quoting import abridged, unquote
from psmp.files.spreadsheet.conventions import TableConventions
from psmp.files.spreadsheet.limits import LONGEST_QUOTE
from psmp.files.spreadsheet.spellings import INVISIBLE, date_readings, number_readings, plain
from psmp.files.spreadsheet.units import split_quantity, units_differ

EMPTY_TEXTS = ("", "-", "–", "—")
FLAGS = {**ANSWERS, "1": True, "0": False}
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")
DAY_NUMBER_OF_1990 = 32874
"""A spreadsheet shows a date that has lost its format as such a number of days."""
DAY_NUMBER_0 = datetime(1899, 12, 30)
NEAR = timedelta(days=3 * 366)
"""A number of days is taken for a date only if that lies so near to the plant's start."""


@dataclass(frozen=True)
class Unreadable:
    """This stands for a value such as `#REF!`, which is an error only if the value is needed."""

    cause: str


Value = str | float | bool | datetime | Unreadable | None


def text_of(value: Value) -> str:
    """Return a value as a spreadsheet would show it, without spaces round it."""
    if isinstance(value, str):
        return value.strip().strip(INVISIBLE).strip()
    if isinstance(value, datetime):
        return spell_moment(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Unreadable):
        return "?"
    return "" if value is None else f"{value:.15g}"


def date_if_midnight(moment: datetime) -> date:
    return moment.date() if moment.time() == time() else moment


def lost_date_format_advice(number: float) -> str:
    """Return what to add to an error about a number that may be a date without its format, or else nothing."""
    return "; if this is a date, format the column as dates" if number > DAY_NUMBER_OF_1990 else ""


def column_letters(column: int) -> str:
    """Return a column's name: A for 0, Z for 25, AA for 26."""
    leading, last = divmod(column, len(ascii_uppercase))
    return (column_letters(leading - 1) if leading else "") + ascii_uppercase[last]


@dataclass(frozen=True, slots=True)
class SheetCell:
    value: Value
    source: str
    """How messages name the sheet: by its file, and in a workbook by its title too."""
    row: int
    column: int
    """The row and the column count from 0."""
    conventions: TableConventions

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def place(self) -> str:
        return f"{self.source}, cell {self.address}"

    def error(self, cause: str) -> PsmpError:
        """Return an error at this cell. The cause may quote the cell, so control characters in it are escaped."""
        shown = CONTROL_CHARACTER.sub(lambda found: repr(found[0])[1:-1], cause)
        return PsmpError(f"{self.place}: {shown}")

    @property
    def text(self) -> str:
        if isinstance(self.value, Unreadable):
            raise self.error(self.value.cause)
        return text_of(self.value)

    @property
    def name(self) -> str:
        """The text as a name. Double quotes round it keep the spaces at its ends, and are taken off."""
        return unquote(self.text) if self.text.startswith('"') else self.text

    @property
    def is_empty(self) -> bool:
        """A dash counts as empty, as it does for an accountant."""
        return text_of(self.value) in EMPTY_TEXTS

    @property
    def is_number(self) -> bool:
        if isinstance(self.value, str):
            return bool(number_readings(self.value))
        return type(self.value) in (int, float)

    @property
    def is_date(self) -> bool:
        """Whether the value is meant as a date, even if there is no such day."""
        if not isinstance(self.value, str) or self.is_number:
            return isinstance(self.value, datetime)
        return looks_like_date(plain(self.value)) or bool(date_readings(self.value))

    def number(self, default: float | None = None) -> float:
        """Return the number, as an int if it is whole. An empty cell is an error unless there is a default."""
        if self.is_empty:
            if default is None:
                raise self.error("is empty, but a number is needed")
            return default
        if isinstance(self.value, datetime):
            raise self.error(f"holds the date {self.text}, but a number is needed")
        try:
            value = self.value if isinstance(self.value, float) else self.conventions.number(self.text)
        except ValueError as error:
            raise self.error(str(error)) from None
        if not isfinite(value):
            raise self.error(f"{self.text} is not a finite number")
        return int_if_whole(value)

    def quantity(self, unit: str) -> float:
        """Return the number, which may have this unit after it, as in `200 t`. Another unit is an error."""
        number, given = split_quantity(self.text) if isinstance(self.value, str) and not self.is_number else ("", "")
        if not given:
            return self.number()
        if not unit:
            raise self.error(f"'{self.text}' is in {given}, but the plant names no unit for it; set its units first")
        if units_differ(given, unit):
            raise self.error(f"'{self.text}' is in {given}, but the plant counts in {unit}; nothing is converted")
        return replace(self, value=number).number()

    def as_date(self, near: datetime | None) -> "SheetCell | None":
        """Return the cell as the date that its number stands for: 20270310, or a spreadsheet's count of days."""
        if not self.is_number:
            return None
        if readings := date_readings(self.text):
            return replace(self, value=readings["ymd"])
        for days in number_readings(self.text).values() if near else ():
            if near and days > DAY_NUMBER_OF_1990 and abs(days - (near - DAY_NUMBER_0).days) <= NEAR.days:
                return replace(self, value=DAY_NUMBER_0 + timedelta(seconds=round(timedelta(days).total_seconds())))
        return None

    def moment(self) -> datetime:
        if isinstance(self.value, datetime):
            return self.value
        if self.is_empty:
            raise self.error(f"is empty, but a date such as {DATE_EXAMPLE} is needed")
        try:
            return self.conventions.moment(self.text)
        except ValueError as error:
            number = min(number_readings(self.text).values(), default=0)
            raise self.error(f"{error}{lost_date_format_advice(number)}") from None

    def number_or_date(self) -> float | date:
        """Return a time as a data file holds it."""
        return date_if_midnight(self.moment()) if self.is_date else self.number()

    def time(self, calendar: Calendar | None) -> float:
        """Return a time in the plant's unit. A date is converted by the plant's calendar."""
        if not self.is_date:
            return self.number()
        moment = self.moment()
        try:
            return time_of(moment, calendar)
        except PsmpError as error:
            raise self.error(str(error)) from None

    def flag(self) -> bool:
        answer = plain(self.text)
        if answer not in FLAGS:
            raise self.error(f"must be yes or no, but is {abridged(self.text, LONGEST_QUOTE)!r}")
        return FLAGS[answer]
