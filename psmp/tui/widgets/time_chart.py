"""A widget that shows Gantt lanes above curves, on one time axis with one cursor."""

from dataclasses import dataclass
from typing import ClassVar

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from psmp.report.axis import FAINT, Row, Window, cut_name, segments, shortened
from psmp.report.chart import Chart, occasional_legend
from psmp.report.curves import Plot
from psmp.report.framing import Framing, common_down_time, readable_length
from psmp.report.pages import LEAST_PLOT_HEIGHT
from psmp.report.table import figure, pad
from psmp.tui.widgets.time_window import TimeWindow

TALLEST_PLOT, TALLEST_FOUND_PLOT = 8, 16
NARROWEST_AXIS = 4
NARROWEST_NAME = 4
READOUT_WIDTH = 8
LABEL_PARTS = 7  # a name takes at most one of so many parts of the width, and so does a lane's readout
LANES_SHARE = 0.6  # of the height, if there are curves as well
ROWS_NEEDED_FOR_FOOT = 4  # below the lanes
SAME_TIME = 1e-7  # as a share of the horizon
MOST_NAMES_IN_FOOT = 3
STATE = Style(reverse=True)
WHOLE_CHART = Framing()


class TimeChart(Widget, can_focus=True):
    """From the top: the lanes, the time scale, the plots, and a foot. The lanes and the plots scroll separately.

    Each row begins with a name and a readout, which is its value at the cursor. Lanes and bars are always numbered
    as in the whole chart, whatever the framing hides.
    """

    COMPONENT_CLASSES: ClassVar[set[str]] = {"time-chart--band"}
    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        chart_time: float  # a Message has a `time` of its own
        lane: int | None

    def __init__(self, framing: Framing = WHOLE_CHART) -> None:
        super().__init__()
        self.chart = Chart("", horizon=1.0, time_unit="")
        self.current_lane: int | None = None
        """The lane that the keys act on. It is marked, and kept in sight."""
        self._selected_bars: dict[int, int] = {}
        self._framing = framing
        self._window = TimeWindow(self.chart.horizon)
        self._is_zoomed_by_hand = False
        self._is_window_chosen = False
        self._least_plot_height = LEAST_PLOT_HEIGHT
        self._is_draft = False
        self._first_lane = self._first_plot_row = 0
        self._lay_out()

    def show(self, chart: Chart, *, least_plot_height: int = LEAST_PLOT_HEIGHT, is_draft: bool = False) -> None:
        """Show a chart. Window and cursor stay if the horizon does. A draft has no readouts after its curves end."""
        if chart.horizon != self.chart.horizon:
            self._window = TimeWindow(chart.horizon)
            self._is_zoomed_by_hand = self._is_window_chosen = False
        if [lane.name for lane in chart.lanes] != [lane.name for lane in self.chart.lanes]:
            self.current_lane, self._selected_bars = None, {}
            self._is_window_chosen = False
        self.chart = chart
        self._least_plot_height = least_plot_height
        self._is_draft = is_draft
        self._lay_out()

    def frame(self, framing: Framing) -> None:
        """Look at the chart in another way. What is narrowed to a product is shown over the whole horizon."""
        if framing.only != self._framing.only:
            self._is_zoomed_by_hand = self._is_window_chosen = False
            if self.current_lane not in framing.lane_numbers(self.chart):
                self.current_lane, self._selected_bars = None, {}
        if (framing.only, framing.is_sorted) != (self._framing.only, self._framing.is_sorted):
            self._first_plot_row = 0
        self._framing = framing
        self._lay_out()

    @property
    def selected_bars(self) -> dict[int, int]:
        """The number of the bar to highlight, by the number of its lane. That lane becomes the current one."""
        return self._selected_bars

    @selected_bars.setter
    def selected_bars(self, bars: dict[int, int]) -> None:
        self._selected_bars = bars
        self.choose_lane(next(iter(bars), self.current_lane))

    def choose_lane(self, lane: int | None) -> None:
        self.current_lane = lane
        self._lay_out_rows()

    # Layout.

    def on_resize(self) -> None:
        """Only a new width calls for a new window. The height changes with each long message."""
        self._is_window_chosen &= self.size.width == self._laid_out_width
        self._lay_out()

    def _lay_out(self) -> None:
        chart, framing, window = self.chart, self._framing, self._window
        self._found_lanes = framing.lane_numbers(chart)
        self._plots = framing.plots(chart)
        self._legend = occasional_legend(chart.lanes, self._plots)
        self._lay_out_columns()
        folds = common_down_time(chart.lanes)
        window.fold(folds if framing.is_folded else ())
        if folds and not framing.is_folded:
            self._legend = self._legend.replace("╳ down", "╳ down (z folds)")
        if not (self._is_zoomed_by_hand or self._is_window_chosen) and self.size.width:
            length = chart.horizon if framing.only else readable_length(chart, self._axis_width)
            window.place(length, around=window.cursor)
            self._is_window_chosen = any(lane.bars for lane in chart.lanes)
        self._plot_rows: dict[tuple[int, int], list[Row]] = {}
        self.axis = window.axis(self._axis_width, chart.calendar)
        self._lay_out_rows()

    def _lay_out_columns(self) -> None:
        chart, width = self.chart, self.size.width
        self._laid_out_width = width
        self._name_width = min(chart.gutter, max(width // LABEL_PARTS, NARROWEST_NAME))
        longest_reading = max((lane.longest_reading for lane in chart.lanes), default=0)
        self._readout_width = max(min(longest_reading, width // LABEL_PARTS), READOUT_WIDTH)
        if chart.calendar:  # the cursor's date takes the place of both a name and a readout
            self._readout_width = max(self._readout_width, len(chart.calendar.spell(0)) - self._name_width - 1)
        self._gutter = self._name_width + self._readout_width + 2
        note_width = max((cell_len(note) for plot in chart.plots for note in plot.notes), default=0)
        self._axis_width = max(width - self._gutter - note_width - 3, NARROWEST_AXIS)

    def _lay_out_rows(self) -> None:
        height, current = self.size.height, self.current_lane
        self.lane_numbers = sorted({*self._found_lanes, *([] if current is None else [current])})
        room = int(height * LANES_SHARE) if self._plots else height - 2
        self._lanes_height = min(len(self.lane_numbers), max(room, 1))
        self._has_foot = not self._plots or height - self._lanes_height >= ROWS_NEEDED_FOR_FOOT
        self._plots_height = height - self._lanes_height - (2 if self._has_foot else 1)
        fitting_height = self._plots_height // max(len(self._plots), 1)
        tallest = TALLEST_FOUND_PLOT if self._framing.only else TALLEST_PLOT
        self._plot_height = min(max(fitting_height, self._least_plot_height), tallest)
        if current is not None:
            row = self.lane_numbers.index(current)
            self._first_lane = min(max(self._first_lane, row - self._lanes_height + 1), row)
        self.scroll_lanes(0)
        self.scroll_plots(0)

    # Moving up and down.

    def scroll_lanes(self, lanes: int) -> None:
        self._first_lane = max(min(self._first_lane + lanes, len(self.lane_numbers) - self._lanes_height), 0)
        self.refresh()

    def scroll_plots(self, plots: int) -> None:
        """Scroll down by the height of so many plots."""
        self._first_plot_row = max(min(self._first_plot_row + plots * self._plot_height, self._hidden_plot_rows), 0)
        self.refresh()

    @property
    def _hidden_plot_rows(self) -> int:
        return len(self._plots) * self._plot_height - self._plots_height

    def scroll_pages(self, pages: int) -> None:
        if self._hidden_plot_rows > 0:
            self.scroll_plots(pages * max(self._plots_height // self._plot_height, 1))
        else:
            self.scroll_lanes(pages * self._lanes_height)

    # Moving through time.

    @property
    def window(self) -> Window:
        """The first and the last time in sight."""
        return self._window.start, self._window.end

    @property
    def cursor(self) -> float:
        return self._window.cursor

    def move_cursor(self, time: float) -> None:
        self._window.move_cursor(time)
        self._follow_window()

    def _follow_window(self) -> None:
        if self.window != (self.axis.start, self.axis.end):
            self.axis = self._window.axis(self._axis_width, self.chart.calendar)
            self._plot_rows = {}
        self.refresh()

    def step_cursor(self, columns: int) -> None:
        """Move by so many columns, and over a fold."""
        time = self.axis.time(self.axis.position(self.cursor) + columns)
        for start, end in self._window.folds:
            if start < time < end:
                time = end if columns > 0 else start
        self.move_cursor(time)

    def jump_cursor(self, direction: int) -> None:
        """Move to the next switch (1) or the one before (-1): on the current lane, or else anywhere in sight."""
        only, lanes = self._framing.only, self.chart.lanes
        if self.current_lane is not None:
            switches = {bar.start for bar in lanes[self.current_lane].bars if not only or bar.concerns(only)}
        else:
            spans = [span for lane in lanes for span in lane.spans]
            found = [bar for lane in lanes for bar in lane.bars if bar.concerns(only)]
            switches = {time for span in (found if only else spans) for time in (span.start, span.end)}
            switches = switches.union([0.0], *(plot.jump_times for plot in self._plots))
        ahead = [time for time in switches if (time - self.cursor) * direction > SAME_TIME * self.chart.horizon]
        if ahead:
            self.move_cursor(min(ahead) if direction > 0 else max(ahead))

    def zoom(self, factor: float) -> None:
        """Multiply the window's length by a factor, and centre it on the cursor."""
        self._is_zoomed_by_hand = True
        self._window.place(self._window.length * factor, around=self.cursor)
        self._follow_window()

    def zoom_out_fully(self) -> None:
        self.zoom(float("inf"))

    def pan(self, steps: int) -> None:
        self._window.pan(steps)
        self._follow_window()

    def on_click(self, event: events.Click) -> None:
        column = event.x - self._gutter - 1
        lane = self.lane_numbers[self._first_lane + event.y] if event.y < self._lanes_height else None
        if column < self.axis.width:  # a click on a name chooses its lane
            self.post_message(self.Clicked(self.axis.time(column + 0.5) if column >= 0 else self.cursor, lane))

    def on_mouse_scroll_down(self, event: events.MouseEvent) -> None:
        (self.scroll_lanes if event.y < self._lanes_height else self.scroll_plots)(1)

    def on_mouse_scroll_up(self, event: events.MouseEvent) -> None:
        (self.scroll_lanes if event.y < self._lanes_height else self.scroll_plots)(-1)

    # Drawing.

    def render_line(self, y: int) -> Strip:
        style, width = self.rich_style, self.size.width
        if self._has_foot and y == self.size.height - 1:
            return Strip(self._foot()).adjust_cell_length(width).apply_style(style)
        plot_number, line = divmod(y - self._lanes_height - 1 + self._first_plot_row, self._plot_height)
        if y < self._lanes_height:
            row = self._lane_row(y)
        elif y == self._lanes_height:
            row = self._scale_row()
        elif plot_number < len(self._plots):
            row = self._plot_row(plot_number, line)
            if plot_number % 2 == 0:
                style = self.get_component_rich_style("time-chart--band")
        else:
            return Strip.blank(width, style)
        cursor_column = self.axis.column(self.cursor) if self.axis.shows(self.cursor) else None
        return Strip(segments(row, self._gutter, cursor_column)).adjust_cell_length(width).apply_style(style)

    def _foot(self) -> list[Segment]:
        """Say what is out of sight and which key brings it back, and then what the signs mean."""
        framing, window, states = self._framing, self._window, []
        if framing.only:
            more = "…" if len(framing.only) > MOST_NAMES_IN_FOOT else ""
            states.append(f"{' '.join(framing.only[:MOST_NAMES_IN_FOOT])}{more} only (X)")
        if not window.is_whole:
            states.append(f"{(window.end - window.start) / window.horizon:.0%} of the horizon (0)")
        if window.folds:
            states.append("folded (z)")
        if framing.is_sorted and self._plots:
            states.append("by trouble (t)")
        foot = [segment for state in states for segment in (Segment(" "), Segment(state, STATE))]
        room = self.size.width - Segment.get_line_length(foot)
        return [*foot, Segment(shortened(f" {self._legend}", room), FAINT)]

    def _scale_row(self) -> Row:
        row = self.axis.scale(self.chart.time_unit or "time")
        if self.chart.calendar:
            row = row._replace(label=f" {self.chart.calendar.spell(self.cursor)}")
        else:
            row = self._with_readout(row, figure(self.cursor))
        more_above = "↑" if self._first_plot_row > 0 else ""
        more_below = "↓" if self._first_plot_row < self._hidden_plot_rows else ""
        return row._replace(note=more_above + more_below)

    def _lane_row(self, y: int) -> Row:
        number = self.lane_numbers[self._first_lane + y]
        lane = self.chart.lanes[number]
        row = lane.row(self.axis, not self.app.no_color, self._selected_bars.get(number), self._framing.only)
        below = len(self.lane_numbers) - self._first_lane - self._lanes_height
        if y == 0 and self._first_lane:
            row = row._replace(note=f"↑{self._first_lane}")
        elif y == self._lanes_height - 1 and below:
            row = row._replace(note=f"↓{below}")
        return self._with_readout(row, lane.reading(self.cursor, self._readout_width), number == self.current_lane)

    def _plot_row(self, number: int, line: int) -> Row:
        plot, key = self._plots[number], (number, self._plot_height)
        if key not in self._plot_rows:
            self._plot_rows[key] = plot.rows(self.axis, self._plot_height)
        row = self._plot_rows[key][line]
        if line == 1 and plot.trouble.word:
            return row._replace(label=f"  ! {plot.trouble.word}")
        return self._with_readout(row, self._plot_readout(plot) if line == 0 else "")

    def _plot_readout(self, plot: Plot) -> str:
        if self._is_draft and self.cursor > plot.series[-1].times[-1]:
            return ""
        value = plot.value_at(self.cursor)
        return figure(value) if len(figure(value)) <= READOUT_WIDTH else f"{value:.3g}"

    def _with_readout(self, row: Row, readout: str, is_current: bool = False) -> Row:
        name = pad(cut_name(row.label, self._name_width), self._name_width)
        readout = pad(cut_name(readout, self._readout_width), self._readout_width, right=True)
        return row._replace(label=f"{'▸' if is_current else ' '}{name} {readout}")
