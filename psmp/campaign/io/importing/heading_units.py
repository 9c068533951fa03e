"""Compare the unit in a heading such as `P1 (t/day)` with the plant's units. Nothing is ever converted.

Another unit of time is refused. Another word for the amount only draws a warning, since those words vary too much.
"""

from psmp.dates import span_of
from psmp.errors import PsmpError
from psmp.files.schema import Units
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.spellings import plain
from psmp.files.spreadsheet.table import split_unit


def check_time_unit(heading: SheetCell, units: Units) -> None:
    """Refuse a column of times in another unit. Brackets that hold no unit of time, as in `Start (plan)`, pass."""
    given = split_unit(heading.text).unit
    is_unit_of_time = span_of(given) is not None or given.startswith("month")
    if is_unit_of_time and _differ(given, units.time):
        raise _other_time_unit(heading, units)


def amount_unit_warnings(heading: SheetCell, units: Units) -> list[str]:
    amount_unit, time_unit = _split_rate(heading)
    if time_unit or _differ(amount_unit, units.amount):
        return [_read_as(heading, units.amount)]
    return []


def rate_unit_warnings(heading: SheetCell, units: Units) -> list[str]:
    if not split_unit(heading.text).unit:
        return []
    amount_unit, time_unit = _split_rate(heading)
    expected = "/".join(unit for unit in (units.amount, units.time) if unit)
    if not time_unit:
        return [f"{_read_as(heading, expected)}; for amounts per period, give totals=yes"]
    if _differ(time_unit, units.time):
        raise _other_time_unit(heading, units)
    return [_read_as(heading, expected)] if _differ(amount_unit, units.amount) else []


def _split_rate(heading: SheetCell) -> tuple[str, str]:
    """Return a heading's unit of amount and its unit of time. Either may be empty."""
    amount_unit, _, time_unit = split_unit(heading.text).unit.replace(" per ", "/").partition("/")
    return amount_unit, time_unit


def _differ(given: str, expected: str) -> bool:
    """Whether two units are both named and are not the same, as `h` and `hours`, or `ton` and `tons`, are."""
    first, second = (span_of(unit) or plain(unit).removesuffix("s") for unit in (given, expected))
    return bool(first and second and first != second)


def _read_as(heading: SheetCell, unit: str) -> str:
    return f"{heading.place}: '{heading.text}' is read as {unit or 'it stands'}"


def _other_time_unit(heading: SheetCell, units: Units) -> PsmpError:
    return heading.error(f"the column is in {split_unit(heading.text).unit}, but the plant counts time in {units.time}")
