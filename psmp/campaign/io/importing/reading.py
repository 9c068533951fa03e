"""Decide which sheets of a file hold demand, orders, deliveries or opening stocks, and read them."""

from collections.abc import Iterator
from dataclasses import replace

from psmp.campaign.io.importing.choices import (
    LEAST_SHARE_OF_HEADINGS,
    item_codes,
    remembering,
    saved_sheet,
    share_of_headings,
    with_saved,
)
from psmp.campaign.io.importing.contents import (
    MEANINGS,
    TITLES,
    guess_content,
    known_headings,
    layout_of,
    with_two_row_header,
)
from psmp.campaign.io.importing.demand_layouts import Layout, read_demand
from psmp.campaign.io.importing.heading_units import check_row_of_units, title_unit_warnings
from psmp.campaign.io.importing.headings import AMOUNT, ROW_ROLES, STOCK
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.items import ItemMatcher
from psmp.campaign.io.importing.period_columns import refuse_bare_numbers, says_span, with_span_named
from psmp.campaign.io.importing.shipments import read_shipments
from psmp.campaign.io.importing.stocks import read_stocks
from psmp.campaign.model.plant import Plant
from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.files.quoting import quote
from psmp.files.spreadsheet import SheetTable, Spreadsheet, Worksheet
from psmp.files.spreadsheet.account import SheetAccount, SheetError, some
from psmp.files.spreadsheet.columns import candidates, match_heading
from psmp.files.spreadsheet.limits import MOST_NAMES_LISTED
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.rows import with_units_in_header
from psmp.files.spreadsheet.table import heading_key

CODE_ROLES = ("tank", "id", "customer", "period")
"""In these columns `100.200` is a code."""


def read_sheets(plant: Plant, book: Spreadsheet, what: str | None, source: str) -> ImportedData:
    """Read a file for IMPORT. `source` names the plant's file, for mistakes that belong to no cell.

    Unless the user says `what` to read or which sheet, a workbook gives every sheet that is titled after its content.
    """
    if book.options.afresh:
        plant = plant.model_copy(update={"imports": {}})
    codes = item_codes(plant, book.options, book.path.parent)
    tanks = ItemMatcher(plant.tanks, plant.item_codes | codes)
    imported = ImportedData(tanks, plant.units, plant.start, CellOrigins(source), plant.horizon)
    try:
        for content, sheet in _sheets(plant, book, what, imported):
            title = f"{book.path.stem} {sheet.name}" if book.is_workbook else book.path.stem
            account = _read_sheet(plant, sheet, content, title, imported)
            imported.notes += [*account.warnings(), *sheet.warnings(account.table, account.rows_left_out)]
            imported.notes += _on_saved_choices(plant, book, sheet, account)
            imported.choices += remembering(plant, account, sheet.options, codes, title)
    except PsmpError as error:
        raise SheetError(str(error), imported.accounts) from error
    return imported


def _sheets(
    plant: Plant, book: Spreadsheet, what: str | None, imported: ImportedData
) -> list[tuple[str | None, Worksheet]]:
    """Return the sheets to read, each with its saved choices, and with its content if that is known."""
    sheets: list[tuple[str | None, Worksheet]] = []
    if book.is_workbook and not what and not book.options.sheet:
        for content, titles in TITLES.items():
            if sheet := book.named(*titles):
                sheet = replace(sheet, options=book.options)
                if content in plant.imports and share_of_headings(plant, content, sheet) >= LEAST_SHARE_OF_HEADINGS:
                    sheet = replace(sheet, options=with_saved(plant, content, book.options))
                sheets.append((content, sheet))
    if len(sheets) <= 1 and (saved := saved_sheet(plant, book, what)):
        sheets = [saved] if not sheets or sheets[0][1].name == saved[1].name else sheets
    if not sheets:
        titles = TITLES.get(what or "", ())
        is_settled = book.options.sheet or book.named(*titles)
        known = (
            []
            if is_settled
            else [text for name in book.names for text in known_headings(book.sheet(name), imported.tanks)]
        )
        sheets = [(what, replace(book.choose(*titles, known=known), options=book.options))]
    others = [name for name in book.names if name not in {sheet.name for _, sheet in sheets}]
    if others and not book.options.sheet:
        imported.notes.append(f"{book.path}: these sheets are not imported: {', '.join(others[:MOST_NAMES_LISTED])}")
    return sheets


