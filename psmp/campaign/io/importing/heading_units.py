"""Compare the unit in a heading such as `P1 (t/day)` with the plant's units. Nothing is ever converted.

A unit that is known to be another is refused. An unknown word only draws a warning, since it may mean the same.
"""

import re
from collections.abc import Iterable

from psmp.errors import PsmpError
from psmp.files.schema import Units
from psmp.files.spreadsheet import SheetCell, Worksheet
from psmp.files.spreadsheet.account import shown
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.table import LONGEST_HEADING, split_unit
from psmp.files.spreadsheet.units import is_definite, is_time_unit, is_unit, measure_in, split_rate, units_differ

THOUSANDS = re.compile(r"(?:in )?(?:x ?)?(?:1? ?000s?|thousands?|tsd|tausend|milliers|miles|千)(?: ?(\D+))?")


def check_time_unit(heading: SheetCell, units: Units) -> None:
    """Refuse a column of times in another unit. Brackets that hold no unit of time, as in `Start (plan)`, pass."""
    given = split_unit(heading.text).unit
    if is_time_unit(given) and units_differ(given, units.time):
        raise _other_time_unit(heading, units)


def check_unit_cells(cells: Iterable[SheetCell], units: Units) -> list[str]:
    """Refuse a row whose column of units holds another unit than the plant's. Return warnings on unknown words."""
    first_cells: dict[str, SheetCell] = {}
    for cell in cells:
        if not cell.is_empty:
            first_cells.setdefault(cell.text, cell)
    expected = units.amount or next(iter(first_cells), "")
    warnings = []
    for given, cell in first_cells.items():
        if units_differ(given, expected):
            if is_unit(given) and is_unit(expected):
                raise cell.error(f"the row is in '{given}', but the plant counts in {expected}; nothing is converted")
            warnings.append(_read_as(cell, expected))
    return warnings


def check_row_of_units(heading: SheetCell, units: Units) -> None:
    """Refuse a column of amounts under whose heading stands another unit than the plant's."""
    given = _split_rate(heading)[0]
    if is_unit(given) and not is_time_unit(given) and is_unit(units.amount) and units_differ(given, units.amount):
        raise _other_amount_unit(heading, given, units)


def check_amount_unit(heading: SheetCell, units: Units, tank: str = "") -> None:
    """Refuse a heading such as `Qty (kg)`, `Menge in kg` or `Qty (1000 t)` that is not in the plant's unit.

    The words of the name of the column's `tank` are no unit.
    """
    given = _split_rate(heading)[0].removeprefix("in ")
    if (scaled := THOUSANDS.fullmatch(folded(given))) and not units_differ(scaled[1] or "", units.amount):
        raise _other_amount_unit(heading, given, units)
    if not is_definite(given):
        given = measure_in(f" {folded(heading.text[:LONGEST_HEADING])} ".replace(f" {folded(tank)} ", " "))
    if is_definite(units.amount) and units_differ(given, units.amount):
        raise _other_amount_unit(heading, given, units)


def title_unit_warnings(sheet: Worksheet, header_row: int, units: Units) -> list[str]:
    """Warn of a title such as `All amounts in kg`, above a table that is read in another unit."""
    titles = (text_of(value) for row, cells in sheet.values.items() if row < header_row for value in cells.values())
    for given in (measure_in(title[:LONGEST_HEADING]) for title in titles):
        if is_definite(units.amount) and units_differ(given, units.amount):
            return [
                f"{sheet.source}: a title above the header says {given}, but the numbers are read as {units.amount}"
            ]
    return []


def amount_unit_warnings(heading: SheetCell, units: Units, tank: str = "") -> list[str]:
    check_amount_unit(heading, units, tank)
    amount_unit, time_unit = _split_rate(heading)
    if time_unit or units_differ(amount_unit, units.amount):
        return [_read_as(heading, units.amount)]
    return []


def rate_unit_warnings(heading: SheetCell, units: Units, tank: str = "") -> list[str]:
    check_amount_unit(heading, units, tank)
    if not split_unit(heading.text).unit:
        return []
    amount_unit, time_unit = _split_rate(heading)
    expected = "/".join(unit for unit in (units.amount, units.time) if unit)
    if not time_unit:
        return [f"{_read_as(heading, expected)}; for amounts per period, give totals=yes"]
    if units_differ(time_unit, units.time):
        raise _other_time_unit(heading, units)
    return [_read_as(heading, expected)] if units_differ(amount_unit, units.amount) else []


def _split_rate(heading: SheetCell) -> tuple[str, str]:
    """Return a heading's unit of amount and its unit of time. Either may be empty."""
    return split_rate(split_unit(heading.text).unit)


def _read_as(heading: SheetCell, unit: str) -> str:
    return f"{heading.place}: '{heading.text}' is read as {unit or 'it stands'}"


def _other_amount_unit(heading: SheetCell, given: str, units: Units) -> PsmpError:
    expected = units.amount or "single units"
    return heading.error(
        f"'{shown(heading)}' says that the column is in {given}, but the plant counts in {expected}; "
        f"nothing is converted, so give its numbers and its heading in {expected}"
    )


def _other_time_unit(heading: SheetCell, units: Units) -> PsmpError:
    return heading.error(f"the column is in {split_unit(heading.text).unit}, but the plant counts time in {units.time}")
