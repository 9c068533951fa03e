"""One sheet's values, and the table among its titles, gaps and empty columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from psmp.errors import PsmpError
from psmp.files.spreadsheet.cell import SheetCell, Value, column_letters, text_of
from psmp.files.spreadsheet.limits import check_size
from psmp.files.spreadsheet.notation import Notation
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.table import SheetTable, heading_key, split_unit

ROWS_SEARCHED = 50
NAMING = {"period", "label", "name", "week", "month", "tank", "product", "stage", "scheme", "note", "notes", "comment"}
"""Columns in which `1.10` is a name, and says nothing about the decimal mark."""

Rows = Mapping[int, Mapping[int, Value]]
"""The filled cells by row and column, both from 0."""


def filled(values: Iterable[Value]) -> dict[int, Value]:
    return {column: value for column, value in enumerate(values) if value is not None and text_of(value)}


@dataclass(frozen=True)
class Worksheet:
    source: str
    """For messages: the file, and in a workbook the sheet."""
    name: str
    values: Rows
    options: SheetOptions
    delimiter: str = ""
    doubt: str = ""
    """What to say if the encoding had to be guessed."""

    def table(self, known: Iterable[str] = ()) -> SheetTable:
        """The header is the row with most of the known headings, or else the first about as wide as the rest.

        Only the first column may lack a heading, as the corner of a matrix does.
        """
        top = self._header_row(known)
        headings = self.values[top]
        body = {row: cells for row, cells in self.values.items() if row > top and not _is_aside(cells, headings)}
        columns = self._columns(top, body)
        telling = {column for column in columns if split_unit(text_of(headings.get(column)))[0] not in NAMING}
        texts = [v for cells in body.values() for at, v in cells.items() if at in telling and isinstance(v, str)]
        notation = Notation(self.options, texts, self.delimiter)
        header, *rows = (
            [SheetCell(cells.get(column), self.source, row, column, notation) for column in columns]
            for row, cells in {top: headings, **body}.items()
            if row == top or not cells.keys().isdisjoint(columns)
        )
        return SheetTable(self.source, header, rows, self.doubt)

    def headings(self, known: Iterable[str] = ()) -> set[str]:
        """Those of the known headings that the header has, as keys."""
        keys = set(map(heading_key, known))
        return max(
            (_keys(cells) & keys for cells in islice(self.values.values(), ROWS_SEARCHED)), key=len, default=set()
        )

    def _header_row(self, known: Iterable[str]) -> int:
        if not self.values:
            raise PsmpError(f"{self.source}: is empty")
        rows = dict(islice(self.values.items(), ROWS_SEARCHED))
        found, usual = self.headings(known), sorted(map(len, rows.values()))[len(rows) // 2]
        wide = [row for row, cells in rows.items() if len(cells) >= max(usual - 1, min(usual, 2))]
        fitting = [row for row, cells in rows.items() if found <= _keys(cells)]
        return fitting[0] if len(found) > 1 else next((row for row in wide if row in fitting), wide[0])

    def _columns(self, top: int, body: Rows) -> Sequence[int]:
        headings, ignored = self.values[top], set(map(heading_key, self.options.ignore))
        used = sorted({column for cells in (headings, *body.values()) for column in cells})
        names = {column: text_of(headings.get(column)) or column_letters(column) for column in used}
        keys = {at: {heading_key(name), split_unit(name)[0]} for at, name in names.items()}
        letters = ignored.difference(*keys.values())  # a heading comes before a column of that letter
        kept = [at for at in used if ignored.isdisjoint(keys[at]) and column_letters(at).casefold() not in letters]
        for column in kept:
            if column not in headings and column != used[0]:
                row = next(row for row, cells in body.items() if column in cells)
                hint = "; a number with a comma in it needs quotes" if self.delimiter == "," else ""
                if self.options.can_be_given:
                    hint += f"; a column is left out with {how_to_say('ignore', names[column])}"
                raise SheetCell(None, self.source, row, column, Notation(self.options)).error(
                    f"{text_of(body[row][column])[:60]!r} stands under no heading of row {top + 1}{hint}"
                )
        if not kept:
            raise PsmpError(f"{self.source}: every column is ignored")
        check_size(self.source, "cells", len(kept) * len(body) // 4)  # a sparse table is filled up with empty cells
        return kept


def _keys(cells: Mapping[int, Value]) -> set[str]:
    texts = list(map(text_of, cells.values()))
    return {*map(heading_key, texts), *(split_unit(text)[0] for text in texts)}


def _is_aside(cells: Mapping[int, Value], headings: Mapping[int, Value]) -> bool:
    """A comment, or the header again at the top of a page."""
    return cells == headings or (len(cells) == 1 and text_of(cells.get(0)).startswith("# "))
