"""One sheet's values, and how to find the table among its titles, gaps and empty columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from psmp.errors import PsmpError
from psmp.files.spreadsheet.cell import SheetCell, Value, column_letters, text_of
from psmp.files.spreadsheet.conventions import TableConventions
from psmp.files.spreadsheet.limits import EMPTY_CELL_ALLOWANCE, LONGEST_QUOTE, check_size
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.table import SheetTable, heading_key, split_unit

ROWS_SEARCHED = 50
"""The header is among this many first rows that are not empty."""
LABEL_HEADINGS = frozenset(
    ("period", "label", "name", "week", "month", "tank", "product", "stage", "scheme", "note", "notes", "comment")
)
"""In these columns `1.10` is a name, and says nothing about the decimal mark."""

RowValues = Mapping[int, Value]
"""A row's filled cells by their columns, which count from 0."""
Rows = Mapping[int, RowValues]
"""The rows that are not empty by their numbers, which count from 0."""


def filled_cells(values: Iterable[Value]) -> dict[int, Value]:
    return {column: value for column, value in enumerate(values) if value is not None and text_of(value)}


@dataclass(frozen=True)
class Worksheet:
    source: str
    """How messages name the sheet: by its file, and in a workbook by its title too."""
    name: str
    values: Rows
    options: SheetOptions
    delimiter: str = ""
    encoding_warning: str = ""
    """What to tell the user if the encoding had to be guessed."""

    def table(self, known: Iterable[str] = ()) -> SheetTable:
        """Return the sheet's table. The `known` headings help to tell its header from the titles above it.

        Only the first column may lack a heading, as the corner of a matrix does.
        """
        header_row = self._header_row(known)
        headings = self.values[header_row]
        body = {
            row: cells
            for row, cells in self.values.items()
            if row > header_row and cells != headings and not _is_comment(cells)  # a header may top each page
        }
        columns = self._kept_columns(headings, body)
        self._check_headings(header_row, body, columns)
        check_size(self.source, "cells", len(columns) * len(body) // EMPTY_CELL_ALLOWANCE)
        conventions = TableConventions(self.options, _value_texts(headings, body, columns), self.delimiter)

        def cells_of(row: int) -> list[SheetCell]:
            values = self.values[row]
            return [SheetCell(values.get(column), self.source, row, column, conventions) for column in columns]

        rows = [cells for cells in map(cells_of, body) if not all(cell.is_empty for cell in cells)]
        return SheetTable(self.source, cells_of(header_row), rows, self.encoding_warning)

    def headings(self, known: Iterable[str] = ()) -> set[str]:
        """Return the keys of the known headings in the row that has most of them."""
        keys = set(map(heading_key, known))
        found_by_row = (_heading_keys(cells) & keys for cells in islice(self.values.values(), ROWS_SEARCHED))
        return max(found_by_row, key=len, default=set())

    def _header_row(self, known: Iterable[str]) -> int:
        """Return the row with most of the known headings, or else the first that is about as wide as the rest."""
        if not self.values:
            raise PsmpError(f"{self.source}: is empty")
        rows = dict(islice(self.values.items(), ROWS_SEARCHED))
        found = self.headings(known)
        with_headings = [row for row, cells in rows.items() if found <= _heading_keys(cells)]
        if len(found) > 1:
            return with_headings[0]
        # One known word may be a title. A header may lack its corner, but has two cells if the other rows do.
        usual_width = sorted(map(len, rows.values()))[len(rows) // 2]
        least_width = max(usual_width - 1, min(usual_width, 2))
        wide = [row for row, cells in rows.items() if len(cells) >= least_width]
        return next((row for row in wide if row in with_headings), wide[0])

    def _kept_columns(self, headings: RowValues, body: Rows) -> list[int]:
        """Return the columns that hold something and are not ignored, by heading or by letter."""
        keys_by_column = {}
        for column in _used_columns(headings, body):
            name = text_of(headings.get(column)) or column_letters(column)
            keys_by_column[column] = {heading_key(name), split_unit(name).key}
        ignored = set(map(heading_key, self.options.ignore))
        ignored_letters = ignored.difference(*keys_by_column.values())  # a heading `B` comes before the column B
        kept = [
            column
            for column, keys in keys_by_column.items()
            if ignored.isdisjoint(keys) and column_letters(column).casefold() not in ignored_letters
        ]
        if not kept:
            raise PsmpError(f"{self.source}: every column is ignored")
        return kept

    def _check_headings(self, header_row: int, body: Rows, columns: Sequence[int]) -> None:
        """Refuse a value that stands under no heading, unless it is in the first column."""
        headings = self.values[header_row]
        first_column = min(min(cells) for cells in (headings, *body.values()))
        for column in columns:
            if column in headings or column == first_column:
                continue
            row = next(row for row, cells in body.items() if column in cells)
            cell = SheetCell(body[row][column], self.source, row, column, TableConventions(self.options))
            cause = f"{text_of(cell.value)[:LONGEST_QUOTE]!r} stands under no heading of row {header_row + 1}"
            if self.delimiter == ",":
                cause += "; a number with a comma in it needs quotes"
            if self.options.can_be_given:
                cause += f"; a column is left out with {how_to_say('ignore', column_letters(column))}"
            raise cell.error(cause)


def _used_columns(headings: RowValues, body: Rows) -> list[int]:
    return sorted({column for cells in (headings, *body.values()) for column in cells})


def _value_texts(headings: RowValues, body: Rows, columns: Sequence[int]) -> list[str]:
    """Return the texts that show how the table writes its numbers and dates."""
    value_columns = {
        column for column in columns if split_unit(text_of(headings.get(column))).key not in LABEL_HEADINGS
    }
    return [
        value
        for cells in body.values()
        for column, value in cells.items()
        if column in value_columns and isinstance(value, str)
    ]


def _heading_keys(cells: RowValues) -> set[str]:
    """Return each cell's key as a heading, both with and without a unit in brackets."""
    texts = [text_of(value) for value in cells.values()]
    return {heading_key(text) for text in texts} | {split_unit(text).key for text in texts}


def _is_comment(cells: RowValues) -> bool:
    return len(cells) == 1 and text_of(cells.get(0)).startswith("# ")
