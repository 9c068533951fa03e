"""Curves in a picture."""

from psmp.report.curves import DASHED, SOLID, Plot, Series
from psmp.report.export.canvas import MUTED, TEXT_SIZE, Box, Canvas, Paint, Pen
from psmp.report.export.lettering import BOLD_WIDENING, fitted
from psmp.report.export.time_scale import GRID, SMALL, TimeScale, round_values

HEADING = 17.0
FOOT = 5.0
POINTS_PER_ROW = 12.0
TOUCH, ALARM = "#c9770a", "#e5484d"
WASH = Paint("#3d9be922", layer=0)


def plot_height(rows: int) -> float:
    """For what takes so many rows in the terminal."""
    return HEADING + rows * POINTS_PER_ROW + FOOT


def draw_plot(canvas: Canvas, scale: TimeScale, plot: Plot, rows: int) -> None:
    box = Box(scale.left, canvas.height + HEADING, scale.right, canvas.height + plot_height(rows) - FOOT)

    def y(value: float) -> float:
        share = (value - plot.bottom) / (plot.top - plot.bottom) if plot.top > plot.bottom else 0.5
        return box.bottom - min(max(share, 0.0), 1.0) * (box.bottom - box.top)

    name = fitted(plot.name, (box.right - box.left) / BOLD_WIDENING, TEXT_SIZE)
    canvas.text((box.left, box.top - 8), name, weight="bold")
    scale.grid(canvas, box.top, box.bottom)
    for value in round_values(plot.bottom, plot.top, max(rows, 2)) if plot.top > plot.bottom else [plot.top]:
        canvas.line([(box.left, y(value)), (box.right, y(value))], GRID)
        canvas.text((box.left - 6, y(value)), f"{value:.6g}", MUTED, 7.0, ha="right")
    for note, level in zip(plot.notes, (box.bottom, box.top), strict=True):
        canvas.text((box.right + 6, level), note, MUTED, SMALL)
    for series in plot.series:
        points = [(scale.x(time), y(value)) for time, value in zip(series.times, series.values, strict=True)]
        if points:
            canvas.line(points, _pen(series))
        if points and series is plot.series[-1]:
            canvas.area([(points[0][0], y(0.0)), *points, (points[-1][0], y(0.0))], WASH)
    if plot.target:
        canvas.mark((scale.x(plot.target[0]), y(plot.target[1])), "D", TOUCH)
    for mark in plot.marks:
        marker, colour = ("x", ALARM) if mark.beyond else ("^" if mark.upper else "v", TOUCH)
        canvas.mark((scale.x(mark.time), y(mark.value)), marker, colour)
    canvas.height += plot_height(rows)


def _pen(series: Series) -> Pen:
    colour = series.style.color.get_truecolor().hex if series.style.color else MUTED
    if series.pattern == SOLID:
        return Pen(colour, 1.4, layer=6)
    return Pen(colour, 1.2, (4, 2), layer=5) if series.pattern == DASHED else Pen(colour, 0.9, (1, 2), layer=5)
