"""A widget that shows Gantt lanes above scrolling curves, on one time axis with one cursor."""

from dataclasses import dataclass
from typing import ClassVar

from rich.cells import cell_len
from rich.segment import Segment
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from psmp.report.axis import FAINT, Axis, Row, segments, shortened
from psmp.report.chart import Chart, occasional_legend
from psmp.report.curves import Plot
from psmp.report.pages import LEAST_PLOT_HEIGHT
from psmp.report.table import figure, pad

TALLEST_PLOT = 8
NARROWEST_AXIS = 4
NARROWEST_NAME = 4
READOUT_WIDTH = 8
LABEL_PARTS = 7  # a name takes at most one of so many parts of the width, and so does a lane's readout
ROWS_NEEDED_FOR_LEGEND = 4  # below the pinned lanes
CLOSEST_ZOOM = 1e-3  # as a share of the horizon
SAME_TIME = 1e-7  # as a share of the horizon
PAN_STEP = 0.25  # as a share of the window


class TimeChart(Widget, can_focus=True):
    """From the top: the lanes that are pinned, the time scale, and then the other lanes and the plots, which scroll.

    Each row begins with a name and a readout, which is its value at the cursor.
    """

    COMPONENT_CLASSES: ClassVar[set[str]] = {"time-chart--band"}
    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        chart_time: float  # a Message has a `time` of its own
        lane: int | None

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart("", horizon=1.0, time_unit="")
        self.window = (0.0, 1.0)
        """The first and the last time in sight."""
        self.cursor = 0.0
        self.selected_bars: dict[int, int] = {}
        """The number of the bar to highlight, by the number of its lane."""
        self._least_plot_height = LEAST_PLOT_HEIGHT
        self._is_draft = False
        self._rows_scrolled = 0
        self._plot_rows: dict[int, list[Row]] = {}
        self._lay_out()

    def show(self, chart: Chart, *, least_plot_height: int = LEAST_PLOT_HEIGHT, is_draft: bool = False) -> None:
        """Show a chart. Window and cursor stay if the horizon does. A draft has no readouts after its curves end."""
        if chart.horizon != self.chart.horizon:
            self.window = (0.0, chart.horizon)
            self.cursor = 0.0
        self.chart = chart
        self._least_plot_height = least_plot_height
        self._is_draft = is_draft
        self._lay_out()

    def on_resize(self) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        self._lay_out_columns()
        self._lay_out_rows()
        self._plot_rows = {}
        self.scroll_plots(0)

    def _lay_out_columns(self) -> None:
        chart, width = self.chart, self.size.width
        self._name_width = min(chart.gutter, max(width // LABEL_PARTS, NARROWEST_NAME))
        longest_reading = max((lane.longest_reading for lane in chart.lanes), default=0)
        self._readout_width = max(min(longest_reading, width // LABEL_PARTS), READOUT_WIDTH)
        if chart.calendar:  # the cursor's date takes the place of both a name and a readout
            self._readout_width = max(self._readout_width, len(chart.calendar.spell(0)) - self._name_width - 1)
        self._gutter = self._name_width + self._readout_width + 2
        note_width = max((cell_len(note) for plot in chart.plots for note in plot.notes), default=0)
        axis_width = max(width - self._gutter - note_width - 3, NARROWEST_AXIS)
        self.axis = Axis(*self.window, axis_width, chart.calendar)

    def _lay_out_rows(self) -> None:
        chart, height = self.chart, self.size.height
        self._pinned_lanes = min(len(chart.lanes), max(height // 2, 1))
        has_room_for_legend = height - self._pinned_lanes >= ROWS_NEEDED_FOR_LEGEND
        self._legend = occasional_legend(chart.lanes, chart.plots) if has_room_for_legend else ""
        self._scrolling_height = height - self._pinned_lanes - (2 if self._legend else 1)
        fitting_height = self._scrolling_height // max(len(chart.plots), 1)
        self._plot_height = min(max(fitting_height, self._least_plot_height), TALLEST_PLOT)
        scrolling_rows = len(chart.lanes) - self._pinned_lanes + len(chart.plots) * self._plot_height
        self._rows_out_of_sight = max(scrolling_rows - self._scrolling_height, 0)

    def scroll_plots(self, plots: int) -> None:
        """Scroll down by the height of so many plots."""
        self._rows_scrolled = min(max(self._rows_scrolled + plots * self._plot_height, 0), self._rows_out_of_sight)
        self.refresh()

    def scroll_pages(self, pages: int) -> None:
        self.scroll_plots(pages * max(self._scrolling_height // self._plot_height, 1))

    @property
    def _window_length(self) -> float:
        return self.window[1] - self.window[0]

    def move_cursor(self, time: float) -> None:
        """Move the cursor, and the window with it if it would go out of sight."""
        self.cursor = min(max(time, 0.0), self.chart.horizon)
        if not self.axis.shows(self.cursor):
            self._set_window(self.cursor - self._window_length / 2, self._window_length)
        self.refresh()

    def step_cursor(self, columns: int) -> None:
        self.move_cursor(self.axis.time(self.axis.position(self.cursor) + columns))

    def jump_cursor(self, direction: int) -> None:
        """Move to the next time (1) or the time before (-1) at which a lane changes or a curve jumps."""
        switches = {0.0}
        for lane in self.chart.lanes:
            for span in lane.spans:
                switches |= {span.start, span.end}
        for plot in self.chart.plots:
            switches |= plot.jump_times
        ahead = [time for time in switches if (time - self.cursor) * direction > SAME_TIME * self.chart.horizon]
        if ahead:
            self.move_cursor(min(ahead) if direction > 0 else max(ahead))

    def zoom(self, factor: float) -> None:
        """Multiply the window's length by a factor, and centre it on the cursor."""
        horizon = self.chart.horizon
        length = min(max(self._window_length * factor, horizon * CLOSEST_ZOOM), horizon)
        self._set_window(self.cursor - length / 2, length)

    def zoom_out_fully(self) -> None:
        self._set_window(0.0, self.chart.horizon)

    def pan(self, steps: int) -> None:
        old_start = self.window[0]
        self._set_window(old_start + steps * self._window_length * PAN_STEP, self._window_length)
        self.move_cursor(self.cursor + self.window[0] - old_start)

    def _set_window(self, start: float, length: float) -> None:
        start = min(max(start, 0.0), self.chart.horizon - length)
        self.window = (start, start + length)
        self._lay_out()

    def on_click(self, event: events.Click) -> None:
        column = event.x - self._gutter - 1
        if 0 <= column < self.axis.width:
            lane = event.y if event.y < self._pinned_lanes else None
            self.post_message(self.Clicked(self.axis.time(column + 0.5), lane))

    def on_mouse_scroll_down(self) -> None:
        self.scroll_plots(1)

    def on_mouse_scroll_up(self) -> None:
        self.scroll_plots(-1)

    def render_line(self, y: int) -> Strip:
        style, width = self.rich_style, self.size.width
        if self._legend and y == self.size.height - 1:
            return Strip([Segment(f" {self._legend}", style + FAINT)]).adjust_cell_length(width, style)
        # The rows are counted through all lanes and then all plots, without the scale.
        number = y if y < self._pinned_lanes else y - 1 + self._rows_scrolled
        plot_number, line = divmod(number - len(self.chart.lanes), self._plot_height)
        if y == self._pinned_lanes:
            row = self._scale_row()
        elif number < len(self.chart.lanes):
            row = self._lane_row(number)
        elif plot_number < len(self.chart.plots):
            row = self._plot_row(plot_number, line)
            if plot_number % 2 == 0:
                style = self.get_component_rich_style("time-chart--band")
        else:
            return Strip.blank(width, style)
        cursor_column = self.axis.column(self.cursor) if self.axis.shows(self.cursor) else None
        return Strip(segments(row, self._gutter, cursor_column)).adjust_cell_length(width).apply_style(style)

    def _scale_row(self) -> Row:
        row = self.axis.scale(self.chart.time_unit or "time")
        if self.chart.calendar:
            row = row._replace(label=f" {self.chart.calendar.spell(self.cursor)}")
        else:
            row = self._with_readout(row, figure(self.cursor))
        more_above = "↑" if self._rows_scrolled > 0 else ""
        more_below = "↓" if self._rows_scrolled < self._rows_out_of_sight else ""
        return row._replace(note=more_above + more_below)

    def _lane_row(self, number: int) -> Row:
        lane = self.chart.lanes[number]
        row = lane.row(self.axis, coloured=not self.app.no_color, selected=self.selected_bars.get(number))
        return self._with_readout(row, lane.reading(self.cursor, self._readout_width))

    def _plot_row(self, number: int, line: int) -> Row:
        plot = self.chart.plots[number]
        if number not in self._plot_rows:
            self._plot_rows[number] = plot.rows(self.axis, self._plot_height)
        return self._with_readout(self._plot_rows[number][line], self._plot_readout(plot) if line == 0 else "")

    def _plot_readout(self, plot: Plot) -> str:
        if self._is_draft and self.cursor > plot.series[-1].times[-1]:
            return ""
        value = plot.value_at(self.cursor)
        return figure(value) if len(figure(value)) <= READOUT_WIDTH else f"{value:.3g}"

    def _with_readout(self, row: Row, readout: str) -> Row:
        name = pad(shortened(row.label, self._name_width), self._name_width)
        readout = pad(shortened(readout, self._readout_width), self._readout_width, right=True)
        return row._replace(label=f" {name} {readout}")
