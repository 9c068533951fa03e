"""What the readers of master data share: the plant's data as they change, and a sheet whose columns have roles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from psmp.campaign.io.importing.items import label_of
from psmp.campaign.io.master.headings import ROLES
from psmp.campaign.io.master.measures import Measure, unit_in
from psmp.files.edits import holder_of, put
from psmp.files.paths import Data, Location
from psmp.files.schema import Units, check_name
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown, some
from psmp.files.spreadsheet.columns import UNUSED, candidates, how_to_name, only_column
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.rows import Row, code_key, filtered, is_sum_label
from psmp.files.spreadsheet.table import heading_key
from psmp.files.spreadsheet.units import is_definite, split_rate, units_differ

SEVERAL = ("attribute", "input", "input_amount")
"""A sheet of routings or products may have several columns in these roles."""


@dataclass
class MasterData:
    """The readers change these data of a plant in place. They set what a sheet gives, and leave the rest alone."""

    data: Data
    origins: CellOrigins
    codes: dict[str, str]
    """The product that each item code stands for."""
    accounts: list[SheetAccount] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Warnings for the user."""

    @property
    def units(self) -> Units:
        return Units.model_construct(**self.data.get("units", {}))

    def put(self, location: Location, value: object, cell: SheetCell) -> None:
        put(holder_of(self.data, location), location[-1], value)
        self.origins.known[location] = cell.place


class Names:
    """The names that cells mean, whatever their case and spacing. A name that is not known yet is added."""

    def __init__(self, noun: str, names: Sequence[str], codes: dict[str, str] | None = None) -> None:
        self._noun = noun
        self._exact = set(names)
        self._by_key = {code_key(name): name for name in names}
        self._by_key |= {code_key(code): name for code, name in (codes or {}).items()}

    def find(self, cell: SheetCell) -> str | None:
        label = label_of(cell)
        return label if label in self._exact else self._by_key.get(code_key(label))

    def name(self, cell: SheetCell) -> str:
        if cell.is_empty:
            raise cell.error(f"the {self._noun} is missing")
        try:
            return self.find(cell) or self._by_key.setdefault(code_key(label_of(cell)), check_name(label_of(cell)))
        except ValueError as error:
            raise cell.error(str(error)) from error


class MasterSheet:
    """A table, and the column of each role that it has. Two columns that fit one role alike are an error."""

    def __init__(self, account: SheetAccount, required: Sequence[str]) -> None:
        self.account, self.table = account, account.table
        roles = ROLES[account.content]
        account.roles = [role for role in roles if role != UNUSED]
        found = candidates(self.table, roles)
        several = () if account.content == "changeovers" else SEVERAL
        self.several = {role: sorted(found.get(role, ())) for role in several}
        self.columns = {
            role: only_column(account, role, found.get(role, {}))
            for role in account.roles
            if role in required or (role in found and role not in several)
        }
        account.readings |= {column: role for role, column in self.columns.items()}
        account.readings |= {column: role for role, columns in self.several.items() for column in columns}
        self._measures: dict[str, Measure] = {}
        self._values: dict[str, Names] = {}  # `White` and `white` are one colour

    def measure(self, role: str, units: Units, meaning: str) -> None:
        """Read a role's column as numbers from here on, if the sheet has it, and say in the account what they mean."""
        if (column := self.columns.get(role)) is not None:
            self._measures[role] = Measure(self.table.header[column], column, units, is_money=role.endswith("cost"))
            self.account.readings[column] = self._measures[role].reading(meaning)

    def number(self, role: str, row: Row, *, is_time: bool = False, is_signed: bool = False) -> float | None:
        measure = self._measures.get(role)
        return measure.number(row, is_time=is_time, is_signed=is_signed) if measure else None

    def heading(self, role: str) -> SheetCell | None:
        return self.table.header[self.columns[role]] if role in self.columns else None

    def cell(self, role: str, row: Row) -> SheetCell | None:
        """Return a row's cell in a role, unless it is empty or the sheet has no such column."""
        cell = row[self.columns[role]] if role in self.columns else None
        return None if cell is None or cell.is_empty else cell

    def rows(self) -> list[Row]:
        """Return the rows that hold data and meet the user's filters."""
        rows = []
        for row in self.table.rows:
            first, *others = (cell for cell in row if not cell.is_empty)
            if is_sum_label(first.text):
                self.account.leave_out(first, "as a sum", first.text)
            elif not others and " " in first.text and len(row) > 1:
                self.account.leave_out(first, "as a heading or a remark", first.text)
            else:
                rows.append(row)
        if not (rows := filtered(self.account, rows)):
            raise self.table.error("has no rows of data below its header")
        return rows

    def attributes(self, row: Row) -> Iterator[tuple[str, str, SheetCell]]:
        """Yield the name, the value and the cell of each attribute that a row gives."""
        for column in self.several["attribute"]:
            if not row[column].is_empty:
                name = re.sub(r"^attribute[ .:]+", "", heading_key(self.table.header[column].text))
                yield name, self._values.setdefault(name, Names(name, ())).name(row[column]), row[column]

    def take_rate_unit(self, rows: Sequence[Row]) -> None:
        """Read a column of units such as `t/h` as if the unit stood in the heading of the rates."""
        cells = [cell for row in rows if (cell := self.cell("unit", row))]
        first = next((cell for cell in cells if split_rate(cell.text)[1]), None)
        if first is None:
            return
        header, column = list(self.table.header), self.columns["rate"]
        for cell in cells:
            if units_differ(cell.text, first.text):
                raise cell.error(
                    f"the rate is in {shown(cell)}, but cell {first.address} says {shown(first)}; "
                    "give all rates in one unit, or import the rows of each unit on their own with where="
                )
        named = unit_in(header[column])
        header[column] = replace(first, value=f"rate ({first.text})")
        given = unit_in(header[column])
        if any(map(units_differ, named, given)):
            raise first.error(f"the rate is in {shown(first)}, but its heading is '{shown(self.table.header[column])}'")
        self.table = replace(self.table, header=header)
        self.account.readings[self.columns.pop("unit")] = "the unit of the rate"

    def unit_warnings(self, rows: Sequence[Row], units: Units) -> list[str]:
        cells = (self.cell("unit", row) for row in rows)
        named = {heading_key(cell.text): cell.text for cell in cells if cell}
        others = [unit for unit in named.values() if units_differ(unit, units.amount)]
        if not others and (units.amount or len(named) < 2):
            return []
        if len(named) == 1 and is_definite(others[0]) and is_definite(units.amount):
            raise self.table.error(
                f"every row is in {others[0]}, but the plant counts in {units.amount}; amounts are not converted. "
                f"Only if these products' stocks, rates and orders are all in {others[0]}, "
                f"give {how_to_name(self.table.header[self.columns['unit']], UNUSED)}"
            )
        listed = some(others or named.values())
        return [
            f"{self.table.source}: has products in {listed}; each keeps its own unit, so give its orders in that too"
        ]
