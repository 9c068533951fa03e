"""The columns of a forecast that has a row for each item, and a column for each period."""

from collections.abc import Sequence
from dataclasses import replace

from psmp.files.spreadsheet import SheetCell, SheetOptions, SheetTable
from psmp.files.spreadsheet.account import shown, some
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import how_to_name, options_of
from psmp.files.spreadsheet.period_labels import IN_A_YEAR, period_label
from psmp.files.spreadsheet.rows import Row, figure_in, sums_among


def period_headings(table: SheetTable) -> list[int]:
    """Return the columns that are headed by a date, a week or a month."""
    return [at for at, cell in enumerate(table.header) if cell.is_date or cell.as_date(None) or period_label(cell.text)]


def is_bare_number(heading: str) -> bool:
    """Whether a heading such as `10` or `202710` may be that of a week."""
    return heading.isdecimal() and bool(period_label(heading, "week"))


def says_span(heading: str, meaning: str) -> bool:
    """Whether a choice such as `column=10=week` says what the numbers in the header count."""
    return is_bare_number(heading) and meaning.casefold() in IN_A_YEAR


def with_span_named(table: SheetTable, options: SheetOptions) -> SheetTable:
    """Head the columns `week 10`, `week 11` and so on, if the user has said so of one of them."""
    spans = [meaning.casefold() for heading, meaning in options.columns if says_span(heading, meaning)]
    if not spans:
        return table
    header = [replace(cell, value=f"{spans[-1]} {cell.text}") if _is_bare(cell) else cell for cell in table.header]
    return replace(table, header=header)


def _is_bare(heading: SheetCell) -> bool:
    return is_bare_number(text_of(heading.value))


def refuse_bare_numbers(table: SheetTable) -> None:
    """Ask what the numbers in a header count, unless they are all months with their years."""
    cells = list(filter(_is_bare, table.header))
    if len(cells) > 1 and not all(period_label(cell.text) for cell in cells):
        raise cells[0].error(
            f"the headings {some(map(shown, cells))} do not say what they count. If they are weeks, give "
            f"{how_to_name(cells[0], 'week')}; if months, {how_to_name(cells[0], 'month')}. That holds for them all"
        )


def without_sum_columns(table: SheetTable, rows: Sequence[Row], columns: Sequence[int]) -> list[int]:
    """Leave out a quarter that adds up its months, or a month its weeks. Any other mixture is refused."""
    labels = [period_label(table.header[column].text) for column in columns]
    most_in_a_year = max((IN_A_YEAR[label.span] for label in labels if label), default=0)
    longer = [at for at, label in enumerate(labels) if label and IN_A_YEAR[label.span] < most_in_a_year]
    if not longer:
        return list(columns)
    figures = [[figure_in(row[column]) for row in rows] for column in columns]
    sums = sums_among(figures, dict.fromkeys(longer, 1)) if options_of(table).sums else set()
    if others := [at for at in longer if at not in sums]:
        cell = table.header[columns[others[0]]]
        raise cell.error(
            f"'{shown(cell)}' stands among shorter periods, and is not taken for their sum. Make the periods alike, "
            f"or only if it holds no demand of its own, give {how_to_name(cell, 'unused')}"
        )
    return [column for at, column in enumerate(columns) if at not in sums]
