"""Decide which sheets of a file hold demand, orders, deliveries or opening stocks, and read them."""

from collections.abc import Iterator, Sequence
from math import isclose

from psmp.campaign.io.importing.amounts import AMOUNT, STOCK, TANK, TIME, read_shipments, read_stocks
from psmp.campaign.io.importing.demand import HEADINGS, PREFIX, ROLES, read_periods
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import LIMITS
from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetTable, Spreadsheet, Worksheet
from psmp.files.spreadsheet.limits import MOST_NAMES_LISTED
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
"""Each content that a sheet may have, as `what=` names it, with the titles that mark such a sheet in a workbook."""


def read_sheets(plant: Plant, book: Spreadsheet, what: str | None, source: str) -> ImportedData:
    """Read a file for IMPORT. `source` names the plant's file, for mistakes that belong to no cell.

    Unless the user says `what` to read or which sheet, a workbook gives every sheet that is titled after its content.
    """
    imported = ImportedData(NameMatcher(plant.tanks), plant.units, plant.start, CellOrigins(source))
    known = [*HEADINGS, *TANK, *TIME, *AMOUNT, *STOCK, *plant.tanks, *(PREFIX + name for name in plant.tanks)]
    sheets = _titled_sheets(book, imported) if book.is_workbook and not what and not book.options.sheet else {}
    if not sheets:
        sheet = book.choose(*TITLES.get(what or "", ()), known=known)
        _check_size(sheet)
        content = what or _guess_content(sheet.table(known), f"{book.path.stem} {sheet.name}", imported.tanks)
        sheets = {content: sheet}
    for content, sheet in sheets.items():
        _check_size(sheet)
        table, notes = sheet.table(known).without_footer(imported.tanks)
        imported.notes += notes
        if content == "demand":
            periods = _without_row_numbers(read_periods(table, imported, book.options.totals))
            imported.lists["periods"] = periods
            imported.notes += _likely_slips(table, periods, plant)
        elif content == "stocks":
            imported.stocks = read_stocks(table, imported)
        else:
            imported.lists[content] = read_shipments(table, imported, content)
    return imported


def _titled_sheets(book: Spreadsheet, imported: ImportedData) -> dict[str, Worksheet]:
    """Return the sheets whose titles say what they hold, by that content, and note the others."""
    sheets = {content: sheet for content, titles in TITLES.items() if (sheet := book.named(*titles))}
    taken = {sheet.name for sheet in sheets.values()}
    others = [name for name in book.names if name not in taken]
    if sheets and others:
        imported.notes.append(f"{book.path}: these sheets are not imported: {', '.join(others[:MOST_NAMES_LISTED])}")
    return sheets


def _check_size(sheet: Worksheet) -> None:
    """Refuse a sheet that is too long for any content, before work is spent on its cells."""
    if len(sheet.values) > max(LIMITS.values()) + ROWS_SEARCHED:
        limits = f"{LIMITS['periods']} periods or {LIMITS['orders']} orders"
        raise PsmpError(f"{sheet.source}: {len(sheet.values)} rows are more than the limit of {limits}")


def _guess_content(table: SheetTable, title: str, tanks: NameMatcher) -> str:
    """Return what a table holds, by its headings and by the title of its file and sheet."""

    def has_column(headings: Sequence[str]) -> bool:
        return table.column(*headings) is not None

    title = title.casefold()
    has_tank_columns = any(tanks.find_heading(cell) for cell in table.header)
    if has_column(ROLES["length"]) or (has_tank_columns and has_column(ROLES["start"])):
        return "demand"
    if has_column(STOCK) or "stock" in title:
        return "stocks"
    if has_tank_columns:
        return "demand"
    if has_column(TANK) or has_column(AMOUNT):
        return "deliveries" if "deliver" in title and "order" not in title else "orders"
    raise table.error(
        f"row {table.header[0].row + 1} is not the header of demand (length, and a column for each tank), of orders "
        f"(tank, time, amount) or of stocks (tank, initial); say which it is meant for: {how_to_say('what', *TITLES)}"
    )


def _without_row_numbers(periods: list[Data]) -> list[Data]:
    """Drop the periods' labels if they only count the rows, from 0 or from 1."""
    labels = [period.get("name") for period in periods]
    numbers = [str(number) for number in range(len(periods) + 1)]
    if labels not in (numbers[:-1], numbers[1:]):
        return periods
    return [{key: value for key, value in period.items() if key != "name"} for period in periods]


def _likely_slips(table: SheetTable, periods: list[Data], plant: Plant) -> Iterator[str]:
    """Yield a warning for each thing in a demand sheet that is valid, but may well be a slip."""
    with_demand = {tank for period in periods for tank in period.get("demand", ())}
    dropped = [tank for tank in plant.tanks_in_demand if tank not in with_demand]
    if dropped:
        yield f"{table.source}: has no demand for {', '.join(dropped[:MOST_NAMES_LISTED])}, so there is none now"
    tanks = NameMatcher(with_demand)
    columns = [column for column, heading in enumerate(table.header) if tanks.find_heading(heading)]
    empty_cells = [row[column] for row in table.rows for column in columns if not row[column].text]
    if empty_cells:
        more = f", and so do {len(empty_cells) - 1} more" if len(empty_cells) > 1 else ""
        yield f"{empty_cells[0].place}: is empty and counts as no demand{more}"
    if _ends_in_sum(periods):
        yield f"{table.rows[-1][0].place}: the last row looks like a sum, but is read as a period"
    if table.encoding_warning and not all(period.get("name", "").isascii() for period in periods):
        yield table.encoding_warning


def _ends_in_sum(periods: Sequence[Data]) -> bool:
    """Whether the last period's length and demands are the sums of those of two or more periods before it."""
    *earlier, last = periods
    if len(earlier) < 2 or not isclose(last["length"], sum(period["length"] for period in earlier)):
        return False
    return all(
        isclose(rate, sum(period.get("demand", {}).get(tank, 0) for period in earlier))
        for tank, rate in last.get("demand", {}).items()
    )
