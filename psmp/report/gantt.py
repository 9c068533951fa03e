"""One line of a Gantt chart. A bar starts with a stroke and its name, so it needs no colour."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.style import Style

from psmp.report.axis import FAINT, Axis, Cell, Row, shortened, write

# Light enough for dark text, and told apart on light and dark backgrounds alike.
COLOURS = ["#7cb7f0", "#f2b661", "#7fd1a4", "#e99bc4", "#b9a5f0", "#e3dc72", "#72d2dc", "#f0957f", "#b3cf7a", "#c4b8a8"]
BARS = [Style(color="#14181f", bgcolor=colour) for colour in COLOURS]
SELECTED = Style(bold=True, underline=True, reverse=True)
START = "▎"
FILLS = {"change-over": "▒", "idle": "·", "holding": "=", "down": "╳", "reduced level": "~", "raised level": "^"}
GAP_STYLES = {
    "change-over": Style(color="#d98a1f"),
    "idle": FAINT,
    "holding": Style(color="#8f7fd6"),
    "down": Style(color="#e5484d"),
}
NEVER_HIDDEN = ("change-over", "down")
COLUMNS_FOR_A_STOP = 6
SHORTEST_NAME = 2
SAME_LEVEL = 5e-4


class Part(NamedTuple):
    start: float
    end: float
    level: float = 1.0

    @property
    def kind(self) -> str:
        return "" if abs(self.level - 1) < SAME_LEVEL else "reduced level" if self.level < 1 else "raised level"


class Bar(NamedTuple):
    label: str
    parts: Sequence[Part]
    """Where they do not meet, the bar is interrupted."""
    colour: int
    figure: str = ""
    """The end of the label, which matters more than the rest of a long name."""

    def brief(self, room: int) -> str:
        for_name = room - cell_len(self.figure) - 1
        if self.figure and cell_len(self.label) > room and for_name >= SHORTEST_NAME:
            return f"{set_cell_size(self.label, for_name)} {self.figure}"
        return shortened(self.label, room)

    @property
    def start(self) -> float:
        return self.parts[0].start

    @property
    def end(self) -> float:
        return self.parts[-1].end


class Gap(NamedTuple):
    kind: str
    """A key of GAP_STYLES."""
    start: float
    end: float
    reading: str


@dataclass(frozen=True)
class Lane:
    name: str
    bars: Sequence[Bar]
    remark: str = ""
    """What to say in the room after the last bar."""
    gaps: Sequence[Gap] = ()

    @property
    def spans(self) -> list[Part | Gap]:
        return [*(part for bar in self.bars for part in bar.parts), *self.gaps]

    @property
    def longest_reading(self) -> int:
        """Among those that say more than a bar's name."""
        levels = (f"{bar.label} {part.level:.0%}" for bar in self.bars for part in bar.parts if part.kind)
        return max(map(cell_len, [*levels, *(gap.reading for gap in self.gaps)]), default=0)

    def reading(self, time: float, width: int) -> str:
        """What goes on at a time; at a switch, what begins."""
        readings = [(gap.start, gap.reading) for gap in self.gaps if gap.start <= time <= gap.end]
        for bar in self.bars:
            for part in (part for part in bar.parts if part.start <= time <= part.end and part.start < part.end):
                level = f" {part.level:.0%}" if part.kind else ""
                readings.append((part.start, shortened(bar.label, width - len(level)) + level))
        return max(readings, default=(0, ""))[1]

    def row(self, axis: Axis, coloured: bool = True, selected: int | None = None) -> Row:
        cells = axis.blank()
        start, end = axis.start, axis.end
        in_sight = [gap for gap in self.gaps if gap.end >= start and gap.start <= end]
        stops = sum(gap.kind == "down" and axis.shows(gap.start) for gap in in_sight)
        unseen = 1.0 if stops > axis.width / COLUMNS_FOR_A_STOP else 1e-3  # nightly stops would shred the bars
        gaps = [
            gap for gap in in_sight if gap.kind != "down" or axis.position(gap.end) - axis.position(gap.start) > unseen
        ]
        drawn = [(gap, columns) for gap in gaps if (columns := _columns(axis, gap.start, gap.end))]
        rest = axis.width
        if self.remark:
            spans = [*((bar.start, bar.end) for bar in self.bars), *(gap[1:3] for gap in gaps if gap.kind != "down")]
            rest = max((_columns(axis, *span).stop for span in spans), default=0)
            cells[rest:] = [("░", FAINT)] * (axis.width - rest)
        for gap, columns in drawn:
            cells[columns.start : columns.stop] = [(FILLS[gap.kind], GAP_STYLES[gap.kind])] * len(columns)
        named: set[int] = set()
        for number, bar in enumerate(self.bars):
            if bar.parts[-1].end < start or bar.parts[0].start > end:
                continue
            for parts in _unbroken(bar.parts, axis, unseen):
                named.update(_draw(cells, axis, bar, parts, coloured, number == selected))
        for gap, columns in drawn:
            # One that is narrower than a column borrows the end of the bar before it.
            column, fill = columns.start - 1, FILLS[gap.kind]
            is_hidden = all(cells[at][0] != fill for at in columns)
            if is_hidden and gap.kind in NEVER_HIDDEN and column >= 0 and column not in named:
                cells[column] = (fill, GAP_STYLES[gap.kind])
        if self.remark and cell_len(self.remark) + 3 <= axis.width - rest:
            write(cells, rest + 1, f" {self.remark} ", FAINT)
        return Row(self.name, cells)


def lane_legend(lanes: Sequence[Lane]) -> list[str]:
    kinds = {span.kind for lane in lanes for span in lane.spans}
    return [f"{fill} {kind}" for kind, fill in FILLS.items() if kind in kinds]


def _columns(axis: Axis, start: float, end: float) -> range:
    """At least one, unless the stretch is empty or out of sight."""
    if end <= max(axis.start, start) or start >= axis.end:
        return range(0)
    first = axis.column(start)
    return range(first, axis.width if end >= axis.end else max(axis.column(end), first + 1))


def _unbroken(parts: Sequence[Part], axis: Axis, unseen: float) -> list[list[Part]]:
    stretches: list[list[Part]] = []
    for part in parts:
        if not stretches or axis.position(part.start) - axis.position(stretches[-1][-1].end) > unseen:
            stretches.append([])
        stretches[-1].append(part)
    return stretches


def _draw(cells: list[Cell], axis: Axis, bar: Bar, parts: list[Part], coloured: bool, is_selected: bool) -> range:
    """Draw one unbroken stretch of a bar, and say which columns its name takes."""
    if not (columns := _columns(axis, parts[0].start, parts[-1].end)):
        return columns
    style = BARS[bar.colour % len(BARS)] + (SELECTED if is_selected else None)
    plain = "━" if is_selected else " " if coloured else "─"
    for part, following in zip_longest(parts, parts[1:]):
        for column in _columns(axis, part.start, following.start if following else part.end):
            if column in columns:
                cells[column] = (FILLS.get(part.kind, plain), style)
    room, mark = len(columns), START if axis.start <= bar.start == parts[0].start else "‹"
    if cell_len(bar.label) == room <= 2:
        mark = ""
    name = mark + (bar.brief(room - 1) if room > 4 else bar.label)
    write(cells, columns.start, name, style, columns.stop)
    return columns[: cell_len(name)]
