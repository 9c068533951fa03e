"""Find where a schedule's sheet says when its runs start and end: in one column each, or as a date and a clock time."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from psmp.campaign.io.importing.heading_units import check_time_unit
from psmp.campaign.model.plant import Plant
from psmp.dates import Calendar
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import how_to_name, only_column
from psmp.files.spreadsheet.rows import Row
from psmp.files.spreadsheet.spellings import folded, plain

SIDES = ("start", "end")
CLOCK = re.compile(
    r"(\d\d?)(?: ?[:h時] ?(\d\d)?分?(?::(\d\d)(?:\.\d+)?)?|\.(\d\d)(?= ?[uap]))? ?(?:uhr|([ap])\.?m\.?)?"
)
COMPACT_CLOCK = r"\d{3,4}"
"""Such as 0630, whose first digit a spreadsheet may have dropped."""
CLOCK_WORDS = r"time|hours?|clock|(?:uhr)?zeit|stunde|heure|h?ora|orario|tijd|uur|godzina|時刻|時間"
DAY = timedelta(days=1)
DATE_TOLERANCE = timedelta(minutes=1)
"""An exported date may differ this much from the time beside it, since it is rounded."""


def clock_in(cell: SheetCell) -> timedelta | None:
    """Return the time of day that a cell holds, such as 06:30, 6h30 or 6 pm. A bare number is none."""
    found = CLOCK.fullmatch(plain(cell.value)) if isinstance(cell.value, str) and not cell.is_number else None
    if not found:
        return None
    hours, minutes, seconds = int(found[1]), int(found[2] or found[4] or 0), int(found[3] or 0)
    if found[5] and 1 <= hours <= 12:
        hours = hours % 12 + (12 if found[5] == "p" else 0)
    clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return clock if clock <= DAY and minutes < 60 and seconds < 60 else None


@dataclass(frozen=True)
class TimeColumns:
    """The columns that say when runs start, or when they end."""

    time: int
    """It holds numbers or dates."""
    clock: int | None = None
    """It holds the time of day for those dates."""
    others: tuple[int, ...] = ()
    """They say the same again, as an export does, and must agree."""

    def read(self, row: Row, calendar: Calendar | None) -> float:
        cell = row[self.time]
        if self.clock is not None:
            cell = replace(cell, value=_joined(cell, row[self.clock]))
        time = float(cell.time(calendar))
        for other in (row[column] for column in self.others if not row[column].is_empty):
            if calendar and abs(_moment(other, calendar) - calendar.moment(time)) > DATE_TOLERANCE:
                meant = f"means {calendar.spell(time)}"
            elif not calendar and not other.is_date and other.number() != time:
                meant = f"is {cell.text}"
            else:
                continue
            advice = "delete one of the columns"
            if cell.is_date and _is_whole(cell) and other.is_number:
                advice = "if it is a time of day, write it as in 06:30"
            raise other.error(f"is {other.text}, but cell {cell.address} {meant}; {advice}")
        return time


def are_whole(times: Iterable[TimeColumns], rows: Sequence[Row]) -> bool:
    """Whether all runs start and end on whole days or units, so that another column may well say more."""
    return all(side.clock is None and _is_whole(row[side.time]) for side in times for row in rows)


def _is_whole(cell: SheetCell) -> bool:
    if cell.is_date:
        return cell.moment().time() == datetime.min.time()
    return not cell.is_number or cell.number() % 1 == 0


def _moment(cell: SheetCell, calendar: Calendar) -> datetime:
    return cell.moment() if cell.is_date else calendar.moment(cell.number())


def _joined(date: SheetCell, clock: SheetCell) -> datetime:
    moment, since_midnight = date.moment(), clock_in(clock)
    is_compact = bool(re.fullmatch(COMPACT_CLOCK, clock.text))
    if since_midnight is None and clock.is_number and clock.number() in range(25) and not is_compact:
        since_midnight = timedelta(hours=clock.number())
    if since_midnight is None and is_compact:
        since_midnight = clock_in(replace(clock, value=f"{clock.text[:-2]}:{clock.text[-2:]}"))
    if since_midnight is None:
        raise clock.error(f"needs a time of day such as 06:30, but holds {shown(clock) if clock.text else 'none'}")
    joined = datetime.combine(moment.date(), datetime.min.time()) + since_midnight
    if moment.time() != datetime.min.time() and abs(moment - joined) > DATE_TOLERANCE:
        raise clock.error(f"is {clock.text}, but cell {date.address} is {date.text}; delete one of the columns")
    return joined


def _are_hours_of_a_day(rows: Sequence[Row], found: Mapping[str, Mapping[int, int]], calendar: Calendar | None) -> bool:
    """Beside a column of dates, a start of 18 is an hour, unless it is a time of the plant that falls on that date."""
    pairs = [
        (row[day], row[start]) for day in found.get("date", ()) for start in found.get("start", ()) for row in rows
    ]
    return calendar is not None and any(
        day.is_date and start.is_number and calendar.moment(start.number()).date() != day.moment().date()
        for day, start in pairs
    )


def time_columns(account: SheetAccount, found: Mapping[str, Mapping[int, int]], plant: Plant) -> dict[str, TimeColumns]:
    """Return the columns of each side. What a column holds decides whether it is the date or the time of day."""
    table = account.table

    def holds_clocks(column: int) -> bool:
        return any(clock_in(row[column]) is not None for row in table.rows)

    def holds_dates(column: int) -> bool:
        return any(row[column].is_date for row in table.rows)

    def is_headed_as_clock(column: int) -> bool:
        return bool(re.search(CLOCK_WORDS, folded(text_of(table.header[column].value))))

    chosen: dict[str, TimeColumns] = {}
    for side in SIDES:
        ranks = {
            at: rank for at, rank in found.get(side, {}).items() if any(not row[at].is_empty for row in table.rows)
        }
        ranks = ranks or dict(found.get(side, {}))
        dates = [at for at in ranks if holds_dates(at)]
        are_days = bool(dates) and are_whole(map(TimeColumns, dates), table.rows)
        clocks = [at for at in ranks if at not in dates and (holds_clocks(at) or (are_days and is_headed_as_clock(at)))]
        rest = {at: rank for at, rank in ranks.items() if at not in clocks}
        if len(ranks) == 1 and not dates and _are_hours_of_a_day(table.rows, found, plant.calendar):
            clocks, rest = list(ranks), {}
        if clocks and not rest:  # one column of dates serves both sides
            rest = dict(found.get("date", {})) or (
                {chosen["start"].time: 0} if chosen and chosen["start"].clock is not None else {}
            )
            if not rest:
                heading, advice = table.header[clocks[0]], f"give {how_to_name('HEADING', 'date')}"
                raise heading.error(f"'{shown(heading)}' holds times of day, but no column has their dates; {advice}")
        time = only_column(account, side, rest)
        clocks += [time + 1] if time + 1 in found.get("clock", ()) and holds_dates(time) and not clocks else []
        clock = only_column(account, f"{side}'s time of day", dict.fromkeys(clocks, 0)) if clocks else None
        others = tuple(at for at in rest if at != time)
        chosen[side] = TimeColumns(time, clock, others)
        account.readings |= dict.fromkeys((time, *others, *clocks), side)
        if not holds_dates(time):
            check_time_unit(table.header[time], plant.units)
    return chosen
