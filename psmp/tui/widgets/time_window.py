"""The part of a chart's horizon that is in sight, and the cursor in it."""

from collections.abc import Sequence

from psmp.dates import Calendar
from psmp.report.axis import Axis, Window

CLOSEST_ZOOM = 1e-3  # as a share of the horizon
PAN_STEP = 0.25  # as a share of the window


class TimeWindow:
    """Lengths count only the time that is not folded away, so that bars keep their widths while the window moves."""

    def __init__(self, horizon: float) -> None:
        self.horizon = horizon
        self.start, self.end = 0.0, horizon
        self.cursor = 0.0
        self.folds: Sequence[Window] = ()

    @property
    def is_whole(self) -> bool:
        return self.start <= 0 and self.end >= self.horizon

    @property
    def length(self) -> float:
        return self._unfolded(self.end) - self._unfolded(self.start)

    def axis(self, width: int, calendar: Calendar | None) -> Axis:
        return Axis(self.start, self.end, width, calendar, self.folds)

    def _unfolded(self, time: float) -> float:
        """Return how much time before this one is not folded away."""
        return time - sum(min(end, time) - start for start, end in self.folds if start < time)

    def _time(self, unfolded: float) -> float:
        for start, end in self.folds:
            if start < unfolded:
                unfolded += end - start
        return unfolded

    def place(self, length: float, around: float | None = None) -> None:
        """Give the window a length, and centre it on a time. Without one, it starts where it did."""
        whole = self._unfolded(self.horizon)
        length = max(length, self.horizon * CLOSEST_ZOOM)
        start = self._unfolded(self.start) if around is None else self._unfolded(around) - length / 2
        start = max(min(start, whole - length), 0.0)
        self.start = self._time(start)
        self.end = self.horizon if start >= whole - length else self._time(start + length)

    def fold(self, folds: Sequence[Window]) -> None:
        length = self.horizon if self.is_whole else self.length
        self.folds = folds
        self.place(length)
        self.move_cursor(self.cursor)

    def move_cursor(self, time: float) -> None:
        """Move the cursor, and the window with it if it would go out of sight."""
        self.cursor = min(max(time, 0.0), self.horizon)
        if not self.axis(1, None).shows(self.cursor):
            self.place(self.length, around=self.cursor)

    def pan(self, steps: int) -> None:
        length, start = self.length, self._unfolded(self.start)
        self.place(length, around=self._time(start + length * (0.5 + steps * PAN_STEP)))
        self.move_cursor(self._time(self._unfolded(self.cursor) + self._unfolded(self.start) - start))
