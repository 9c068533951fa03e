"""Decide whether a file holds master data, and read its sheets into a plant that is new or that exists."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice

from psmp.campaign.io.importing import contents
from psmp.campaign.io.importing.choices import LEAST_SHARE_OF_HEADINGS, remembering, share_of_headings, with_saved
from psmp.campaign.io.importing.heading_units import title_unit_warnings
from psmp.campaign.io.importing.headings import DUE_RANK, ROW_ROLES
from psmp.campaign.io.master.changeovers import read_changeovers
from psmp.campaign.io.master.headings import ROLES
from psmp.campaign.io.master.products import read_products
from psmp.campaign.io.master.routings import read_routings
from psmp.campaign.io.master.sheet import MasterData
from psmp.campaign.model.plant import Plant
from psmp.dates import span_of
from psmp.errors import PsmpError, match_name
from psmp.files.edits import Put, copied
from psmp.files.paths import Data
from psmp.files.schema import FORMAT
from psmp.files.spreadsheet import Spreadsheet, Worksheet
from psmp.files.spreadsheet.account import SheetAccount, SheetError, some
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import UNUSED, match_heading
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.rows import with_units_in_header
from psmp.files.spreadsheet.spellings import number_readings
from psmp.files.spreadsheet.table import heading_key
from psmp.files.spreadsheet.worksheet import ROWS_SEARCHED

READERS = {"routings": read_routings, "products": read_products, "changeovers": read_changeovers}
TITLES = {
    "routings": ("routings", "routing"),
    "products": ("products",),
    "changeovers": ("changeovers", "change-overs"),
}
DEFAULT_HORIZON = timedelta(weeks=4)
NOT_ONLY_STOCKS = ROLES["products"].keys() - {UNUSED, "product", "stock", "unit", "attribute"}
"""A sheet of products is told from one of stocks by a column in one of these roles."""

Sheets = list[tuple[str, Worksheet]]
"""Sheets, each with its content."""


def master_sheets(plant: Plant | None, book: Spreadsheet, what: str | None) -> Sheets:
    """Return the sheets of master data to read, which are none if the file is meant for something else."""
    if what:
        content = match_name(what, READERS)
        return [(content, _with_choices(plant, content, _chosen(book, content), book))] if content else []
    if book.options.sheet and book.is_workbook:
        sheets = [book.choose()]
    elif plant and book.is_workbook and any(book.named(*titles) for titles in contents.TITLES.values()):
        return []
    else:
        sheets = [book.sheet(name) for name in book.names]
    found: dict[str, Worksheet] = {}
    for sheet in (replace(sheet, options=book.options) for sheet in sheets if sheet.values):
        if content := _content_of(plant, sheet, book):
            if content in found:
                advice = how_to_say("sheet", sheet.name)
                raise PsmpError(
                    f"{book.path}: both {found[content].name} and {sheet.name} hold {content}; give {advice}"
                )
            found[content] = _with_choices(plant, content, sheet, book)
    if not found and not plant and len(sheets) == 1 and book.options.columns:
        return [("routings", replace(sheets[0], options=book.options))]
    return [(content, found[content]) for content in READERS if content in found]


def _chosen(book: Spreadsheet, content: str) -> Worksheet:
    known = [text for name in book.names for text in _known_headings(book.sheet(name), content)]
    if not book.options.sheet:
        fitting = [name for name in book.names if _content_of(None, book.sheet(name), book) == content]
        if len(fitting) == 1:
            return book.sheet(fitting[0])
    return book.choose(*TITLES[content], known=known)


def _is_remembered(plant: Plant | None, content: str, sheet: Worksheet, book: Spreadsheet) -> bool:
    if plant is None or content not in plant.imports or book.options.afresh:
        return False
    return share_of_headings(plant, content, sheet) >= LEAST_SHARE_OF_HEADINGS


def _with_choices(plant: Plant | None, content: str, sheet: Worksheet, book: Spreadsheet) -> Worksheet:
    is_remembered = _is_remembered(plant, content, sheet, book)
    return replace(sheet, options=with_saved(plant, content, book.options) if plant and is_remembered else book.options)


def _content_of(plant: Plant | None, sheet: Worksheet, book: Spreadsheet) -> str | None:
    """Return what a sheet holds, by its saved choices or its header. Only a workbook's sheet is known by its title."""
    remembered = [
        content for content in (plant.imports if plant else ()) if _is_remembered(plant, content, sheet, book)
    ]
    if plant and remembered:
        best = max(remembered, key=lambda content: share_of_headings(plant, content, sheet))
        return best if best in READERS else None
    said = {heading_key(heading): role for heading, role in sheet.options.columns}
    for texts in _rows_of_words(sheet):
        if content := _content_by_header([text for text in texts if heading_key(text) not in said], {*said.values()}):
            return content
    titled = (content for content, titles in TITLES.items() if heading_key(sheet.name) in titles)
    return next(titled, None) if book.is_workbook and not plant else None


