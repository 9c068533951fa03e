"""These functions choose what a screen shows of a chart that is too large for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len

from psmp.report.axis import Window
from psmp.report.chart import Chart
from psmp.report.curves import Plot
from psmp.report.gantt import Lane

READABLE_SHARE = 2 / 3  # so many of the bars should have room for their names
LONGEST_NAME_NEEDED = 7  # a longer name can be told from its cut form
NEARLY_ALL = 0.6  # a window of this share of the horizon is not worth the loss of the rest
FEWEST_BARS_IN_SIGHT = 3  # on the busiest lane, however short most bars are


@dataclass(frozen=True)
class Framing:
    """The planner's way of looking at the charts, which all tabs share."""

    only: tuple[str, ...] = ()
    """The names of the bars and plots to show, or none for all."""
    is_folded: bool = False
    is_sorted: bool = False
    """Whether the plots with the most trouble come first."""

    def lane_numbers(self, chart: Chart) -> list[int]:
        def is_shown(lane: Lane) -> bool:
            return not self.only or any(bar.concerns(self.only) for bar in lane.bars)

        return [number for number, lane in enumerate(chart.lanes) if is_shown(lane)]

    def plots(self, chart: Chart) -> list[Plot]:
        plots = [plot for plot in chart.plots if not self.only or plot.name in self.only]
        return sorted(plots, key=lambda plot: plot.trouble, reverse=True) if self.is_sorted else plots


def common_down_time(lanes: Sequence[Lane]) -> list[Window]:
    """Return the windows in which every lane is down, so that folding them hides no work."""
    own_windows = [[(gap.start, gap.end) for gap in lane.gaps if gap.kind == "down"] for lane in lanes]
    # At the same time an end comes before a start, so that windows that only touch have nothing in common.
    edges = sorted(edge for windows in own_windows for start, end in windows for edge in ((start, 1), (end, -1)))
    common: list[Window] = []
    lanes_down, since = 0, 0.0
    for time, change in edges:
        if lanes_down >= len(lanes) and time > since:
            common.append((since, time))
        lanes_down, since = lanes_down + change, time
    return common


def readable_length(chart: Chart, width: int) -> float:
    """Return the longest window in which most bars show their names on an axis of so many columns."""
    longest_windows = sorted(
        width * max(part.end - part.start for part in bar.parts) / (min(cell_len(bar.label), LONGEST_NAME_NEEDED) + 1)
        for lane in chart.lanes
        for bar in lane.bars
    )
    if not longest_windows:
        return chart.horizon
    shortest = chart.horizon * FEWEST_BARS_IN_SIGHT / max(len(lane.bars) for lane in chart.lanes)
    length = max(longest_windows[int(len(longest_windows) * (1 - READABLE_SHARE))], shortest)
    return length if length < NEARLY_ALL * chart.horizon else chart.horizon
