"""The ticks of an axis that shows dates. They fall on round dates and times of day."""

from collections.abc import Callable
from datetime import datetime, timedelta
from math import ceil, floor

from psmp.dates import Calendar

A_MONDAY = datetime(2001, 1, 1)
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
STEPS = [timedelta(minutes=count) for count in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 5760)]
DAY, WEEK = timedelta(days=1), timedelta(weeks=1)
HALF_A_MINUTE = timedelta(seconds=30)
MOST_WEEKS_WITHOUT_YEAR = 8  # ticks that are further apart name their year
ROUNDING = 1e-9  # of a step


def multiples_between(start: float, end: float, step: float) -> list[float]:
    counts = range(ceil(start / step - ROUNDING), floor(end / step + ROUNDING) + 1)
    return [count * step for count in counts]


def date_ticks(
    calendar: Calendar, start: float, end: float, least_step: float, moved: Callable[[float], float] = float
) -> list[tuple[float, str]]:
    """Return each tick's time and label. Steps of a week or more fall on Mondays. `moved` may put a tick later."""
    week = WEEK / calendar.unit
    steps = [step / calendar.unit for step in STEPS]
    step = next((step for step in steps if step >= least_step), week * ceil(least_step / week))
    origin = calendar.time(A_MONDAY)
    times = [moved(origin + offset) for offset in multiples_between(start - origin, end - origin, step)]
    with_year = step > MOST_WEEKS_WITHOUT_YEAR * week
    are_days = step >= DAY / calendar.unit
    nudge = HALF_A_MINUTE / calendar.unit  # so that rounding cannot turn midnight into 23:59
    return [(time, _label(calendar.moment(time + nudge), are_days, with_year)) for time in times]


def _label(moment: datetime, is_day: bool, with_year: bool) -> str:
    month = MONTHS[moment.month - 1]
    if (moment.hour or moment.minute) and not is_day:
        return f"{moment:%H:%M}"
    return f"{moment.day}{month}{moment:%y}" if with_year else f"{moment.day} {month}"