def _read_sheet(
    plant: Plant, sheet: Worksheet, content: str | None, title: str, imported: ImportedData
) -> SheetAccount:
    account = SheetAccount(_table(sheet, imported), roles=[*ROW_ROLES][1:])
    imported.accounts.append(account)
    imported.notes += title_unit_warnings(sheet, account.table.header[0].row, imported.units)
    found = candidates(account.table, ROW_ROLES, others=plant.tanks)
    layout = layout_of(account.table, found, imported.tanks)
    if layout is not Layout.WIDE and content in (None, "demand") and not found.keys() & {"amount", "stock"}:
        refuse_bare_numbers(account.table)
    if content:
        account.content, account.meaning = content, MEANINGS[content]
    else:
        imported.notes += guess_content(account, found, layout, title, imported.tanks)
    if account.content == "demand":
        periods = imported.lists["periods"] = read_demand(account, imported, found, layout)
        imported.horizon = sum(period["length"] for period in periods)
        imported.notes += _likely_slips(account.table, periods, plant)
    elif account.content == "stocks":
        imported.stocks = read_stocks(account, imported, found, has_item_column=layout is not Layout.WIDE)
    else:
        imported.lists[account.content] = read_shipments(account, imported, found)
    return account


def _table(sheet: Worksheet, imported: ImportedData) -> SheetTable:
    """Return the sheet's table. A column that a filter names is kept, though it be ignored otherwise."""
    options = sheet.options
    filters = {heading_key(condition.heading) for condition in options.where}
    kept = replace(options, ignore=tuple(name for name in options.ignore if heading_key(name) not in filters))
    kept = replace(kept, columns=tuple(pair for pair in kept.columns if not says_span(*pair)))
    known = known_headings(sheet, imported.tanks)
    labels = [text for text in known if match_heading(text, {role: ROW_ROLES[role] for role in CODE_ROLES})]
    labels += [heading for heading, role in options.columns if role in CODE_ROLES]
    table = with_two_row_header(replace(sheet, options=kept), known).table(known, labels)
    table = with_span_named(table, options)
    with_units = with_units_in_header(table)
    for bare, heading in zip(table.header, with_units.header, strict=True):
        is_amount = imported.tanks.find_heading(bare) or match_heading(bare.text, {"amount": (*AMOUNT, *STOCK)})
        if heading.value != bare.value and is_amount:
            check_row_of_units(heading, imported.units)
    return with_units


def _on_saved_choices(plant: Plant, book: Spreadsheet, sheet: Worksheet, account: SheetAccount) -> Iterator[str]:
    """Name the saved choices in the account, or warn that they do not fit."""
    saved = plant.imports.get(account.content)
    if saved is None:
        return
    if sheet.options == with_saved(plant, account.content, book.options):
        words = [
            f"{name}={quote(value)}" for name, value in sheet.options.given() if f"{name}={value}" in saved.options
        ]
        account.sentences.append(f"The choices that the plant remembers apply{': ' if words else ''}{' '.join(words)}")
    else:
        yield f"{sheet.source}: the remembered choices do not apply; they are for a sheet headed {some(saved.header)}"


def _likely_slips(table: SheetTable, periods: list[Data], plant: Plant) -> Iterator[str]:
    """Yield a warning for each thing in a demand sheet that is valid, but may well be a slip."""
    with_demand = {tank for period in periods for tank in period.get("demand", ())}
    dropped = [tank for tank in plant.tanks_in_demand if tank not in with_demand]
    if dropped:
        yield f"{table.source}: has no demand for {', '.join(dropped[:MOST_NAMES_LISTED])}, so there is none now"
    if table.encoding_warning and not all(period.get("name", "").isascii() for period in periods):
        yield table.encoding_warning
