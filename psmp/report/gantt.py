"""A lane is one line of a Gantt chart. A bar starts with a stroke and its name, so it needs no colour."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.style import Style

from psmp.report.axis import FAINT, Axis, Cell, Row, shortened, write

# Light enough for dark text, and told apart on light and dark backgrounds alike.
COLOURS = ["#7cb7f0", "#f2b661", "#7fd1a4", "#e99bc4", "#b9a5f0", "#e3dc72", "#72d2dc", "#f0957f", "#b3cf7a", "#c4b8a8"]
BAR_STYLES = [Style(color="#14181f", bgcolor=colour) for colour in COLOURS]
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
"""A gap of these kinds gets a column even if it is narrower than one."""
COLUMNS_PER_STOP = 6  # with fewer, stops are too frequent to draw each one, as nightly stops would shred the bars
NARROWEST_STOP, NARROWEST_FREQUENT_STOP = 1e-3, 1.0  # in columns
SHORTEST_NAME = 2
WIDEST_BAR_WITHOUT_STROKE = 2  # a name that fills so narrow a bar matters more than the stroke
WIDEST_BAR_WITHOUT_ELLIPSIS = 4
SAME_LEVEL = 5e-4


class Part(NamedTuple):
    """A part is a stretch of a bar at one level."""

    start: float
    end: float
    level: float = 1.0

    @property
    def kind(self) -> str:
        """The key of the part's fill in FILLS, or "" at the normal level."""
        if abs(self.level - 1) < SAME_LEVEL:
            return ""
        return "reduced level" if self.level < 1 else "raised level"

    @property
    def level_text(self) -> str:
        return f" {self.level:.0%}" if self.kind else ""


class Bar(NamedTuple):
    """A bar is one run or one batch."""

    label: str
    parts: Sequence[Part]
    """Where they do not meet, the bar is interrupted."""
    colour: int
    figure: str = ""
    """The end of the label, which matters more than the rest of a long name."""

    def brief(self, room: int) -> str:
        """Return the label, shortened to so many columns."""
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
    """A gap is a stretch between bars that has a meaning, such as a change-over."""

    kind: str
    """A key of GAP_STYLES."""
    start: float
    end: float
    reading: str
    """The text that the screen shows while the cursor is in the gap."""


@dataclass(frozen=True)
class Lane:
    name: str
    bars: Sequence[Bar]
    remark: str = ""
    """The text for the room after the last bar."""
    gaps: Sequence[Gap] = ()

    @property
    def spans(self) -> list[Part | Gap]:
        return [*(part for bar in self.bars for part in bar.parts), *self.gaps]

    @property
    def longest_reading(self) -> int:
        """The width of the longest reading that says more than a bar's name."""
        levels = (bar.label + part.level_text for bar in self.bars for part in bar.parts if part.kind)
        return max(map(cell_len, [*levels, *(gap.reading for gap in self.gaps)]), default=0)

    def reading(self, time: float, width: int) -> str:
        """Say what goes on at a time. At a switch, that is what begins."""
        readings = [(gap.start, gap.reading) for gap in self.gaps if gap.start <= time <= gap.end]
        for bar in self.bars:
            for part in bar.parts:
                if part.start <= time <= part.end and part.start < part.end:
                    label = shortened(bar.label, width - len(part.level_text))
                    readings.append((part.start, label + part.level_text))
        return max(readings)[1] if readings else ""

    def row(self, axis: Axis, coloured: bool = True, selected: int | None = None) -> Row:
        """Draw the lane. `selected` is the number of a bar to highlight."""
        return Row(self.name, _LanePainter(self, axis, coloured).paint(selected))


def lane_legend(lanes: Sequence[Lane]) -> list[str]:
    """Explain each fill that occurs in the lanes."""
    kinds = {span.kind for lane in lanes for span in lane.spans}
    return [f"{fill} {kind}" for kind, fill in FILLS.items() if kind in kinds]


