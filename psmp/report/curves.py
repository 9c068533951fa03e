"""Curves are drawn in braille dots, of which each cell has two across and four down."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from rich.style import Style

from psmp.report.axis import ALARM, Axis, Cell, Flaw, Row, Window

CURVE = Style(color="#3d9be9")
SECOND_CURVE = Style(color="#d98a1f")
AT_LIMIT = Style(color="#d98a1f", bold=True)
TARGET = "◆"
OFF: Cell = ("╳", Style(color="#e5484d", dim=True))
BRAILLE = 0x2800  # the character without dots
DOT_BITS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # by column, and then from the top
DOTS_ACROSS, DOTS_DOWN = 2, 4
SAMPLED_AT = (0.15, 0.85)  # of a dot's width; at its very edges a steep line would be drawn two dots thick
NARROWEST_OFF = 0.5  # in columns; a narrower window would claim more than it takes
SOLID, DASHED, DOTTED = "#", "####  ", "#   "


class Series(NamedTuple):
    """A series is a line of straight pieces. Where a time comes twice, it jumps."""

    times: Sequence[float]
    values: Sequence[float]
    style: Style = CURVE
    pattern: str = SOLID


class Mark(NamedTuple):
    """A mark shows where a curve is at its upper or lower limit, or beyond it."""

    time: float
    value: float
    upper: bool
    beyond: bool = False


class Trouble(NamedTuple):
    """Trouble says how badly a curve needs the planner's eye. The greater one comes first."""

    rank: int = 0
    cost: float = 0.0
    word: str = ""


NO_TROUBLE = Trouble()


@dataclass(frozen=True)
class Plot:
    """A plot holds a few series on one scale of values, such as a stock and its limits."""

    name: str
    series: Sequence[Series]
    """The last series is the main one. Where two share a cell, the later one has it."""
    bottom: float
    top: float
    marks: Sequence[Mark] = ()
    notes: tuple[str, str] = ("", "")
    """The texts beside the bottom and the top."""
    target: tuple[float, float] | None = None
    """A time, and the value to be reached by then."""
    off: Sequence[Window] = ()
    """In these windows there is none of what the plot shows, such as a crew."""
    faults: Sequence[Flaw] = ()
    trouble: Trouble = NO_TROUBLE

    @property
    def jump_times(self) -> set[float]:
        return {time for series in self.series for time, later in pairwise(series.times) if time == later}

    def value_at(self, time: float) -> float:
        """Return the main series' value. At a jump, it is the value afterwards."""
        return _value_at(self.series[-1], time)

    def rows(self, axis: Axis, height: int) -> list[Row]:
        grid = [axis.blank() for _ in range(height)]
        for series in self.series:
            for (row, column), dots in self._dots(series, axis.half_column_times, height).items():
                grid[row][column] = (chr(BRAILLE + dots), series.style)
        for start, end in self.off:
            if axis.position(min(end, axis.end)) - axis.position(max(start, axis.start)) >= NARROWEST_OFF:
                for column in axis.columns(start, end):
                    grid[0][column] = OFF  # the top row is that of the limit, and leaves the curve in sight
        if self.target and axis.shows(self.target[0]):
            grid[self.row_of(self.target[1], height)][axis.column(self.target[0])] = (TARGET, AT_LIMIT)
        for mark in self.marks:
            if axis.shows(mark.time):
                grid[self.row_of(mark.value, height)][axis.column(mark.time)] = _mark_cell(mark)
        notes = [self.notes[1], *[""] * (height - 2), self.notes[0]]
        return [Row(self.name if number == 0 else "", grid[number], notes[number]) for number in range(height)]

    def row_of(self, value: float, height: int) -> int:
        """Return the row of cells that a value falls in, counted from the top."""
        return self._dot_row(value, height) // DOTS_DOWN

    def _dot_row(self, value: float, height: int) -> int:
        share = (self.top - value) / (self.top - self.bottom) if self.top > self.bottom else 0.5
        return round(min(max(share, 0.0), 1.0) * (DOTS_DOWN * height - 1))

    def _dots(self, series: Series, edges: Sequence[float], height: int) -> dict[tuple[int, int], int]:
        """Return the bits of the dots that a series passes through, by row and column."""
        dots: dict[tuple[int, int], int] = {}
        times, pattern = series.times, series.pattern
        corner_rows = [self._dot_row(value, height) for value in series.values]
        for across, (start, end) in enumerate(pairwise(edges)):
            if pattern[across % len(pattern)] == " " or start >= times[-1]:
                continue
            first, last = bisect_left(times, start), bisect_right(times, end)
            dot_rows = corner_rows[max(first - 1, 0) : last + 1]
            if min(dot_rows) < max(dot_rows):  # most lines are level for most of their length
                samples = (_value_at(series, start + (end - start) * share) for share in SAMPLED_AT)
                dot_rows = [*corner_rows[first:last], *(self._dot_row(value, height) for value in samples)]
            for down in range(min(dot_rows), max(dot_rows) + 1):
                cell = (down // DOTS_DOWN, across // DOTS_ACROSS)
                dots[cell] = dots.get(cell, 0) | DOT_BITS[across % DOTS_ACROSS][down % DOTS_DOWN]
        return dots


def _mark_cell(mark: Mark) -> Cell:
    if mark.beyond:
        return "!", ALARM
    return "▲" if mark.upper else "▼", AT_LIMIT


def _value_at(series: Series, time: float) -> float:
    times, values = series.times, series.values
    after = bisect_right(times, time)
    if after == 0:
        return values[0]
    if after == len(times):
        return values[-1]
    share = (time - times[after - 1]) / (times[after] - times[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])
