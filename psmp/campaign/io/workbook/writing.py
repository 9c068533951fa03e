"""A plant's data as the rows of its sheets."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from psmp.campaign.io.importing import demand
from psmp.campaign.io.workbook import layout
from psmp.dates import looks_like_date, moment_of
from psmp.errors import PsmpError
from psmp.files.cells import as_text
from psmp.files.paths import Data, value_at
from psmp.files.schema import FORMAT
from psmp.files.spreadsheet.cell import DASHES, text_of
from psmp.files.spreadsheet.limits import LIMITS
from psmp.files.spreadsheet.table import heading_key, split_unit
from psmp.files.spreadsheet.writing import workbook_bytes

Row = list[Any]


def plant_workbook(data: Data) -> bytes:
    """The data are those of a valid plant file. An empty cell stands for a key that is not given."""
    data = {"format": FORMAT, "kind": "campaign", **data}
    demanded = {name for period in data["periods"] for name in period.get("demand", ())}
    tanks = [name for name in data["tanks"] if name in demanded]
    sheets: dict[str, list[Row]] = {title: [list(header)] for title, header in layout.HEADERS.items()}
    sheets["Periods"][0] += _demand_headings(tanks)
    for title, row in _rows(data, tanks):
        sheets[title].append([_guarded(value, layout.HEADERS[title][0]) for value in row])
    _refuse_unreadable(sheets)
    return workbook_bytes(sheets)


def _refuse_unreadable(sheets: dict[str, list[Row]]) -> None:
    """A plant may be larger than any workbook that is read."""
    longest = max(sheets, key=lambda title: len(sheets[title]))
    counts = {"rows": len(sheets[longest]), "cells": sum(len(row) for rows in sheets.values() for row in rows)}
    for what, count in counts.items():
        if count > LIMITS[what]:
            raise PsmpError(
                f"the plant's workbook would have {count:,} {what}, and LOAD reads at most {LIMITS[what]:,}; "
                f"its longest sheet is {longest}. Export the plant as .toml"
            )


def _rows(data: Data, tanks: list[str]) -> Iterator[tuple[str, Row]]:
    for key, kind in layout.SETTINGS.items():
        yield "Plant", [key, _cell(value_at(data, tuple(key.split("."))), kind)]
    for feed in data.get("feeds", ()):
        yield "Feeds", [feed]
    for name, tank in data["tanks"].items():
        yield "Tanks", [name, *_cells(tank, layout.TANK_VALUES)]
    for stage in data["stages"]:
        yield from ((title, [stage["name"], *row]) for title, row in _stage_rows(stage))
    for period in data["periods"]:
        yield "Periods", [period.get("name"), period["length"], *map(period.get("demand", {}).get, tanks)]
    for key, columns in layout.PLANT_LISTS.items():
        yield from ((layout.title_of(key), _cells(entry, columns)) for entry in data.get(key, ()))
    for name, store in data.get("stores", {}).items():
        for at, tank in enumerate(store["tanks"]):
            yield "Stores", [name, tank, store.get("space", {}).get(tank), None if at else store["max"]]


def _stage_rows(stage: Data) -> Iterator[tuple[str, Row]]:
    yield "Stages", _cells(stage, layout.STAGE_VALUES)
    for name, scheme in stage["schemes"].items():
        yield "Schemes", [name, *_cells(scheme, layout.SCHEME_VALUES), *scheme.get("level", ())]
        yield from (("Flows", [name, material, rate]) for material, rate in scheme.get("consumes", {}).items())
        yield from (("Flows", [name, material, None, rate]) for material, rate in scheme.get("produces", {}).items())
    matrices = [stage.get(key, {}) for key in layout.CHANGEOVERS.values()]
    for before in dict.fromkeys(name for matrix in matrices for name in matrix):
        for after in dict.fromkeys(name for matrix in matrices for name in matrix.get(before, ())):
            yield "Changeovers", [before, after, *(value_at(matrix, (before, after)) for matrix in matrices)]
        if any(matrix.get(before) == {} for matrix in matrices):
            yield "Changeovers", [before, None, *(0 if matrix.get(before) == {} else None for matrix in matrices)]
    for before, schemes in stage.get("forbidden", {}).items():
        yield from (("Forbidden", [before, after]) for after in schemes or [None])
    for window in stage.get("down", ()):
        yield "Down", [_cell(edge, float) for edge in window]
    for key, columns in layout.STAGE_LISTS.items():
        yield from ((layout.title_of(key), _cells(entry, columns)) for entry in stage.get(key, ()))


def _cells(entry: Data, columns: layout.Columns) -> Row:
    return [_cell(entry.get(key), kind) for key, kind in columns.items()]


def _cell(value: Any, kind: Any) -> Any:
    if kind in (float, datetime) and looks_like_date(value):
        moment = moment_of(value)
        return moment.isoformat() if moment.microsecond else moment  # a cell holds no microseconds
    return value.isoformat() if isinstance(value, time) else value


def _guarded(value: Any, heading: str = "") -> Any:
    """In quotes, a text that the reader would otherwise trim, or take for a gap, a comment or the header."""
    if not isinstance(value, str) or not value:
        return value
    return as_text(value) if value != text_of(value) or value[0] in '"#' or value in (*DASHES, heading) else value


def _demand_headings(tanks: list[str]) -> list[str]:
    """Names that could be taken for another column say what they are."""
    keys, taken = Counter(map(heading_key, tanks)), {*demand.HEADINGS, *layout.REMARKS}
    clear = {name for name in tanks if keys[heading_key(name)] == 1 and split_unit(name)[0] not in taken}
    return [_guarded(name if name in clear and demand.PREFIX not in name else demand.PREFIX + name) for name in tanks]
