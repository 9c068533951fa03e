"""A study's data as LTFDAT lists them: the editor's tables, without what is empty."""

from collections.abc import Iterable, Iterator

from psmp.files.cells import Cell, EditorTable
from psmp.report.table import Table


def listed_tables(tables: Iterable[EditorTable]) -> Iterator[Table]:
    for table in tables:
        rows = [row.cells for row in table.rows if any(cell.text for cell in row.cells if cell.location)]
        if not rows:
            continue
        columns = [column for column in range(len(table.header)) if any(row[column].text for row in rows)]
        header = [table.header[column].replace("\n", " ") for column in columns]
        yield Table(table.name, header, [[_aligned(row[column], table) for column in columns] for row in rows])


class _TypedNumber:
    """A number as it was typed. A table puts it to the right, because it is no string."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text


def _aligned(cell: Cell, table: EditorTable) -> object:
    mixes_text_and_numbers = table.header[0] == "Key"
    return _TypedNumber(cell.text) if cell.is_number and not mixes_text_and_numbers else cell.text
