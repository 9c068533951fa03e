"""A demand sheet: a row for each period, and a column for each tank."""

import re
from collections.abc import Sequence

from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.spans import spans_of
from psmp.campaign.model.validation import LIMITS
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetCell, SheetTable
from psmp.files.spreadsheet.table import heading_key, split_unit

ROLES = {
    "length": ("length", "duration", "period length"),
    "start": ("start", "from", "start date", "begin", "date"),
    "end": ("end", "to", "end date", "until"),
    "period": ("period", "label", "name", "week", "month"),
}
HEADINGS = {heading: role for role, headings in ROLES.items() for heading in headings}
PREFIX = "demand."
"""Before the name of a tank that is called like one of the other columns."""


def read_periods(table: SheetTable, found: ImportedData, totals: bool = False) -> list[Data]:
    table.check_length("periods", LIMITS["periods"])
    roles, tanks = _columns(table, found)
    if not table.rows:
        raise table.error("has no periods below its header")
    for column in tanks.values():
        found.check_unit(table.header[column], amount=True, time=not totals)
    cells = {role: [row[roles[role]] for row in table.rows] if role in roles else [] for role in ROLES}
    for role in roles.keys() - {"period"}:
        if not cells[role][0].is_date:
            found.check_unit(table.header[roles[role]], time=True)
    if cells["start"]:
        spans = spans_of(cells["start"], cells["end"], cells["length"], found)
    else:
        spans = [(0, cell.number()) for cell in cells["length"]]
    periods: list[Data] = []
    for row, (start, length) in zip(table.rows, spans, strict=True):
        timed = row[roles.get("length", roles.get("start", 0))]
        if length <= 0:
            raise timed.error(f"a period's length must be above 0, but is {length:g}")
        if start + length <= 1e-9 * length:
            continue
        place, given = ("periods", len(periods)), {tank: row[at] for tank, at in tanks.items() if not row[at].is_empty}
        found.places.known[place] = timed.place
        found.places.known |= {(*place, "demand", tank): cell.place for tank, cell in given.items()}
        period: Data = {}
        if "period" in roles and (label := row[roles["period"]]).text:
            period["name"], found.places.known[*place, "name"] = re.sub(r"[\n\t]+", " ", label.name), label.place
        period["length"] = _tidy(length + min(start, 0)) if cells["start"] else length
        if given:
            period["demand"] = {tank: _rate(cell, length if totals else None) for tank, cell in given.items()}
        periods.append(period)
    if spans[0][0] < 0:
        _note_the_past(cells["start"], periods, found)
    return periods


def _columns(table: SheetTable, found: ImportedData) -> tuple[dict[str, int], dict[str, int]]:
    """The columns by their roles, and by their tanks."""
    roles: dict[str, int] = {}
    tanks: dict[str, int] = {}
    for at, cell in enumerate(table.header):
        role, tank = HEADINGS.get(split_unit(cell.text)[0]) if cell.text else "period", _tank(cell, found)
        if role and not (tank and (role in roles or heading_key(cell.text) not in ROLES)):
            chosen, key = roles, role
        elif tank:
            chosen, key = tanks, tank
        else:
            continue
        if key in chosen and key != "period":
            raise table.repeated(chosen[key], at)
        chosen.setdefault(key, at)
    if "start" not in roles and ("length" not in roles or "end" in roles) and len(roles | tanks) == len(table.header):
        table.required("start" if "end" in roles else "length")
    table.refuse_others([*roles.values(), *tanks.values()], [*ROLES, *found.tanks.names])
    if "start" not in roles:
        table.required(*ROLES["length"])
    return roles, tanks


def _tank(heading: SheetCell, found: ImportedData) -> str | None:
    if heading.name.startswith(PREFIX) and (name := heading.name.removeprefix(PREFIX)) in found.tanks.names:
        return name
    return found.tanks.find_heading(heading)


def _rate(cell: SheetCell, length: float | None) -> float:
    if (value := cell.number()) < 0:
        raise cell.error(f"a demand may not be negative, but is {cell.text}")
    return _tidy(value / length) if length else value


def _tidy(value: float) -> float:
    """Without the noise that arithmetic leaves in the last digits of a round number."""
    short = float(f"{value:.9g}")
    value = short if abs(short - value) <= 1e-12 * value else value
    return int(value) if value.is_integer() and value < 1e15 else value


def _note_the_past(starts: Sequence[SheetCell], periods: Sequence[Data], found: ImportedData) -> None:
    if not periods:
        raise starts[-1].error("every period ends before the plant's start")
    found.notes.append(f"{starts[0].place}: the demand before the plant's start is left out")
