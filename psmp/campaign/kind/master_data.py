"""IMPORT of routings, products and change-overs into a plant, which need not exist yet."""

from psmp.campaign.io.master.reading import master_sheets, read_master_data
from psmp.errors import PsmpError
from psmp.files.spreadsheet import Spreadsheet
from psmp.files.spreadsheet.options import how_to_say
from psmp.seam import DataFile, SheetChanges


def master_changes(file: DataFile, book: Spreadsheet, table: str | None, source: str) -> SheetChanges | None:
    """Return what a file's master data change, or None if it holds something else for a plant that exists."""
    plant = file.problem if file.data else None
    if sheets := master_sheets(plant, book, table):
        master, choices = read_master_data(plant, file.data, book, sheets, source)
        explain = master.origins.explain
        return SheetChanges(explain, data=master.data, notes=master.notes, accounts=master.accounts, choices=choices)
    if plant is None:
        raise PsmpError(
            f"there is no data file {source}. A new plant is made from routings: a row for each line and product, with "
            f"its rate. If {book.path} holds those, give {how_to_say('what', 'routings')}"
        )
    return None
