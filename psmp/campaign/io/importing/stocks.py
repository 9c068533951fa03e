"""Read opening stocks from a sheet that has a row for each tank, or else a column for each."""

from psmp.campaign.io.importing.heading_units import amount_unit_warnings, check_unit_cells
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.item_rows import Found, data_rows, own_rows
from psmp.campaign.io.importing.items import item_column
from psmp.campaign.io.importing.tank_columns import tank_columns
from psmp.files.edits import int_if_whole
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown, some
from psmp.files.spreadsheet.columns import best_columns, only_column, rival_warnings
from psmp.files.spreadsheet.rows import Row, filtered

SIGNIFICANT_DIGITS = 12


def read_stocks(
    account: SheetAccount, imported: ImportedData, found: Found, *, has_item_column: bool
) -> dict[str, float]:
    """Return each tank's stock. Rows of one tank add up if they differ in another column, such as a lot or a place."""
    given = _by_row(account, imported, found) if has_item_column else _by_column(account, imported)
    others = [
        column for column in range(len(account.table.header)) if account.readings.get(column, "filter") == "filter"
    ]
    stocks: dict[str, float] = {}
    seen: dict[tuple[object, ...], SheetCell] = {}
    for tank, cell, row in given:
        place = (tank, *(row[column].value for column in others)) if has_item_column else (tank,)
        if place in seen:
            raise cell.error(f"the stock of {tank} is there already, in cell {seen[place].address}")
        seen[place] = cell
        imported.origins.known["tanks", tank] = cell.place
        if tank in stocks:
            account.remark(cell, "added to an earlier row of the same tank", tank)
            total = stocks[tank] + cell.quantity(imported.units.amount)
            stocks[tank] = int_if_whole(float(f"{total:.{SIGNIFICANT_DIGITS}g}"))
        else:
            stocks[tank] = cell.quantity(imported.units.amount)
    if not stocks:
        raise account.table.error("has no stocks below its header")
    if kept := [tank for tank in imported.tanks.names if tank not in stocks]:
        account.sentences.append(f"These tanks keep their opening stocks: {some(kept)}")
    return stocks


def _by_row(account: SheetAccount, imported: ImportedData, found: Found) -> list[tuple[str, SheetCell, Row]]:
    table = account.table
    account.roles = ("tank", "stock", "unit")
    item = item_column(account, found, imported.tanks)
    account.readings[item] = "tank"
    amounts = found.get("amount", {})
    is_amount_said = min(amounts.values(), default=0) < 0
    stock = only_column(account, "stock", amounts if is_amount_said else found.get("stock") or amounts)
    account.readings[stock] = "stock"
    imported.notes += amount_unit_warnings(table.header[stock], imported.units)
    rows = own_rows(account, data_rows(account, imported.tanks, item, [stock]), imported.tanks, item, {})
    if "unit" in found:
        unit = best_columns(found["unit"])[0]
        account.readings[unit] = "unit"
        imported.notes += check_unit_cells((row[unit] for row in rows), imported.units)
    for column in found.get("time", {}):
        if len({(row[item].value, row[column].value) for row in rows}) > len({row[item].value for row in rows}):
            imported.notes.append(
                f"{table.source}: the rows of a tank differ in '{shown(table.header[column])}', and are added up; "
                "if they are counts on several days, choose one with where="
            )
    imported.notes += rival_warnings(table, "stock", stock, [*found.get("stock", ()), *amounts])
    return [(imported.tanks.pick("tank", row[item]), row[stock], row) for row in rows]


def _by_column(account: SheetAccount, imported: ImportedData) -> list[tuple[str, SheetCell, Row]]:
    _, by_tank = tank_columns(account, imported, "stock")
    for tank, column in by_tank.items():
        if (heading := account.table.header[column]).name != tank:  # brackets may be part of a tank's own name
            imported.notes += amount_unit_warnings(heading, imported.units, tank)
    rows = filtered(account, account.table.rows)
    return [(tank, row[column], row) for row in rows for tank, column in by_tank.items()]
