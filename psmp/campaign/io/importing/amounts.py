"""Read sheets of orders, deliveries and opening stocks."""

from psmp.campaign.io.importing.heading_units import amount_unit_warnings, check_time_unit
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.model.validation import LIMITS
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetCell, SheetTable

# The headings that each column may have. Messages use the first.
TANK = ("tank", "product", "material", "item", "name")
TIME = ("time", "date", "due", "due date")
AMOUNT = ("amount", "quantity", "qty")
LABELS = {
    "id": ("id", "order id", "order no", "order no.", "order number", "order"),
    "customer": ("customer", "client"),
}
STOCK = ("initial", "stock", "opening stock", "opening", "initial stock")


def read_shipments(table: SheetTable, imported: ImportedData, key: str) -> list[Data]:
    """Return a table's orders or deliveries. `key` says which, as a plant's file does."""
    table.check_length(key, LIMITS[key])
    tank_column, time_column, amount_column = table.required(*TANK), table.required(*TIME), table.required(*AMOUNT)
    label_columns = {label: column for label in LABELS if (column := table.column(*LABELS[label])) is not None}
    used = (tank_column, time_column, amount_column, *label_columns.values())
    table.refuse_others(used, known=("tank", "time", "amount", *LABELS))
    imported.notes += amount_unit_warnings(table.header[amount_column], imported.units)
    if not all(row[time_column].is_date for row in table.rows):
        check_time_unit(table.header[time_column], imported.units)
    shipments = []
    for index, row in enumerate(table.rows):
        time, amount = row[time_column], row[amount_column]
        imported.origins.known[key, index, "time"] = time.place
        imported.origins.known[key, index, "amount"] = amount.place
        tank = imported.tanks.pick("tank", row[tank_column])
        shipments.append({"tank": tank, "time": time.number_or_date(), "amount": amount.number()})
        for label, column in label_columns.items():
            if not row[column].is_empty:
                shipments[-1][label] = " ".join(row[column].name.split())  # a cell may have several lines
                imported.origins.known[key, index, label] = row[column].place
    return shipments


def read_stocks(table: SheetTable, imported: ImportedData) -> dict[str, float]:
    """Return the opening stocks of a table that has a row for each tank, or else a column for each."""
    tank_column = table.column(*TANK)
    given = _stocks_by_column(table, imported) if tank_column is None else _stocks_by_row(table, imported, tank_column)
    cells: dict[str, SheetCell] = {}
    for tank, cell in given:
        if tank in cells:
            raise cell.error(f"the stock of {tank} is there already, in cell {cells[tank].address}")
        cells[tank] = cell
        imported.origins.known["tanks", tank] = cell.place
    if not cells:
        raise table.error("has no stocks below its header")
    return {tank: cell.number() for tank, cell in cells.items()}


def _stocks_by_row(table: SheetTable, imported: ImportedData, tank_column: int) -> list[tuple[str, SheetCell]]:
    stock_column = table.required(*STOCK, *AMOUNT)
    table.refuse_others((tank_column, stock_column), known=("tank", "initial"))
    imported.notes += amount_unit_warnings(table.header[stock_column], imported.units)
    return [(imported.tanks.pick("tank", row[tank_column]), row[stock_column]) for row in table.rows]


def _stocks_by_column(table: SheetTable, imported: ImportedData) -> list[tuple[str, SheetCell]]:
    tank_in_column = {}
    for column, heading in enumerate(table.header):
        if tank := imported.tanks.find_heading(heading):
            tank_in_column[column] = tank
    table.refuse_others(tank_in_column, known=["tank", *imported.tanks.names])
    return [(tank, row[column]) for row in table.rows for column, tank in tank_in_column.items()]
