"""This module writes a report as one HTML page, which has no script and loads nothing."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import NamedTuple

from rich.cells import cell_len

from psmp.dates import When
from psmp.report.blocks import Block, Diagram, Highlights
from psmp.report.chart import Chart
from psmp.report.export.canvas import Canvas
from psmp.report.export.handout import Handout
from psmp.report.export.picture import Panel, legend, panels
from psmp.report.export.svg import svg
from psmp.report.table import Table, cell_text, counted, folds

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
PRINTED_WIDTH = 105  # characters of a table that fit across A4 or Letter
WIDEST_COLUMN = 24  # longer text wraps
NARROW_TABLE = 4  # columns, which do not spread over the page
SHORT_TABLE = 25  # rows, which are kept on one page
COLUMN_GAP = 2  # characters
MOST_CELLS_OPEN = 1000  # a larger table of details is folded away until it is clicked
MOST_CELLS = 200_000
DIAGRAM_PERCENT = 95  # of the page's width
LETTER_WIDTH = 0.62  # as a share of the font's size
FEWEST_SECTIONS_LISTED = 4
MOST_SECTIONS_LISTED = 60
APPENDIX = "More"


def page(handout: Handout) -> str:
    report = handout.report
    numbered = [(f"s{number}", block) for number, block in enumerate(report, 1)]
    count = len(report.summary) + len(report.details)
    unfolded, folded = numbered[:count], numbered[count:]
    sections: list[str] = []
    for number, (anchor, block) in enumerate(unfolded):
        sections += _section(handout, block, anchor, is_detail=number >= len(report.summary))
    titles = {anchor: block.title for anchor, block in unfolded if not isinstance(block, str) and block.title}
    if folded:
        sections += _appendix(folded)
        titles["more"] = APPENDIX
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        f"<title>{escape(handout.title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        f'<header>\n<p class="origin">{escape(handout.origin)}</p>\n<h1>{escape(handout.title)}</h1>',
        f'<p class="objective">{escape(handout.objective)}</p>',
        f'<p class="standing">Status: {escape(handout.standing)}</p>',
        f'<p class="caution">{escape(handout.caution)}</p>' if handout.caution else "",
        *_contents(titles),
        "</header>\n<main>",
        *sections,
        "</main>\n<footer>Made with PSMP</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _contents(titles: dict[str, str]) -> Iterator[str]:
    """Yield the table of contents, if the page has a number of sections that makes one useful."""
    if FEWEST_SECTIONS_LISTED <= len(titles) <= MOST_SECTIONS_LISTED:
        links = (f'<a href="#{anchor}">{escape(title)}</a>' for anchor, title in titles.items())
        yield from ("<nav>", *links, "</nav>")


def _section(handout: Handout, block: Block, anchor: str, is_detail: bool) -> Iterator[str]:
    if isinstance(block, str):
        yield from _content(block, anchor)
        return
    if isinstance(block, Table) and block.starts_page:
        letterhead = f"{block.title}. {handout.title}. {handout.origin}. {handout.caution}"
        yield from (f'<section id="{anchor}" class="sheet">', f"<h2>{escape(block.title)}</h2>")
        yield from (*_table(block, letterhead), "</section>")
        return
    is_short = isinstance(block, Table) and len(block.rows) <= SHORT_TABLE
    yield f'<section id="{anchor}" class="{"short" if is_short else "long"}">'
    if block.title:
        yield f"<h2>{escape(block.title)}</h2>"
    if is_detail and isinstance(block, Table) and MOST_CELLS_OPEN < _cells(block) <= MOST_CELLS:
        yield f"<details><summary>{counted(len(block.rows), 'row')}, printed only when opened</summary>"
        yield from (*_content(block, anchor), "</details>")
    else:
        yield from _content(block, anchor)
    yield "</section>"


def _appendix(numbered: Sequence[tuple[str, Block]]) -> Iterator[str]:
    yield f'<section id="more" class="appendix"><h2>{APPENDIX}</h2>'
    yield '<p class="legend">Each is printed only when opened.</p>'
    for anchor, block in numbered:
        if isinstance(block, str):
            yield from _content(block, anchor)
        else:
            yield f'<details id="{anchor}"><summary>{escape(block.title)}</summary>'
            yield from (*_content(block, anchor), "</details>")
    yield "</section>"


def _cells(table: Table) -> int:
    return len(table.rows) * len(table.header)


def _content(block: Block, anchor: str) -> Iterator[str]:
    if isinstance(block, str):
        yield f'<p class="text">{escape(block)}</p>'
    elif isinstance(block, Diagram):
        yield _diagram(block)
    elif isinstance(block, Chart):
        yield from _chart(block, anchor)
    elif isinstance(block, Highlights):
        yield '<dl class="highlights">'
        for name, value, remark in (map(escape, map(cell_text, row)) for row in block.rows):
            yield f'<div><dt>{name}</dt><dd class="value">{value}</dd><dd>{remark}</dd></div>'
        yield "</dl>"
    elif _cells(block) > MOST_CELLS:
        yield f"<p>This table has {_cells(block):,} cells, too many for a page. The workbook holds the figures.</p>"
    else:
        yield from _table(block)


def _diagram(diagram: Diagram) -> str:
    """Return a diagram whose letters shrink until its longest line fits."""
    share = DIAGRAM_PERCENT / LETTER_WIDTH / max([1, *map(cell_len, diagram.lines)])
    text = escape("\n".join(diagram.lines))
    return f'<div class="diagram"><pre style="font-size: min(0.85rem, {share:.2f}cqw)">\n{text}</pre></div>'


def _chart(chart: Chart, anchor: str) -> Iterator[str]:
    if signs := legend(chart):
        yield f'<p class="legend">{escape(signs)}</p>'
    numbered = [(f"{anchor}-{number}-", panel) for number, panel in enumerate(panels(chart), 1)]
    yield from (_figure(panel, prefix) for prefix, panel in numbered if not panel.caption)
    if closer := [_figure(panel, prefix) for prefix, panel in numbered if panel.caption]:
        yield '<details class="closer"><summary>The chart in detail, printed only when opened</summary>'
        yield from (*closer, "</details>")


def _figure(panel: Panel, prefix: str) -> str:
    canvas = Canvas()
    panel.draw(canvas)
    return f"<figure>{svg(canvas, panel.chart.title, prefix)}</figure>"


class _Column(NamedTuple):
    width: int
    """The width in characters."""
    cells: list[str]
    """The HTML of the header's cell, and of each row's."""


def _table(table: Table, letterhead: str = "") -> Iterator[str]:
    """Write a table. Its letterhead is printed at the top of each sheet of paper that it takes."""
    columns = [_column(name, [row[number] for row in table.rows]) for number, name in enumerate(table.header)]
    if table.note:
        yield f'<p class="legend">{escape(table.note)}</p>'
    widths = [column.width + COLUMN_GAP for column in columns]
    if table.has_remarks:
        widths[-1] = 0  # they take what room is left
    for fold in folds(widths, PRINTED_WIDTH):
        cells_by_row = zip(*(columns[number].cells for number in fold), strict=True)
        header, *rows = (f"<tr>{''.join(cells)}</tr>" for cells in cells_by_row)
        if letterhead:
            header = f'<tr class="letterhead"><td colspan="{len(fold)}">{escape(letterhead)}</td></tr>{header}'
        yield f'<div class="table {"wide" if len(fold) > NARROW_TABLE else "narrow"}"><table>'
        yield from (f"<thead>{header}</thead>\n<tbody>", *rows, "</tbody></table></div>")


def _column(name: str, values: Sequence[object]) -> _Column:
    """Write a column's cells. Text may wrap, and numbers and dates may not.

    The classes are short, as there are many cells: `r` stands to the right, `d` is a date, and `n` is a number.
    """
    texts = [cell_text(value) for value in values]
    is_text = all(isinstance(value, str | When) for value in values)
    side = "" if is_text else " class=r"
    whole = " class=d" if is_text else " class=n"
    cells = [
        f"<td{side if isinstance(value, str) else whole}>{escape(text)}</td>"
        for value, text in zip(values, texts, strict=True)
    ]
    width = min(max(map(cell_len, [name, *texts])), WIDEST_COLUMN)
    return _Column(width, [f"<th{side}>{escape(name)}</th>", *cells])
