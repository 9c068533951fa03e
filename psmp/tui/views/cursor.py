"""What lies under the cursor of the Schedule tab's chart."""

from typing import NamedTuple

from psmp.files.quoting import quote
from psmp.report.chart import Chart
from psmp.report.curves import Plot
from psmp.report.gantt import Bar, Lane
from psmp.report.table import figure
from psmp.tui.widgets.frame import Tone
from psmp.tui.widgets.time_chart import TimeChart


class RunAtCursor(NamedTuple):
    lane: Lane
    lane_number: int
    number: int
    """Commands count the runs of a stage from 1."""

    @property
    def bar(self) -> Bar:
        return self.lane.bars[self.number - 1]

    @property
    def is_pinned(self) -> bool:
        return bool(self.lane.pins_of(self.bar))

    @property
    def arguments(self) -> str:
        """The words by which a command names the run."""
        return f"{quote(self.lane.name)} {self.number}"


def run_at_cursor(time_chart: TimeChart) -> RunAtCursor | None:
    """Return the run of the chosen lane, if there are both."""
    if time_chart.current_lane is None:
        return None
    lane = time_chart.chart.lanes[time_chart.current_lane]
    number = lane.bar_at(time_chart.cursor)
    return None if number is None else RunAtCursor(lane, time_chart.current_lane, number + 1)


def cursor_remark(time_chart: TimeChart, run: RunAtCursor | None, can_edit: bool) -> tuple[str, Tone]:
    """Name the rules that are broken in the cursor's column, or else the run."""
    chart, axis = time_chart.chart, time_chart.axis
    rows: list[Lane | Plot] = [*chart.lanes, *chart.plots]
    flaws = [flaw for row in rows for flaw in row.faults if axis.shows(flaw.time)]
    if messages := [flaw.message for flaw in flaws if axis.column(flaw.time) == axis.column(time_chart.cursor)]:
        return "\n".join(dict.fromkeys(messages)), "warning"
    if run is None:
        return "", "plain"
    name = f"{run.lane.name}, run {run.number}" if can_edit else run.lane.name
    span = f"{_spelt(chart, run.bar.start)} to {_spelt(chart, run.bar.end)}"
    return f"{name}: {run.bar.label} from {span}{', pinned' if run.is_pinned else ''}", "plain"


def _spelt(chart: Chart, time: float) -> str:
    return chart.calendar.spell(time) if chart.calendar else figure(time)
