"""Work out what a sheet holds and how it is laid out: by its header, and only then by its name."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from psmp.campaign.io.importing.demand import HEADINGS
from psmp.campaign.io.importing.demand_layouts import Layout
from psmp.campaign.io.importing.headings import DUE_RANK, FORECAST_RANK, PERIOD_ROLES, ROW_ROLES, SUPPLIER, TITLE_WORDS
from psmp.campaign.io.importing.item_rows import Found
from psmp.campaign.io.importing.items import PREFIX, columns_of_items, tank_in_heading
from psmp.campaign.io.importing.period_columns import period_headings
from psmp.files.spreadsheet import SheetTable, Worksheet
from psmp.files.spreadsheet.account import SheetAccount
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import best_columns, match_heading, options_of
from psmp.files.spreadsheet.grid import Merge
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.period_labels import period_label
from psmp.files.spreadsheet.spellings import folded, number_readings
from psmp.files.spreadsheet.table import NameMatcher, heading_key, split_unit
from psmp.files.spreadsheet.worksheet import ROWS_SEARCHED

TITLES = {
    "demand": ("Demand", "Periods"),
    "orders": ("Orders",),
    "deliveries": ("Deliveries",),
    "stocks": ("Stocks", "Stock", "Opening stocks"),
}
"""Each content that a sheet may have, as `what=` names it, with the titles that mark such a sheet in a workbook."""
MEANINGS = {
    "orders": "orders, whose amounts leave the tanks, in place of the plant's.",
    "deliveries": "deliveries, whose amounts enter the tanks, in place of the plant's.",
    "stocks": "opening stocks, which are in the tanks at time 0.",
    "demand": "demand, which leaves the tanks, in place of the plant's periods.",
}
PLAIN_HEADINGS = (*HEADINGS, "tank", "product", "material", "item", "time", "amount", "quantity", "initial", "stock")
CELLS_SEARCHED = 100
"""So many cells of a row are tried as headings."""


def known_headings(sheet: Worksheet, tanks: NameMatcher) -> list[str]:
    """Return the texts by which the sheet's header is told from the titles above it and the rows below."""
    known = [*PLAIN_HEADINGS, *(heading for heading, _ in sheet.options.columns)]
    names = {heading_key(prefix + name) for name in tanks.names for prefix in ("", PREFIX)}
    for cells in islice(sheet.values.values(), ROWS_SEARCHED):
        texts = [text_of(value) for value in islice(cells.values(), CELLS_SEARCHED)]
        of_tanks = [text for text in texts if names.intersection((heading_key(text), split_unit(text).key))]
        if not any(number_readings(text) for text in texts if text not in of_tanks):
            known += [text for text in texts if match_heading(text, ROW_ROLES) or period_label(text)]
            known += of_tanks if len(of_tanks) < len(texts) or len(texts) > 1 else []
    return known


def with_two_row_header(sheet: Worksheet, known: Iterable[str]) -> Worksheet:
    """Merge again the cells of a header of two rows that was saved as text, where each row fills the other's gaps."""
    keys = set(map(heading_key, known))
    for row, upper in islice(sheet.values.items(), 0 if sheet.grid.merges else ROWS_SEARCHED):
        lower = sheet.values.get(row + 1, {})
        own = [[column for column in one if column not in other] for one, other in ((upper, lower), (lower, upper))]
        texts = [[text_of(one[column]) for column in columns] for one, columns in zip((upper, lower), own, strict=True)]
        is_text = not any(number_readings(text_of(value)) for value in (*upper.values(), *lower.values()))
        if (
            is_text
            and min(upper) in own[0]
            and len(upper) > 1
            and all(keys.intersection(map(heading_key, one)) for one in texts)
        ):
            merges = [Merge(range(row, row + 2), range(column, column + 1)) for column in own[0]]
            return replace(sheet, grid=replace(sheet.grid, merges=merges))
        if not is_text and len(upper) > 1 and keys.intersection(map(heading_key, map(text_of, upper.values()))):
            break
    return sheet


