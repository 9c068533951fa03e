"""Sheets of orders, deliveries and opening stocks."""

from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.model.validation import LIMITS
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetCell, SheetTable

TANK = ("tank", "product", "material", "item", "name")
TIME = ("time", "date", "due", "due date")
AMOUNT = ("amount", "quantity", "qty")
STOCK = ("initial", "stock", "opening stock", "opening", "initial stock")


def read_shipments(table: SheetTable, found: ImportedData, key: str) -> list[Data]:
    table.check_length(key, LIMITS[key])
    tank, time, amount = columns = [table.required(*names) for names in (TANK, TIME, AMOUNT)]
    table.refuse_others(columns, ("tank", "time", "amount"))
    found.check_unit(table.header[amount], amount=True)
    if not all(row[time].is_date for row in table.rows):
        found.check_unit(table.header[time], time=True)
    for at, row in enumerate(table.rows):
        found.places.known |= {(key, at, "time"): row[time].place, (key, at, "amount"): row[amount].place}
    return [
        {
            "tank": found.tanks.pick("tank", row[tank]),
            "time": row[time].number_or_date(),
            "amount": row[amount].number(),
        }
        for row in table.rows
    ]


def read_stocks(table: SheetTable, found: ImportedData) -> dict[str, float]:
    """A row for each tank, or else a column for each."""
    if (tank := table.column(*TANK)) is not None:
        stock = table.required(*STOCK, *AMOUNT)
        table.refuse_others((tank, stock), ("tank", "initial"))
        found.check_unit(table.header[stock], amount=True)
        pairs = [(found.tanks.pick("tank", row[tank]), row[stock]) for row in table.rows]
    else:
        names = {at: name for at, cell in enumerate(table.header) if (name := found.tanks.find_heading(cell))}
        table.refuse_others(names, ["tank", *found.tanks.names])
        pairs = [(name, row[at]) for row in table.rows for at, name in names.items()]
    cells: dict[str, SheetCell] = {}
    for name, cell in pairs:
        if name in cells:
            raise cell.error(f"the stock of {name} is there already, in cell {cells[name].address}")
        cells[name] = cell
        found.places.known["tanks", name] = cell.place
    if not cells:
        raise table.error("has no stocks below its header")
    return {name: cell.number() for name, cell in cells.items()}