class _LanePainter:
    """Paints one lane into cells: first the gaps, then the bars over them, then the gaps that the bars have hidden."""

    def __init__(self, lane: Lane, axis: Axis, coloured: bool) -> None:
        self.lane = lane
        self.axis = axis
        self.coloured = coloured
        self.cells: list[Cell] = axis.blank()
        self.name_columns: set[int] = set()
        in_sight = [gap for gap in lane.gaps if gap.end >= axis.start and gap.start <= axis.end]
        stops = sum(gap.kind == "down" and axis.shows(gap.start) for gap in in_sight)
        self.narrowest_stop = NARROWEST_FREQUENT_STOP if stops > axis.width / COLUMNS_PER_STOP else NARROWEST_STOP
        self.gaps = [gap for gap in in_sight if gap.kind != "down" or self._is_wide_enough(gap.start, gap.end)]

    def paint(self, selected: int | None) -> list[Cell]:
        axis, remark = self.axis, self.lane.remark
        first_undecided = self._end_of_work() if remark else axis.width
        self.cells[first_undecided:] = [("░", FAINT)] * (axis.width - first_undecided)
        placed = [(gap, columns) for gap in self.gaps if (columns := self._columns(gap.start, gap.end))]
        for gap, columns in placed:
            self.cells[columns.start : columns.stop] = [(FILLS[gap.kind], GAP_STYLES[gap.kind])] * len(columns)
        for number, bar in enumerate(self.lane.bars):
            if bar.parts[-1].end >= axis.start and bar.parts[0].start <= axis.end:
                for parts in self._unbroken_stretches(bar):
                    self._paint_stretch(bar, parts, is_selected=number == selected)
        for gap, columns in placed:
            if gap.kind in NEVER_HIDDEN:
                self._uncover(gap, columns)
        if remark and cell_len(remark) + 3 <= axis.width - first_undecided:
            write(self.cells, first_undecided + 1, f" {remark} ", FAINT)
        return self.cells

    def _is_wide_enough(self, start: float, end: float) -> bool:
        return self.axis.position(end) - self.axis.position(start) > self.narrowest_stop

    def _columns(self, start: float, end: float) -> range:
        """Return the columns of a stretch of time: at least one, unless it is empty or out of sight."""
        axis = self.axis
        if end <= max(axis.start, start) or start >= axis.end:
            return range(0)
        first = axis.column(start)
        return range(first, axis.width if end >= axis.end else max(axis.column(end), first + 1))

    def _end_of_work(self) -> int:
        """Return the column after the last bar or gap, other than down time."""
        spans: list[Bar | Gap] = [*self.lane.bars, *(gap for gap in self.gaps if gap.kind != "down")]
        return max((self._columns(span.start, span.end).stop for span in spans), default=0)

    def _unbroken_stretches(self, bar: Bar) -> list[list[Part]]:
        stretches: list[list[Part]] = []
        for part in bar.parts:
            if not stretches or self._is_wide_enough(stretches[-1][-1].end, part.start):
                stretches.append([])
            stretches[-1].append(part)
        return stretches

    def _paint_stretch(self, bar: Bar, parts: list[Part], is_selected: bool) -> None:
        columns = self._columns(parts[0].start, parts[-1].end)
        if not columns:
            return
        style = BAR_STYLES[bar.colour % len(BAR_STYLES)]
        plain_fill = " " if self.coloured else "─"
        if is_selected:
            style += SELECTED
            plain_fill = "━"
        for part, following in zip_longest(parts, parts[1:]):
            for column in self._columns(part.start, following.start if following else part.end):
                if column in columns:
                    self.cells[column] = (FILLS.get(part.kind, plain_fill), style)
        begins_here = self.axis.start <= bar.start == parts[0].start
        name = _name_on_bar(bar, START if begins_here else "‹", room=len(columns))
        write(self.cells, columns.start, name, style, columns.stop)
        self.name_columns.update(columns[: cell_len(name)])

    def _uncover(self, gap: Gap, columns: range) -> None:
        """Let a gap that a bar has covered borrow the last column of the bar before it, unless a name is there."""
        fill, borrowed = FILLS[gap.kind], columns.start - 1
        is_covered = all(self.cells[column][0] != fill for column in columns)
        if is_covered and borrowed >= 0 and borrowed not in self.name_columns:
            self.cells[borrowed] = (fill, GAP_STYLES[gap.kind])


def _name_on_bar(bar: Bar, stroke: str, room: int) -> str:
    if cell_len(bar.label) == room <= WIDEST_BAR_WITHOUT_STROKE:
        return bar.label
    return stroke + (bar.label if room <= WIDEST_BAR_WITHOUT_ELLIPSIS else bar.brief(room - 1))
