"""One sheet's values, and how to find the table among its titles, gaps and empty columns."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, starmap

from psmp.errors import PsmpError
from psmp.files.quoting import abridged
from psmp.files.spreadsheet.cell import SheetCell, column_letters, text_of
from psmp.files.spreadsheet.conventions import TableConventions
from psmp.files.spreadsheet.grid import Grid, Rows, RowValues
from psmp.files.spreadsheet.limits import EMPTY_CELL_ALLOWANCE, LONGEST_QUOTE, MOST_NAMES_LISTED, check_size
from psmp.files.spreadsheet.merges import header_rows, joined_headings, repeated_numbers, spread
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.table import SheetTable, heading_key, split_unit

ROWS_SEARCHED = 50
"""The header is among this many first rows that are not empty."""
LABEL_HEADINGS = frozenset(
    ("period", "label", "name", "week", "month", "tank", "product", "stage", "scheme", "note", "notes", "comment")
)
"""In these columns `1.10` is a name, and says nothing about the decimal mark."""


@dataclass(frozen=True)
class Worksheet:
    source: str
    """How messages name the sheet: by its file, and in a workbook by its title too."""
    name: str
    grid: Grid
    options: SheetOptions
    delimiter: str = ""
    encoding_warning: str = ""
    """What to tell the user if the encoding had to be guessed."""

    @property
    def values(self) -> Rows:
        return self.grid.values

    def table(self, known: Iterable[str] = (), labels: Iterable[str] = ()) -> SheetTable:
        """Return the sheet's table. The `known` headings help to tell its header from the titles above it.

        Only the first column may lack a heading, as the corner of a matrix does. A merged value fills its cells.
        `labels` are the headings of further columns of codes, which say nothing of how numbers are written.
        """
        keys = set(map(heading_key, known))
        header = header_rows(self.grid, self._header_row(keys))
        header_row, headings = header[-1], joined_headings(self.grid, header, keys, self.source)
        repeats = [self.values.get(row) for row in header]  # a header may top each page
        body: Rows = {
            row: cells
            for row, cells in self.values.items()
            if row > header_row and cells not in repeats and not _is_comment(cells)
        }
        columns = self._kept_columns(headings, body)
        self._check_headings(header_row, headings, body, columns)
        body = spread(self.grid, body, columns, self.source)
        check_size(self.source, "cells", len(columns) * len(body) // EMPTY_CELL_ALLOWANCE)
        texts = _value_texts(headings, body, columns, LABEL_HEADINGS.union(split_unit(label).key for label in labels))
        conventions = TableConventions(self.options, texts, self.delimiter)

        def cells_of(row: int, values: RowValues) -> list[SheetCell]:
            return [SheetCell(values.get(column), self.source, row, column, conventions) for column in columns]

        rows = [cells for cells in starmap(cells_of, body.items()) if not all(cell.is_empty for cell in cells)]
        return SheetTable(self.source, cells_of(header_row, headings), rows, self.encoding_warning)

    def warnings(self, table: SheetTable, left_out: Collection[int] = ()) -> list[str]:
        """Say where a table of this sheet holds something else than the screen seems to show.

        A row counts as read if the table has it, unless its number, from 0, is among those `left_out`.
        """
        header_row = table.header[0].row
        rows = sorted({cells[0].row for cells in table.rows}.difference(left_out))
        columns = sorted(cell.column for cell in table.header)
        hidden_rows = [row for row in self.values if row > header_row and row in self.grid.hidden_rows]
        hidden_columns = [column for column in columns if column in self.grid.hidden_columns]
        read = set(rows)
        notes = [
            *_on_hidden("row", [row for row in hidden_rows if row in read], "read all the same"),
            *_on_hidden("row", [row for row in hidden_rows if row not in read], "left out"),
            *_on_hidden("column", hidden_columns, "treated like any other"),
        ]
        if merges := list(repeated_numbers(self.grid, rows, columns)):
            listed = _listed(list(map(str, merges)))
            notes.append(f"the cells {listed} are merged, and the number in them counts for each of them")
        return [f"{self.source}: {note}" for note in notes]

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

    def _check_headings(self, header_row: int, headings: RowValues, body: Rows, columns: Sequence[int]) -> None:
        """Refuse a value that stands under no heading, unless it is in the first column."""
        first_column = min(min(cells) for cells in (headings, *body.values()))
        for column in columns:
            if column in headings or column == first_column:
                continue
            row = next(row for row, cells in body.items() if column in cells)
            cell = SheetCell(body[row][column], self.source, row, column, TableConventions(self.options))
            cause = f"{abridged(text_of(cell.value), LONGEST_QUOTE)!r} stands under no heading of row {header_row + 1}"
            if self.delimiter == ",":
                cause += "; a number with a comma in it needs quotes"
            if self.options.can_be_given:
                cause += (
                    f"; give it one, or if the column is of no use, give {how_to_say('ignore', column_letters(column))}"
                )
            raise cell.error(cause)


def _on_hidden(noun: str, numbers: Sequence[int], fate: str) -> Iterator[str]:
    """Yield a note on hidden rows or columns, if there are any. Neighbours are named as a range."""
    spans = []
    for _, group in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        names = [column_letters(number) if noun == "column" else str(number + 1) for _, number in group]
        spans.append(names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}")
    if len(numbers) == 1:
        yield f"{noun} {spans[0]} is hidden, and is {fate}"
    elif numbers:
        yield f"{len(numbers)} {noun}s are hidden, and are {fate}: {noun}s {_listed(spans)}"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMES_LISTED]) + (" and more" if len(names) > MOST_NAMES_LISTED else "")


def _used_columns(headings: RowValues, body: Rows) -> list[int]:
    return sorted({column for cells in (headings, *body.values()) for column in cells})


def _value_texts(headings: RowValues, body: Rows, columns: Sequence[int], labels: Collection[str]) -> list[str]:
    """Return the texts that show how the table writes its numbers and dates."""
    value_columns = {column for column in columns if split_unit(text_of(headings.get(column))).key not in labels}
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
