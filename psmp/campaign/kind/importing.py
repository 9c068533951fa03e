"""A plant's capability of taking demand, orders, deliveries and opening stocks from a spreadsheet."""

from collections.abc import Iterable

from rich.console import RenderableType

from psmp.campaign.io.importing.contents import TITLES
from psmp.campaign.io.importing.preview import changes_listing
from psmp.campaign.io.importing.reading import read_sheets
from psmp.campaign.io.master.listing import master_listing, new_plant_listing
from psmp.campaign.io.master.reading import READERS
from psmp.campaign.kind.master_data import master_changes
from psmp.errors import pick
from psmp.files.edits import Put
from psmp.files.spreadsheet import Spreadsheet
from psmp.files.spreadsheet.cell import date_if_midnight
from psmp.seam import DataFile, SheetChanges


class PlantImporting:
    """See `psmp.capabilities.Importing`."""

    demand_table = "demand"

    def read(self, file: DataFile, book: Spreadsheet, table: str | None, source: str) -> SheetChanges:
        if changes := master_changes(file, book, table, source):
            return changes
        found = read_sheets(
            file.problem, book, None if table is None else pick("table", table, [*TITLES, *READERS]), source
        )
        edits = [Put(("tanks", tank, "initial"), stock) for tank, stock in found.stocks.items()]
        if found.start and not file.problem.start:
            edits.append(Put(("start",), date_if_midnight(found.start)))
        return SheetChanges(
            found.origins.explain,
            edits=edits,
            lists=found.lists,
            notes=found.notes,
            accounts=found.accounts,
            choices=found.choices,
        )

    def listing(self, before: DataFile, after: DataFile) -> Iterable[RenderableType]:
        if not before.data:
            return new_plant_listing(after.problem)
        return [*changes_listing(before.problem, after.problem), *master_listing(before.data, after.data)]
