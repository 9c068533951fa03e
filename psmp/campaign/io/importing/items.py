"""Find the tank that a sheet's item is, by its name or by a code that the user has given it."""

import re
from collections.abc import Iterable, Mapping, Sequence

from psmp.errors import closest, unknown
from psmp.files.quoting import abridged, quote
from psmp.files.spreadsheet import SheetCell, SheetTable
from psmp.files.spreadsheet.account import SheetAccount, shown, some
from psmp.files.spreadsheet.cell import Unreadable, Value, text_of
from psmp.files.spreadsheet.columns import only_column
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.rows import code_key
from psmp.files.spreadsheet.table import LONGEST_HEADING, LONGEST_NAME_SHOWN, NameMatcher, split_unit

CODE_AND_NAME = re.compile(r"\[(.+?)\] ?(.+)|(.+?) [-–] (.+)")
"""Some systems show an item as `[FG-100] white` or as `FG-100 - white`."""
PREFIX = "demand."
"""This stands before the name of a tank that is called like one of the other columns."""
MOST_ITEMS_COMPARED = 200
"""So many unknown items are searched for a misspelt name."""


class ItemMatcher(NameMatcher):
    """A matcher of the tanks' names that also knows their codes. A code comes first."""

    def __init__(self, tanks: Iterable[str], codes: Mapping[str, str]) -> None:
        super().__init__(tanks)
        self._by_code = {code_key(name): name for name in self.names if name.isdecimal()}
        self._codes = {code_key(code): tank for code, tank in codes.items()}
        self._found: dict[Value, str | None] = {}

    def find(self, cell: SheetCell) -> str | None:
        if cell.value not in self._found:
            self._found[cell.value] = None if isinstance(cell.value, Unreadable) else self._search(cell)
        return self._found[cell.value]

    def _search(self, cell: SheetCell) -> str | None:
        key = code_key(cell.text)
        if tank := self._codes.get(key) or super().find(cell) or self._by_code.get(key):
            return tank
        found = CODE_AND_NAME.fullmatch(cell.text[:LONGEST_HEADING])
        code, name = (code_key(part) for part in found.groups() if part) if found else ("", "")
        by_name = self._only_name_with(name) if any(map(str.isdecimal, code)) else None
        by_code = self._only_name_with(code) if found and found[1] else None  # `white - matt` is not white
        return self._codes.get(code) or by_code or by_name

    def find_heading(self, cell: SheetCell) -> str | None:
        return super().find_heading(cell) or self._codes.get(code_key(split_unit(cell.text).key))


def tank_in_heading(heading: SheetCell, tanks: NameMatcher) -> str | None:
    without_prefix = heading.name.removeprefix(PREFIX)
    if heading.name.startswith(PREFIX) and without_prefix in tanks.names:
        return without_prefix
    return tanks.find_heading(heading)


def columns_of_items(table: SheetTable, tanks: NameMatcher, among: Iterable[int]) -> dict[int, int]:
    """Return those of some columns that name tanks, each with the number of rows in which it does."""
    counts = {column: sum(1 for row in table.rows if tanks.find(row[column])) for column in among}
    return {column: count for column, count in counts.items() if count}


def item_column(account: SheetAccount, found: Mapping[str, Mapping[int, int]], tanks: NameMatcher) -> int:
    """Return the column of items. Of a code and a description, it is the one that names more tanks."""
    table, headed = account.table, found.get("tank", {})
    counts = columns_of_items(table, tanks, headed)
    if not counts and min(headed.values(), default=0) >= 0:
        taken = {column for ranks in found.values() for column in ranks}
        free = [column for column in range(len(table.header)) if column not in taken]
        counts = columns_of_items(table, tanks, free)
        if not any(map(str.isalpha, "".join(tanks.names))):
            counts = {}  # any column of numbers may hold such names by chance
    if counts:
        return max(counts, key=lambda column: counts[column])
    return min(headed, key=lambda column: headed[column]) if headed else only_column(account, "tank", {})


def leave_out_items(account: SheetAccount, cells: Sequence[SheetCell], tanks: NameMatcher, *, are_all: bool) -> None:
    """Account for the rows of items that are no tanks. A sheet that has no other rows is refused."""
    if not cells:
        return
    for cell in cells:
        name = " ".join(cell.text.split())
        account.unknown_items[name] = account.unknown_items.get(name, 0) + 1
    advice = f"if an item is one of the tanks, give {how_to_say('item', quote('CODE=TANK'))}"
    if are_all:
        cause = unknown("tank", abridged(cells[0].text, LONGEST_NAME_SHOWN), tanks.names)
        raise cells[0].error(f"{cause.removesuffix('?')}; no row names a tank; {advice}")
    compared = list(account.unknown_items)[:MOST_ITEMS_COMPARED]
    if slips := [f"{name} is like {tank}" for name in compared if (tank := _misspelt(name, tanks))]:
        advice = f"{some(slips, 3)}; {advice}"
    for cell in cells:
        account.leave_out(cell, "for an item that is no tank of this plant", shown(cell), advice)


def _misspelt(name: str, tanks: NameMatcher) -> str | None:
    """Codes that differ in their digits are other items, however alike they look."""
    digits = re.findall(r"\d", name)
    by_letters = {re.sub(r"\d", "", tank): tank for tank in tanks.names if re.findall(r"\d", tank) == digits}
    return by_letters.get(closest(re.sub(r"\d", "", name), by_letters) or "?")


def label_of(cell: SheetCell) -> str:
    """Return a cell as one line of text."""
    return " ".join(cell.name.split()) if text_of(cell.value) else ""
