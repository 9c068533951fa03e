"""Typing and pasting into a sheet, as the assignments of a CGMDAT command."""

from collections.abc import Sequence

from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.cells import Cell
from psmp.files.paths import Data, spell, value_at

MOST_ROWS_PASTED = 400


def assignment(data: Data, cell: Cell, text: str) -> str | None:
    """What typing into a cell means. An emptied cell takes its default again."""
    assert cell.location
    text = text.strip()
    value = cell.spell(text)
    if text == cell.text or (not value and value_at(data, cell.location) is None):
        return None
    return f"{spell(data, cell.location)}={value}"


def block_changes(
    document: Document, number: int, corner: tuple[int, int], block: Sequence[Sequence[str]]
) -> tuple[list[str], list[tuple[Cell, str]]]:
    """The assignments that paste a block into a sheet, adding rows as needed, and what goes into which cell."""
    (top, left), kind = corner, document.kind
    added: list[str] = []
    data, target = document.data, kind.editor_table(document.problem, document.data, number)
    width = max((at for row in block for at, text in enumerate(row, 1) if text.strip()), default=0)
    if left + width > len(target.header):
        raise PsmpError(
            f"the block is {width} columns wide, but there are {len(target.header) - left} from the cursor on"
        )
    while top + len(block) > len(target.rows):
        if target.new_row is None or len(added) == MOST_ROWS_PASTED:
            raise PsmpError(f"the block has {len(block)} rows, too many for this table")
        added.append(target.new_row)
        data = kind.change(data, added[-1:])[0]
        target = kind.editor_table(kind.build(data, document.name), data, number)
    typed = [
        (cell, text)
        for row, texts in zip(target.rows[top:], block, strict=False)
        for cell, text in zip(row.cells[left:], texts[:width], strict=False)
        if cell.location
    ]
    names_last = sorted(typed, key=lambda entry: entry[0].is_name)  # the other cells' paths hold the old names
    return [*added, *filter(None, (assignment(data, cell, text) for cell, text in names_last))], typed
