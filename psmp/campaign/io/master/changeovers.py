"""Change-overs from master data: a sheet of rules, and the set-ups that routings give for each product."""

from collections import defaultdict
from collections.abc import Mapping

from psmp.campaign.io.master.sheet import MasterData, MasterSheet, Names
from psmp.errors import unknown
from psmp.files.paths import Data, Location, value_at
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, some
from psmp.files.spreadsheet.columns import how_to_name
from psmp.files.spreadsheet.rows import Row
from psmp.files.spreadsheet.table import NameMatcher

RULE_SET = "imported"
"""The sheets' rules are kept in the rule set of this name, which every stage follows unless it has another."""
SETUP = "set-up"
"""This attribute of a scheme names the time and the cost of a change-over to it."""
ANY = ("*", "any", "all", "other")
MATRICES = {"time": "changeover_time", "cost": "changeover_cost"}

Setup = tuple[float, float, SheetCell]
"""A time, a cost, and a cell of the row that gave them."""


def set_setups(master: MasterData, setups: Mapping[Location, Setup]) -> None:
    """Give schemes their set-ups as an attribute. Two rules for each set-up then stand for whole matrices."""
    for scheme, (time, cost, cell) in setups.items():
        label = f"time {time:g}, cost {cost:g}"
        master.put((*scheme, "attributes", SETUP), label, cell)
        rule = {"attribute": SETUP, "to": label, "time": time, "cost": cost}
        master.put(("changeovers", RULE_SET, "rules", f"to {label}"), rule, cell)
        master.put(("changeovers", RULE_SET, "rules", f"within {label}"), rule | {"from": label}, cell)
    if setups:
        schemes = (scheme for stage in master.data["stages"] for scheme in stage["schemes"].values())
        labels = [value_at(scheme, ("attributes", SETUP)) for scheme in schemes]
        rules = master.data["changeovers"][RULE_SET]["rules"]
        for name, rule in list(rules.items()):
            if rule.get("attribute") == SETUP and not _is_needed(master.data, rule, labels):
                del rules[name]
        _follow_rules(master)


def _is_needed(data: Data, rule: Data, labels: list[str]) -> bool:
    if "from" not in rule:
        return rule.get("to") in labels
    by_stage = ([value_at(one, ("attributes", SETUP)) for one in stage["schemes"].values()] for stage in data["stages"])
    return any(own.count(rule["from"]) > 1 for own in by_stage)


def _follow_rules(master: MasterData) -> None:
    others = [stage["name"] for stage in master.data["stages"] if stage.setdefault("changeovers", RULE_SET) != RULE_SET]
    if others:
        master.notes.append(
            f"these stages keep their own rule sets, so the imported rules do not hold there: {some(others)}"
        )


def read_changeovers(account: SheetAccount, master: MasterData) -> None:
    account.meaning = "change-overs. Where several rules hold for one, the longest time and the highest cost count."
    sheet = MasterSheet(account, required=())
    if not sheet.columns.keys() & {"time", "cost", "forbidden"}:
        raise sheet.table.missing_column_error("time")
    sheet.measure("time", master.units, f"time, in {master.units.time or 'units of time'}")
    sheet.measure("cost", master.units, "cost")
    reader = _Changeovers(sheet, master)
    for row in sheet.rows():
        reader.read(row)
    if reader.has_rules:
        _follow_rules(master)


class _Changeovers:
    def __init__(self, sheet: MasterSheet, master: MasterData) -> None:
        self.sheet, self.master, self.stages = sheet, master, master.data["stages"]
        self.products = Names("product", [name for stage in self.stages for name in stage["schemes"]], master.codes)
        values = defaultdict[str, dict[str, None]](dict)
        own = [scheme.get("attributes", {}) for stage in self.stages for scheme in stage["schemes"].values()]
        for attributes in (*master.data.get("attributes", {}).values(), *own):
            for attribute, value in attributes.items():
                values[attribute][str(value)] = None
        self.values = {attribute: NameMatcher(found) for attribute, found in values.items() if attribute != SETUP}
        self.seen: dict[object, SheetCell] = {}
        self.has_rules = False

    def read(self, row: Row) -> None:
        sheet = self.sheet
        ends = {
            end: cell for end in ("from", "to") if (cell := sheet.cell(end, row)) and cell.text.casefold() not in ANY
        }
        effects: Data = {"time": sheet.number("time", row, is_time=True), "cost": sheet.number("cost", row)}
        effects["forbidden"] = cell.flag() or None if (cell := sheet.cell("forbidden", row)) else None
        effects = {key: value for key, value in effects.items() if value is not None}
        products = [name for cell in ends.values() if (name := self.products.find(cell))]
        if not effects:
            sheet.account.leave_out(row[0], "for want of a time or a cost")
        elif len(products) == 2 and not sheet.cell("attribute", row):
            self._read_pair(row, products[0], products[1], effects)
        elif line := sheet.cell("line", row):
            raise line.error("only a change-over between two of the plant's products can be for one line")
        else:
            self._read_rule(row, ends, effects)

    def _once(self, key: object, row: Row) -> None:
        if (first := self.seen.setdefault(key, row[0])) is not row[0]:
            raise row[0].error(f"this change-over is there already, in row {first.row + 1}")

    def _read_pair(self, row: Row, before: str, after: str, effects: Data) -> None:
        """A change-over between two products goes into the matrices of each line that makes both."""
        cell = self.sheet.cell("line", row)
        line = NameMatcher(stage["name"] for stage in self.stages).pick("line", cell) if cell else None
        numbers = [
            number
            for number, stage in enumerate(self.stages)
            if line in (None, stage["name"]) and {before, after} <= stage["schemes"].keys()
        ]
        if not numbers:
            self.sheet.account.leave_out(row[0], "for two products that share no such line", f"{before} to {after}")
        for number in numbers:
            self._once((number, before, after), row)
            for effect in effects.keys() & MATRICES.keys():
                self.master.put(("stages", number, MATRICES[effect], before, after), effects[effect], row[0])
            banned = value_at(self.stages, (number, "forbidden", before)) or []
            if "forbidden" in effects and after not in banned:
                self.master.put(("stages", number, "forbidden", before), [*banned, after], row[0])

    def _read_rule(self, row: Row, ends: Mapping[str, SheetCell], effects: Data) -> None:
        rule: Data = {}
        if attribute := self._attribute(row, ends):
            rule = {"attribute": attribute} | {end: self.values[attribute].find(cell) for end, cell in ends.items()}
            if strangers := [cell.text for end, cell in ends.items() if rule[end] is None]:
                self.sheet.account.leave_out(row[0], "for a value that no product has", f"{attribute} {strangers[0]}")
                return
        name = " ".join([attribute or "any change", *(f"{end} {rule[end]}" for end in ends)])
        self._once(name, row)
        self.master.put(("changeovers", RULE_SET, "rules", name), rule | effects, row[0])
        self.has_rules = True

    def _attribute(self, row: Row, ends: Mapping[str, SheetCell]) -> str | None:
        """Return the attribute that a row names, or else the only one that has its values."""
        if cell := self.sheet.cell("attribute", row):
            if found := NameMatcher(self.values).find(cell):
                return found
            advice = f"import the products first, with {how_to_name(cell.text, 'attribute')}"
            raise cell.error(f"{unknown('attribute', cell.text, self.values)}; {advice}")
        fitting = [name for name, values in self.values.items() if all(map(values.find, ends.values()))]
        if ends and len(fitting) != 1:
            first = next(iter(ends.values()))
            raise first.error(
                "needs two of the plant's products, or a column 'attribute' that says whose values these are"
            )
        return fitting[0] if ends else None
