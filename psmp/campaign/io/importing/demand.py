"""Read a demand sheet, which has a row for each period and a column for each tank."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from psmp.campaign.io.importing.heading_units import amount_unit_warnings, check_time_unit, rate_unit_warnings
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.period_times import PeriodTime, TimeCells, period_times
from psmp.campaign.model.validation import LIMITS
from psmp.files.edits import int_if_whole
from psmp.files.paths import Data, Location
from psmp.files.spreadsheet import SheetCell, SheetTable
from psmp.files.spreadsheet.table import heading_key, split_unit

ROLES = {
    "length": ("length", "duration", "period length"),
    "start": ("start", "from", "start date", "begin", "date"),
    "end": ("end", "to", "end date", "until"),
    "period": ("period", "label", "name", "week", "month"),
}
"""The columns that are not a tank's, each with the headings that it may have."""
HEADINGS = {heading: role for role, headings in ROLES.items() for heading in headings}
PREFIX = "demand."
"""This stands before the name of a tank that is called like one of the other columns."""

NEGLIGIBLE_SHARE = 1e-9
"""A period is left out if no more than this share of it lies after the plant's start."""
ROUND_NUMBER_DIGITS = 9
ARITHMETIC_NOISE = 1e-12
"""A computed number that is within this share of one with so few digits is taken to be that number."""


class DemandColumns(NamedTuple):
    by_role: dict[str, int]
    by_tank: dict[str, int]


def read_periods(table: SheetTable, imported: ImportedData, totals: bool = False) -> list[Data]:
    """Return the periods as a plant's file holds them. With `totals` the sheet gives amounts, and not rates."""
    table.check_length("periods", LIMITS["periods"])
    columns = _columns(table, imported)
    if not table.rows:
        raise table.error("has no periods below its header")
    _check_units(table, columns, imported, totals)

    def cells_of(role: str) -> list[SheetCell]:
        return [row[columns.by_role[role]] for row in table.rows] if role in columns.by_role else []

    cells = TimeCells(starts=cells_of("start"), ends=cells_of("end"), lengths=cells_of("length"))
    if cells.starts:
        times = period_times(cells, imported)
    else:
        times = [PeriodTime(start=0, length=cell.number()) for cell in cells.lengths]

    periods: list[Data] = []
    for row, time, time_cell in zip(table.rows, times, cells.lengths or cells.starts, strict=True):
        if time.length <= 0:
            raise time_cell.error(f"a period's length must be above 0, but is {time.length:g}")
        if time.end <= NEGLIGIBLE_SHARE * time.length:
            continue
        location = ("periods", len(periods))
        imported.origins.known[location] = time_cell.place
        period: Data = {}
        if name := _name(row, columns, imported, location):
            period["name"] = name
        period["length"] = _without_noise(time.length + min(time.start, 0)) if cells.starts else time.length
        if demand := _demand(row, columns, imported, location):
            period["demand"] = _rates(demand, time.length) if totals else demand
        periods.append(period)

    if times[0].start < 0:
        if not periods:
            raise cells.starts[-1].error("every period ends before the plant's start")
        imported.notes.append(f"{cells.starts[0].place}: the demand before the plant's start is left out")
    return periods


def _columns(table: SheetTable, imported: ImportedData) -> DemandColumns:
    """Say what each column holds, and refuse a table with an unknown column or without a needed one."""
    roles: dict[str, int] = {}
    tanks: dict[str, int] = {}
    for column, heading in enumerate(table.header):
        role = HEADINGS.get(split_unit(heading.text).key) if heading.text else "period"
        tank = _tank_of(heading, imported)
        # A heading that may be either has its role only if it is the role's own name, and the first to claim it.
        if tank and (not role or role in roles or heading_key(heading.text) not in ROLES):
            if tanks.setdefault(tank, column) != column:
                raise table.repeated_column_error(tanks[tank], column)
        elif role and roles.setdefault(role, column) != column and role != "period":  # a second label is unknown
            raise table.repeated_column_error(roles[role], column)
    table.refuse_others([*roles.values(), *tanks.values()], known=[*ROLES, *imported.tanks.names])
    if "start" not in roles and "end" in roles:
        raise table.missing_column_error("start")
    if "start" not in roles and "length" not in roles:
        raise table.missing_column_error("length")
    return DemandColumns(roles, tanks)


def _tank_of(heading: SheetCell, imported: ImportedData) -> str | None:
    without_prefix = heading.name.removeprefix(PREFIX)
    if heading.name.startswith(PREFIX) and without_prefix in imported.tanks.names:
        return without_prefix
    return imported.tanks.find_heading(heading)


def _check_units(table: SheetTable, columns: DemandColumns, imported: ImportedData, totals: bool) -> None:
    warnings_for = amount_unit_warnings if totals else rate_unit_warnings
    for tank, column in columns.by_tank.items():
        heading = table.header[column]
        if heading.name not in (tank, PREFIX + tank):  # brackets may be part of a tank's own name
            imported.notes += warnings_for(heading, imported.units)
    for role, column in columns.by_role.items():
        if role != "period" and not table.rows[0][column].is_date:
            check_time_unit(table.header[column], imported.units)


def _name(row: Sequence[SheetCell], columns: DemandColumns, imported: ImportedData, period: Location) -> str:
    if "period" not in columns.by_role:
        return ""
    cell = row[columns.by_role["period"]]
    imported.origins.known[*period, "name"] = cell.place
    return re.sub(r"[\n\t]+", " ", cell.name)


def _demand(
    row: Sequence[SheetCell], columns: DemandColumns, imported: ImportedData, period: Location
) -> dict[str, float]:
    demand = {}
    for tank, column in columns.by_tank.items():
        cell = row[column]
        if cell.is_empty:
            continue
        imported.origins.known[*period, "demand", tank] = cell.place
        demand[tank] = cell.number()
        if demand[tank] < 0:
            raise cell.error(f"a demand may not be negative, but is {cell.text}")
    return demand


def _rates(totals: dict[str, float], length: float) -> dict[str, float]:
    return {tank: _without_noise(total / length) for tank, total in totals.items()}


def _without_noise(value: float) -> float:
    """Remove the noise that arithmetic leaves in the last digits of a round number."""
    rounded = float(f"{value:.{ROUND_NUMBER_DIGITS}g}")
    return int_if_whole(rounded if abs(rounded - value) <= ARITHMETIC_NOISE * value else float(value))
