"""A workbook is read sheet by sheet into a plant's data."""

from collections.abc import Callable, Sequence
from pathlib import Path

from psmp.campaign.io.importing.demand import HEADINGS, read_periods
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.workbook.layout import FROM_AND_TO, OPTIONAL_GROUPS, REMARKS, REQUIRED, RowsAre, Sheet, sheets_of
from psmp.campaign.io.workbook.row_readers import ROW_READERS, Row
from psmp.campaign.io.workbook.sheet_data import SheetData
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import build_plant
from psmp.dates import moment_of
from psmp.errors import PsmpError, closest
from psmp.files.mistakes import DataError
from psmp.files.paths import Data, Location
from psmp.files.schema import Units
from psmp.files.shapes import shape_of
from psmp.files.spreadsheet import SheetOptions, Spreadsheet
from psmp.files.spreadsheet.cell import date_if_midnight
from psmp.files.spreadsheet.table import NameMatcher, heading_key


def plant_from_workbook(path: Path, model: type[Plant] = Plant, warn: Callable[[str], object] = str) -> Data:
    """Return the data of a valid plant, or raise an error that names sheets and cells."""
    book = Spreadsheet(path, SheetOptions(ignore=REMARKS, can_be_given=False))
    plant = SheetData(shape_of(model), str(book.path))
    settings, *sheets = sheets_of(plant.model)
    try:
        _read_sheet(book, settings, plant)  # first, because a newer format may have other sheets
        _check_titles(book, [sheet.title for sheet in (settings, *sheets)])
        for sheet in sorted(sheets, key=lambda sheet: not sheet.defines_names):
            _read_sheet(book, sheet, plant)
        build_plant(plant.data, str(path), model=model)
    except DataError as error:
        raise plant.origins.explain(error, plant.data) from error
    for warning in plant.warnings:
        warn(warning)
    return plant.data


def _check_titles(book: Spreadsheet, titles: Sequence[str]) -> None:
    """Sheets of the user's own are welcome, but a misspelt title would silently drop a table."""
    present = set(map(heading_key, book.names))
    missing = [title for title in titles if heading_key(title) not in present]
    if lacking := [title for title in REQUIRED if title in missing]:
        raise PsmpError(
            f"{book.path}: is not a whole plant, since it has no sheet {', '.join(lacking)}. "
            "IMPORT reads demand, orders and stocks; EXPORT with what=data writes a plant's workbook"
        )
    for group in OPTIONAL_GROUPS:
        if set(missing) >= set(group):  # then a sheet of Results or Rules is the user's own
            titles = [title for title in titles if title not in group]
    for name in book.names:
        meant = closest(name, titles)
        if meant == "Stores" and not heading_key(name).startswith("stor"):
            continue  # a workbook with no stores may well have its own sheet of Stocks or Scores
        if meant in missing:
            raise PsmpError(f"{book.path}: unknown sheet '{name}'; call it '{meant}', or something unlike that")


def _read_sheet(book: Spreadsheet, sheet: Sheet, plant: SheetData) -> None:
    if sheet.rows_are is RowsAre.PERIODS:
        _read_periods(book, sheet, plant)
        return
    plant.forget_names()
    for row in _rows(book, sheet, plant):
        owner: Location = ()
        for key, noun in sheet.owners:
            owner = plant.entry_named((*owner, key), noun, row[noun])
        ROW_READERS[sheet.rows_are](plant, sheet, owner, row)


def _rows(book: Spreadsheet, sheet: Sheet, plant: SheetData) -> list[Row]:
    worksheet, header = book.named(sheet.title), sheet.header
    is_required = sheet.title in REQUIRED
    if worksheet is None or not (worksheet.values or is_required):
        return []
    table = worksheet.table(header)
    plant.warnings += worksheet.warnings(table)
    columns = {
        heading: table.required(heading) if _is_needed(sheet, heading) else table.column(heading) for heading in header
    }
    table.refuse_others(columns.values(), header)
    if is_required and not table.rows:
        raise table.error("has no rows below its header")
    return [{heading: row[at] for heading, at in columns.items() if at is not None} for row in table.rows]


def _is_needed(sheet: Sheet, heading: str) -> bool:
    """Whether a column says what its rows are about, so that the sheet cannot do without it."""
    field = sheet.value_columns.get(heading)
    return field is None or (field.is_required and (heading in FROM_AND_TO or field.refers is not None))


def _read_periods(book: Spreadsheet, sheet: Sheet, plant: SheetData) -> None:
    """The periods are read as IMPORT reads them. Their dates may give the plant its start."""
    data = plant.data
    start = moment_of(data["start"]) if data.get("start") else None
    units = Units.model_construct(**data.get("units", {}))
    imported = ImportedData(NameMatcher(data["tanks"]), units, start, plant.origins)
    worksheet = book.named(sheet.title)
    assert worksheet, "the titles have been checked"
    table = worksheet.table([*HEADINGS, *data["tanks"]])
    data["periods"] = read_periods(table, imported)
    plant.warnings += worksheet.warnings(table)
    if imported.start and not start:
        data["start"] = date_if_midnight(imported.start)
