"""Choose the columns of an order book, which often has several dates and several quantities."""

import re
from collections.abc import Iterator, Mapping

from psmp.campaign.io.importing.headings import CLOCK, DUE_RANK, ENTERED, OPEN_RANK, ROW_ROLES
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.item_rows import Found
from psmp.campaign.io.importing.items import item_column
from psmp.files.spreadsheet import SheetTable
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import Match, best_columns, how_to_name, match_heading, only_column, rival_warnings
from psmp.files.spreadsheet.rows import figure_in
from psmp.files.spreadsheet.table import heading_key

LABELS = ("id", "customer")
ROLES = ("tank", "time", "amount", "delivered", *LABELS, "status", "closed", "type", "unit")
ROWS_SAMPLED = 200
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)


def shipment_columns(account: SheetAccount, imported: ImportedData, found: Found) -> tuple[dict[str, int], Found]:
    """Return the column of each role that has one, and the candidates as the columns' values correct them."""
    table = account.table
    account.roles = ROLES
    found = _corrected(table, found)
    columns = {role: best_columns(found[role])[0] for role in (*LABELS, "unit") if found.get(role)}
    account.readings |= {column: role for role, column in columns.items()}
    columns["tank"] = item_column(account, found, imported.tanks)
    account.readings[columns["tank"]] = "tank"
    for role in ("time", "amount"):  # both are shown, even if one of them is in doubt
        if len(best := best_columns(found.get(role, {}))) == 1:
            account.readings[best[0]] = role
    for role in ("time", "amount"):
        columns[role] = only_column(account, role, found.get(role, {}))
    if len(found["clock"]) == 1:
        columns["clock"] = next(iter(found["clock"]))
        account.readings[columns["clock"]] = "time of day"
    if found.get("delivered") and _is_less_delivered(table, columns["amount"], found):
        columns["delivered"] = only_column(account, "delivered", found["delivered"])
        account.readings[columns["delivered"]] = "delivered, which is taken off the amount"
    imported.notes += _on_rivals(account, columns, found)
    return columns, found


def _corrected(table: SheetTable, found: Found) -> Found:
    """Go by the values too: `Delivered` may hold yes and no, `Amount` money, and any heading the due dates."""
    corrected = {role: dict(ranks) for role, ranks in found.items()}
    for column, rank in found.get("delivered", {}).items():
        cells = [row[column] for row in table.rows[:ROWS_SAMPLED] if not row[column].is_empty]
        if rank >= 0 and cells and not any(figure_in(cell) is not None or cell.is_number for cell in cells):
            corrected.setdefault("closed", {})[column] = corrected["delivered"].pop(column)
    amounts = corrected.get("amount", {})
    for column, rank in list(amounts.items()):
        is_maybe_money = "amount" in text_of(table.header[column].value).casefold() and rank >= 0
        if is_maybe_money and any("amount" not in text_of(table.header[other].value).casefold() for other in amounts):
            del amounts[column]
    for column in list(amounts):  # without its accent, French has one word for an order and for what is ordered
        if len(amounts) > 1 and amounts[column] >= 0 and heading_key(table.header[column].text) == "commande":
            corrected.setdefault("id", {column: 0})
            del amounts[column]
    corrected["clock"] = {column: 0 for column in range(len(table.header)) if _is_clock(table, column)}
    for column in corrected["clock"]:
        corrected.get("time", {}).pop(column, None)
    if not corrected.get("time"):
        corrected["time"] = dict(found.get("period") or found.get("start") or {})
    if min(corrected["time"].values(), default=DUE_RANK) > DUE_RANK:
        rank = min(corrected["time"].values())
        taken = {column for ranks in found.values() for column in ranks}
        unknown = [
            column for column in _date_columns(table) if column not in taken and not _is_dated_entry(table, column)
        ]
        corrected["time"] |= dict.fromkeys(unknown, rank)
    return corrected


def _is_clock(table: SheetTable, column: int) -> bool:
    """Whether a column holds the times of day at which the rows are due."""
    texts = [text_of(row[column].value) for row in table.rows[:ROWS_SAMPLED] if not row[column].is_empty]
    is_clock = bool(texts) and all(map(TIME_OF_DAY.fullmatch, texts))
    return is_clock and bool(match_heading(text_of(table.header[column].value), {"clock": CLOCK}))


def _date_columns(table: SheetTable) -> list[int]:
    sample = table.rows[:ROWS_SAMPLED]
    return [
        column for column in range(len(table.header)) if 2 * sum(row[column].is_date for row in sample) > len(sample)
    ]


def _is_dated_entry(table: SheetTable, column: int) -> bool:
    """Whether a column's heading says that it holds when the order was entered."""
    return bool(match_heading(text_of(table.header[column].value), {"entered": ENTERED}))


def _is_less_delivered(table: SheetTable, amount: int, found: Found) -> bool:
    """An open amount is net already. So may one be whose heading is not known."""
    if min(found["delivered"].values()) < 0:
        return True
    match = match_heading(text_of(table.header[amount].value), ROW_ROLES)
    return match is not None and match.role == "amount" and match != Match("amount", OPEN_RANK)


def _on_rivals(account: SheetAccount, columns: Mapping[str, int], found: Found) -> Iterator[str]:
    """Say which other columns might have held the time or the amount, unless the user chose."""
    table = account.table
    others = {"time": [*found["time"], *_date_columns(table)], "amount": list(found["amount"])}
    for role, candidates in others.items():
        yield from rival_warnings(
            table, role, columns[role], (one for one in candidates if one not in account.readings)
        )
    if "delivered" not in columns and found.get("delivered") and found["amount"][columns["amount"]] != OPEN_RANK:
        heading = table.header[next(iter(found["delivered"]))]
        yield (
            f"{heading.place}: '{shown(heading)}' is not taken off the amount; "
            f"if the amount is all that was ordered, give {how_to_name(heading, 'delivered')}"
        )
