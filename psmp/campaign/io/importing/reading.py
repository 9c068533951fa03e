"""Demand, orders, deliveries and opening stocks from sheets, and which of these a sheet holds."""

from collections.abc import Iterator
from math import isclose

from psmp.campaign.io.importing.amounts import AMOUNT, STOCK, TANK, TIME, read_shipments, read_stocks
from psmp.campaign.io.importing.demand import HEADINGS, PREFIX, ROLES, read_periods
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import LIMITS
from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetTable, Spreadsheet, Worksheet
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.table import NameMatcher
from psmp.files.spreadsheet.worksheet import ROWS_SEARCHED

TITLES = {
    "demand": ("Demand", "Periods"),
    "orders": ("Orders",),
    "deliveries": ("Deliveries",),
    "stocks": ("Stocks", "Stock", "Opening stocks"),
}


def read_sheets(plant: Plant, book: Spreadsheet, what: str | None, source: str) -> ImportedData:
    """With no `what`, a workbook gives every sheet that is titled after its content."""
    found = ImportedData(NameMatcher(plant.tanks), plant.units, plant.start, CellOrigins(source))
    known = [*HEADINGS, *TANK, *TIME, *AMOUNT, *STOCK, *plant.tanks, *(PREFIX + name for name in plant.tanks)]
    tables = {}
    if book.is_workbook and not (what or book.options.sheet):
        tables = {kind: sheet for kind, titles in TITLES.items() if (sheet := book.named(*titles))}
    if not tables:
        sheet = book.choose(*TITLES.get(what or "", ()), known=known)
        _check_size(sheet)
        tables = {what or _content(sheet, sheet.table(known), book, found): sheet}
    elif others := [name for name in book.names if name not in {sheet.name for sheet in tables.values()}]:
        found.notes.append(f"{book.path}: these sheets are not imported: {', '.join(others[:20])}")
    for kind, sheet in tables.items():
        _check_size(sheet)
        table, notes = sheet.table(known).without_footer(found.tanks)
        found.notes += notes
        if kind == "demand":
            found.lists["periods"] = _demand(table, found, book.options.totals)
            found.notes += _doubts(table, found.lists["periods"], plant)
        elif kind == "stocks":
            found.stocks = read_stocks(table, found)
        else:
            found.lists[kind] = read_shipments(table, found, kind)
    return found


def _check_size(sheet: Worksheet) -> None:
    """Before any work is spent on its cells."""
    if len(sheet.values) > max(LIMITS.values()) + ROWS_SEARCHED:
        limits = f"{LIMITS['periods']} periods or {LIMITS['orders']} orders"
        raise PsmpError(f"{sheet.source}: {len(sheet.values)} rows are more than the limit of {limits}")


def _content(sheet: Worksheet, table: SheetTable, book: Spreadsheet, found: ImportedData) -> str:
    def has(*headings: str) -> bool:
        return table.column(*headings) is not None

    title = f"{book.path.stem} {sheet.name}".casefold()
    by_tank = any(map(found.tanks.find_heading, table.header))
    if has(*ROLES["length"]) or (by_tank and has(*ROLES["start"])):
        return "demand"
    if has(*STOCK) or "stock" in title:
        return "stocks"
    if by_tank:
        return "demand"
    if has(*TANK) or has(*AMOUNT):
        return "deliveries" if "deliver" in title and "order" not in title else "orders"
    raise table.error(
        f"row {table.header[0].row + 1} is not the header of demand (length, and a column for each tank), of orders "
        f"(tank, time, amount) or of stocks (tank, initial); say which it is meant for: {how_to_say('what', *TITLES)}"
    )


def _demand(table: SheetTable, found: ImportedData, totals: bool) -> list[Data]:
    periods = read_periods(table, found, totals)
    labels = [period.get("name") for period in periods]
    if any(labels == [str(number) for number in range(first, first + len(labels))] for first in (0, 1)):
        return [{key: value for key, value in period.items() if key != "name"} for period in periods]
    return periods


def _doubts(table: SheetTable, periods: list[Data], plant: Plant) -> Iterator[str]:
    """What is valid, but may well be a slip."""
    given = {tank for period in periods for tank in period.get("demand", ())}
    if dropped := [tank for tank in plant.tanks_in_demand if tank not in given]:
        yield f"{table.source}: has no demand for {', '.join(dropped[:20])}, so there is none now"
    tanks = NameMatcher(given)
    columns = [at for at, cell in enumerate(table.header) if tanks.find_heading(cell)]
    if gaps := [row[at] for row in table.rows for at in columns if not row[at].text]:
        more = f", and so do {len(gaps) - 1} more" if gaps[1:] else ""
        yield f"{gaps[0].place}: is empty and counts as no demand{more}"
    *before, last = ({None: period["length"], **period.get("demand", {})} for period in periods)
    if before[1:] and all(isclose(value, sum(row.get(key, 0) for row in before)) for key, value in last.items()):
        yield f"{table.rows[-1][0].place}: the last row looks like a sum, but is read as a period"
    if table.doubt and not all(period.get("name", "").isascii() for period in periods):
        yield table.doubt
