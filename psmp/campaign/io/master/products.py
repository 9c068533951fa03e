"""Read products: a row for each, with its stock, its limits, what its stock costs and its attributes."""

from psmp.campaign.io.master.measures import unit_in
from psmp.campaign.io.master.sheet import MasterData, MasterSheet, Names
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown, some
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.rows import Row

LEVELS = {
    "stock": "opening stock",
    "min": "lower limit",
    "max": "upper limit, or none if it is 0",
    "safety_stock": "safety stock",
    "final": "least closing stock",
}
COSTS = {
    "holding_cost": "cost of one {amount} in stock, per {time}",
    "backlog_cost": "cost of one {amount} late, per {time}",
    "safety_cost": "cost of one {amount} below the safety stock, per {time}",
    "shortfall_cost": "cost of one {amount} below the closing stock",
}
"""Each role but that of the stock is named like its key of a tank."""


def read_products(account: SheetAccount, master: MasterData) -> None:
    account.meaning = "products. Each row gives a tank's opening stock, limits and costs."
    sheet, data, units = MasterSheet(account, required=("product",)), master.data, master.units
    for role, meaning in (LEVELS | COSTS).items():
        sheet.measure(role, units, meaning.format(amount=units.amount or "unit", time=units.time or "unit of time"))
        if role in LEVELS and (heading := sheet.heading(role)) and unit_in(heading).time:
            raise heading.error(f"'{heading.text}' is a time, but an amount is needed")
    names = Names("product", [*data.get("feeds", ()), *data["tanks"]], master.codes)
    seen: dict[str, SheetCell] = {}
    rows = []
    for row in sheet.rows():
        cell = row[sheet.columns["product"]]
        name = names.find(cell)
        if name is None:
            advice = f"import the routings first, or give {how_to_say('item', 'CODE=TANK')}"
            account.leave_out(cell, "for a product that no line makes or uses", shown(cell), advice)
            account.unknown_items[shown(cell)] = 1
        elif name in seen:
            raise cell.error(f"{name} is there already, in cell {seen[name].address}")
        else:
            seen[name] = cell
            rows.append(row)
            _read_product(sheet, master, name, row)
    if not seen:
        advice = f"if its items are codes, give {how_to_say('item', 'CODE=TANK')}"
        raise sheet.table.error(f"has none of the plant's products, such as {some(data['tanks'], 3)}; {advice}")
    if kept := [name for name in data["tanks"] if name not in seen]:
        master.notes.append(f"{sheet.table.source}: has no row for these tanks, which stay as they are: {some(kept)}")
    master.notes += sheet.unit_warnings(rows, units)


def _read_product(sheet: MasterSheet, master: MasterData, name: str, row: Row) -> None:
    data, cell = master.data, row[sheet.columns["product"]]
    given = {role: sheet.number(role, row, is_signed=role == "stock") for role in LEVELS | COSTS}
    if name not in data["tanks"]:
        if given["stock"] is None:
            sheet.account.leave_out(cell, "for an input with no stock, which stays in unlimited supply", name)
            return
        data["feeds"].remove(name)
        master.put(("tanks", name), {"initial": 0}, cell)
        sheet.account.remark(
            cell, "read as the tank of an input, which is then limited to its stock and deliveries", name
        )
    tank: Data = data["tanks"][name]
    if given["min"] and (given["backlog_cost"] or (given["backlog_cost"] is None and "backlog_cost" in tank)):
        _make_min_a_wish(given, tank)
        sheet.account.remark(cell, "read with min as a safety stock, since the product may be late", name)
    for role, number in given.items():
        key = "initial" if role == "stock" else role
        if number or (number == 0 and role == "stock"):
            master.put(("tanks", name, key), number, row[sheet.columns.get(role, sheet.columns["product"])])
        elif number == 0:  # planning systems write 0 for none
            tank.pop(key, None)
    for attribute, value, source in sheet.attributes(row):
        master.put(("attributes", name, attribute), value, source)


def _make_min_a_wish(given: dict[str, float | None], tank: Data) -> None:
    """A tank that may owe can have no lower limit. To fall below it then costs as much as to be late."""
    given["safety_stock"] = max(given["min"] or 0, given["safety_stock"] or 0)
    given["safety_cost"] = (
        given["safety_cost"] or tank.get("safety_cost") or given["backlog_cost"] or tank["backlog_cost"]
    )
    given["min"] = 0
