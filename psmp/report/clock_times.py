"""Dates in few letters, for tables that have little room. The names are English whatever the locale."""

from datetime import date

from psmp.dates import When
from psmp.report.date_ticks import MONTHS

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def day_and_time(time: When) -> str:
    """Return `1 Mar 06:00`."""
    day = _date(time)
    return f"{day.day} {MONTHS[day.month - 1]} {str(time).split()[1]}"


def weekday_and_time(time: When) -> str:
    """Return `Mon  1 Mar 06:00`, in a width that does not depend on the day."""
    day, rest = day_and_time(time).split(" ", 1)
    return f"{WEEKDAYS[_date(time).weekday()]} {day:>2} {rest}"


def time_after(start: When, end: When) -> str:
    """Return as little of an end as a reader needs who has seen the start: `14:30`, `Tue 02:00` or `9 Mar 02:00`."""
    days, clock = (_date(end) - _date(start)).days, str(end).split()[1]
    if days >= len(WEEKDAYS):
        return day_and_time(end)
    return f"{WEEKDAYS[_date(end).weekday()]} {clock}" if days else clock


def _date(time: When) -> date:
    return date.fromisoformat(str(time).split()[0])  # as it is printed, where 23:59:50 is the next day
