"""Read demand in its three layouts: a row for each period, for each item, or for each item and period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

from psmp.campaign.io.importing.demand import PeriodRow, check_time_units, period_rows, periods_of, wide_columns
from psmp.campaign.io.importing.heading_units import (
    amount_unit_warnings,
    check_amount_unit,
    check_unit_cells,
    rate_unit_warnings,
)
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.item_rows import Found, data_rows, own_rows
from psmp.campaign.io.importing.items import item_column
from psmp.campaign.io.importing.period_columns import period_headings, without_sum_columns
from psmp.campaign.io.importing.period_order import in_time_order
from psmp.campaign.io.importing.period_sums import without_sums
from psmp.campaign.io.importing.tank_columns import ROLES
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetCell, SheetTable
from psmp.files.spreadsheet.account import SheetAccount
from psmp.files.spreadsheet.columns import best_columns, only_column, options_of, rival_warnings
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.period_labels import Span, span_named
from psmp.files.spreadsheet.rows import Row, filtered
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.table import split_unit
from psmp.files.spreadsheet.units import split_rate

IF_RATES = "If they are rates: totals=no (in the shell: --no-totals)"
IF_AMOUNTS = "If they are amounts: totals=yes (in the shell: --totals)"
IF_NOT_ALL_DEMAND = f"if only some of the rows are demand, give {how_to_say('where', 'HEADING=VALUE')}"


class Layout(Enum):
    WIDE = auto()
    """A column for each tank."""
    ACROSS = auto()
    """A row for each item, and a column for each period."""
    LONG = auto()
    """A column of items, and a column of amounts."""


def read_demand(account: SheetAccount, imported: ImportedData, found: Found, layout: Layout) -> list[Data]:
    table = account.table
    totals = options_of(table).totals
    if totals is None:
        totals = layout is not Layout.WIDE and not _says_rates(table, found)
    _say_how_counted(account, imported, totals)
    if layout is Layout.WIDE:
        roles, tanks = wide_columns(account, imported, totals)
        rows = without_sums(account, period_rows(filtered(account, table.rows), roles, tanks))
        if rows and options_of(table).totals is None and roles.keys() <= {"period", "year"}:
            imported.notes.append(f"{table.source}: the numbers are read as rates. {IF_AMOUNTS}")
        span = span_named(table.header[roles["period"]].text) if "period" in roles else None
    else:
        read = _long_rows if layout is Layout.LONG else _rows_across
        rows, span = read(account, imported, found, totals)
    imported.notes += _on_empty_cells(rows, is_listed=layout is Layout.LONG)
    rows = in_time_order(table, rows, span, imported, is_listed=layout is Layout.LONG)
    return _without_row_numbers(periods_of(table, rows, imported, totals))


def _says_rates(table: SheetTable, found: Found) -> bool:
    headings = [table.header[column].text for column in best_columns(found.get("amount", {}))]
    return any(split_rate(split_unit(text).unit)[1] or "rate" in folded(text).split() for text in headings)


def _say_how_counted(account: SheetAccount, imported: ImportedData, totals: bool) -> None:
    numbers = "amounts for a whole period" if totals else f"rates per {imported.units.time or 'unit of time'}"
    account.sentences.append(f"The numbers are read as {numbers}")
    if options_of(account.table).totals is None:
        account.sentences.append(IF_RATES if totals else IF_AMOUNTS)


def _long_rows(
    account: SheetAccount, imported: ImportedData, found: Found, totals: bool
) -> tuple[list[PeriodRow], Span | None]:
    table = account.table
    account.roles = ("tank", "amount", *ROLES, "unit")
    item = item_column(account, found, imported.tanks)
    account.readings[item] = "tank"
    roles = {role: best_columns(found[role])[0] for role in ROLES if role in found}
    if "start" not in roles and ("time" in found or "period" not in roles):
        roles["start"] = only_column(account, "start", found.get("time", {}))
    account.readings |= {column: role for role, column in roles.items()}
    amount = only_column(account, "amount", found.get("amount", {}))
    account.readings[amount] = "amount"
    imported.notes += rival_warnings(table, "amount", amount, found["amount"])
    imported.notes += (amount_unit_warnings if totals else rate_unit_warnings)(table.header[amount], imported.units)
    check_time_units(table, roles, imported)
    labels = [roles[role] for role in ("period", "start") if role in roles]
    periods: dict[tuple[object, ...], PeriodRow] = {}
    for row in _item_rows(account, imported, found, data_rows(account, imported.tanks, item, [amount], labels), item):
        key = tuple(row[column].value for column in roles.values())
        period = periods.setdefault(key, PeriodRow({role: row[at] for role, at in roles.items()}, {}))
        _add(account, imported, period, imported.tanks.pick("tank", row[item]), row[amount])
    return list(periods.values()), span_named(table.header[roles["period"]].text) if "period" in roles else None


def _rows_across(
    account: SheetAccount, imported: ImportedData, found: Found, totals: bool
) -> tuple[list[PeriodRow], Span | None]:
    table = account.table
    account.roles = ("tank", "unit")
    unused = [column for column, rank in found.get("unused", {}).items() if rank < 0]
    columns = [column for column in period_headings(table) if column not in unused]
    item = item_column(account, {**found, "period": dict.fromkeys(columns, 0)}, imported.tanks)
    account.readings[item] = "tank"
    rows = _item_rows(account, imported, found, data_rows(account, imported.tanks, item, columns), item)
    columns = without_sum_columns(table, rows, columns)
    account.readings |= dict.fromkeys(columns, "each period's demand")
    for column in columns:
        check_amount_unit(table.header[column], imported.units)
    periods = [PeriodRow({"period": table.header[column]}, {}) for column in columns]
    for row in rows:
        for period, column in zip(periods, columns, strict=True):
            _add(account, imported, period, imported.tanks.pick("tank", row[item]), row[column])
    return periods, None


def _item_rows(account: SheetAccount, imported: ImportedData, found: Found, rows: list[Row], item: int) -> list[Row]:
    rows = own_rows(account, rows, imported.tanks, item, found)
    for column in best_columns(found.get("unit", {}))[:1]:
        account.readings[column] = "unit"
        imported.notes += check_unit_cells((row[column] for row in rows), imported.units)
    return rows


def _add(account: SheetAccount, imported: ImportedData, period: PeriodRow, tank: str, cell: SheetCell) -> None:
    """Put an amount into a period. Those of one tank add up, as a forecast by customer needs."""
    earlier = period.amounts.get(tank)
    if earlier is None or earlier.is_empty:
        period.amounts[tank] = cell
    elif not cell.is_empty:
        unit = imported.units.amount
        period.amounts[tank] = replace(earlier, value=float(earlier.quantity(unit) + cell.quantity(unit)))
        account.remark(cell, "added to an earlier row of the same tank and period", tank, IF_NOT_ALL_DEMAND)


def _on_empty_cells(rows: Sequence[PeriodRow], *, is_listed: bool) -> Iterator[str]:
    filled = {tank for row in rows for tank, cell in row.amounts.items() if not cell.is_empty}
    empty = [
        cell for row in rows for tank, cell in row.amounts.items() if not cell.text and (is_listed or tank in filled)
    ]
    if empty:
        more = f", and so do {len(empty) - 1} more" if len(empty) > 1 else ""
        yield f"{empty[0].place}: is empty and counts as no demand{more}"


def _without_row_numbers(periods: list[Data]) -> list[Data]:
    """Drop the periods' labels if they only count the rows, from 0 or from 1."""
    labels = [period.get("name") for period in periods]
    numbers = [str(number) for number in range(len(periods) + 1)]
    if labels not in (numbers[:-1], numbers[1:]):
        return periods
    return [{key: value for key, value in period.items() if key != "name"} for period in periods]
