"""A plant's data, written as the rows of its sheets."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import time
from typing import Any

from psmp.campaign.io.importing.demand import HEADINGS
from psmp.campaign.io.importing.items import PREFIX
from psmp.campaign.io.workbook.layout import (
    REMARKS,
    Owner,
    RowsAre,
    Sheet,
    location_of_column,
    settings_of,
    sheets_of,
)
from psmp.campaign.model.plant import Plant
from psmp.dates import looks_like_date, moment_of
from psmp.errors import PsmpError
from psmp.files.cells import as_text, spell_value
from psmp.files.paths import Data, value_at
from psmp.files.schema import FORMAT
from psmp.files.shapes import Form, Shape, shape_of
from psmp.files.spreadsheet.cell import EMPTY_TEXTS, text_of
from psmp.files.spreadsheet.limits import LIMITS
from psmp.files.spreadsheet.table import heading_key, split_unit
from psmp.files.spreadsheet.writing import workbook_bytes

Row = list[Any]


def plant_workbook(data: Data, model: type[Plant] = Plant) -> bytes:
    """Return the workbook of a valid plant file's data. An empty cell stands for a key that is not given."""
    data = {"format": FORMAT, "kind": "campaign", **data}
    rows_by_title: dict[str, list[Row]] = {}
    for sheet in sheets_of(shape_of(model)):
        header = sheet.header
        if sheet.rows_are is RowsAre.PERIODS:
            header += _demand_headings(_tanks_in_demand(data))
        rows = rows_by_title[sheet.title] = [header]
        for owner_names, record in _records_under(data, sheet.owners):
            for row in ROW_WRITERS[sheet.rows_are](sheet, record):
                rows.append([_quoted_if_needed(value, header[0]) for value in [*owner_names, *row]])
    _refuse_unreadable(rows_by_title)
    return workbook_bytes(rows_by_title)


def _refuse_unreadable(sheets: dict[str, list[Row]]) -> None:
    """A plant may be larger than any workbook that PSMP reads."""
    longest = max(sheets, key=lambda title: len(sheets[title]))
    counts = {"rows": len(sheets[longest]), "cells": sum(len(row) for rows in sheets.values() for row in rows)}
    for what, count in counts.items():
        if count > LIMITS[what]:
            raise PsmpError(
                f"the plant's workbook would have {count:,} {what}, and LOAD reads at most {LIMITS[what]:,}; "
                f"its longest sheet is {longest}. Export the plant as .toml"
            )


def _records_under(record: Data, owners: Sequence[Owner]) -> Iterator[tuple[list[str], Data]]:
    """Yield each record at the end of a way down, with the names that lead to it."""
    if not owners:
        yield [], record
        return
    for name, entry in _named(record.get(owners[0].key, ())):
        for names, inner in _records_under(entry, owners[1:]):
            yield [name, *names], inner


def _named(records: Data | Sequence[Data]) -> list[tuple[str, Data]]:
    return list(records.items()) if isinstance(records, dict) else [(record["name"], record) for record in records]


def _setting_rows(sheet: Sheet, data: Data) -> Iterator[Row]:
    for path, shape in settings_of(sheet.field).items():
        yield [path, _cell(value_at(data, tuple(path.split("."))), shape)]


def _record_rows(sheet: Sheet, owner: Data) -> Iterator[Row]:
    records = owner.get(sheet.field.key, ())
    columns = [(location_of_column(heading, shape), shape) for heading, shape in sheet.value_columns.items()]

    def cells(record: Data) -> Row:
        return [_cell(value_at(record, location), shape) for location, shape in columns]

    if sheet.name_columns:
        return ([name, *cells(record)] for name, record in _named(records))
    return map(cells, records)


def _entry_rows(sheet: Sheet, owner: Data) -> Iterator[Row]:
    shape = sheet.field.entry
    for entry in owner.get(sheet.field.key, ()):
        yield [_cell(end, shape.entry) for end in entry] if shape.is_pair else [_cell(entry, shape)]


