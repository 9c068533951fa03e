"""This module writes a canvas as SVG. Matplotlib's is ten times the size, which matters on a factory's page."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby, pairwise

from psmp.report.export.canvas import MARK_SIZE, WIDTH, Canvas, Lettering, Paint, Pen, Point, valid_in_xml
from psmp.report.export.lettering import FAMILY

TILE = 6  # the side of a hatch's pattern, in points
RISING, FALLING = "M-1 7L7-1M-1 1L1-1M5 7L7 5", "M-1-1L7 7M-1 5L1 7M5-1L7 1"
HATCHES = {"/": RISING, "\\": FALLING, "x": RISING + FALLING, "-": "M0 1.5H6M0 4.5H6", ".": "M1 1.5h.7M4 4.5h.7"}
MARKS: dict[str, Sequence[Point]] = {
    "^": [(0, -1), (1, 1), (-1, 1), (0, -1)],
    "v": [(0, 1), (1, -1), (-1, -1), (0, 1)],
    "D": [(0, -1.4), (1.4, 0), (0, 1.4), (-1.4, 0), (0, -1.4)],
    "x": [(-1, -1), (1, 1), (0, 0), (1, -1), (-1, 1), (0, 0)],
}
"""Each of Matplotlib's markers that is used, as an outline around its centre."""
ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def svg(canvas: Canvas, label: str, prefix: str = "") -> str:
    """Return an image whose text stays text. `prefix` keeps the ids of several pictures on one page apart."""
    width, height = _number(WIDTH), _number(canvas.height)
    shapes = [
        (paint.layer, _areas(paint, areas, f"{prefix}hatch{number}"))
        for number, (paint, areas) in enumerate(canvas.areas.items())
    ]
    shapes += [(pen.layer, _lines(pen, lines)) for pen, lines in canvas.lines.items()]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}"'
        f' role="img" aria-label="{escape(valid_in_xml(label))}" stroke-linejoin="round"'
        f" font-family=\"'{FAMILY}', Verdana, sans-serif\">",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        *(shape for _, shape in sorted(shapes, key=lambda entry: entry[0])),
        *(_marks(marker, colour, points) for (marker, colour), points in canvas.marks.items()),
        *(_texts(lettering, texts) for lettering, texts in canvas.texts.items()),
        '<g fill="none" pointer-events="all">',
        *(f'<path d="{_path(box.corners)}"><title>{escape(text)}</title></path>' for box, text in canvas.hints),
        "</g></svg>",
    ]
    return "".join(parts)


def _number(value: float) -> str:
    return f"{round(value, 1) + 0.0:.10g}"


def _path(points: Sequence[Point]) -> str:
    """Spell a line of straight pieces, without the corners that rounding makes one."""
    corners = [corner for corner, _ in groupby((_number(x), _number(y)) for x, y in points)]
    return "M{} {}".format(*corners[0]) + "".join(_steps(corners))


def _steps(corners: Sequence[tuple[str, str]]) -> Iterator[str]:
    for (last_x, last_y), (x, y) in pairwise(corners):
        if y == last_y:
            yield f"H{x}"
        elif x == last_x:
            yield f"V{y}"
        else:
            yield f"L{x} {y}"


def _areas(paint: Paint, areas: Sequence[Sequence[Point]], pattern_id: str) -> str:
    outline = "".join(f"{_path(corners)}Z" for corners in areas)
    if not paint.hatch:
        return f'<path fill="{paint.face}"{_opacity(paint)} stroke="{paint.edge}" stroke-width=".7" d="{outline}"/>'
    return (
        f'<pattern id="{pattern_id}" width="{TILE}" height="{TILE}" patternUnits="userSpaceOnUse">'
        f'<rect width="{TILE}" height="{TILE}" fill="{paint.face}"/>'
        f'<path stroke="{paint.edge}" stroke-width=".6" d="{HATCHES[paint.hatch[0]]}"/></pattern>'
        f'<path fill="url(#{pattern_id})" d="{outline}"/>'
    )


def _opacity(paint: Paint) -> str:
    return f' fill-opacity="{paint.opacity}"' if paint.opacity < 1 else ""


def _lines(pen: Pen, lines: Sequence[Sequence[Point]]) -> str:
    look = f'fill="none" stroke="{pen.colour}" stroke-width="{pen.width}"'
    if pen.dashes:
        look += f' stroke-dasharray="{" ".join(_number(length * pen.width) for length in pen.dashes)}"'
    return f'<path {look} d="{"".join(map(_path, lines))}"/>'


def _marks(marker: str, colour: str, points: Sequence[Point]) -> str:
    half = MARK_SIZE / 2
    outlines = (_path([(x + half * right, y + half * down) for right, down in MARKS[marker]]) for x, y in points)
    return f'<path fill="{colour}" stroke="{colour}" d="{"".join(dict.fromkeys(outlines))}"/>'


def _texts(lettering: Lettering, texts: Sequence[tuple[Point, str]]) -> str:
    colour, size, align, weight = lettering
    written = (f'<text x="{_number(x)}" y="{_number(y)}">{escape(text)}</text>' for (x, y), text in texts)
    look = f'fill="{colour}" font-size="{size:g}" font-weight="{weight}" text-anchor="{ANCHORS[align]}"'
    return f"<g {look}>{''.join(written)}</g>"
