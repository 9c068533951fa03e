"""What merged cells mean: a heading that spans columns or rows, and a value that holds for several cells."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from psmp.files.spreadsheet.cell import Value, text_of
from psmp.files.spreadsheet.grid import Grid, Merge, Rows, RowValues
from psmp.files.spreadsheet.limits import check_size
from psmp.files.spreadsheet.spellings import number_readings
from psmp.files.spreadsheet.table import heading_key

MOST_HEADER_ROWS = 3
UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")


def header_rows(grid: Grid, found: int) -> range:
    """Return the rows of the header that the row `found` belongs to. Only merged cells tie rows into one header."""
    top = bottom = found
    while bottom - top + 1 < MOST_HEADER_ROWS:
        if _are_tied(grid, bottom):
            bottom += 1
        elif _are_tied(grid, top - 1):
            top -= 1
        else:
            break
    return range(top, bottom + 1)


def _are_tied(grid: Grid, upper: int) -> bool:
    """Whether a row and the next share a heading, or the next has a heading for each column of a group."""
    below = grid.values.get(upper + 1, {})
    for merge in grid.merges:
        if upper not in merge.rows or merge.value(grid.values) is None:
            continue
        if upper + 1 in merge.rows:
            return True
        is_title = len(grid.values.get(upper, ())) == 1 and merge.columns[0] <= min(below, default=0)
        if len(merge.columns) > 1 and not is_title and all(_is_word(below.get(at)) for at in merge.columns):
            return all(map(_is_word, below.values()))
    return False


def _is_word(value: Value) -> bool:
    return isinstance(value, str) and not number_readings(value)


def joined_headings(grid: Grid, rows: range, known: Collection[str], source: str) -> RowValues:
    """Return one heading for each column of a header. `known` has the keys of the headings that the reader expects."""
    if len(rows) == 1:
        return grid.values[rows[0]]
    header = {row: grid.values.get(row, {}) for row in rows}
    columns = sorted({column for cells in header.values() for column in cells})
    filled = spread(grid, header, columns, source, banners=True)
    stacks = {at: list(dict.fromkeys(cells[at] for cells in filled.values() if at in cells)) for at in columns}
    lowest = Counter(heading_key(text_of(stack[-1])) for stack in stacks.values() if stack)
    return {
        column: stack[0] if len(stack) == 1 else _joined(stack, known, lowest[heading_key(text_of(stack[-1]))] == 1)
        for column, stack in stacks.items()
        if stack
    }


def _joined(stack: Sequence[Value], known: Collection[str], is_lowest_unique: bool) -> Value:
    """Return `Start` above `date` as `Start date`, and `Demand (t/day)` above `white` as `white (t/day)`."""
    names, unit = [], ""
    for text in map(text_of, stack):
        found = UNIT.search(text)
        names.append(text[: found.start()].strip() if found else text)
        unit = f" {found[0]}" if found else unit
    names = [name for name in names if name] or [""]
    whole, lowest = " ".join(names), names[-1]
    if heading_key(whole) in known or not is_lowest_unique:
        return whole + unit
    return f"{lowest}{unit}" if isinstance(stack[-1], str) else stack[-1]


def spread(grid: Grid, rows: Rows, columns: Sequence[int], source: str, banners: bool = False) -> Rows:
    """Return the rows with each merged value in all its cells, as far as they lie in these sorted columns.

    A text that is alone in its row is a banner, such as a remark across the table. It stays in its first cell, unless
    `banners` is set.
    """
    if not grid.merges:
        return rows
    filled = {row: dict(cells) for row, cells in rows.items()}
    numbers = list(rows)
    count = 0
    for merge in grid.merges:
        value = merge.value(grid.values)
        if value is None or (not banners and len(grid.values[merge.rows[0]]) == 1 and len(merge.rows) == 1):
            continue
        covered = _within(columns, merge.columns)
        for row in _within(numbers, merge.rows):
            filled[row].update(dict.fromkeys(covered, value))
            count += len(covered) + 1
        check_size(source, "cells", count)
    return filled


def repeated_numbers(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> Iterator[Merge]:
    """Yield each merge that gives a number to several of these cells, where it may have been meant once."""
    for merge in grid.merges:
        value = merge.value(grid.values)
        is_number = isinstance(value, float) or (isinstance(value, str) and number_readings(value))
        if is_number and len(_within(rows, merge.rows)) * len(_within(columns, merge.columns)) > 1:
            yield merge


def _within(numbers: Sequence[int], span: range) -> Sequence[int]:
    return numbers[bisect_left(numbers, span.start) : bisect_left(numbers, span.stop)]
