"""The account of one sheet: how each column was read, and which columns and rows were left out and why."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from psmp.errors import PsmpError
from psmp.files.quoting import abridged
from psmp.files.spreadsheet.cell import CONTROL_CHARACTER, SheetCell, column_letters, text_of
from psmp.files.spreadsheet.table import SheetTable

MOST_NAMED = 8
MOST_ROWS_NAMED = 3
LONGEST_SHOWN = 40


@dataclass
class SheetAccount:
    """A reader fills this in as it goes, so that a sheet which is refused halfway can still be shown."""

    table: SheetTable
    content: str = ""
    """What the sheet holds, as `what=` names it."""
    meaning: str = ""
    """What its amounts do to the plant, in a sentence."""
    sentences: list[str] = field(default_factory=list)
    """What else the user should know of how it is read."""
    readings: dict[int, str] = field(default_factory=dict)
    """What each column that is used holds."""
    roles: Sequence[str] = ()
    """What the user may say that a column holds."""
    unknown_items: dict[str, int] = field(default_factory=dict)
    """The number of rows of each item that is no tank."""
    rows_left_out: set[int] = field(default_factory=set)
    _remarks: dict[tuple[str, str], dict[str, list[int]]] = field(default_factory=dict)

    def leave_out(self, cell: SheetCell, reason: str, detail: str = "", advice: str = "") -> None:
        """Note that a cell's row is not read. The reason fits after "left out"."""
        self.rows_left_out.add(cell.row)
        self.remark(cell, f"left out {reason}", detail, advice)

    def remark(self, cell: SheetCell, fate: str, detail: str = "", advice: str = "") -> None:
        """Note what became of a cell's row. The fate fits after "2 rows are". Rows of one fate share a warning."""
        rows = self._remarks.setdefault((fate, advice), {}).setdefault(detail, [])
        if rows[-1:] != [cell.row]:  # several cells of a row may meet the same fate
            rows.append(cell.row)

    def lines(self) -> list[str]:
        """Say what the sheet holds, and how each column is read. Neighbours that are read alike are named together."""
        table = self.table
        groups: list[list[int]] = []
        for column, reading in sorted(self.readings.items()):
            if groups and groups[-1][-1] == column - 1 and self.readings[column - 1] == reading:
                groups[-1].append(column)
            else:
                groups.append([column])
        read = sum(row[0].row not in self.rows_left_out for row in table.rows)
        header_row = table.header[0].row
        above = f", below the header in row {header_row + 1}" if header_row else ""
        lines = [
            f"{table.source}: {self.meaning}",
            *(f"  {one}" for one in self.sentences),
            f"  Rows read: {read} of {len(table.rows)}{above}",
        ]
        for group in groups:
            first, last = (column_letters(table.header[column].column) for column in (group[0], group[-1]))
            letters = f"Column {first}" if first == last else f"Columns {first}-{last}"
            lines.append(f"  {letters}, {some(shown(table.header[one]) for one in group)}: {self.readings[group[0]]}")
        if ignored := table.header[0].conventions.options.ignore:
            lines.append(f"  Left out as told: {', '.join(name for name in ignored if ',' not in name) or ignored[0]}")
        return lines

    def warnings(self) -> list[str]:
        source = self.table.source
        warnings = []
        unused = [shown(cell) for column, cell in enumerate(self.table.header) if column not in self.readings]
        if unused:
            subject = "this column is" if len(unused) == 1 else f"these {len(unused)} columns are"
            warnings.append(f"{source}: {subject} not used, and so left out: {', '.join(unused)}")
        for (fate, advice), rows_by_detail in self._remarks.items():
            count = sum(map(len, rows_by_detail.values()))
            details = some(
                f"{_printable(detail)} ({_rows(rows)})" if detail else _rows(rows)
                for detail, rows in rows_by_detail.items()
            )
            subject = "1 row is" if count == 1 else f"{count} rows are"
            warnings.append(f"{source}: {subject} {fate}: {details}{f'; {advice}' if advice else ''}")
        return warnings


class SheetError(PsmpError):
    """A sheet is refused. The accounts say how far it was understood, so that the user can choose otherwise."""

    def __init__(self, message: str, accounts: Sequence[SheetAccount]) -> None:
        super().__init__(message)
        self.accounts = accounts


def shown(cell: SheetCell) -> str:
    """Return a cell's text for a message, or its column's letter if it is empty."""
    return _printable(text_of(cell.value)) or column_letters(cell.column)


def some(names: Iterable[str], most: int = MOST_NAMED) -> str:
    """List the first names, and count the rest."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")


def _printable(text: str) -> str:
    return abridged(CONTROL_CHARACTER.sub("?", " ".join(text.split())), LONGEST_SHOWN)


def _rows(rows: Sequence[int]) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {some((str(row + 1) for row in rows), MOST_ROWS_NAMED)}"
