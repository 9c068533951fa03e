"""A sheet's table, which is a header and the rows below it, and the matching of headings and names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from psmp.errors import PsmpError, unknown
from psmp.files.quoting import abridged, quote
from psmp.files.spreadsheet.cell import SheetCell, column_letters
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.spellings import plain

WITH_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]")
LONGEST_HEADING = 300
"""A unit is sought only within this many characters, which keeps the pattern quick on any cell."""
SUM_LABELS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "合計", "計"}

# A message shows only so much of a table.
LONGEST_NAME_SHOWN = 100
LONGEST_HEADING_SHOWN = 30
LONGEST_FOOTER_SHOWN = 40
MOST_HEADINGS_SHOWN = 12
MOST_UNKNOWN_COLUMNS_SHOWN = 10


class Heading(NamedTuple):
    key: str
    unit: str


def heading_key(text: str) -> str:
    """Return what is left of a heading or a name when case and spacing do not count."""
    return plain(text.replace("_", " "))


def split_unit(text: str) -> Heading:
    """Split a heading such as `Length (day)` into its key and its unit, which may be empty."""
    key = heading_key(text)
    found = WITH_UNIT.fullmatch(key[:LONGEST_HEADING])
    return Heading(found[1], found[2]) if found else Heading(key, unit="")


class NameMatcher:
    """A matcher finds the name that a cell means, whatever its case and spacing, as long as only one name fits."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._by_key: dict[str, list[str]] = {}
        for name in self.names:
            self._by_key.setdefault(heading_key(name), []).append(name)

    def find(self, cell: SheetCell) -> str | None:
        for spelling in (cell.name, cell.value):
            if spelling in self.names:
                return str(spelling)
        key = heading_key(cell.text)
        if key not in self._by_key:
            key = key.removeprefix("'")  # a CSV file guards a name such as =A with an apostrophe
        return self._only_name_with(key)

    def find_heading(self, cell: SheetCell) -> str | None:
        """Find the name in a heading, which may have a unit in brackets after it."""
        return self.find(cell) or self._only_name_with(split_unit(cell.text).key)

    def pick(self, what: str, cell: SheetCell) -> str:
        """Find the name, or raise an error at the cell. `what` is the noun for the names, such as "tank"."""
        name = self.find(cell)
        if name is not None:
            return name
        if not cell.text:
            raise cell.error(f"the {what} is missing")
        raise cell.error(unknown(what, abridged(cell.text, LONGEST_NAME_SHOWN), self.names))

    def _only_name_with(self, key: str) -> str | None:
        names = self._by_key.get(key, ())
        return names[0] if len(names) == 1 else None


@dataclass(frozen=True)
class SheetTable:
    """A table has a cell in each row for each heading. Empty columns, and rows that hold only dashes, are left out.

    A *column* here is an index into a row, and need not be the cell's column in the sheet.
    """

    source: str
    header: Sequence[SheetCell]
    rows: Sequence[Sequence[SheetCell]]
    encoding_warning: str = ""
    """What to tell the user if the encoding had to be guessed."""

    def error(self, cause: str) -> PsmpError:
        return PsmpError(f"{self.source}: {cause}")

    def column(self, *headings: str) -> int | None:
        """Return the column with the first of these headings that the table has, or None if it has none."""
        for heading in headings:
            matcher = NameMatcher([heading])
            found = [column for column, cell in enumerate(self.header) if matcher.find_heading(cell)]
            if len(found) > 1:
                raise self.repeated_column_error(found[0], found[1])
            if found:
                return found[0]
        return None

    def required(self, *headings: str) -> int:
        """Return the column as `column` does, but raise an error that names the first heading if there is none."""
        column = self.column(*headings)
        if column is None:
            raise self.missing_column_error(headings[0])
        return column

    def without_footer(self, names: NameMatcher) -> tuple["SheetTable", list[str]]:
        """Return the table without the sums and remarks at its end, and a note on each row that is left out.

        A row that starts with one of the names stays.
        """
        rows = list(self.rows)
        notes: list[str] = []
        while len(rows) > 1 and (label := self._footer_label(rows[-1])) and not names.find(label):
            notes.insert(0, f"{label.place}: the row {abridged(label.text, LONGEST_FOOTER_SHOWN)!r} is left out")
            rows.pop()
        return replace(self, rows=rows), notes

    def _footer_label(self, row: Sequence[SheetCell]) -> SheetCell | None:
        """Return the first filled cell of a row that looks like a sum or a remark."""
        filled = [cell for cell in row if not cell.is_empty]
        first = filled[0]
        is_alone = len(filled) == 1 and len(self.header) > 1
        is_remark = is_alone and " " in first.text and not first.is_number
        return first if is_remark or plain(first.text).rstrip(":") in SUM_LABELS else None

    def missing_column_error(self, heading: str) -> PsmpError:
        present = ", ".join(abridged(cell.text, LONGEST_HEADING_SHOWN) for cell in self.header[:MOST_HEADINGS_SHOWN])
        present += ", …" if len(self.header) > MOST_HEADINGS_SHOWN else ""
        return self.error(f"needs a column '{heading}', but row {self.header[0].row + 1} has only: {present}")

    def repeated_column_error(self, first: int, second: int) -> PsmpError:
        cell = self.header[second]
        return cell.error(f"the column '{cell.text}' is there already, in cell {self.header[first].address}")

    def refuse_others(self, used: Iterable[int | None], known: Iterable[str]) -> None:
        """Raise an error that names any column but the used ones, so that none is dropped in silence."""
        used_columns = set(used)
        others = [cell for column, cell in enumerate(self.header) if column not in used_columns]
        if not others:
            return
        shown, known_headings = others[:MOST_UNKNOWN_COLUMNS_SHOWN], list(known)
        lines = []
        for cell in shown:
            cause = (
                unknown("column", abridged(cell.text, LONGEST_NAME_SHOWN), known_headings)
                if cell.text
                else "has no heading"
            )
            lines.append(str(cell.error(cause)))
        if self.encoding_warning and not all(cell.text.isascii() for cell in shown):
            lines.append(self.encoding_warning)
        first = others[0]
        if first.conventions.options.can_be_given:
            example = quote(first.text) if first.text and first.text.isprintable() else column_letters(first.column)
            lines.append(f"To leave a column out, give {how_to_say('ignore', example)}")
        raise PsmpError("\n".join(lines))
