"""The unit of a column of master data, and its numbers in the plant's units. Times are converted, and amounts never."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from psmp.campaign.io.master.headings import CURRENCIES, PER
from psmp.files.edits import int_if_whole
from psmp.files.schema import Units
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.units import is_time_unit, is_unit, span_of_unit, split_quantity, units_differ

SIGNIFICANT_DIGITS = 10
YEAR = timedelta(days=365)
LONG_SPANS = {"month": YEAR / 12, "year": YEAR, "jahr": YEAR, "an": YEAR, "a": YEAR, "yr": YEAR}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
DIVIDED_BY = re.compile(rf"\s*/\s*|\b(?:{PER})\b", re.IGNORECASE)
DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
MONEY = re.compile(rf"[€$£¥]|{CURRENCIES}", re.IGNORECASE)


class Unit(NamedTuple):
    """The words of a unit such as `€/t/day`. Each is empty if it is not named."""

    amount: str = ""
    time: str = ""
    cost: str = ""
    per_amount: str = ""
    per_time: str = ""


def unit_in(heading: SheetCell) -> Unit:
    """Return the unit in `rate (t/h)`, `rate t per hour` or `cost per t`. An unknown divisor is an error."""
    text = " ".join(unicodedata.normalize("NFKC", heading.text).replace("_", " ").split())
    brackets = BRACKETS.search(text)
    if "%" in text:
        raise heading.error(f"'{heading.text}' holds percentages, but amounts are needed")
    before, *divisors = (part.strip() for part in DIVIDED_BY.split(brackets[1] if brackets else text))
    if brackets:
        divisors += [part.strip() for part in DIVIDED_BY.split(text[: brackets.start()])[1:]]
    word = before.rpartition(" ")[2]
    unit = Unit()
    if MONEY.fullmatch(word):
        unit = Unit(cost=word)
    elif _span(word) and (brackets or word.casefold() != "min" or re.search("set ?up|change", text, re.IGNORECASE)):
        unit = Unit(time=word)
    elif word and (is_unit(word) or (brackets and divisors)) and not _span(word):
        unit = Unit(amount=word)
    for divisor in (part for words in divisors for part in re.split(r"[\s·*]+", words) if part not in ("", "and")):
        if _span(divisor):
            unit = unit._replace(per_time=divisor)
        elif is_unit(divisor):
            unit = unit._replace(per_amount=divisor)
        elif not MONEY.fullmatch(divisor) and divisor.casefold() not in ("run", "change", "changeover", "setup"):
            raise heading.error(f"'{heading.text}' is per {divisor}, which is no known unit of time or amount")
    return unit


def _span(word: str) -> timedelta | None:
    name = "month" if is_time_unit(word) and not span_of_unit(word) else word.casefold()
    return span_of_unit(word) or LONG_SPANS.get(name)


def tidy(number: float) -> float:
    """Return a number without the noise of its conversion."""
    return int_if_whole(float(f"{number:.{SIGNIFICANT_DIGITS}g}"))


class Measure:
    """A column of numbers."""

    def __init__(self, heading: SheetCell, column: int, units: Units, *, is_money: bool = False) -> None:
        self._is_money = is_money
        self.unit = unit = unit_in(heading)
        self._column = column
        self._units = units
        for given, own in ((unit.amount, units.amount), (unit.per_amount, units.amount)):
            if units_differ(given, own) and given.casefold() != "unit":
                raise heading.error(
                    f"the column is in {given}, but the plant counts in {own}; amounts are not converted"
                )
        self._factor = self._length(unit.time, heading) / self._length(unit.per_time, heading)

    def _length(self, word: str, cell: SheetCell) -> float:
        """Return how many of the plant's units of time another one lasts."""
        if not word or not units_differ(word, self._units.time):
            return 1.0
        given, own = _span(word), _span(self._units.time)
        if not given or not own:
            raise cell.error(f"is in {word}, but the plant counts time in {self._units.time}")
        return given / own

    def reading(self, meaning: str) -> str:
        """Return what the account says of the column."""
        times = [word for word in (self.unit.time, self.unit.per_time) if word]
        return meaning if self._factor == 1 else f"{meaning}, converted from {times[0]}"

    def number(self, row: Sequence[SheetCell], *, is_time: bool = False, is_signed: bool = False) -> float | None:
        """Return a row's number, or None if its cell is empty. A time may have a unit of its own, or be like 1:30."""
        cell = row[self._column]
        if cell.is_empty:
            return None
        if isinstance(cell.value, str) and self._is_money:
            cell = replace(cell, value=MONEY.sub("", cell.text))
        word = split_quantity(cell.text)[1]
        if is_time and (clock := DURATION.fullmatch(cell.text)):
            hours, minutes, seconds = map(int, clock.groups("0"))
            number = (hours + minutes / 60 + seconds / 3600) * self._length("h", cell)
        elif is_time and _span(word):
            number = cell.quantity(word) * self._length(word, cell)
        else:
            number = cell.quantity(self._spelt(word)) * self._factor
        if number < 0 and not is_signed:
            raise cell.error(f"may not be negative, but is {cell.text}")
        return tidy(number)

    def _spelt(self, word: str) -> str:
        """Return the unit that a cell may have after its number."""
        amount = self.unit.amount or self._units.amount
        return f"{amount}/{self.unit.per_time or self._units.time}" if "/" in word else amount
