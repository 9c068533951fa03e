"""Gantt lanes above scrolling curves, on one time axis with one cursor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from rich.cells import cell_len
from rich.segment import Segment
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from psmp.dates import Calendar
from psmp.report.axis import FAINT, Axis, Row, label_width, segments, shortened
from psmp.report.chart import occasional_legend
from psmp.report.curves import Plot
from psmp.report.gantt import Lane
from psmp.report.table import figure, pad

TALLEST_PLOT = 8
CLOSEST_ZOOM = 1e-3
READOUT_WIDTH = 8


@dataclass(frozen=True)
class Picture:
    horizon: float = 1.0
    time_unit: str = ""
    lanes: Sequence[Lane] = ()
    plots: Sequence[Plot] = ()
    readouts: Mapping[str, Callable[[float], float | None]] = field(default_factory=dict)
    """For each plot, its value at a time."""
    least_plot_height: int = 2
    calendar: Calendar | None = None

    @property
    def switches(self) -> set[float]:
        """The moments at which a lane changes or a curve jumps."""
        edges = {edge for lane in self.lanes for span in lane.spans for edge in (span.start, span.end)}
        return {0.0, *edges, *(time for plot in self.plots for time in plot.jump_times)}


class TimeChart(Widget, can_focus=True):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"time-chart--band"}
    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        time: float
        lane: int | None

    def __init__(self) -> None:
        super().__init__()
        self.picture = Picture()
        self.window = (0.0, 1.0)
        self.cursor = 0.0
        self.selected: tuple[int, int | None] | None = None
        """A lane and one of its bars, each of which is a whole run."""
        self._top = 0
        self._plot_rows: dict[int, list[Row]] = {}
        self._arrange()

    def show(self, picture: Picture) -> None:
        if picture.horizon != self.picture.horizon:
            self.window, self.cursor = (0.0, picture.horizon), 0.0
        self.picture = picture
        self._arrange()

    def on_resize(self) -> None:
        self._arrange()

    def _arrange(self) -> None:
        picture, (width, height) = self.picture, self.size
        names = [picture.time_unit, *(lane.name for lane in picture.lanes), *(plot.name for plot in picture.plots)]
        self._name_width = min(label_width(names), max(width // 7, 4))
        longest = max((lane.longest_reading for lane in picture.lanes), default=0)
        self._readout_width = max(min(longest, width // 7), READOUT_WIDTH)
        if picture.calendar:  # the cursor's date takes the place of both a name and a readout
            self._readout_width = max(self._readout_width, len(picture.calendar.spell(0)) - self._name_width - 1)
        self._gutter = self._name_width + self._readout_width + 2
        self._pinned = min(len(picture.lanes), max(height // 2, 1))
        self._legend = occasional_legend(picture.lanes, picture.plots) if height > self._pinned + 3 else ""
        self._room = height - self._pinned - 1 - bool(self._legend)
        fitting = self._room // max(len(picture.plots), 1)
        self._plot_height = min(max(fitting, picture.least_plot_height), TALLEST_PLOT)
        notes = [cell_len(note) for plot in picture.plots for note in plot.notes]
        self.axis = Axis(*self.window, max(width - self._gutter - max(notes, default=0) - 3, 4), picture.calendar)
        self._plot_rows = {}
        self.scroll_rows(0)

    def scroll_rows(self, rows: int) -> None:
        picture = self.picture
        scrolling = len(picture.lanes) - self._pinned + len(picture.plots) * self._plot_height
        self._hidden = max(scrolling - self._room, 0)
        self._top = min(max(self._top + rows * self._plot_height, 0), self._hidden)
        self.refresh()

    def page(self, pages: int) -> None:
        self.scroll_rows(pages * max(self._room // self._plot_height, 1))

    def move_cursor(self, time: float) -> None:
        """The window follows the cursor."""
        self.cursor = min(max(time, 0.0), self.picture.horizon)
        if not self.axis.shows(self.cursor):
            span = self.window[1] - self.window[0]
            self._set_window(self.cursor - span / 2, span)
        self.refresh()

    def zoom(self, factor: float) -> None:
        """Around the cursor. A factor of 0 shows the whole horizon."""
        (start, end), horizon = self.window, self.picture.horizon
        span = min(max((end - start) * factor, horizon * CLOSEST_ZOOM), horizon) if factor else horizon
        self._set_window(self.cursor - span / 2, span)

    def pan(self, steps: int) -> None:
        start, end = self.window
        self._set_window(start + steps * (end - start) / 4, end - start)
        self.move_cursor(self.cursor + self.window[0] - start)

    def _set_window(self, start: float, span: float) -> None:
        start = min(max(start, 0.0), self.picture.horizon - span)
        self.window = (start, start + span)
        self._arrange()

    def on_click(self, event: events.Click) -> None:
        column = event.x - self._gutter - 1
        if 0 <= column < self.axis.width:
            self.post_message(self.Clicked(self.axis.time(column + 0.5), event.y if event.y < self._pinned else None))

    def on_mouse_scroll_down(self) -> None:
        self.scroll_rows(1)

    def on_mouse_scroll_up(self) -> None:
        self.scroll_rows(-1)

    def render_line(self, y: int) -> Strip:
        picture, style = self.picture, self.rich_style
        if self._legend and y == self.size.height - 1:
            return Strip([Segment(f" {self._legend}", style + FAINT)]).adjust_cell_length(self.size.width, style)
        below = y - self._pinned - 1 + self._top
        number, line = divmod(below - (len(picture.lanes) - self._pinned), self._plot_height)
        if y == self._pinned:
            row = self._labelled(self.axis.scale(picture.time_unit or "time"), figure(self.cursor))
            if picture.calendar:
                row = row._replace(label=f" {picture.calendar.spell(self.cursor)}")
            row = row._replace(note="↑" * (self._top > 0) + "↓" * (self._top < self._hidden))
        elif y < self._pinned or number < 0:
            row = self._lane_row(y if y < self._pinned else self._pinned + below)
        elif number < len(picture.plots):
            row = self._plot_row(number, line)
            style = style if number % 2 else self.get_component_rich_style("time-chart--band")
        else:
            return Strip.blank(self.size.width, style)
        cursor = self.axis.column(self.cursor) if self.axis.shows(self.cursor) else None
        return Strip(segments(row, self._gutter, cursor)).adjust_cell_length(self.size.width).apply_style(style)

    def _lane_row(self, number: int) -> Row:
        lane = self.picture.lanes[number]
        selected = self.selected[1] if self.selected and self.selected[0] == number else None
        row = lane.row(self.axis, not self.app.no_color, selected)
        return self._labelled(row, lane.reading(self.cursor, self._readout_width))

    def _plot_row(self, number: int, line: int) -> Row:
        plot = self.picture.plots[number]
        if number not in self._plot_rows:
            self._plot_rows[number] = plot.rows(self.axis, self._plot_height)
        value = None if line else self.picture.readouts[plot.name](self.cursor)
        text = "" if value is None else figure(value)
        return self._labelled(self._plot_rows[number][line], text if len(text) <= READOUT_WIDTH else f"{value:.3g}")

    def _labelled(self, row: Row, readout: str) -> Row:
        name = pad(shortened(row.label, self._name_width), self._name_width)
        return row._replace(
            label=f" {name} {pad(shortened(readout, self._readout_width), self._readout_width, right=True)}"
        )
