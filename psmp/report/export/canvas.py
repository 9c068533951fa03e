"""A sheet to draw on with Matplotlib, in points from its top left corner, and the files that it becomes.

All of a picture shares one Axes: one for each of a hundred tanks would take many seconds.
"""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Lock
from typing import Any, NamedTuple
from xml.etree import ElementTree

import matplotlib
import matplotlib.style
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from psmp.report.export.lettering import FAMILY, fonts_for

WIDTH = 720.0
INK, MUTED, RULE = "#1b2330", "#5d6878", "#dfe3e9"
TEXT_SIZE = 9.0
SHARPEST_DPI = 200
MOST_PIXELS_HIGH = 20_000
SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "psmp", "text.parse_math": False, "hatch.linewidth": 0.6}
XLINK = "http://www.w3.org/1999/xlink"
_SETTINGS_IN_USE = Lock()  # Matplotlib's settings are global

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def corners(self) -> list[Point]:
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]


class Paint(NamedTuple):
    face: str
    edge: str = "none"
    hatch: str | None = None
    layer: int = 2


class Pen(NamedTuple):
    colour: str
    width: float = 0.6
    dashes: tuple[float, ...] = ()
    layer: int = 1


class Canvas:
    def __init__(self) -> None:
        self.height = 0.0
        """How far down it is used."""
        self._areas: defaultdict[Paint, list[Sequence[Point]]] = defaultdict(list)
        self._lines: defaultdict[Pen, list[Sequence[Point]]] = defaultdict(list)
        self._marks: defaultdict[tuple[str, str], list[Point]] = defaultdict(list)
        self._texts: list[tuple[Point, str, dict[str, Any]]] = []
        self._hints: list[tuple[Box, str]] = []

    def area(self, corners: Sequence[Point], paint: Paint) -> None:
        self._areas[paint].append(corners)

    def line(self, points: Sequence[Point], pen: Pen) -> None:
        self._lines[pen].append(points)

    def mark(self, point: Point, marker: str, colour: str) -> None:
        self._marks[marker, colour].append(point)

    def text(self, point: Point, text: str, colour: str = INK, size: float = TEXT_SIZE, **style: Any) -> None:
        """`point` is level with the middle of the text."""
        baseline = (point[0], point[1] + 0.35 * size)
        self._texts.append((baseline, _valid_in_xml(text), {"color": colour, "size": size, **style}))

    def hint(self, box: Box, text: str) -> None:
        """What a browser shows under the pointer."""
        self._hints.append((box, _valid_in_xml(text)))

    @property
    def characters(self) -> set[str]:
        return {character for _, text, _ in self._texts for character in text}

    def png(self) -> bytes:
        file = io.BytesIO()
        with _own_settings():
            figure = self._figure(fonts_for(self.characters)[0])
            figure.savefig(file, format="png", dpi=min(SHARPEST_DPI, 72 * MOST_PIXELS_HIGH / self.height))
        return file.getvalue()

    def svg(self, label: str, prefix: str = "") -> str:
        """Its text stays text. `prefix` keeps the ids of several pictures on one page apart."""
        file = io.BytesIO()
        with _own_settings():
            self._figure([FAMILY]).savefig(file, format="svg")
        root = ElementTree.fromstring(file.getvalue())
        root[:] = [child for child in root if not child.tag.endswith("metadata")]
        for element in root.iter():
            element.tag, element.attrib = element.tag.rpartition("}")[2], _attributes(element, prefix)
        root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": XLINK}
        root.attrib |= {"role": "img", "aria-label": _valid_in_xml(label)}
        hints = ElementTree.SubElement(root, "g", {"fill": "none", "pointer-events": "all"})
        for (left, top, right, bottom), text in self._hints:
            place = {"x": left, "y": top, "width": right - left, "height": bottom - top}
            hint = ElementTree.SubElement(hints, "rect", {name: f"{value:.2f}" for name, value in place.items()})
            ElementTree.SubElement(hint, "title").text = text
        return ElementTree.tostring(root, "unicode")

    def _figure(self, families: list[str]) -> Figure:
        figure = Figure((WIDTH / 72, self.height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(self.height, 0))
        axes.set_axis_off()
        for (face, edge, hatch, layer), areas in self._areas.items():
            look: dict[str, Any] = {"facecolor": face, "edgecolor": edge, "hatch": hatch, "zorder": layer}
            axes.add_collection(PolyCollection(areas, linewidth=0 if hatch else 0.7, **look), autolim=False)
        for (colour, width, dashes, layer), lines in self._lines.items():
            look = {"color": colour, "linewidth": width, "linestyle": (0, dashes) if dashes else "-", "zorder": layer}
            axes.add_collection(LineCollection(lines, joinstyle="round", **look), autolim=False)
        for (marker, colour), points in self._marks.items():
            across, down = zip(*points, strict=True)
            axes.plot(across, down, linestyle="", marker=marker, color=colour, markersize=4, zorder=8)
        for (x, y), text, style in self._texts:
            axes.text(x, y, text, family=families, zorder=9, **style)
        return figure


@contextmanager
def _own_settings() -> Iterator[None]:
    with _SETTINGS_IN_USE, matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _attributes(element: ElementTree.Element, prefix: str) -> dict[str, str]:
    attributes = {}
    for name, value in element.attrib.items():
        if name == "id":
            attributes[name] = prefix + value
        elif name == f"{{{XLINK}}}href":
            attributes["xlink:href"] = f"#{prefix}{value[1:]}"
        else:
            renamed = value.replace("url(#", f"url(#{prefix}")
            attributes[name] = renamed.replace(f"'{FAMILY}'", f"'{FAMILY}', Verdana, sans-serif")
    return attributes


def _valid_in_xml(text: str) -> str:
    return "".join("\ufffd" if c < " " or c in "\ufffe\uffff" or "\ud800" <= c <= "\udfff" else c for c in text)
