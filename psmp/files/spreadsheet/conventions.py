"""Choose between the readings of `1,250` or `03/04/2027`: by the user's option, or else by the table's other values."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from psmp.dates import DATE_EXAMPLE, spell_moment
from psmp.files.quoting import abridged
from psmp.files.spreadsheet.limits import LONGEST_QUOTE
from psmp.files.spreadsheet.options import DATE_ORDERS, DECIMAL_MARKS, SheetOptions, how_to_say
from psmp.files.spreadsheet.spellings import date_readings, number_readings

ENDS_IN_TIME_ZONE = r":\d\d(\.\d+)? ?(Z|UTC|GMT|[+-]\d\d:?\d\d)$"


@dataclass(frozen=True)
class TableConventions:
    """How one table writes numbers and dates. A text that cannot be read raises ValueError, with the cause."""

    options: SheetOptions
    texts: Sequence[str] = ()
    """The table's values, without its names and labels."""
    delimiter: str = ""

    def number(self, text: str) -> float:
        readings = number_readings(text)
        if not readings:
            raise ValueError(f"{abridged(text, LONGEST_QUOTE)!r} is not a number")
        if mark := self.options.decimal:
            if mark not in readings:
                raise ValueError(f"'{text}' is not a number with '{mark}' as the decimal mark")
            return readings[mark]
        if _all_agree(readings):
            return next(iter(readings.values()))
        if len(self._possible_marks) == 1:
            return readings[self._possible_marks[0]]
        if self._possible_marks and self.delimiter == "," and "." in text:
            return readings["."]  # where commas part the cells, a point is the decimal mark
        raise ValueError(
            f"'{text}' may be {readings['.']:g} or {readings[',']:g}, and the file does not settle it; "
            + self._advice("give the decimal mark", "decimal", DECIMAL_MARKS)
        )

    def moment(self, text: str) -> datetime:
        readings = date_readings(text)
        if not readings:
            advice = "without a time zone, " if re.search(ENDS_IN_TIME_ZONE, text) else ""
            raise ValueError(f"{abridged(text, LONGEST_QUOTE)!r} is not a date {advice}such as {DATE_EXAMPLE}")
        if order := self.options.dates:
            if order not in readings:
                raise ValueError(f"'{text}' is not a date in the order {order}")
            return readings[order]
        if not _all_agree(readings):
            readings = {order: readings[order] for order in self._possible_orders if order in readings} or readings
        if _all_agree(readings):
            return next(iter(readings.values()))
        if "dmy" in readings and "dmy" in self._possible_orders and re.match(r"\d\d?\.", text):
            return readings["dmy"]  # no country puts the month first between points
        moments = " or ".join(dict.fromkeys(map(spell_moment, readings.values())))
        raise ValueError(
            f"'{text}' may be {moments}, and the file does not settle it; "
            + self._advice("give the order of day, month and year", "dates", readings)
        )

    def _advice(self, request: str, option: str, values: Iterable[str]) -> str:
        if self.options.can_be_given:
            return f"{request}: {how_to_say(option, *values)}"
        return "store it as a number or a date, and not as text"

    @cached_property
    def _possible_marks(self) -> list[str]:
        return self._conventions_that_fit(DECIMAL_MARKS.values(), number_readings)

    @cached_property
    def _possible_orders(self) -> list[str]:
        return self._conventions_that_fit(DATE_ORDERS, date_readings)

    def _conventions_that_fit(
        self, conventions: Iterable[str], read: Callable[[str], Mapping[str, object]]
    ) -> list[str]:
        """Return the conventions that make sense of every text that some convention can read."""
        fitting = list(conventions)
        for text in set(self.texts):
            if readings := read(text):
                fitting = [convention for convention in fitting if convention in readings]
        return fitting


def _all_agree(readings: Mapping[str, object]) -> bool:
    return len(set(readings.values())) == 1
