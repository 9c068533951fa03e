"""A sheet's cells as its file holds them, which is what the reader of each format gives."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from psmp.files.spreadsheet.cell import Value, column_letters, text_of
from psmp.files.spreadsheet.limits import check_size

RowValues = Mapping[int, Value]
"""A row's filled cells by their columns, which count from 0."""
Rows = Mapping[int, RowValues]
"""The rows that are not empty by their numbers, which count from 0."""


class Merge(NamedTuple):
    """Cells that are shown as one. Their value stands in the first."""

    rows: range
    columns: range

    def value(self, values: Rows) -> Value:
        return values.get(self.rows[0], {}).get(self.columns[0])

    def __str__(self) -> str:
        return ":".join(f"{column_letters(self.columns[end])}{self.rows[end] + 1}" for end in (0, -1))


@dataclass(frozen=True)
class Grid:
    values: Rows
    merges: Sequence[Merge] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()


def filled_cells(values: Iterable[Value]) -> dict[int, Value]:
    return {column: value for column, value in enumerate(values) if value is not None and text_of(value)}


def filled_rows(rows: Iterable[tuple[int, Iterable[Value]]], source: str) -> dict[int, dict[int, Value]]:
    """Return the filled cells of a workbook's numbered rows, and hold them to the limits."""
    filled: dict[int, dict[int, Value]] = {}
    count = 0
    for row, cells in rows:
        if values := filled_cells(cells):
            filled[row] = values
            count += len(values)
            check_size(source, "rows", len(filled))
            check_size(source, "columns", max(values) + 1)
            check_size(source, "cells", count)
    return filled


def cell_value(value: Value | int | date | time | timedelta) -> Value:
    """Return what a library has read in the few types that a cell may have."""
    if isinstance(value, timedelta):  # a program shows 24:00 or 30:00 where Python would count days
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, time):
        return str(value)
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return float(value) if type(value) is int else value