def _named_value_rows(sheet: Sheet, owner: Data) -> Iterator[Row]:
    """Each field has rows of its own, so that its names come back in their order."""
    for column, field in enumerate(sheet.value_columns.values()):
        for name, value in owner.get(field.key, {}).items():
            yield [name, *[None] * column, _cell(value, field.entry)]


def _matrix_rows(sheet: Sheet, owner: Data) -> Iterator[Row]:
    matrices = [owner.get(field.key, {}) for field in sheet.value_columns.values()]
    shape = sheet.field.entry.entry
    for before in dict.fromkeys(name for matrix in matrices for name in matrix):
        matrix_rows = [matrix.get(before) for matrix in matrices]
        for after in dict.fromkeys(name for row in matrix_rows for name in row or ()):
            yield [before, after, *(_cell(row.get(after), shape) if row else None for row in matrix_rows)]
        if {} in matrix_rows:  # a row that is given but empty is a 0 with no second name
            yield [before, None, *(0 if row == {} else None for row in matrix_rows)]


def _name_pair_rows(sheet: Sheet, owner: Data) -> Iterator[Row]:
    for first, others in owner.get(sheet.field.key, {}).items():
        for second in others or [None]:
            yield [first, second]


def _period_rows(_: Sheet, data: Data) -> Iterator[Row]:
    tanks = _tanks_in_demand(data)
    for period in data["periods"]:
        yield [period.get("name"), period["length"], *map(period.get("demand", {}).get, tanks)]


def _store_member_rows(sheet: Sheet, data: Data) -> Iterator[Row]:
    """A store's own values stand in the row of its first tank."""
    own_fields = [field for heading, field in sheet.value_columns.items() if heading != "space"]
    for name, store in data.get("stores", {}).items():
        for at, tank in enumerate(store["tanks"]):
            own_values = [None if at else _cell(store.get(field.key), field) for field in own_fields]
            yield [name, tank, value_at(store, ("space", tank)), *own_values]


ROW_WRITERS: dict[RowsAre, Callable[[Sheet, Data], Iterator[Row]]] = {
    RowsAre.SETTINGS: _setting_rows,
    RowsAre.RECORDS: _record_rows,
    RowsAre.ENTRIES: _entry_rows,
    RowsAre.NAMED_VALUES: _named_value_rows,
    RowsAre.MATRIX_CELLS: _matrix_rows,
    RowsAre.NAME_PAIRS: _name_pair_rows,
    RowsAre.PERIODS: _period_rows,
    RowsAre.STORE_MEMBERS: _store_member_rows,
}
"""Each function yields the rows of one owner, without the owner's names."""


def _cell(value: Any, shape: Shape) -> Any:
    if (shape.is_time or shape.form is Form.DATE) and looks_like_date(value):
        moment = moment_of(value)
        return moment.isoformat() if moment.microsecond else moment  # a cell holds no microseconds
    if shape.form is Form.TEXT and isinstance(value, int | float):
        return spell_value(value)
    return value.isoformat() if isinstance(value, time) else value


def _quoted_if_needed(value: Any, first_heading: str = "") -> Any:
    """Put a text in quotes if the reader would trim it, or take it for a gap, a comment or the header."""
    if not isinstance(value, str) or not value:
        return value
    would_be_misread = value != text_of(value) or value[0] in '"#' or value in (*EMPTY_TEXTS, first_heading)
    return as_text(value) if would_be_misread else value


def _tanks_in_demand(data: Data) -> list[str]:
    demanded = {name for period in data["periods"] for name in period.get("demand", ())}
    return [name for name in data["tanks"] if name in demanded]


def _demand_headings(tanks: list[str]) -> list[str]:
    """Return the tanks' names, with a prefix before any that could be taken for another column."""
    counts = Counter(map(heading_key, tanks))
    taken = {*HEADINGS, *REMARKS}
    headings = []
    for name in tanks:
        is_clear = counts[heading_key(name)] == 1 and split_unit(name)[0] not in taken and PREFIX not in name
        headings.append(_quoted_if_needed(name if is_clear else PREFIX + name))
    return headings
