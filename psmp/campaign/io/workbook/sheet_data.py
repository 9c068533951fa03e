"""A plant's data while it is being read from a workbook, with the cell that each value came from."""

from datetime import date
from typing import Any

from psmp.files.declarations import Refers
from psmp.files.edits import holder_of, put
from psmp.files.paths import Data, Location, spell, value_at
from psmp.files.references import entry_names, known_names, scope_of
from psmp.files.shapes import Form, Shape
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.cell import date_if_midnight
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.table import NameMatcher


class SheetData:
    def __init__(self, model: Shape, source: str) -> None:
        self.model = model
        self.data: Data = {}
        self.origins = CellOrigins(source)
        self.warnings: list[str] = []
        self._matchers: dict[tuple[Location, Refers | None], NameMatcher] = {}

    def put(self, location: Location, value: Any, cell: SheetCell) -> None:
        """Put a value that no other cell has given yet."""
        if value_at(self.data, location) is not None:
            first = self.origins.nearest(location).rpartition(", ")[2]
            raise cell.error(f"{spell(self.data, location)} is given already, in {first}")
        put(holder_of(self.data, location), location[-1], value)
        self.origins.known[location] = cell.place

    def end_of(self, location: Location) -> Location:
        """Return the location of the next entry of a list."""
        return (*location, len(value_at(self.data, location) or ()))

    def forget_names(self) -> None:
        """Drop the names that were looked up, because the next sheet may have added some."""
        self._matchers.clear()

    def entry_named(self, collection: Location, noun: str, cell: SheetCell) -> Location:
        """Return the location of the stage, scheme or other named record that a cell means."""
        entries = value_at(self.data, collection)
        if (collection, None) not in self._matchers:
            self._matchers[collection, None] = NameMatcher(entry_names(entries))
        name = self._matchers[collection, None].pick(noun, cell)
        return (*collection, name if isinstance(entries, dict) else entry_names(entries).index(name))

    def names_for(self, location: Location, refers: Refers) -> NameMatcher:
        """Return the matcher of the names that a reference at a location may have."""
        key = scope_of(self.model, location, refers), refers
        if key not in self._matchers:
            self._matchers[key] = NameMatcher(known_names(self.model, self.data, location, refers))
        return self._matchers[key]

    def known_name(self, location: Location, shape: Shape, cell: SheetCell) -> str:
        """Return the name that a cell means, or raise an error if it refers to nothing."""
        if shape.refers is None:
            return required_name("name", cell)
        return self.names_for(location, shape.refers).pick(shape.refers.what, cell)

    def value(self, location: Location, shape: Shape, cell: SheetCell) -> str | float | date:
        """Return a cell's value. A name that refers to nothing is left for the validation to report."""
        if shape.refers:
            return self.names_for(location, shape.refers).find(cell) or cell.name
        if shape.form is Form.TEXT or (shape.form is Form.MIXED and not cell.is_number):
            return cell.name
        if shape.form is Form.DATE:
            return date_if_midnight(cell.moment())
        return cell.flag() if shape.form is Form.FLAG else cell.number_or_date()


def required_name(what: str, cell: SheetCell) -> str:
    if not cell.text:
        raise cell.error(f"the {what} is missing")
    return cell.name
