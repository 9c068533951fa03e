"""The time axis that Gantt charts and curves share, and the rows of cells that they are drawn in."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import floor, log10
from string import digits
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from psmp.dates import Calendar
from psmp.report.date_ticks import date_ticks, multiples_between
from psmp.report.table import pad

PLAIN = Style()
FAINT = Style(dim=True)
ALARM = Style(color="#e5484d", bold=True)
CURSOR = Style(bold=True, dim=False)
WIDEST_LABEL = 20
LEAST_TICK_COLUMNS = 8  # from one tick to the next
LEAST_DATE_TICK_COLUMNS = 9
ROUNDING = 1e-9  # of a column
IN_SIGHT = 1e-6  # a time that misses the axis by this share of a column is still shown
COLUMNS_PER_STOP = 6  # with fewer, stops are too frequent to draw each one, as nightly stops would shred the bars
CUT = "…"
SHORTEST_STEM = 2  # of a cut name, before its closing word

Window = tuple[float, float]
"""A window is a stretch of time, from its start to its end."""
Cell = tuple[str, Style]
"""A cell is one column of a row. The second column of a wide character holds no text."""


class Row(NamedTuple):
    """A line of a chart, with a label on its left and a note on its right."""

    label: str
    cells: Sequence[Cell]
    note: str = ""


class Flaw(NamedTuple):
    """A flaw is a broken rule, as a lane or a plot shows it."""

    time: float
    message: str


@dataclass(frozen=True)
class Axis:
    """An axis spreads the times from `start` to `end` over `width` columns."""

    start: float
    end: float
    width: int
    calendar: Calendar | None = None
    folds: Sequence[Window] = ()
    """These windows, which are in order and apart, shrink to a column each, or to nothing if they are frequent."""

    @cached_property
    def _corners(self) -> tuple[list[float], list[float]]:
        """The times at which the scale changes, and their positions."""
        folds = [(max(start, self.start), min(end, self.end)) for start, end in self.folds]
        folds = [(start, end) for start, end in folds if start < end]
        unfolded = self.end - self.start - sum(end - start for start, end in folds)
        times, positions = [self.start], [0.0]
        if unfolded > IN_SIGHT * (self.end - self.start):
            fold_width = 1.0 if len(folds) <= self.width / COLUMNS_PER_STOP else 0.0
            columns_per_time = (self.width - fold_width * len(folds)) / unfolded
            position = 0.0
            for start, end in folds:
                if start > times[-1]:
                    position += (start - times[-1]) * columns_per_time
                    positions.append(round(position) if fold_width else position)  # so that a fold fills its column
                    times.append(start)
                if end < self.end:
                    position += fold_width
                    positions.append(positions[-1] + fold_width)
                    times.append(end)
        return [*times, self.end], [*positions, self.width]

    def position(self, time: float) -> float:
        """Return how many columns a time lies from the start, with the fraction."""
        return _interpolated(*self._corners, time)

    def column(self, time: float) -> int:
        return min(max(floor(self.position(time) + ROUNDING), 0), self.width - 1)

    def time(self, position: float) -> float:
        times, positions = self._corners
        return _interpolated(positions, times, position)

    @cached_property
    def half_column_times(self) -> list[float]:
        """The times at the edges and the middle of each column, which all plots on this axis share."""
        return [self.time(half / 2) for half in range(2 * self.width + 1)]

    def shows(self, time: float) -> bool:
        margin = IN_SIGHT * (self.end - self.start) / self.width
        return self.start - margin <= time <= self.end + margin

    def columns(self, start: float, end: float) -> range:
        """Return the columns of a stretch of time: at least one, unless it is empty or out of sight."""
        if end <= max(self.start, start) or start >= self.end:
            return range(0)
        first = self.column(start)
        return range(first, self.width if end >= self.end else max(self.column(end), first + 1))

    def blank(self) -> list[Cell]:
        return [(" ", PLAIN)] * self.width

    def scale(self, label: str = "") -> Row:
        """Return the row of ticks at round times. A tick's label is on its right, or at the very end on its left."""
        cells = self.blank()
        first_free = 0
        for time, name in self._ticks():
            column = self.column(time)
            if column + len(name) < self.width:
                text = f"╵{name}"
            else:
                text = f"{name}╵"
                column -= len(name)
            if column >= first_free:
                write(cells, column, text, FAINT)
                first_free = column + len(text) + 1
        return Row("" if self.calendar else label, cells)

    def _after_fold(self, time: float) -> float:
        """A tick within a fold gives way to one at its end, which says when the work goes on."""
        return next((end for start, end in self.folds if start <= time < end <= self.end), time)

    def _ticks(self) -> list[tuple[float, str]]:
        folded = sum(max(min(end, self.end) - max(start, self.start), 0.0) for start, end in self.folds)
        time_per_column = max(self.end - self.start - folded, folded / self.width) / self.width
        if self.calendar:
            least_step = LEAST_DATE_TICK_COLUMNS * time_per_column
            return date_ticks(self.calendar, self.start, self.end, least_step, self._after_fold)
        least_step = time_per_column * max(LEAST_TICK_COLUMNS, len(f"{self.end:.0f}") + 4)
        power = 10 ** floor(log10(least_step))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
        times = map(self._after_fold, multiples_between(self.start, self.end, step))
        return [(time, f"{time:.10g}") for time in times]