def layout_of(table: SheetTable, found: Found, tanks: NameMatcher) -> Layout:
    said = [meaning for _, meaning in options_of(table).columns]
    has_tank_columns = any(tank_in_heading(cell, tanks) for cell in table.header) or any(
        heading_key(name) in map(heading_key, said) for name in tanks.names
    )
    if columns_of_items(table, tanks, found.get("tank", ())) and found.keys() & {"amount", "stock"}:
        return Layout.LONG
    if has_tank_columns:
        return Layout.WIDE
    has_items = bool(columns_of_items(table, tanks, range(len(table.header))))
    if period_headings(table) and (has_items or "tank" in found) and not ({"time", "amount"} <= found.keys()):
        return Layout.ACROSS
    is_labelled_only = all(rank > 1 for rank in found.get("tank", {}).values())
    if is_labelled_only and not has_items and "amount" not in found and found.keys() & PERIOD_ROLES.keys() - {"unused"}:
        return Layout.WIDE
    return Layout.LONG


def content_by_title(title: str) -> str | None:
    words = folded(re.sub(r"\d+", " ", title))
    return next((content for content, pattern in TITLE_WORDS if re.search(rf"\b(?:{pattern})\b", words)), None)


def guess_content(account: SheetAccount, found: Found, layout: Layout, title: str, tanks: NameMatcher) -> Iterator[str]:
    """Enter in the account what the sheet holds, and yield a warning if that is in doubt."""
    table, titled = account.table, content_by_title(title)
    if layout is Layout.WIDE:
        is_timed = found.keys() & {"length", "start", "time"}
        account.content = "stocks" if titled == "stocks" and not is_timed else "demand"
    elif layout is Layout.ACROSS or _is_forecast(table, found):
        account.content = "demand"
    elif ("stock" in found and not {"time", "amount"} <= found.keys()) or (titled == "stocks" and "time" not in found):
        account.content = "stocks"
    elif titled == "stocks":
        raise table.error(
            f"is named like stocks, but has dates; say which it holds: {how_to_say('what', 'stocks', 'orders')}"
        )
    elif "time" not in found and "period" not in found and len(table.header) == 2 and "amount" in found:
        raise table.error(
            f"needs a column 'time' to hold orders; if it holds opening stocks, give {how_to_say('what', 'stocks')}"
        )
    elif found.keys() & {"tank", "amount"} or columns_of_items(table, tanks, range(len(table.header))):
        yield from _guess_direction(account, found, titled, title)
        return
    else:
        raise table.error(
            f"row {table.header[0].row + 1} is not the header of demand (length, and a column for each tank), "
            "of orders (tank, time, amount) or of stocks (tank, initial); "
            f"say which it is meant for: {how_to_say('what', *TITLES)}"
        )
    account.meaning = MEANINGS[account.content]


def _is_forecast(table: SheetTable, found: Found) -> bool:
    """Whether the rows are of periods, and not of moments."""
    if "id" in found:
        return False
    if "time" not in found:
        return bool(found.keys() & {"period", "length", "end"})
    cells = [row[best_columns(found["time"])[0]] for row in table.rows[:ROWS_SEARCHED]]
    if (
        min(found["time"].values()) != DUE_RANK
        and cells
        and all(not cell.is_number and period_label(text_of(cell.value)) for cell in cells)
    ):
        return True
    return min(found.get("amount", {}).values(), default=0) == FORECAST_RANK


def _guess_direction(account: SheetAccount, found: Found, titled: str | None, title: str) -> Iterator[str]:
    """A column of suppliers or of customers says more than the name, unless that is just `deliveries`."""
    table = account.table
    parties = [text_of(table.header[column].value) for column in found.get("customer", ())]
    by_header = {"deliveries" if match_heading(text, {"supplier": SUPPLIER}) else "orders" for text in parties}
    headed = by_header.pop() if len(by_header) == 1 else None
    is_plainly_named = "deliveries" in folded(title).split() and titled == "deliveries"
    account.content = "deliveries" if is_plainly_named else headed or titled or "orders"
    other, verb = ("deliveries", "enter") if account.content == "orders" else ("orders", "leave")
    account.meaning = MEANINGS[account.content]
    account.sentences.append(f"If they {verb} the tanks: {how_to_say('what', other)}")
    if titled and headed and titled != headed:
        yield f"{table.source}: its name suggests {titled}, and its header {headed}; it is read as {account.content}"
