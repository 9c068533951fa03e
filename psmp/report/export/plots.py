"""These functions draw curves in a picture."""

from psmp.report.curves import DASHED, SOLID, Plot, Series
from psmp.report.export.canvas import MUTED, SMALL, TEXT_SIZE, TINY, Box, Canvas, Paint, Pen
from psmp.report.export.lanes import PAINTS
from psmp.report.export.lettering import BOLD_WIDENING, fitted
from psmp.report.export.time_scale import GRID, TimeScale, round_values

# All lengths are in points.
HEADING = 17.0
FOOT = 5.0
POINTS_PER_ROW = 12.0
AT_LIMIT, ALARM = "#c9770a", "#e5484d"
UNDER_CURVE = Paint("#3d9be9", layer=0, opacity=0.13)
OFF = PAINTS["down"]._replace(layer=0)


def plot_height(rows: int) -> float:
    """Return the height of a plot that takes so many rows in the terminal."""
    return HEADING + rows * POINTS_PER_ROW + FOOT


def draw_plot(canvas: Canvas, scale: TimeScale, plot: Plot, rows: int) -> None:
    box = Box(scale.left, canvas.height + HEADING, scale.right, canvas.height + plot_height(rows) - FOOT)

    def y(value: float) -> float:
        share = (value - plot.bottom) / (plot.top - plot.bottom) if plot.top > plot.bottom else 0.5
        return box.bottom - min(max(share, 0.0), 1.0) * (box.bottom - box.top)

    name = fitted(plot.name, (box.right - box.left) / BOLD_WIDENING, TEXT_SIZE)
    canvas.text((box.left, box.top - 8), name, weight="bold")
    scale.grid(canvas, box.top, box.bottom)
    for start, end in plot.off:
        canvas.area(box._replace(left=scale.x(start), right=scale.x(end)).corners, OFF)
    ticks = round_values(plot.bottom, plot.top, max(rows, 2)) if plot.top > plot.bottom else [plot.top]
    for value in ticks:
        canvas.line([(box.left, y(value)), (box.right, y(value))], GRID)
        canvas.text((box.left - 6, y(value)), f"{value:.6g}", MUTED, TINY, ha="right")
    for note, level in zip(plot.notes, (box.bottom, box.top), strict=True):
        canvas.text((box.right + 6, level), note, MUTED, SMALL)
    for series in plot.series:
        points = [(scale.x(time), y(value)) for time, value in zip(series.times, series.values, strict=True)]
        if points:
            canvas.line(points, _pen(series))
        if points and series is plot.series[-1]:
            canvas.area([(points[0][0], y(0.0)), *points, (points[-1][0], y(0.0))], UNDER_CURVE)
    if plot.target:
        canvas.mark((scale.x(plot.target[0]), y(plot.target[1])), "D", AT_LIMIT)
    for mark in plot.marks:
        point = (scale.x(mark.time), y(mark.value))
        if mark.beyond:
            canvas.mark(point, "x", ALARM)
        else:
            canvas.mark(point, "^" if mark.upper else "v", AT_LIMIT)
    canvas.height += plot_height(rows)


def _pen(series: Series) -> Pen:
    colour = series.style.color.get_truecolor().hex if series.style.color else MUTED
    if series.pattern == SOLID:
        return Pen(colour, width=1.4, layer=6)
    if series.pattern == DASHED:
        return Pen(colour, width=1.2, dashes=(4, 2), layer=5)
    return Pen(colour, width=0.9, dashes=(1, 2), layer=5)
