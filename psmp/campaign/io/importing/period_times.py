"""Work out each period's start and length from a sheet's starts, ends and lengths, which are numbers or dates."""

from collections.abc import Sequence
from datetime import MAXYEAR, datetime, time, timedelta
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.dates import Calendar, span_of, spell_moment
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.cell import lost_date_format_advice

DAY = timedelta(days=1)
LONGEST_MONTH = timedelta(days=31)
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-6, 1e-9
"""Two times that differ by less are the same, since a sheet may hold rounded numbers."""


class TimeCells(NamedTuple):
    """The columns that say when the periods are. One that the sheet lacks is empty."""

    starts: Sequence[SheetCell]
    ends: Sequence[SheetCell]
    lengths: Sequence[SheetCell]


class PeriodTime(NamedTuple):
    start: float
    length: float

    @property
    def end(self) -> float:
        return self.start + self.length


def period_times(cells: TimeCells, imported: ImportedData) -> list[PeriodTime]:
    """Return the times of periods that have starts. The first may start before time 0, but not after it.

    Dates give a plant that has no start its start.
    """
    calendar = _calendar(cells.starts[0], imported) if cells.starts[0].is_date else None
    starts = _times(cells.starts, calendar)
    lengths = [cell.quantity(imported.units.time) for cell in cells.lengths]
    if cells.ends:
        ends = _times(cells.ends, calendar)
        if calendar and _ends_are_last_days(cells, calendar, imported):
            ends = [end + DAY / calendar.unit for end in ends]
    elif lengths:
        ends = [start + length for start, length in zip(starts, lengths, strict=True)]
    else:
        ends = [*starts[1:], _assumed_last_end(cells.starts, starts, calendar, imported)]

    _check_first_start(cells.starts[0], starts[0], calendar)
    end_cells = cells.ends or cells.lengths or cells.starts
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if end <= start:
            raise end_cells[row].error("the period must end after it starts, in order of time")
        if row > 0:
            _check_follows(cells.starts[row], start, ends[row - 1], calendar)
        if lengths and not _same(lengths[row], end - start):
            cause = f"the length is {lengths[row]:g}, but the start and the end give {end - start:g}"
            raise cells.lengths[row].error(cause)
    return [PeriodTime(start, end - start) for start, end in zip(starts, ends, strict=True)]


def _same(first: float, second: float) -> bool:
    return isclose(first, second, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def _calendar(first_start: SheetCell, imported: ImportedData) -> Calendar:
    imported.start = imported.start or first_start.moment()
    unit = span_of(imported.units.time)
    if not unit:
        raise first_start.error("dates need the plant's units.time to be s, min, h, day or week; set it first")
    return Calendar(imported.start, unit)


def _times(cells: Sequence[SheetCell], calendar: Calendar | None) -> list[float]:
    return [calendar.time(cell.moment()) if calendar else cell.number() for cell in cells]


def _check_first_start(cell: SheetCell, start: float, calendar: Calendar | None) -> None:
    if start <= 0:
        return
    cause = f"the first period starts at {cell.text}, but the plant at"
    if calendar:
        raise cell.error(f"{cause} {spell_moment(calendar.start)}; add the demand until then, or change its start")
    raise cell.error(f"{cause} 0{lost_date_format_advice(start)}")


def _check_follows(cell: SheetCell, start: float, previous_end: float, calendar: Calendar | None) -> None:
    if not _same(start, previous_end):
        fault = "leaves a gap after" if start > previous_end else "overlaps"
        until = calendar.spell(previous_end) if calendar else f"{previous_end:g}"
        raise cell.error(f"{cell.text} {fault} the period before, which lasts until {until}")


def _ends_are_last_days(cells: TimeCells, calendar: Calendar, imported: ImportedData) -> bool:
    """Whether a week is written as Monday to Sunday, and not as Monday to Monday."""
    if any(cell.moment().time() != time() for cell in (*cells.starts, *cells.ends)):
        return False
    start, end = cells.starts[0].moment(), cells.ends[0].moment()
    if len(cells.starts) > 1:
        return cells.starts[1].moment() - end == DAY
    if cells.lengths:
        return _same(cells.lengths[0].quantity(imported.units.time), (end - start + DAY) / calendar.unit)
    is_whole_months = start.day == 1 and end < datetime.max - DAY and (end + DAY).day == 1
    is_last_day = start == end or is_whole_months
    reading = "included" if is_last_day else "not included"
    end_cell = cells.ends[0]
    imported.notes.append(f"{end_cell.place}: the day {end_cell.text} is {reading}; a length column would settle it")
    return is_last_day


def _assumed_last_end(
    cells: Sequence[SheetCell], starts: Sequence[float], calendar: Calendar | None, imported: ImportedData
) -> float:
    """Return the end of the last period from the starts alone: it is like the others, if those are all alike."""
    lengths = [later - earlier for earlier, later in pairwise(starts)]
    if calendar and lengths and _are_successive_months([cell.moment() for cell in cells]):
        end = calendar.time((cells[-1].moment() + LONGEST_MONTH).replace(day=1))
    elif lengths and all(_same(length, lengths[0]) for length in lengths):
        end = starts[-1] + lengths[0]
    else:
        raise cells[-1].error("nothing says when the last period ends; add a column 'end' or 'length'")
    length = f"{end - starts[-1]:g} {imported.units.time}"
    imported.notes.append(f"{cells[-1].place}: the last period is taken to last {length}")
    return end


def _are_successive_months(starts: Sequence[datetime]) -> bool:
    if not all(start.day == 1 and start.year < MAXYEAR for start in starts):
        return False
    months = [start.year * 12 + start.month for start in starts]
    return all(later - earlier == 1 for earlier, later in pairwise(months))
