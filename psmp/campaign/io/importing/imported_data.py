"""What the sheets hold, gathered before any of it is put into the plant."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from psmp.dates import span_of
from psmp.files.paths import Data
from psmp.files.schema import Units
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.spellings import plain
from psmp.files.spreadsheet.table import NameMatcher, split_unit


@dataclass
class ImportedData:
    tanks: NameMatcher
    units: Units
    start: datetime | None
    """The plant's, or else that of a demand sheet with dates."""
    places: CellOrigins
    lists: dict[str, list[Data]] = field(default_factory=dict)
    """The new periods, orders or deliveries."""
    stocks: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def time_unit(self, cell: SheetCell) -> timedelta:
        if not (span := span_of(self.units.time)):
            raise cell.error("dates need the plant's units.time to be s, min, h, day or week; set it first")
        return span

    def check_unit(self, heading: SheetCell, amount: bool = False, time: bool = False) -> None:
        """Nothing is converted. Another unit of time is refused; words for amounts vary too much for that."""
        given = split_unit(heading.text)[1]
        if not given or heading.name in self.tanks.names:
            return
        of_amount, _, of_time = given.replace(" per ", "/").partition("/") if amount else ("", "", given)
        expected = "/".join(filter(None, (self.units.amount * amount, self.units.time * time)))
        advice = ""
        if amount and bool(of_time) != time:
            advice = "; for amounts per period, give totals=yes" * time
        elif _differ(of_time, self.units.time) and (amount or span_of(of_time) or of_time.startswith("month")):
            raise heading.error(f"the column is in {given}, but the plant counts time in {self.units.time}")
        elif not _differ(of_amount, self.units.amount):
            return
        self.notes.append(f"{heading.place}: '{heading.text}' is read as {expected or 'it stands'}{advice}")


def _differ(given: str, expected: str) -> bool:
    first, second = (span_of(unit) or plain(unit).removesuffix("s") for unit in (given, expected))
    return bool(first and second and first != second)
