"""A canvas collects shapes and texts, in points from its top left corner. `svg.py` and `png.py` write it as a file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

WIDTH = 720.0
INK, MUTED, RULE = "#1b2330", "#5d6878", "#dfe3e9"
TEXT_SIZE, SMALL, TINY = 9.0, 8.0, 7.0
MARK_SIZE = 4.0
MIDDLE_TO_BASELINE = 0.35  # of a text's size
NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")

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
    opacity: float = 1.0


class Pen(NamedTuple):
    """A pen says how a line is drawn."""

    colour: str
    width: float = 0.6
    dashes: tuple[float, ...] = ()
    layer: int = 1


class Lettering(NamedTuple):
    colour: str
    size: float
    align: str
    weight: str


class Canvas:
    def __init__(self) -> None:
        self.height = 0.0
        """The height used so far. Whatever is drawn next goes below it, and adds to it."""
        self.areas: defaultdict[Paint, list[Sequence[Point]]] = defaultdict(list)
        self.lines: defaultdict[Pen, list[Sequence[Point]]] = defaultdict(list)
        self.marks: defaultdict[tuple[str, str], list[Point]] = defaultdict(list)
        self.texts: defaultdict[Lettering, list[tuple[Point, str]]] = defaultdict(list)
        self.hints: list[tuple[Box, str]] = []

    def area(self, corners: Sequence[Point], paint: Paint) -> None:
        self.areas[paint].append(corners)

    def line(self, points: Sequence[Point], pen: Pen) -> None:
        self.lines[pen].append(points)

    def mark(self, point: Point, marker: str, colour: str) -> None:
        self.marks[marker, colour].append(point)

    def text(
        self,
        point: Point,
        text: str,
        colour: str = INK,
        size: float = TEXT_SIZE,
        ha: str = "left",
        weight: str = "normal",
    ) -> None:
        """Write a text. `point` is level with the middle of the text."""
        baseline = (point[0], point[1] + MIDDLE_TO_BASELINE * size)
        self.texts[Lettering(colour, size, ha, weight)].append((baseline, valid_in_xml(text)))

    def hint(self, box: Box, text: str) -> None:
        """Add the text that a browser shows while the pointer is in the box."""
        self.hints.append((box, valid_in_xml(text)))

    @property
    def characters(self) -> set[str]:
        return {character for texts in self.texts.values() for _, text in texts for character in text}


def valid_in_xml(text: str) -> str:
    return NOT_IN_XML.sub("\ufffd", text)