def _content_by_header(texts: list[str], said: set[str]) -> str | None:
    """An order book may have a line and a rate too, and a forecast a maximum. Their other columns give them away."""
    routing, product, changeover, others = (
        {found.role for text in texts if (found := match_heading(text, roles))} | said
        for roles in (*ROLES.values(), ROW_ROLES)
    )
    if "product" not in product:
        names_a_change = "attribute" in changeover or {"from", "to"} <= changeover
        return "changeovers" if names_a_change and changeover & {"time", "cost", "forbidden"} else None
    is_due = any(match_heading(text, ROW_ROLES) == ("time", DUE_RANK) for text in texts) or "time" in said
    if is_due or others & {"period", "customer"}:
        return None
    if {"line", "rate"} <= routing:
        return "routings"
    is_of_attributes = "attribute" in product and not others & {"stock", "amount", "time"}
    return "products" if product & NOT_ONLY_STOCKS or is_of_attributes else None


def _rows_of_words(sheet: Worksheet) -> Iterator[list[str]]:
    """Yield the texts of each of the first rows that has no numbers, and so may be a header."""
    for cells in islice(sheet.values.values(), ROWS_SEARCHED):
        texts = [text_of(value) for value in islice(cells.values(), contents.CELLS_SEARCHED)]
        if len(texts) > 1 and not any(map(number_readings, texts)):
            yield texts


def _known_headings(sheet: Worksheet, content: str) -> list[str]:
    known = [text for texts in _rows_of_words(sheet) for text in texts if match_heading(text, ROLES[content])]
    return [*known, *(heading for heading, _ in sheet.options.columns)]


def read_master_data(
    plant: Plant | None, data: Data, book: Spreadsheet, sheets: Sheets, source: str
) -> tuple[MasterData, list[Put]]:
    """Return a plant's data with the sheets read into them, and the edits that would save how they were read."""
    if not plant and sheets[0][0] != "routings":
        raise PsmpError(
            f"{source} does not exist yet, and a plant needs lines; import the routings first, and then this"
        )
    codes = {code: name for code, name in book.options.items if code}
    start: Data = copied(data) if plant else {"format": FORMAT, "kind": "campaign", "units": {}, "tanks": {}}
    master = MasterData(start, CellOrigins(str(book.path)), (plant.item_codes if plant else {}) | codes)
    choices: list[Put] = []
    try:
        for content, sheet in sheets:
            table = with_units_in_header(sheet.table(_known_headings(sheet, content)))
            master.accounts.append(account := SheetAccount(table, content))
            READERS[content](account, master)
            master.notes += title_unit_warnings(sheet, table.header[0].row, master.units)
            if sheet.options != book.options:
                account.meaning += f" The choices saved with the plant apply: {' '.join(sheet.options.words())}."
            master.notes += [*_warnings(account), *sheet.warnings(table, account.rows_left_out)]
            title = f"{book.path.stem} {sheet.name}" if book.is_workbook else book.path.stem
            choices += remembering(plant or Plant.model_construct(tanks={}), account, sheet.options, codes, title)
    except PsmpError as error:
        raise SheetError(str(error), master.accounts) from error
    others = [name for name in book.names if name not in {sheet.name for _, sheet in sheets}]
    if others and not book.options.sheet:
        master.notes.append(
            f"{book.path}: these sheets are not imported: {some(others)}; give {how_to_say('sheet', 'NAME')}"
        )
    if not plant:
        _add_calendar(master.data)
    return master, choices


def _warnings(account: SheetAccount) -> Iterator[str]:
    yield from account.warnings()
    table = account.table
    if len(account.readings) < len(table.header):
        roles = ", ".join(account.roles)
        yield f"to use a column, give {how_to_say('column', 'HEADING=MEANING')}, where the meaning is one of: {roles}"
    if table.encoding_warning and not all(text_of(cell.value).isascii() for row in table.rows for cell in row):
        yield table.encoding_warning


def _add_calendar(data: Data) -> None:
    """A new plant starts today, so that an order book with dates can follow at once."""
    unit = span_of(data["units"]["time"])
    assert unit, "a new plant counts in hours or days"
    data["start"] = date.today()
    data["periods"] = [{"length": DEFAULT_HORIZON // unit}]
