"""A header and the rows below it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from psmp.errors import PsmpError, unknown
from psmp.files.quoting import quote
from psmp.files.spreadsheet.cell import SheetCell, column_letters
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.spellings import plain

WITH_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]")
SUMS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "合計", "計"}


def heading_key(text: str) -> str:
    """What is left of a heading when case and spacing do not count."""
    return plain(text.replace("_", " "))


def split_unit(text: str) -> tuple[str, str]:
    """The key of a heading such as `Length (day)`, and its unit."""
    key = heading_key(text)
    found = WITH_UNIT.fullmatch(key[:300])
    return (found[1], found[2]) if found else (key, "")


class NameMatcher:
    """Finds the name that a cell means, whatever its case and spacing, as long as only one fits."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._by_key: dict[str, list[str]] = {}
        for name in self.names:
            self._by_key.setdefault(heading_key(name), []).append(name)

    def find(self, cell: SheetCell) -> str | None:
        for spelling in (cell.name, cell.value):
            if spelling in self.names:
                return str(spelling)
        # A CSV file guards a name such as =A with an apostrophe.
        alike = self._by_key.get(heading_key(cell.text)) or self._by_key.get(heading_key(cell.text).removeprefix("'"))
        return alike[0] if alike and len(alike) == 1 else None

    def find_heading(self, cell: SheetCell) -> str | None:
        """It may have a unit in brackets."""
        alike = self._by_key.get(split_unit(cell.text)[0], [])
        return self.find(cell) or (alike[0] if len(alike) == 1 else None)

    def pick(self, what: str, cell: SheetCell) -> str:
        if (name := self.find(cell)) is None:
            raise cell.error(unknown(what, cell.text[:100], self.names) if cell.text else f"the {what} is missing")
        return name


@dataclass(frozen=True)
class SheetTable:
    """Empty rows and columns are left out, and each row has a cell for each heading."""

    source: str
    header: Sequence[SheetCell]
    rows: Sequence[Sequence[SheetCell]]
    doubt: str = ""
    """What to say if the encoding had to be guessed."""

    def error(self, cause: str) -> PsmpError:
        return PsmpError(f"{self.source}: {cause}")

    def column(self, *names: str) -> int | None:
        """The place in a row of the column with the first of these headings that is there."""
        for name in names:
            wanted = NameMatcher([name])
            found = [at for at, cell in enumerate(self.header) if wanted.find_heading(cell)]
            if len(found) > 1:
                raise self.repeated(found[0], found[1])
            if found:
                return found[0]
        return None

    def required(self, *names: str) -> int:
        if (column := self.column(*names)) is None:
            present = ", ".join(cell.text[:30] for cell in self.header[:12])
            raise self.error(f"needs a column '{names[0]}', but row {self.header[0].row + 1} has only: {present}")
        return column

    def check_length(self, what: str, limit: int) -> None:
        if len(self.rows) > limit:
            raise self.error(f"{len(self.rows)} {what} are more than the limit of {limit}")

    def without_footer(self, names: NameMatcher) -> tuple["SheetTable", list[str]]:
        """Without the sums and remarks below the last row, and a note on each. A row that starts with a name stays."""
        rows, notes = list(self.rows), list[str]()
        while len(rows) > 1 and (cells := [cell for cell in rows[-1] if not cell.is_empty]):
            is_remark = len(cells) == 1 < len(self.header) and " " in cells[0].text and not cells[0].is_number
            if names.find(cells[0]) or not (is_remark or plain(cells[0].text).rstrip(":") in SUMS):
                break
            notes.insert(0, f"{cells[0].place}: the row {cells[0].text[:40]!r} is left out")
            rows.pop()
        return replace(self, rows=rows), notes

    def repeated(self, first: int, second: int) -> PsmpError:
        cell = self.header[second]
        return cell.error(f"the column '{cell.text}' is there already, in cell {self.header[first].address}")

    def refuse_others(self, used: Iterable[int | None], known: Iterable[str]) -> None:
        """Name every column but these, so that none is dropped in silence."""
        taken, names = set(used), list(known)
        others = [cell for at, cell in enumerate(self.header) if at not in taken][:10]
        if others:
            lines = [
                str(cell.error(unknown("column", cell.text[:100], names) if cell.text else "has no heading"))
                for cell in others
            ]
            heading = others[0].text
            example = quote(heading) if heading.isprintable() and heading else column_letters(others[0].column)
            can_ignore = others[0].notation.options.can_be_given
            advice = [f"To leave a column out, give {how_to_say('ignore', example)}"] if can_ignore else []
            doubts = [self.doubt] if self.doubt and not all(cell.text.isascii() for cell in others) else []
            raise PsmpError("\n".join([*lines, *doubts, *advice]))


Names = NameMatcher  # ALIAS
