"""The lengths of periods that a sheet gives by their starts and ends, as numbers or as dates."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from math import isclose

from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.dates import Calendar, spell_moment
from psmp.files.spreadsheet import SheetCell

DAY = timedelta(days=1)
DAY_NUMBER_OF_1990 = 32874  # as a spreadsheet shows a date that has lost its format
Column = Sequence[SheetCell]


def spans_of(starts: Column, ends: Column, lengths: Column, found: ImportedData) -> list[tuple[float, float]]:
    """Each period's start and length. Ends or lengths may be missing. The first start may lie before time 0."""
    calendar = _calendar(starts[0], found) if starts[0].is_date else None

    def times(cells: Column) -> list[float]:
        return [calendar.time(cell.moment()) if calendar else cell.number() for cell in cells]

    begun, given = times(starts), [cell.number() for cell in lengths]
    if ends:
        ended = times(ends)
        if calendar and _counts_last_day(starts, ends, given, found):
            ended = [end + DAY / calendar.unit for end in ended]
    elif lengths:
        ended = [start + length for start, length in zip(begun, given, strict=True)]
    else:
        ended = [*begun[1:], _last_end(starts, begun, calendar, found)]
    if begun[0] > 0:
        origin = "0" + "; if this is a date, format the column as dates" * (begun[0] > DAY_NUMBER_OF_1990)
        if calendar:
            origin = f"{spell_moment(calendar.start)}; add the demand until then, or change its start"
        raise starts[0].error(f"the first period starts at {starts[0].text}, but the plant at {origin}")
    for at, (start, end) in enumerate(zip(begun, ended, strict=True)):
        if end <= start:
            raise (ends or lengths or starts)[at].error("the period must end after it starts, in order of time")
        if at and not _same(start, ended[at - 1]):
            fault = "leaves a gap after" if start > ended[at - 1] else "overlaps"
            before = calendar.spell(ended[at - 1]) if calendar else f"{ended[at - 1]:g}"
            raise starts[at].error(f"{starts[at].text} {fault} the period before, which lasts until {before}")
        if lengths and not _same(given[at], end - start):
            raise lengths[at].error(f"the length is {given[at]:g}, but the start and the end give {end - start:g}")
    return [(start, end - start) for start, end in zip(begun, ended, strict=True)]


def _same(first: float, second: float) -> bool:
    return isclose(first, second, rel_tol=1e-6, abs_tol=1e-9)


def _calendar(first: SheetCell, found: ImportedData) -> Calendar:
    found.start = found.start or first.moment()
    return Calendar(found.start, found.time_unit(first))


def _counts_last_day(starts: Column, ends: Column, lengths: Sequence[float], found: ImportedData) -> bool:
    """Whether a week is written as Monday to Sunday, and not as Monday to Monday."""
    if any(cell.moment().time() != time() for cell in (*starts, *ends)):
        return False
    first, last = starts[0].moment(), ends[0].moment()
    if len(starts) > 1:
        return starts[1].moment() - last == DAY
    if lengths:
        return _same(lengths[0], (last - first + DAY) / found.time_unit(ends[0]))
    counts = first == last or (first.day == 1 and last < datetime.max - DAY and (last + DAY).day == 1)
    reading = "included" if counts else "not included"
    found.notes.append(f"{ends[0].place}: the day {ends[0].text} is {reading}; a length column would settle it")
    return counts


def _last_end(starts: Column, begun: Sequence[float], calendar: Calendar | None, found: ImportedData) -> float:
    """With starts alone, the last period is like the others if they are all alike."""
    steps = [after - before for before, after in pairwise(begun)]
    months = [cell.moment() for cell in starts] if calendar else []
    counts = [month.year * 12 + month.month for month in months if month.day == 1 and month.year < 9999]
    if calendar and steps and counts and counts == list(range(counts[0], counts[0] + len(months))):
        end = calendar.time((months[-1] + 31 * DAY).replace(day=1))
    elif steps and all(_same(step, steps[0]) for step in steps):
        end = begun[-1] + steps[0]
    else:
        raise starts[-1].error("nothing says when the last period ends; add a column 'end' or 'length'")
    found.notes.append(f"{starts[-1].place}: the last period is taken to last {end - begun[-1]:g} {found.units.time}")
    return end
