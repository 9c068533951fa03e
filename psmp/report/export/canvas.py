"""A canvas collects shapes and texts, in points from its top left corner, and has Matplotlib write them as a file.

All of a picture shares one Axes: one for each of a hundred tanks would take many seconds.
"""

import io
import re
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
TEXT_SIZE, SMALL, TINY = 9.0, 8.0, 7.0
POINTS_PER_INCH = 72
MIDDLE_TO_BASELINE = 0.35  # of a text's size
MARK_LAYER, TEXT_LAYER = 8, 9  # above every area and line
SHARPEST_DPI = 200
MOST_PIXELS_HIGH = 20_000
SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "psmp", "text.parse_math": False, "hatch.linewidth": 0.6}
XLINK = "http://www.w3.org/1999/xlink"
NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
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
    """A paint says how an area is filled. A higher layer covers a lower one."""

    face: str
    edge: str = "none"
    hatch: str | None = None
    layer: int = 2


class Pen(NamedTuple):
    """A pen says how a line is drawn."""

    colour: str
    width: float = 0.6
    dashes: tuple[float, ...] = ()
    layer: int = 1


class Canvas:
    def __init__(self) -> None:
        self.height = 0.0
        """The height used so far. Whatever is drawn next goes below it, and adds to it."""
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
        """Write a text. `point` is level with the middle of the text."""
        baseline = (point[0], point[1] + MIDDLE_TO_BASELINE * size)
        self._texts.append((baseline, _valid_in_xml(text), {"color": colour, "size": size, **style}))

    def hint(self, box: Box, text: str) -> None:
        """Add the text that a browser shows while the pointer is in the box."""
        self._hints.append((box, _valid_in_xml(text)))

    @property
    def characters(self) -> set[str]:
        return {character for _, text, _ in self._texts for character in text}

    def png(self) -> bytes:
        file = io.BytesIO()
        with _own_settings():
            figure = self._figure(fonts_for(self.characters).families)
            figure.savefig(file, format="png", dpi=min(SHARPEST_DPI, POINTS_PER_INCH * MOST_PIXELS_HIGH / self.height))
        return file.getvalue()

    def svg(self, label: str, prefix: str = "") -> str:
        """Return an SVG image whose text stays text. `prefix` keeps the ids of several pictures on one page apart."""
        file = io.BytesIO()
        with _own_settings():
            self._figure([FAMILY]).savefig(file, format="svg")
        root = ElementTree.fromstring(file.getvalue())
        root[:] = [child for child in root if not child.tag.endswith("metadata")]
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]  # HTML takes no namespace prefixes
            element.attrib = _attributes(element, prefix)
        root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": XLINK}
        root.attrib |= {"role": "img", "aria-label": _valid_in_xml(label)}
        hints = ElementTree.SubElement(root, "g", {"fill": "none", "pointer-events": "all"})
        for (left, top, right, bottom), text in self._hints:
            place = {"x": left, "y": top, "width": right - left, "height": bottom - top}
            hint = ElementTree.SubElement(hints, "rect", {name: f"{value:.2f}" for name, value in place.items()})
            ElementTree.SubElement(hint, "title").text = text
        return ElementTree.tostring(root, "unicode")

    def _figure(self, families: list[str]) -> Figure:
        figure = Figure((WIDTH / POINTS_PER_INCH, self.height / POINTS_PER_INCH))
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
            axes.plot(across, down, linestyle="", marker=marker, color=colour, markersize=4, zorder=MARK_LAYER)
        for (x, y), text, style in self._texts:
            axes.text(x, y, text, family=families, zorder=TEXT_LAYER, **style)
        return figure


@contextmanager
def _own_settings() -> Iterator[None]:
    with _SETTINGS_IN_USE, matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _attributes(element: ElementTree.Element, prefix: str) -> dict[str, str]:
    """Return an element's attributes with prefixed ids, and with fonts for a reader who lacks Matplotlib's."""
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
    return NOT_IN_XML.sub("\ufffd", text)
