"""The time axis of a picture, in numbers or in dates."""

from dataclasses import dataclass
from functools import cached_property

from matplotlib.ticker import MaxNLocator

from psmp.dates import Calendar, when
from psmp.report.date_ticks import date_ticks
from psmp.report.export.canvas import MUTED, RULE, SMALL, WIDTH, Canvas, Pen
from psmp.report.export.lettering import fitted, text_width
from psmp.report.table import figure

HEIGHT = 32.0  # in points, with the labels and the caption
GRID = Pen(RULE, 0.5)
MOST_TICKS = 12
MOST_DATES = 14


def round_values(low: float, high: float, most: int) -> list[float]:
    """Return round values from `low` to `high`, with at most so many steps between them."""
    near = 1e-9 * (high - low)
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) + 0.0 for tick in ticks if low - near <= tick <= high + near]


@dataclass(frozen=True)
class TimeScale:
    """A scale spreads the times from `start` to `end` over the points from `left` to `right`."""

    start: float
    end: float
    left: float
    right: float
    unit: str
    calendar: Calendar | None

    def x(self, time: float) -> float:
        """Return where a time is drawn. One that is out of sight is at the edge."""
        share = (time - self.start) / (self.end - self.start)
        return self.left + min(max(share, 0.0), 1.0) * (self.right - self.left)

    def spell(self, start: float, end: float) -> str:
        times = (when(self.calendar, time) for time in (start, end))
        span = " to ".join(figure(time) if isinstance(time, int | float) else str(time) for time in times)
        return span if self.calendar else f"{span} {self.unit}".rstrip()

    @cached_property
    def _ticks(self) -> dict[float, str]:
        """The label at each tick's time."""
        if self.calendar:
            return dict(date_ticks(self.calendar, self.start, self.end, (self.end - self.start) / MOST_DATES))
        return {tick: f"{tick:.10g}" for tick in round_values(self.start, self.end, MOST_TICKS)}

    def grid(self, canvas: Canvas, top: float, bottom: float) -> None:
        for tick in self._ticks:
            canvas.line([(self.x(tick), top), (self.x(tick), bottom)], GRID)

    def draw(self, canvas: Canvas) -> None:
        top = canvas.height
        first_free = 0.0
        canvas.line([(self.left, top), (self.right, top)], Pen(MUTED))
        for tick, label in self._ticks.items():
            x, half = self.x(tick), text_width(label, SMALL) / 2
            canvas.line([(x, top), (x, top + 3)], Pen(MUTED))
            middle = min(x, WIDTH - half - 1)
            if middle - half >= first_free:
                canvas.text((middle, top + 10), label, MUTED, SMALL, ha="center")
                first_free = middle + half + 4
        caption = self.spell(self.start, self.end) if self.calendar else self.unit
        caption = fitted(caption, self.right - self.left, SMALL)
        canvas.text(((self.left + self.right) / 2, top + 22), caption, MUTED, SMALL, ha="center")
        canvas.height += HEIGHT
