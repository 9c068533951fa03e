"""Which reading of `1,250` or `03/04/2027` holds: the user's word, else what the table's other values allow."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from psmp.dates import DATE_EXAMPLE, spell_moment
from psmp.files.spreadsheet.options import DATE_ORDERS, DECIMAL_MARKS, SheetOptions, how_to_say
from psmp.files.spreadsheet.spellings import dates_in, numbers_in


@dataclass(frozen=True)
class Notation:
    """Its methods raise ValueError with the cause, to which a cell adds its place."""

    options: SheetOptions
    texts: Sequence[str] = ()
    """The table's values, without its names and labels."""
    delimiter: str = ""

    def number(self, text: str) -> float:
        readings = numbers_in(text)
        if not readings:
            raise ValueError(f"{text[:60]!r} is not a number")
        if mark := self.options.decimal:
            if mark not in readings:
                raise ValueError(f"'{text}' is not a number with '{mark}' as the decimal mark")
            return readings[mark]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._marks) == 1:
            return readings[self._marks[0]]
        if self._marks and self.delimiter == "," and "." in text:  # where commas part cells, points are decimal
            return readings["."]
        raise ValueError(
            f"'{text}' may be {readings['.']:g} or {readings[',']:g}, and the file does not settle it; "
            + self._advice("give the decimal mark", "decimal", *DECIMAL_MARKS)
        )

    def moment(self, text: str) -> datetime:
        readings = dates_in(text)
        if not readings:
            has_zone = re.search(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[+-]\d\d:?\d\d)$", text)
            advice = "without a time zone, " if has_zone else ""
            raise ValueError(f"{text[:60]!r} is not a date {advice}such as {DATE_EXAMPLE}")
        if order := self.options.dates:
            if order not in readings:
                raise ValueError(f"'{text}' is not a date in the order {order}")
            return readings[order]
        if len(set(readings.values())) > 1:
            readings = {order: readings[order] for order in self._orders if order in readings} or readings
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if "dmy" in readings and "dmy" in self._orders and re.match(r"\d\d?\.", text):
            return readings["dmy"]  # no country puts the month first between points
        raise ValueError(
            f"'{text}' may be {' or '.join(dict.fromkeys(map(spell_moment, readings.values())))}, and the file "
            "does not settle it; " + self._advice("give the order of day, month and year", "dates", *readings)
        )

    def _advice(self, request: str, option: str, *values: str) -> str:
        if self.options.can_be_given:
            return f"{request}: {how_to_say(option, *values)}"
        return "store it as a number or a date, and not as text"

    @cached_property
    def _marks(self) -> list[str]:
        return self._fitting_all(list(DECIMAL_MARKS.values()), numbers_in)

    @cached_property
    def _orders(self) -> list[str]:
        return self._fitting_all(list(DATE_ORDERS), dates_in)

    def _fitting_all(self, ways: list[str], read: Callable[[str], Mapping[str, object]]) -> list[str]:
        for readings in filter(None, map(read, set(self.texts))):
            ways = [way for way in ways if way in readings]
        return ways
