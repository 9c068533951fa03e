"""Typing and pasting into an editor table, as the assignments of a CGMDAT command."""

from collections.abc import Sequence
from typing import NamedTuple

from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.cells import Cell
from psmp.files.paths import Data, spell, value_at

MOST_ROWS_PASTED = 400


def assignment(data: Data, cell: Cell, text: str) -> str | None:
    """Return the change that typing into a cell means, if any. An emptied cell takes its default again."""
    assert cell.location
    text = text.strip()
    value = cell.spell(text)
    if text == cell.text or (not value and value_at(data, cell.location) is None):
        return None
    return f"{spell(data, cell.location)}={value}"


class Paste(NamedTuple):
    assignments: list[str]
    typed: list[tuple[Cell, str]]
    """Which text goes into which cell."""


def block_changes(document: Document, number: int, corner: tuple[int, int], block: Sequence[Sequence[str]]) -> Paste:
    """Paste a block of texts into an editor table from a row and column on, adding rows as needed."""
    top, left = corner
    kind, data = document.kind, document.data
    table = kind.editor_table(document.problem, data, number)
    width = max((column for row in block for column, text in enumerate(row, 1) if text.strip()), default=0)
    room = len(table.header) - left
    if width > room:
        raise PsmpError(f"the block is {width} columns wide, but there are {room} from the cursor on")
    new_rows: list[str] = []
    while top + len(block) > len(table.rows):
        if table.new_row is None or len(new_rows) == MOST_ROWS_PASTED:
            raise PsmpError(f"the block has {len(block)} rows, too many for this table")
        new_rows.append(table.new_row)
        data, _ = kind.change(data, [table.new_row])
        table = kind.editor_table(kind.build(data, document.name), data, number)
    typed = [
        (cell, text)
        for row, texts in zip(table.rows[top:], block, strict=False)
        for cell, text in zip(row.cells[left:], texts[:width], strict=False)
        if cell.location
    ]
    names_last = sorted(typed, key=lambda entry: entry[0].is_name)  # the other cells' paths hold the old names
    changes = [assignment(data, cell, text) for cell, text in names_last]
    return Paste([*new_rows, *filter(None, changes)], typed)
