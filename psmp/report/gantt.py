"""One line of a Gantt chart. A bar starts with a stroke and its name, so it needs no colour."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style

from psmp.report.axis import FAINT, Axis, Row, shortened, write

# Light enough for dark text, and told apart on light and dark backgrounds alike.
COLOURS = ["#7cb7f0", "#f2b661", "#7fd1a4", "#e99bc4", "#b9a5f0", "#e3dc72", "#72d2dc", "#f0957f", "#b3cf7a", "#c4b8a8"]
BARS = [Style(color="#14181f", bgcolor=colour) for colour in COLOURS]
SELECTED = Style(bold=True, underline=True, reverse=True)
START = "▎"


class Bar(NamedTuple):
    label: str
    start: float
    end: float
    colour: int


@dataclass(frozen=True)
class Lane:
    name: str
    bars: Sequence[Bar]
    remark: str = ""
    """What to say in the room after the last bar."""

    def row(self, axis: Axis, coloured: bool = True, selected: int | None = None) -> Row:
        cells, end = axis.blank(), 0
        for number, bar in enumerate(self.bars):
            if bar.end <= max(axis.start, bar.start) or bar.start >= axis.end:
                continue
            start = axis.column(bar.start)
            end = axis.width if bar.end >= axis.end else max(axis.column(bar.end), start + 1)
            style = BARS[bar.colour % len(BARS)] + (SELECTED if number == selected else None)
            fill = "━" if number == selected else " " if coloured else "─"
            cells[start:end] = [(fill, style)] * (end - start)
            room, mark = end - start, START if bar.start >= axis.start else "‹"
            if cell_len(bar.label) == room <= 2:
                mark = ""
            write(cells, start, mark + (shortened(bar.label, room - 1) if room > 4 else bar.label), style, end)
        if self.remark:
            cells[end:] = [("░", FAINT)] * (axis.width - end)
            if cell_len(self.remark) + 3 <= axis.width - end:
                write(cells, end + 1, f" {self.remark} ", FAINT)
        return Row(self.name, cells)
