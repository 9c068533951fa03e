"""The sheets of a plant's workbook, worked out from the plant's fields.

A single value or a range is a column on its record's sheet. Any other field has a sheet of its own, in the model's
order, whose first columns say which stage or scheme a row belongs to. `InWorkbook` overrides the names.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from psmp.files.paths import Location
from psmp.files.shapes import Form, Shape

REQUIRED = ("Tanks", "Stages", "Schemes", "Periods")
"""The sheets without which a workbook is no plant."""
OPTIONAL_GROUPS = (
    ("Attributes by tank", "Rule sets", "Changeover rules", "Scheme attributes", "Allowed anyway"),
    ("Resources", "Off", "Off every", "Uses", "Changeover uses", "Pinned"),
    ("Imports", "Import headings", "Import options"),
    ("Item codes",),
)
"""The sheets for change-over families, for the shop floor and for IMPORT. A workbook may lack a group altogether."""
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
"""The headings of columns that are the user's own."""
FROM_AND_TO = ("from", "to")
RANGE_ENDS = ("low", "high")


class RowsAre(Enum):
    """What one row of a sheet holds."""

    SETTINGS = auto()
    """A key of the plant, and its value."""
    RECORDS = auto()
    """A record, such as a tank or an order."""
    ENTRIES = auto()
    """An entry of a list, such as a feed or a down time."""
    NAMED_VALUES = auto()
    """A name and its value, such as a material and its rate."""
    MATRIX_CELLS = auto()
    """Two names and their values, such as a change-over's cost and time."""
    NAME_PAIRS = auto()
    """A name and one of the names in its list, such as a forbidden succession."""
    PERIODS = auto()
    """A period, laid out as IMPORT reads it."""
    STORE_MEMBERS = auto()
    """A tank of a store."""


class Owner(NamedTuple):
    """A collection of named records, one of which a row belongs to."""

    key: str
    noun: str


@dataclass(frozen=True)
class Sheet:
    title: str
    rows_are: RowsAre
    owners: tuple[Owner, ...]
    """The way down from the plant to the record that has the fields, such as stages and then schemes."""
    field: Shape
    name_columns: tuple[str, ...]
    """The columns that tell one owner's rows apart. A sheet must have them."""
    value_columns: dict[str, Shape]

    @property
    def header(self) -> list[str]:
        return [*(owner.noun for owner in self.owners), *self.name_columns, *self.value_columns]

    @property
    def defines_names(self) -> bool:
        """Whether other sheets may refer to this one's rows, so that it must be read before them."""
        if self.rows_are is RowsAre.RECORDS:
            return self.field.holds_named_records
        return self.field.is_name_list and not self.field.entry.refers


@cache
def sheets_of(model: Shape) -> list[Sheet]:
    sheets = {"Plant": Sheet("Plant", RowsAre.SETTINGS, (), model, ("key",), {"value": model})}
    for sheet in _sheets_in(model, owners=()):
        earlier = sheets.get(sheet.title)
        sheets[sheet.title] = _shared(earlier, sheet) if earlier else sheet
    return list(sheets.values())


def settings_of(model: Shape) -> dict[str, Shape]:
    """Return the plant's single values by their paths, with the units last."""
    fields = sorted(model.flat_fields(), key=lambda field: len(field[0]))
    return {".".join(keys): shape for keys, shape in fields if shape.is_single}


def location_of_column(heading: str, field: Shape) -> Location:
    """Return where a value column's cell goes in its record: a range's two columns fill its two ends."""
    if field.is_range:
        return field.key, RANGE_ENDS.index(heading.rpartition("_")[2])
    return (field.key,)


def _sheets_in(record: Shape, owners: tuple[Owner, ...]) -> Iterator[Sheet]:
    for field in record.fields.values():
        if not field.is_collection or field.is_range:
            continue
        sheet = _sheet_for(field, owners)
        yield sheet
        if sheet.rows_are is RowsAre.RECORDS and field.holds_named_records:
            yield from _sheets_in(field.entry, (*owners, Owner(field.key, sheet.name_columns[0])))


def _sheet_for(field: Shape, owners: tuple[Owner, ...]) -> Sheet:
    placing = field.in_workbook
    title = placing.sheet if placing else field.key.replace("_", " ").capitalize()
    rows_are, name_columns, value_columns = _columns_for(field, is_top_level=not owners)
    if placing and placing.name_columns:
        name_columns = placing.name_columns
    if placing and placing.column:
        value_columns = {placing.column: field}
    return Sheet(title, rows_are, owners, field, name_columns, value_columns)


class _Columns(NamedTuple):
    rows_are: RowsAre
    names: tuple[str, ...]
    values: dict[str, Shape]


def _columns_for(field: Shape, *, is_top_level: bool) -> _Columns:
    entry = field.entry
    if is_top_level and field.key == "periods":
        return _Columns(RowsAre.PERIODS, ("period", "length"), {})
    if is_top_level and field.key == "stores":
        return _Columns(RowsAre.STORE_MEMBERS, ("store", "tank"), {"space": entry.fields["space"], **_values_of(entry)})
    if field.holds_named_records:
        values = {heading: shape for heading, shape in _values_of(entry).items() if heading != "name"}
        return _Columns(RowsAre.RECORDS, (field.about.noun or "name",), values)
    if field.holds_records:
        return _Columns(RowsAre.RECORDS, (), _values_of(entry))
    if field.form is Form.LIST and (entry.is_pair or entry.is_single):
        return _Columns(RowsAre.ENTRIES, FROM_AND_TO if entry.is_pair else (field.about.noun or field.key,), {})
    if field.is_matrix:
        return _Columns(RowsAre.MATRIX_CELLS, FROM_AND_TO, {field.key: field})
    if field.form is Form.MAPPING and entry.is_name_list:
        return _Columns(RowsAre.NAME_PAIRS, FROM_AND_TO, {})
    if field.form is Form.MAPPING and entry.is_single:
        refers = field.names.refers
        return _Columns(RowsAre.NAMED_VALUES, (refers.what if refers else "name",), {field.key: field})
    raise TypeError(f"a workbook has no layout for a field shaped like {field.key}")


def _values_of(record: Shape) -> dict[str, Shape]:
    """Return the columns of a record's single values, and then those of its ranges."""
    columns = {key: shape for key, shape in record.fields.items() if shape.is_single}
    for key, shape in record.fields.items():
        if shape.is_range:
            columns |= {f"{key}_{end}": shape for end in RANGE_ENDS}
    return columns


def _shared(first: Sheet, second: Sheet) -> Sheet:
    """Return one sheet for two fields that have the same keys, with a value column for each."""
    have_same_keys = first.owners == second.owners and first.name_columns == second.name_columns
    can_share = first.rows_are is second.rows_are and first.rows_are in (RowsAre.NAMED_VALUES, RowsAre.MATRIX_CELLS)
    if not (have_same_keys and can_share):
        raise TypeError(f"{second.field.key} cannot share the sheet {first.title}; give it another with InWorkbook")
    return replace(first, value_columns=first.value_columns | second.value_columns)
