"""Curves in braille dots, two across and four down in each cell."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from rich.style import Style

from psmp.report.axis import ALARM, Axis, Cell, Row

CURVE = Style(color="#3d9be9")
SECOND_CURVE = Style(color="#d98a1f")
TOUCH = Style(color="#d98a1f", bold=True)
TARGET = "◆"
BRAILLE = 0x2800
DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
SOLID, DASHED, DOTTED = "#", "####  ", "#   "


class Series(NamedTuple):
    times: Sequence[float]
    values: Sequence[float]
    style: Style = CURVE
    pattern: str = SOLID


class Mark(NamedTuple):
    """A moment at a limit, or beyond it."""

    time: float
    value: float
    upper: bool
    beyond: bool = False


@dataclass(frozen=True)
class Plot:
    name: str
    series: Sequence[Series]
    """Where two share a cell, the later one has it."""
    bottom: float
    top: float
    marks: Sequence[Mark] = ()
    notes: tuple[str, str] = ("", "")
    """What stands beside the bottom and the top."""
    target: tuple[float, float] | None = None
    """A time, and the value to be reached by then."""

    @property
    def jump_times(self) -> set[float]:
        return {time for series in self.series for time, later in pairwise(series.times) if time == later}

    def value_at(self, time: float) -> float:
        """Of the last series, which is the main one."""
        return _value_at(self.series[-1], time)

    def rows(self, axis: Axis, height: int) -> list[Row]:
        grid = [axis.blank() for _ in range(height)]
        for series in self.series:
            for (row, column), dots in self._dots(series, axis, height).items():
                grid[row][column] = (chr(BRAILLE + dots), series.style)
        if self.target and axis.shows(self.target[0]):
            grid[self.level(self.target[1], height) // 4][axis.column(self.target[0])] = (TARGET, TOUCH)
        for mark in self.marks:
            if axis.shows(mark.time):
                cell: Cell = ("!", ALARM) if mark.beyond else ("▲" if mark.upper else "▼", TOUCH)
                grid[self.level(mark.value, height) // 4][axis.column(mark.time)] = cell
        notes = [self.notes[1], *[""] * (height - 2), self.notes[0]]
        return [Row("" if at else self.name, grid[at], notes[at]) for at in range(height)]

    def level(self, value: float, height: int) -> int:
        """The row of dots, counted from the top."""
        share = (self.top - value) / (self.top - self.bottom) if self.top > self.bottom else 0.5
        return round(min(max(share, 0.0), 1.0) * (4 * height - 1))

    def _dots(self, series: Series, axis: Axis, height: int) -> dict[tuple[int, int], int]:
        dots: dict[tuple[int, int], int] = {}
        times, values = series.times, series.values
        for across in range(2 * axis.width):
            start, end = axis.time(across / 2), axis.time((across + 1) / 2)
            if series.pattern[across % len(series.pattern)] == " " or start >= times[-1]:
                continue
            corners = values[bisect_left(times, start) : bisect_right(times, end)]
            inner = [_value_at(series, start + (end - start) * share) for share in (0.15, 0.85)]
            levels = [self.level(value, height) for value in (*inner, *corners)]
            for down in range(min(levels), max(levels) + 1):
                cell = (down // 4, across // 2)
                dots[cell] = dots.get(cell, 0) | DOTS[across % 2][down % 4]
        return dots


def _value_at(series: Series, time: float) -> float:
    times, values = series.times, series.values
    after = bisect_right(times, time)
    if not 0 < after < len(times):
        return values[-1 if after else 0]
    share = (time - times[after - 1]) / (times[after] - times[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])
