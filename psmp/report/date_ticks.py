"""Round dates and times of day along an axis."""

from datetime import datetime, timedelta
from math import ceil, floor

from psmp.dates import Calendar

A_MONDAY = datetime(2001, 1, 1)
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
STEPS = [timedelta(minutes=count) for count in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 5760)]
WEEK = timedelta(weeks=1)


def date_ticks(calendar: Calendar, start: float, end: float, least_step: float) -> list[tuple[float, str]]:
    """Each tick's time and label. Steps of a week or more fall on Mondays."""
    week = WEEK / calendar.unit
    steps = [step / calendar.unit for step in STEPS]
    step = next((step for step in steps if step >= least_step), week * ceil(least_step / week))
    origin = calendar.time(A_MONDAY)
    counts = range(ceil((start - origin) / step - 1e-9), floor((end - origin) / step + 1e-9) + 1)
    times = [origin + count * step for count in counts]
    return [(time, _label(calendar.moment(time + steps[0] / 2), step > 8 * week)) for time in times]


def _label(moment: datetime, with_year: bool) -> str:
    month = MONTHS[moment.month - 1]
    if moment.hour or moment.minute:
        return f"{moment:%H:%M}"
    return f"{moment.day}{month}{moment:%y}" if with_year else f"{moment.day} {month}"
