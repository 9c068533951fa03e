"""The time axis that Gantt charts and curves share, and the rows of cells that they are drawn in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import floor, log10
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

Cell = tuple[str, Style]
"""A cell is one column of a row. The second column of a wide character holds no text."""


class Row(NamedTuple):
    """A line of a chart, with a label on its left and a note on its right."""

    label: str
    cells: Sequence[Cell]
    note: str = ""


@dataclass(frozen=True)
class Axis:
    """An axis spreads the times from `start` to `end` over `width` columns."""

    start: float
    end: float
    width: int
    calendar: Calendar | None = None

    def position(self, time: float) -> float:
        """Return how many columns a time lies from the start, with the fraction."""
        return (time - self.start) / (self.end - self.start) * self.width

    def column(self, time: float) -> int:
        return min(max(floor(self.position(time) + ROUNDING), 0), self.width - 1)

    def time(self, position: float) -> float:
        return self.start + position / self.width * (self.end - self.start)

    def shows(self, time: float) -> bool:
        return -IN_SIGHT <= self.position(time) <= self.width + IN_SIGHT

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

    def _ticks(self) -> list[tuple[float, str]]:
        time_per_column = (self.end - self.start) / self.width
        if self.calendar:
            return date_ticks(self.calendar, self.start, self.end, LEAST_DATE_TICK_COLUMNS * time_per_column)
        least_step = time_per_column * max(LEAST_TICK_COLUMNS, len(f"{self.end:.0f}") + 4)
        power = 10 ** floor(log10(least_step))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
        return [(time, f"{time:.10g}") for time in multiples_between(self.start, self.end, step)]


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
    return text if cell_len(text) <= width else set_cell_size(text, max(width - 1, 0)) + "…"


def label_width(labels: Iterable[str]) -> int:
    return min(max(map(cell_len, labels), default=0), WIDEST_LABEL)


def segments(row: Row, gutter: int, cursor: int | None = None) -> list[Segment]:
    """Turn a row into Rich segments. `gutter` is the width of its label, and `cursor` is a column."""
    cells = list(row.cells)
    if cursor is not None and 0 <= cursor < len(cells):
        text, style = cells[cursor]
        is_filler = text in (" ", "─") or (style == FAINT and not text.isascii() and cell_len(text) == 1)
        cells[cursor] = ("│" if is_filler else text, style + CURSOR)
    drawn = [Segment(pad(shortened(row.label, gutter), gutter) + " ", PLAIN)]
    for style, alike in groupby(cells, key=lambda cell: cell[1]):
        drawn.append(Segment("".join(text for text, _ in alike), style))
    return [*drawn, Segment(f" {row.note}" if row.note else "", FAINT)]
