"""Dates and times of day, and the numbers from 0 that stand for them. The clock is the wall's: it knows no zones."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from psmp.errors import PsmpError

UNITS = {
    timedelta(seconds=1): ("s", "sec", "secs", "second", "seconds"),
    timedelta(minutes=1): ("min", "mins", "minute", "minutes"),
    timedelta(hours=1): ("h", "hr", "hrs", "hour", "hours"),
    timedelta(days=1): ("d", "day", "days"),
    timedelta(weeks=1): ("w", "wk", "week", "weeks"),
}
ISO_DATE = r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?)?"
EXAMPLE = "2027-03-04 or 2027-03-04T06:00"


def span_of(unit: str) -> timedelta | None:
    return next((span for span, names in UNITS.items() if unit.strip().casefold() in names), None)


def looks_like_date(value: object) -> bool:
    return isinstance(value, date) or (isinstance(value, str) and bool(re.match(r"\s*\d+[-/.]\d+[-/.]\d", value)))


def moment_of(value: object) -> datetime:
    """A TOML date, or text with the year first. A date alone is its midnight."""
    if isinstance(value, datetime):
        if value.tzinfo:
            raise PsmpError(f"{value.isoformat()} has a time zone; give the time on the plant's clock, without one")
        return value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if not (found := re.fullmatch(ISO_DATE, str(value).strip())):
        raise PsmpError(f"'{value}' is not a date with the year first, such as {EXAMPLE}")
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
    try:
        midnight = hour == 24 and not (minute or second)
        moment = datetime(year, month, day, 0 if midnight else hour, minute, second)
        return moment + timedelta(days=midnight, seconds=float(found[7] or 0))
    except (ValueError, OverflowError) as error:
        raise PsmpError(f"'{value}' is not a date: {error}") from error


def spell_moment(moment: datetime) -> str:
    """As it can be typed again, without loss."""
    if moment.second or moment.microsecond:
        return moment.isoformat()
    return moment.isoformat(timespec="minutes").removesuffix("T00:00")


@dataclass(frozen=True)
class Calendar:
    start: datetime
    unit: timedelta

    def moment(self, time: float) -> datetime:
        try:
            return self.start + time * self.unit
        except (OverflowError, ValueError):
            return datetime.max if time > 0 else datetime.min

    def time(self, moment: datetime) -> float:
        return (moment - self.start) / self.unit

    def spell(self, time: float) -> str:
        """To the nearest minute, or second where time is counted in less than hours."""
        step = timedelta(minutes=1) if self.unit >= timedelta(hours=1) else timedelta(seconds=1)
        return self.moment(time + step / self.unit / 2).isoformat(" ", "minutes" if step.seconds > 1 else "seconds")


@dataclass(frozen=True)
class When:
    """A time in a table. It is printed as a date and exported as one."""

    calendar: Calendar
    time: float

    @property
    def moment(self) -> datetime:
        return self.calendar.moment(self.time)

    def __str__(self) -> str:
        return self.calendar.spell(self.time)


def when(calendar: Calendar | None, time: float) -> When | float:
    return When(calendar, time) if calendar else time


def time_of(value: object, calendar: Calendar | None) -> float:
    """A number, or a date if there is a calendar."""
    if not looks_like_date(value):
        try:
            return float(str(value))
        except ValueError:
            raise PsmpError(f"'{value}' is not a number{f' or a date such as {EXAMPLE}' * bool(calendar)}") from None
    moment = moment_of(value)
    if calendar is None:
        raise PsmpError(f"{spell_moment(moment)} is a date, but the plant has no start; give one, as start=2027-03-01")
    if moment < calendar.start:
        raise PsmpError(f"{spell_moment(moment)} is before the start, {spell_moment(calendar.start)}")
    return calendar.time(moment)
