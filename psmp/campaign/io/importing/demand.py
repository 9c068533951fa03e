"""Turn the rows of a demand sheet, whatever its layout, into the plant's periods."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from psmp.campaign.io.importing.heading_units import amount_unit_warnings, check_time_unit, rate_unit_warnings
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.items import PREFIX
from psmp.campaign.io.importing.period_times import PeriodTime, TimeCells, period_times
from psmp.campaign.io.importing.tank_columns import tank_columns
from psmp.campaign.model.validation import LIMITS
from psmp.errors import PsmpError
from psmp.files.edits import int_if_whole
from psmp.files.paths import Data, Location
from psmp.files.spreadsheet import SheetCell, SheetTable
from psmp.files.spreadsheet.account import SheetAccount
from psmp.files.spreadsheet.columns import how_to_name, options_of

HEADINGS = (
    *("length", "duration", "period length", "start", "from", "start date", "begin", "date"),
    *("end", "to", "end date", "until", "period", "label", "name", "week", "month"),
)
"""The English headings of the columns that are not a tank's."""

NEGLIGIBLE_SHARE = 1e-9
"""A period is left out if no more than this share of it lies after the plant's start."""
ROUND_NUMBER_DIGITS = 9
ARITHMETIC_NOISE = 1e-12
"""A computed number that is within this share of one with so few digits is taken to be that number."""


class PeriodRow(NamedTuple):
    """The cells of one period, wherever they stand in the sheet."""

    when: dict[str, SheetCell]
    """Its label, start, end, length or year, by their roles."""
    amounts: dict[str, SheetCell]


def read_periods(table: SheetTable, imported: ImportedData) -> list[Data]:
    """Return the periods of a plant's own workbook, whose rows are taken as they stand."""
    account = SheetAccount(table)
    roles, tanks = wide_columns(account, imported, totals=False)
    table.refuse_others([*roles.values(), *tanks.values()], known=account.roles)
    return periods_of(table, period_rows(table.rows, roles, tanks), imported, totals=False)


def wide_columns(account: SheetAccount, imported: ImportedData, totals: bool) -> tuple[dict[str, int], dict[str, int]]:
    """Return the columns of a sheet with a row for each period, by their roles and by their tanks."""
    table = account.table
    roles, tanks = tank_columns(account, imported, "demand")
    warnings_for = amount_unit_warnings if totals else rate_unit_warnings
    for tank, column in tanks.items():
        heading = table.header[column]
        if heading.name not in (tank, PREFIX + tank):  # brackets may be part of a tank's own name
            imported.notes += warnings_for(heading, imported.units, tank)
    check_time_units(table, roles, imported)
    return roles, tanks


def check_time_units(table: SheetTable, roles: dict[str, int], imported: ImportedData) -> None:
    for role, column in roles.items():
        if role in ("start", "end", "length") and table.rows and not table.rows[0][column].is_date:
            check_time_unit(table.header[column], imported.units)


def period_rows(rows: Sequence[Sequence[SheetCell]], roles: dict[str, int], tanks: dict[str, int]) -> list[PeriodRow]:
    return [
        PeriodRow({role: row[at] for role, at in roles.items()}, {tank: row[at] for tank, at in tanks.items()})
        for row in rows
    ]


def periods_of(table: SheetTable, rows: Sequence[PeriodRow], imported: ImportedData, totals: bool) -> list[Data]:
    """Return the periods as a plant's file holds them. With `totals` the sheet gives amounts, and not rates."""
    if not rows:
        raise table.error("has no periods below its header")
    if len(rows) > LIMITS["periods"]:
        raise table.error(f"{len(rows)} periods are more than the limit of {LIMITS['periods']}")
    cells = TimeCells(*([row.when[role] for row in rows if role in row.when] for role in ("start", "end", "length")))
    if not cells.starts and (cells.ends or not cells.lengths):
        role = "start" if cells.ends else "length"
        advice = f"; if it has another heading, give {how_to_name('HEADING', role)}"
        raise PsmpError(f"{table.missing_column_error(role)}{advice if options_of(table).can_be_given else ''}")
    if cells.starts:
        times = period_times(cells, imported)
    else:
        times = [PeriodTime(start=0, length=cell.quantity(imported.units.time)) for cell in cells.lengths]

    unit = imported.units.amount if totals else imported.units.per_time(imported.units.amount)
    periods: list[Data] = []
    for row, time, time_cell in zip(rows, times, cells.lengths or cells.starts, strict=True):
        if time.length <= 0:
            raise time_cell.error(f"a period's length must be above 0, but is {time.length:g}")
        if time.end <= NEGLIGIBLE_SHARE * time.length:
            continue
        location = ("periods", len(periods))
        imported.origins.known[location] = time_cell.place
        period: Data = {}
        if (label := row.when.get("period")) and label.name:
            imported.origins.known[*location, "name"] = label.place
            period["name"] = re.sub(r"[\n\t]+", " ", label.name)
        period["length"] = _without_noise(time.length + min(time.start, 0)) if cells.starts else time.length
        if demand := _demand(row, unit, imported, location):
            period["demand"] = _rates(demand, time.length) if totals else demand
        periods.append(period)

    if times[0].start < 0:
        if not periods:
            raise cells.starts[-1].error("every period ends before the plant's start")
        imported.notes.append(f"{cells.starts[0].place}: the demand before the plant's start is left out")
    return periods


def _demand(row: PeriodRow, unit: str, imported: ImportedData, period: Location) -> dict[str, float]:
    demand = {}
    for tank, cell in row.amounts.items():
        if cell.is_empty:
            continue
        imported.origins.known[*period, "demand", tank] = cell.place
        demand[tank] = cell.quantity(unit)
        if demand[tank] < 0:
            raise cell.error(f"a demand may not be negative, but is {cell.text}")
    return demand


def _rates(totals: dict[str, float], length: float) -> dict[str, float]:
    return {tank: _without_noise(total / length) for tank, total in totals.items()}


def _without_noise(value: float) -> float:
    """Remove the noise that arithmetic leaves in the last digits of a round number."""
    rounded = float(f"{value:.{ROUND_NUMBER_DIGITS}g}")
    return int_if_whole(rounded if abs(rounded - value) <= ARITHMETIC_NOISE * value else float(value))
