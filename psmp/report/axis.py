"""The time axis that Gantt charts and curves share, and the rows of cells that they are drawn in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor, log10
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from psmp.dates import Calendar
from psmp.report.date_ticks import date_ticks
from psmp.report.table import pad

PLAIN = Style()
FAINT = Style(dim=True)
ALARM = Style(color="#e5484d", bold=True)
CURSOR = Style(bold=True, dim=False)
WIDEST_LABEL = 20

Cell = tuple[str, Style]
"""One column of the chart. The second column of a wide character holds no text."""


class Row(NamedTuple):
    label: str
    cells: Sequence[Cell]
    note: str = ""


@dataclass(frozen=True)
class Axis:
    start: float
    end: float
    width: int
    calendar: Calendar | None = None

    def position(self, time: float) -> float:
        return (time - self.start) / (self.end - self.start) * self.width

    def column(self, time: float) -> int:
        return min(max(floor(self.position(time) + 1e-9), 0), self.width - 1)

    def time(self, position: float) -> float:
        return self.start + position / self.width * (self.end - self.start)

    def shows(self, time: float) -> bool:
        return -1e-6 <= self.position(time) <= self.width + 1e-6

    def blank(self) -> list[Cell]:
        return [(" ", PLAIN)] * self.width

    def scale(self, label: str = "") -> Row:
        """Round times, each just right of its tick."""
        cells, free = self.blank(), 0
        for time, text in self._ticks():
            column = self.column(time)
            fits = column + len(text) < self.width
            text, column = (f"╵{text}", column) if fits else (f"{text}╵", column - len(text))
            if column >= free:
                write(cells, column, text, FAINT)
                free = column + len(text) + 1
        return Row("" if self.calendar else label, cells)

    def _ticks(self) -> list[tuple[float, str]]:
        column = (self.end - self.start) / self.width
        if self.calendar:
            return date_ticks(self.calendar, self.start, self.end, 9 * column)
        least = column * max(8, len(f"{self.end:.0f}") + 4)
        power = 10 ** floor(log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        counts = range(ceil(self.start / step - 1e-9), floor(self.end / step + 1e-9) + 1)
        return [(count * step, f"{count * step:.10g}") for count in counts]


def write(cells: list[Cell], column: int, text: str, style: Style, end: int | None = None) -> None:
    """Put text into cells, as far as it fits before `end`."""
    for character in text:
        width = cell_len(character)
        if column + width > (len(cells) if end is None else end):
            return
        if width:
            cells[column : column + width] = [(character, style), ("", style)][:width]
        elif column:
            base = column - 1 if cells[column - 1][0] else column - 2
            cells[base] = (cells[base][0] + character, style)
        column += width


def shortened(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, max(width - 1, 0)) + "…"


def label_width(labels: Iterable[str]) -> int:
    return min(max(map(cell_len, labels), default=0), WIDEST_LABEL)


def segments(row: Row, gutter: int, cursor: int | None = None) -> list[Segment]:
    cells = list(row.cells)
    if cursor is not None and 0 <= cursor < len(cells):
        text, style = cells[cursor]
        is_spare = text in (" ", "─") or (style == FAINT and not text.isascii() and cell_len(text) == 1)
        cells[cursor] = ("│" if is_spare else text, style + CURSOR)
    drawn = [Segment("".join(text for text, _ in run), style) for style, run in groupby(cells, lambda cell: cell[1])]
    label = Segment(pad(shortened(row.label, gutter), gutter) + " ", PLAIN)
    return [label, *drawn, Segment(f" {row.note}" if row.note else "", FAINT)]
