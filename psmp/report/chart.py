"""A chart holds Gantt lanes and curves on one time axis, and prints itself in the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.text import Text

from psmp.dates import Calendar
from psmp.report.axis import Axis, Row, label_width, segments
from psmp.report.curves import OFF, TARGET, Plot
from psmp.report.gantt import Lane, lane_legend

NARROWEST_AXIS = 10
PLOTS_PER_SCALE = 4  # the time scale is repeated after so many plots
LETTERS_PER_BAR = 4  # a bar should have room for so much of its name
COLUMNS_AROUND_NAME = 3


def occasional_legend(lanes: Sequence[Lane], plots: Sequence[Plot]) -> str:
    """Explain the signs that only some charts have."""
    signs = lane_legend(lanes)
    if any(plot.target for plot in plots):
        signs.append(f"{TARGET} final")
    if any(plot.off for plot in plots):
        signs.append(f"{OFF[0]} on a curve: off")
    return "  ".join(signs)


@dataclass(frozen=True)
class Chart:
    title: str
    horizon: float
    time_unit: str
    lanes: Sequence[Lane] = ()
    plots: Sequence[Plot] = ()
    plot_height: int = 4
    """The rows that each plot takes when it is printed."""
    legend: str = ""
    calendar: Calendar | None = None
    most_lane_rows: int | None = None
    """In the terminal, a Gantt chart that needs more rows shows only its first stretches."""

    @property
    def gutter(self) -> int:
        """The width of the names on the left."""
        return label_width([self.time_unit, *(lane.name for lane in self.lanes), *(plot.name for plot in self.plots)])

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(f"\n{self.title}", "bold")
        for legend in filter(None, (self.legend, occasional_legend(self.lanes, self.plots))):
            yield Text(legend, "dim")
        gutter = self.gutter
        note_width = max((cell_len(note) + 1 for plot in self.plots for note in plot.notes), default=0)
        axis = Axis(0.0, self.horizon, max(options.max_width - gutter - note_width - 1, NARROWEST_AXIS), self.calendar)
        # A crowded Gantt chart is cut into stretches, so that its bars have room for their names.
        shown = stretches = ceil(max(map(_columns_needed, self.lanes), default=0) / axis.width)
        if self.most_lane_rows is not None:
            shown = min(stretches, max(self.most_lane_rows // (len(self.lanes) + 1), 1))
        coloured = console.color_system is not None and not console.no_color
        for row in [*self._lane_rows(axis, stretches, shown, coloured), *self._plot_rows(axis)]:
            yield from segments(row, gutter)
            yield Segment.line()
        if shown < stretches:
            yield Text(f"That is the first {shown / stretches:.0%} of the horizon. PRFSOL draws all of it.", "dim")

    def _lane_rows(self, axis: Axis, stretches: int, shown: int, coloured: bool) -> Iterator[Row]:
        for stretch in range(shown):
            part = replace(axis, start=self.horizon * stretch / stretches, end=self.horizon * (stretch + 1) / stretches)
            yield from (lane.row(part, coloured) for lane in self.lanes)
            yield part.scale(self.time_unit)

    def _plot_rows(self, axis: Axis) -> Iterator[Row]:
        for number, plot in enumerate(self.plots, 1):
            yield from plot.rows(axis, self.plot_height)
            is_scaled = number % PLOTS_PER_SCALE == 0 or number == len(self.plots)
            yield axis.scale(self.time_unit) if is_scaled else Row("", [])


def _columns_needed(lane: Lane) -> int:
    for_bars = sum(min(cell_len(bar.label), LETTERS_PER_BAR) + COLUMNS_AROUND_NAME for bar in lane.bars)
    for_gaps = min(len(lane.gaps), 2 * len(lane.bars) + 8)  # recurring stops must not multiply the stretches
    return max(for_bars + for_gaps, 1)
