"""The time axis of a picture, in numbers or in dates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import count, takewhile

from matplotlib.ticker import MaxNLocator

from psmp.dates import Calendar, when
from psmp.report.export.canvas import MUTED, RULE, WIDTH, Canvas, Pen
from psmp.report.export.lettering import fitted, text_width
from psmp.report.table import figure

SMALL = 8.0
HEIGHT = 32.0
GRID = Pen(RULE, 0.5)
MOST_TICKS = 12
DAY = timedelta(days=1)
DATE_STEPS = [
    *(timedelta(**{unit: size}) for unit in ("seconds", "minutes") for size in (1, 2, 5, 10, 15, 30)),
    *(timedelta(hours=size) for size in (1, 2, 3, 6, 12, 24, 48, 168, 336)),
]
MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 1200, 12000)


def round_values(low: float, high: float, most: int) -> list[float]:
    near = 1e-9 * (high - low)
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) + 0.0 for tick in ticks if low - near <= tick <= high + near]


@dataclass(frozen=True)
class TimeScale:
    start: float
    end: float
    left: float
    right: float
    unit: str
    calendar: Calendar | None

    def x(self, time: float) -> float:
        """Times out of sight are at the edges."""
        share = (time - self.start) / (self.end - self.start)
        return self.left + min(max(share, 0.0), 1.0) * (self.right - self.left)

    def spell(self, start: float, end: float) -> str:
        times = (when(self.calendar, time) for time in (start, end))
        span = " to ".join(figure(time) if isinstance(time, int | float) else str(time) for time in times)
        return span if self.calendar else f"{span} {self.unit}".rstrip()

    @cached_property
    def _marking(self) -> tuple[dict[float, str], str]:
        """The label at each tick, and the caption."""
        if calendar := self.calendar:
            with suppress(ValueError, OverflowError):  # beyond the year 9999
                first, last = (calendar.start + time * calendar.unit for time in (self.start, self.end))
                dates = takewhile(lambda tick: tick[0] <= last, _round_dates(first, (last - first) / MOST_TICKS))
                ticks = {calendar.time(moment): label for moment, label in dates if moment >= first}
                return ticks, self.spell(self.start, self.end)
        return {tick: f"{tick:.10g}" for tick in round_values(self.start, self.end, MOST_TICKS)}, self.unit

    def grid(self, canvas: Canvas, top: float, bottom: float) -> None:
        for tick in self._marking[0]:
            canvas.line([(self.x(tick), top), (self.x(tick), bottom)], GRID)

    def draw(self, canvas: Canvas) -> None:
        (ticks, caption), top, free = self._marking, canvas.height, 0.0
        canvas.line([(self.left, top), (self.right, top)], Pen(MUTED))
        for tick, label in ticks.items():
            x, half = self.x(tick), text_width(label, SMALL) / 2
            canvas.line([(x, top), (x, top + 3)], Pen(MUTED))
            if (middle := min(x, WIDTH - half - 1)) - half >= free:
                canvas.text((middle, top + 10), label, MUTED, SMALL, ha="center")
                free = middle + half + 4
        caption = fitted(caption, self.right - self.left, SMALL)
        canvas.text(((self.left + self.right) / 2, top + 22), caption, MUTED, SMALL, ha="center")
        canvas.height += HEIGHT


def _round_dates(first: datetime, least_step: timedelta) -> Iterator[tuple[datetime, str]]:
    """Without end, from just before `first`. Matplotlib's own have uneven steps at a month's end, and no Mondays."""
    if step := next((step for step in DATE_STEPS if step >= least_step), None):
        origin = first - (first - datetime.min) % step  # which was a Monday
        for moment in (origin + number * step for number in count()):
            if step < DAY and moment.time() != datetime.min.time():
                yield moment, f"{moment:%H:%M:%S}" if step.seconds < 60 else f"{moment:%H:%M}"
            else:
                yield moment, f"{moment:%a} {moment.day}" if step <= 2 * DAY else f"{moment.day} {moment:%b}"
    months = next(months for months in MONTH_STEPS if 31 * months * DAY >= least_step)
    for month in count(12 * first.year, months):
        moment = datetime(month // 12, month % 12 + 1, 1)
        yield moment, f"{moment:%b}" if moment.month > 1 else str(moment.year)
