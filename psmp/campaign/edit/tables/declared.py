"""The columns and tables that a plant's fields get from their declarations."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from psmp.campaign.model.plant import Plant
from psmp.editing.table_maker import MOST_COLUMNS, Column, TableMaker
from psmp.files.cells import Cell, EditorTable, LazyTable, Row, as_diagonal
from psmp.files.paths import Data, Location, value_at
from psmp.files.shapes import Form, Shape
from psmp.report.table import titled


def has_own_table(shape: Shape) -> bool:
    return shape.is_matrix or (shape.holds_records and not shape.notation)


def heading_of(shape: Shape) -> str:
    return shape.about.heading or shape.key.replace("_", "\n")


class DeclaredLayout(TableMaker):
    """Lays out any field of a plant by its shape."""

    def __init__(self, plant: Plant, data: Data) -> None:
        super().__init__(plant, data, shows_defaults=False)
        self.plant = plant

    def is_never_removed(self, text: Shape, holder: Shape) -> bool:
        """An order's tank and the labels of the units are typed like names too."""
        return text.is_required or text.default == "" or super().is_never_removed(text, holder)

    def unit(self, shape: Shape) -> str:
        return self.plant.units.spell(shape.about.unit)

    def caption(self, shape: Shape) -> str:
        return shape.about.caption.format(unit=titled("", self.unit(shape))) or shape.about.help

    def columns(self, collection: Location, *, first: Sequence[str] = (), but: Collection[str] = ()) -> list[Column]:
        """Return the columns for the fields of a collection's records, in the model's order after those `first`."""
        fields = self.model[collection].entry.fields
        keys = [key for key in dict.fromkeys([*first, *fields]) if key not in but]
        return [column for key in keys for column in self._columns_of(collection, fields[key])]

    def _columns_of(self, collection: Location, shape: Shape) -> list[Column]:
        heading, key = heading_of(shape), shape.key
        if shape.about.is_rare and not any(value_at(entry, (key,)) for entry in self._entries(collection)):
            return []
        if shape.is_range:
            return [Column(f"{end}\n{heading}", collection, (key, at)) for at, end in enumerate(("lowest", "highest"))]
        refers = shape.names.refers if shape.form is Form.MAPPING and shape.entry.is_single else None
        if refers and not (refers.is_local and refers.keys[0] in self.model[collection].entry.fields):
            names = self.names_for((*collection, 0, key), shape.names)  # every row has the same names
            if len(names) <= MOST_COLUMNS:
                return [Column(f"{heading}\n{name}", collection, (key, name)) for name in names]
        return [Column(heading, collection, (key,))]

    def _entries(self, collection: Location) -> list[Any]:
        return [value_at(self.data, (*collection, key)) for key in self.keys(collection)]

    def own_tables(self, record: Location, *, but: Collection[str], prefix: str = "") -> Iterator[LazyTable]:
        """Yield a table for each of a record's matrices and collections of records."""
        for key, shape in self.model[record].fields.items():
            if has_own_table(shape) and key not in but:
                title = shape.about.heading or (shape.label.lower() if prefix else shape.label)
                build = self.matrix if shape.is_matrix else self.records
                yield LazyTable(prefix + title, partial(build, (*record, key)))

    def matrix(self, location: Location, name: str) -> EditorTable:
        shape = self.model[location]
        column_names = self.names_for(location, shape.entry.names)
        rows = []
        for row_name in self.names_for(location, shape.names):
            cells = self.cells(Column("", (*location, row_name)), column_names)
            if row_name in column_names:
                diagonal = column_names.index(row_name)
                cells[diagonal] = replace(cells[diagonal], spell=as_diagonal)
            rows.append(Row([Cell(row_name), *cells]))
        return EditorTable(name, self.caption(shape), ["From", *column_names], rows)

    def records(
        self, collection: Location, name: str, *, columns: Sequence[Column] | None = None, new_row: str | None = None
    ) -> EditorTable:
        """Return a table with a row for each record. A mapping's first column holds the names."""
        shape = self.model[collection]
        columns = self.columns(collection) if columns is None else columns
        header = [column.heading for column in columns]
        name_cells = None
        if shape.form is Form.MAPPING:
            header.insert(0, shape.about.noun.capitalize() or "Name")
            name_cells = self.name_cells(collection)
        rows = self.rows(collection, columns, name_cells)
        caption = self.caption(shape) if rows else f"{self.caption(shape)}; + adds one"
        new_row = new_row or self.new_entry(collection, otherwise=self._least_entry(collection))
        return EditorTable(name, caption, header, rows, new_row)

    def _least_entry(self, collection: Location) -> Data:
        """Return a guess at a first entry. A field for which this would be invalid gives `examples`."""
        entry: Data = {}
        required = [shape for shape in self.model[collection].entry.fields.values() if shape.is_required]
        for shape in required:
            if shape.is_time:  # a start comes before its end
                entry[shape.key] = sum(other.is_time for other in required if other.key in entry)
            elif shape.form is Form.TEXT:
                entry[shape.key] = next(iter(self.names_for((*collection, 0, shape.key), shape)), "new")
            else:
                entry[shape.key] = 1
        return entry
