"""Matplotlib draws a canvas as a PNG. All of it shares one Axes: one for each of a hundred tanks would take seconds."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from psmp.report.export.canvas import MARK_SIZE, WIDTH, Canvas
from psmp.report.export.lettering import fonts_for

POINTS_PER_INCH = 72
MARK_LAYER, TEXT_LAYER = 8, 9  # above every area and line
SHARPEST_DPI = 200
MOST_PIXELS_HIGH = 20_000
SETTINGS = {"text.parse_math": False, "hatch.linewidth": 0.6}
_SETTINGS_IN_USE = Lock()  # Matplotlib's settings are global


def png(canvas: Canvas) -> bytes:
    file = io.BytesIO()
    with _own_settings():
        dpi = min(SHARPEST_DPI, POINTS_PER_INCH * MOST_PIXELS_HIGH / canvas.height)
        _figure(canvas).savefig(file, format="png", dpi=dpi)
    return file.getvalue()


def _figure(canvas: Canvas) -> Figure:
    figure = Figure((WIDTH / POINTS_PER_INCH, canvas.height / POINTS_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(canvas.height, 0))
    axes.set_axis_off()
    for (face, edge, hatch, layer, opacity), areas in canvas.areas.items():
        look: dict[str, Any] = {"facecolor": to_rgba(face, opacity), "edgecolor": edge, "hatch": hatch, "zorder": layer}
        axes.add_collection(PolyCollection(areas, linewidth=0 if hatch else 0.7, **look), autolim=False)
    for (colour, width, dashes, layer), lines in canvas.lines.items():
        look = {"color": colour, "linewidth": width, "linestyle": (0, dashes) if dashes else "-", "zorder": layer}
        axes.add_collection(LineCollection(lines, joinstyle="round", **look), autolim=False)
    for (marker, colour), points in canvas.marks.items():
        across, down = zip(*points, strict=True)
        axes.plot(across, down, linestyle="", marker=marker, color=colour, markersize=MARK_SIZE, zorder=MARK_LAYER)
    families = fonts_for(canvas.characters).families
    for (colour, size, align, weight), texts in canvas.texts.items():
        for (x, y), text in texts:
            axes.text(x, y, text, color=colour, size=size, ha=align, weight=weight, family=families, zorder=TEXT_LAYER)
    return figure


@contextmanager
def _own_settings() -> Iterator[None]:
    with _SETTINGS_IN_USE, matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