def _interpolated(given: Sequence[float], wanted: Sequence[float], value: float) -> float:
    """Follow a line of straight pieces, whose first and last piece go on beyond its ends."""
    after = min(max(bisect_right(given, value), 1), len(given) - 1)
    step = given[after] - given[after - 1]
    share = (value - given[after - 1]) / step if step else 1.0
    return wanted[after - 1] + share * (wanted[after] - wanted[after - 1])


def write(cells: list[Cell], column: int, text: str, style: Style, end: int | None = None) -> None:
    """Put text into cells, as far as it fits before `end`."""
    end = len(cells) if end is None else end
    for character in text:
        width = cell_len(character)
        if column + width > end:
            return
        if width:
            cells[column : column + width] = [(character, style), ("", style)][:width]
        elif column:  # a combining mark joins the character before it, which may be a wide one
            base = column - 1 if cells[column - 1][0] else column - 2
            cells[base] = (cells[base][0] + character, style)
        column += width


def shortened(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, max(width - 1, 0)) + CUT


def cut_name(name: str, width: int) -> str:
    """Shorten a name so that it looks cut. Its closing number or word stays if it can: that tells it from its like."""
    if cell_len(name) <= width:
        return name
    stem = name.rstrip(digits)
    ending = name[len(stem) :] or re.split("[-_ ]", name)[-1]
    room = width - cell_len(ending) - 1
    if ending and room >= (0 if stem != name else SHORTEST_STEM):
        return set_cell_size(name.removesuffix(ending), room) + CUT + ending
    if width > cell_len(stem) > 0:  # a part of the number would seem to be another's
        return stem + CUT
    return shortened(name, width) if width > 0 else ""


def label_width(labels: Iterable[str]) -> int:
    return min(max(map(cell_len, labels), default=0), WIDEST_LABEL)


def segments(row: Row, gutter: int, cursor: int | None = None) -> list[Segment]:
    """Turn a row into Rich segments. `gutter` is the width of its label, and `cursor` is a column."""
    cells = list(row.cells)
    if cursor is not None and 0 <= cursor < len(cells):
        text, style = cells[cursor]
        is_filler = text in (" ", "─") or (style == FAINT and not text.isascii() and cell_len(text) == 1)
        cells[cursor] = ("│" if is_filler else text, style + CURSOR)
    drawn = [Segment(pad(cut_name(row.label, gutter), gutter) + " ", PLAIN)]
    for style, alike in groupby(cells, key=lambda cell: cell[1]):
        drawn.append(Segment("".join(text for text, _ in alike), style))
    return [*drawn, Segment(f" {row.note}" if row.note else "", FAINT)]
