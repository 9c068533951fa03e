"""How one row of each kind of sheet goes into the plant's data."""

from collections.abc import Callable

from psmp.campaign.io.workbook.layout import RANGE_ENDS, RowsAre, Sheet, settings_of
from psmp.campaign.io.workbook.sheet_data import SheetData, required_name
from psmp.files.edits import int_if_whole
from psmp.files.mistakes import DataError
from psmp.files.paths import Location, value_at
from psmp.files.schema import format_mistakes
from psmp.files.shapes import Form, Shape
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.table import NameMatcher

Row = dict[str, SheetCell]
"""A row's cells by their headings, without the columns that the sheet lacks."""


def _filled(row: Row, heading: str) -> SheetCell | None:
    cell = row.get(heading)
    return None if cell is None or cell.is_empty else cell


def _read_setting(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    if cell := _filled(row, "value"):
        settings = settings_of(sheet.field)
        path = NameMatcher(settings).pick("key", row["key"])
        location = tuple(path.split("."))
        plant.put(location, plant.value(location, settings[path], cell), cell)
        if mistakes := list(format_mistakes(plant.data)):  # a newer format may well have other keys
            raise DataError("", plant.data, mistakes)


def _read_record(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    collection = (*owner, sheet.field.key)
    if not sheet.name_columns:
        record = plant.end_of(collection)
        plant.put(record, {}, next(iter(row.values())))
    else:
        name_cell = row[sheet.name_columns[0]]
        name = required_name(sheet.name_columns[0], name_cell)
        is_keyed = sheet.field.form is Form.MAPPING
        record = (*collection, name) if is_keyed else plant.end_of(collection)
        plant.put(record, {} if is_keyed else {"name": name}, name_cell)
    for field in dict.fromkeys(sheet.value_columns.values()):
        location = (*record, field.key)
        if field.is_range:
            _read_range(plant, location, field, row)
        elif cell := row.get(field.key):
            plant.origins.known[location] = cell.place  # also for the mistake that it is missing
            if not cell.is_empty:
                plant.put(location, plant.value(location, field, cell), cell)


def _read_range(plant: SheetData, location: Location, field: Shape, row: Row) -> None:
    cells = [_filled(row, f"{field.key}_{end}") for end in RANGE_ENDS]
    if first_given := cells[0] or cells[1]:
        defaults = [int_if_whole(float(end)) for end in field.default]
        ends = [cell.number() if cell else default for cell, default in zip(cells, defaults, strict=True)]
        plant.put(location, ends, first_given)


def _read_entry(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    location = plant.end_of((*owner, sheet.field.key))
    first, *others = [row[heading] for heading in sheet.name_columns]
    if not others:
        plant.put(location, plant.value(location, sheet.field.entry, first), first)
    else:
        plant.put(location, [first.number_or_date(), others[0].number_or_date()], first)
        plant.origins.known[*location, 1] = others[0].place


def _read_named_value(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    name_cell = row[sheet.name_columns[0]]
    name = plant.known_name((*owner, sheet.field.key), sheet.field.names, name_cell)
    if not any(_filled(row, heading) for heading in sheet.value_columns):
        what = "rate" if sheet.field.about.unit.endswith("/time") else "value"
        raise name_cell.error(f"needs a {what} under {' or '.join(sheet.value_columns)}")
    for heading, field in sheet.value_columns.items():
        if cell := _filled(row, heading):
            location = (*owner, field.key, name)
            plant.put(location, _entry_value(plant, location, field.entry, cell), cell)


def _entry_value(plant: SheetData, location: Location, shape: Shape, cell: SheetCell) -> object:
    is_plain_number = shape.form is Form.NUMBER and not shape.is_time
    return cell.number() if is_plain_number else plant.value(location, shape, cell)


def _read_matrix_cell(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    """A 0 with no second name stands for a row of the matrix that is given but empty."""
    first_cell, second_cell = (row[heading] for heading in sheet.name_columns)
    matrix, second_names = (*owner, sheet.field.key), sheet.field.entry.names
    first = plant.known_name(matrix, sheet.field.names, first_cell)
    second = plant.known_name(matrix, second_names, second_cell) if second_cell.text else None
    for heading, field in sheet.value_columns.items():
        if cell := _filled(row, heading):
            if second is None and (field.entry.entry.form is Form.NUMBER or cell.is_number) and not cell.number():
                plant.put((*owner, field.key, first), {}, cell)
            else:
                second = second or plant.known_name(matrix, second_names, second_cell)  # it reports the missing name
                location = (*owner, field.key, first, second)
                plant.put(location, _entry_value(plant, location, field.entry.entry, cell), cell)


def _read_name_pair(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    first_cell, second_cell = (row[heading] for heading in sheet.name_columns)
    mapping = (*owner, sheet.field.key)
    names = (*mapping, plant.known_name(mapping, sheet.field.names, first_cell))
    if second_cell.text:
        plant.put(plant.end_of(names), plant.known_name(names, sheet.field.entry.entry, second_cell), second_cell)
    else:
        plant.put(names, [], first_cell)


def _read_store_member(plant: SheetData, sheet: Sheet, owner: Location, row: Row) -> None:
    """A store's own values stand in one of its rows, or alike in several."""
    name = required_name("store", row["store"])
    if not _filled(row, "max"):  # the row goes on with an earlier store, whose name it may spell in another case
        name = NameMatcher(plant.data.get("stores", ())).find(row["store"]) or name
    store = ("stores", name)
    members = (*store, "tanks")
    tank = plant.known_name(members, plant.model[members].entry, row["tank"])
    plant.origins.known.setdefault(store, row["store"].place)
    plant.put(plant.end_of(members), tank, row["tank"])
    for heading, field in sheet.value_columns.items():
        cell, location = _filled(row, heading), (*store, field.key)
        if cell and heading == "space":
            plant.put((*location, tank), cell.number(), cell)
        elif cell and (value := plant.value(location, field, cell)) != value_at(plant.data, location):
            plant.put(location, value, cell)


ROW_READERS: dict[RowsAre, Callable[[SheetData, Sheet, Location, Row], None]] = {
    RowsAre.SETTINGS: _read_setting,
    RowsAre.RECORDS: _read_record,
    RowsAre.ENTRIES: _read_entry,
    RowsAre.NAMED_VALUES: _read_named_value,
    RowsAre.MATRIX_CELLS: _read_matrix_cell,
    RowsAre.NAME_PAIRS: _read_name_pair,
    RowsAre.STORE_MEMBERS: _read_store_member,
}
"""Each function takes the location of the record that the row belongs to. The periods are read as a whole."""
