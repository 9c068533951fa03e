"""This module cuts a chart into panels that each fit a printed page, and draws a handout's panels as one picture."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import ceil

from psmp.report.chart import Chart
from psmp.report.curves import TARGET, Plot
from psmp.report.export.canvas import INK, MUTED, SMALL, TEXT_SIZE, WIDTH, Canvas
from psmp.report.export.handout import Handout
from psmp.report.export.lanes import LANE_HEIGHT, draw_key, draw_lane, room_needed
from psmp.report.export.lettering import BOLD_WIDENING, fitted, text_width, wrapped
from psmp.report.export.plots import draw_plot, plot_height
from psmp.report.export.time_scale import TimeScale
from psmp.report.gantt import Lane

# All lengths are in points.
TALLEST_PANEL = 660.0
PAGE_MARGIN = 8
TITLE_SIZE, CHART_TITLE_SIZE = 13.0, 10.0
NARROWEST_GUTTER, WIDEST_GUTTER = 48.0, 150.0
MOST_STRETCHES = 12
OVERLAP = 0.03  # so that a short bar at the end of a stretch is whole
MOST_ROWS = 200
"""A chart shows at most so many lanes, and as many curves."""


@dataclass
class Panel:
    """A panel holds some lanes and plots of a chart, above a time axis of their own."""

    chart: Chart
    scale: TimeScale
    lanes: list[Lane] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    caption: str = ""

    @property
    def height(self) -> float:
        return len(self.lanes) * LANE_HEIGHT + len(self.plots) * plot_height(self.chart.plot_height)

    def draw(self, canvas: Canvas) -> None:
        if self.caption:
            canvas.text((self.scale.left, canvas.height + 8), self.caption, MUTED, SMALL, weight="bold")
            canvas.height += 16
        else:
            draw_key(canvas, self.lanes, self.scale.left)
        for lane in self.lanes:
            draw_lane(canvas, self.scale, lane)
        canvas.height += 2
        for plot in self.plots:
            draw_plot(canvas, self.scale, plot, self.chart.plot_height)
        self.scale.draw(canvas)


def legend(chart: Chart) -> str:
    signs = [chart.legend]
    if any(plot.target for plot in chart.plots):
        signs.append(f"{TARGET} final")
    if any(plot.off for plot in chart.plots):
        signs.append("crossed hatching on a curve: off")
    for rows, noun in ((chart.lanes, "lanes"), (chart.plots, "curves")):
        if len(rows) > MOST_ROWS:
            signs.append(f"Only the first {MOST_ROWS} of {len(rows)} {noun} are drawn.")
    return "   ".join(filter(None, signs))


def panels(chart: Chart) -> Iterator[Panel]:
    """Yield the whole horizon first. Crowded lanes then come again in stretches, so that their bars can be named."""
    lanes, scale = chart.lanes[:MOST_ROWS], _scale(chart)
    yield from _paged(Panel(chart, scale), [*lanes, *chart.plots[:MOST_ROWS]])
    room = scale.right - scale.left
    needed = max((room_needed(lane, scale.end) for lane in lanes), default=0.0)
    stretches = min(ceil(needed / room), MOST_STRETCHES) if needed > room else 0
    for number in range(stretches):
        end = min((number + 1 + OVERLAP) / stretches, 1.0)
        part = replace(scale, start=scale.end * number / stretches, end=scale.end * end)
        yield from _paged(Panel(chart, part, caption=f"In detail, {number + 1} of {stretches}"), lanes)


def _scale(chart: Chart) -> TimeScale:
    names = max((text_width(lane.name, TEXT_SIZE) for lane in chart.lanes), default=0.0)
    notes = max((text_width(note, SMALL) for plot in chart.plots for note in plot.notes), default=0.0)
    return TimeScale(
        start=0.0,
        end=chart.horizon or 1.0,
        left=min(max(names + 8, NARROWEST_GUTTER), WIDEST_GUTTER),
        right=WIDTH - min(notes + 10, WIDEST_GUTTER),
        unit=chart.time_unit,
        calendar=chart.calendar,
    )


def _paged(panel: Panel, rows: Sequence[Lane | Plot]) -> Iterator[Panel]:
    """Fill an empty panel with the rows, and as many more like it as they need."""
    for row in rows:
        height = LANE_HEIGHT if isinstance(row, Lane) else plot_height(panel.chart.plot_height)
        if panel.height and panel.height + height > TALLEST_PANEL:
            yield panel
            panel = replace(panel, lanes=[], plots=[])
        if isinstance(row, Lane):
            panel.lanes.append(row)
        else:
            panel.plots.append(row)
    yield panel


def main_charts(handout: Handout) -> list[Chart]:
    """Return the charts that the report names for a picture, or else those of its summary, or else all."""
    report = handout.report
    return list(report.pictured) or [block for block in report.summary if isinstance(block, Chart)] or report.charts


def picture(handout: Handout) -> Canvas:
    canvas = Canvas()
    canvas.height = 6.0
    _heading(canvas, handout.title, TITLE_SIZE)
    _paragraph(canvas, f"{handout.objective}; {handout.standing}. {handout.origin}.", INK, TEXT_SIZE)
    for chart in main_charts(handout):
        canvas.height += 6
        _heading(canvas, chart.title, CHART_TITLE_SIZE)
        _paragraph(canvas, legend(chart), MUTED, SMALL)
        canvas.height += 4
        for panel in panels(chart):
            panel.draw(canvas)
    return canvas


def _heading(canvas: Canvas, text: str, size: float) -> None:
    canvas.text(
        (PAGE_MARGIN, canvas.height + size),
        fitted(text, (WIDTH - 2 * PAGE_MARGIN) / BOLD_WIDENING, size),
        INK,
        size,
        weight="bold",
    )
    canvas.height += 1.9 * size


def _paragraph(canvas: Canvas, text: str, colour: str, size: float) -> None:
    for line in wrapped(text, WIDTH - 2 * PAGE_MARGIN, size) if text else ():
        canvas.text((PAGE_MARGIN, canvas.height + 0.7 * size), line, colour, size)
        canvas.height += 1.5 * size
