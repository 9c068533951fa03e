"""Read routings: a row for each product that a line can make. The line is a stage, and the row one of its schemes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from psmp.campaign.io.master.changeovers import set_setups
from psmp.campaign.io.master.measures import Measure, Unit, tidy, unit_in
from psmp.campaign.io.master.sheet import MasterData, MasterSheet, Names
from psmp.files.paths import Data, Location, value_at
from psmp.files.schema import Units
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, some
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.rows import Row
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.units import span_of_unit, split_quantity

DEFAULT_TIME_UNIT = "h"
"""A new plant counts in this unit, unless its rates are per day."""
LENGTHS = {"min_run": "min_lot", "max_run": "max_lot", "batch_time": "batch_size"}
"""A scheme's keys that are lengths of time, each with the role that gives it as an amount."""
OF_THE_SCHEME = ("rate", "cost", "setup_time", "setup_cost", *LENGTHS, *LENGTHS.values())
MEANING = "routings. Each line is a stage, and each row a scheme that fills its product's tank."


def read_routings(account: SheetAccount, master: MasterData) -> None:
    account.meaning = MEANING
    sheet = MasterSheet(account, required=("line", "product", "rate"))
    rows = sheet.rows()
    sheet.take_rate_unit(rows)
    if not master.data.get("stages"):
        master.data["units"] = _units_named(sheet, rows)
    _Routings(sheet, master).read(rows)


def _units_named(sheet: MasterSheet, rows: list[Row]) -> Data:
    """Return the units of a new plant. The rate says most about them."""
    units = [unit_in(heading) for role in OF_THE_SCHEME if (heading := sheet.heading(role))]
    in_rows = {cell.text for row in rows if (cell := sheet.cell("unit", row))}
    in_cell = unit_in(replace(first := rows[0][sheet.columns["rate"]], value=f"({split_quantity(first.text)[1]})"))
    amounts = [word for unit in (*units, in_cell) for word in (unit.amount, unit.per_amount)]
    is_daily = span_of_unit(units[0].per_time or in_cell.per_time) == timedelta(days=1)
    named = {
        "time": "day" if is_daily else DEFAULT_TIME_UNIT,
        "amount": next(filter(None, amounts), in_rows.pop() if len(in_rows) == 1 else ""),
        "cost": next((unit.cost for unit in units if unit.cost), ""),
    }
    return {key: word for key, word in named.items() if word}


class _Routings:
    def __init__(self, sheet: MasterSheet, master: MasterData) -> None:
        self.sheet, self.master, self.data = sheet, master, master.data
        self.stages: list[Data] = self.data.setdefault("stages", [])
        self.lines = Names("line", [stage["name"] for stage in self.stages])
        self.materials = Names("product", [*self.data.get("feeds", ()), *self.data["tanks"]], master.codes)
        self.first_rows: dict[Location, Row] = {}
        self.inputs: dict[str, SheetCell] = {}
        self._measure()

    def _unit(self, role: str) -> Unit:
        heading = self.sheet.heading(role)
        return unit_in(heading) if heading else Unit()

    def _measure(self) -> None:
        """Settle what each column of numbers means, and say so in the account."""
        sheet, units = self.sheet, self.master.units
        time, amount = units.time or "unit of time", units.amount or "unit"
        cost, heading = self._unit("cost"), sheet.heading("cost")
        is_unit_cost = bool(heading and re.match("unit|stuck", folded(heading.text)) and not cost.per_time)
        self.is_cost_per_amount = bool(cost.per_amount) or is_unit_cost
        self.is_rate_inverse = bool(self._unit("rate").time and self._unit("rate").per_amount)
        self.in_amounts = {*LENGTHS.values(), *(key for key in LENGTHS if self._unit(key).amount)}
        sheet.measure("rate", units, f"time per {amount}" if self.is_rate_inverse else f"rate, in {amount} per {time}")
        sheet.measure("cost", units, f"cost per {amount if self.is_cost_per_amount else time}")
        sheet.measure("setup_time", units, f"time of a change-over to the product, in {time}")
        sheet.measure("setup_cost", units, "cost of a change-over to the product")
        for key, as_amount in LENGTHS.items():
            for role in (key, as_amount):
                sheet.measure(role, units, f"{key}, {'as an amount' if role in self.in_amounts else f'in {time}'}")
        inputs, amounts = sheet.several["input"], sheet.several["input_amount"]
        if amounts and len(amounts) != len(inputs):
            raise sheet.table.header[amounts[-1]].error("each column of inputs needs its own column of amounts")
        self.shares = [Measure(sheet.table.header[at], at, Units(time=units.time)) for at in amounts]
        for at, share in zip(amounts, self.shares, strict=True):
            sheet.account.readings[at] = share.reading(f"input per {time if share.unit.per_time else f'{amount} made'}")
        if not amounts:
            sheet.account.readings |= dict.fromkeys(inputs, f"input, of which one {amount} makes one")

    def read(self, rows: list[Row]) -> None:
        sheet, was_new, line = self.sheet, not self.stages, None
        setups = {}
        for row in rows:
            line = sheet.cell("line", row) or line or row[sheet.columns["line"]]
            if line.row != row[0].row and not sheet.cell("line", row):
                sheet.account.remark(row[0], "taken to be for the line above", line.text)
            rate = sheet.number("rate", row, is_time=self.is_rate_inverse)
            product = self.materials.name(row[sheet.columns["product"]])
            scheme = self._scheme(self.lines.name(line), product)
            if scheme in self.first_rows:
                self._check_agrees(row, self.first_rows[scheme])
            elif not rate:
                sheet.account.leave_out(row[0], "for want of a rate", f"{product} on {line.text}")
                continue
            else:
                self.first_rows[scheme] = row
                self._read_scheme(scheme, line, product, tidy(1 / rate) if self.is_rate_inverse else rate, row)
                time, cost = sheet.number("setup_time", row, is_time=True), sheet.number("setup_cost", row)
                if time is not None or cost is not None:
                    setups[scheme] = (time or 0, cost or 0, row[0])
            self._read_inputs(scheme, product, row)
        if not self.first_rows:
            raise sheet.table.error("has no row with a rate above 0")
        set_setups(self.master, setups)
        self._settle_materials()
        self.master.notes += [*sheet.unit_warnings(rows, self.master.units), *self._on_kept_schemes()]
        if was_new:
            self._put_upstream_first()

    def _scheme(self, line: str, product: str) -> Location:
        """Return where a line's scheme for a product is, or will be. One that was renamed is known by its product."""
        number = next((at for at, stage in enumerate(self.stages) if stage["name"] == line), len(self.stages))
        schemes = value_at(self.stages, (number, "schemes")) or {}
        if product in schemes:
            return ("stages", number, "schemes", product)
        makers = [name for name, scheme in schemes.items() if list(scheme.get("produces", ())) == [product]]
        return ("stages", number, "schemes", makers[0] if len(makers) == 1 else product)

    def _check_agrees(self, row: Row, first: Row) -> None:
        """A further row for a line and a product may only add an input."""
        sheet = self.sheet
        for at in (
            *(sheet.columns[role] for role in OF_THE_SCHEME if role in sheet.columns),
            *sheet.several["attribute"],
        ):
            if not row[at].is_empty and row[at].text != first[at].text:
                advice = (
                    f"give one row for each line and product, or choose with {how_to_say('where', 'HEADING=VALUE')}"
                )
                raise row[at].error(f"is {row[at].text}, but cell {first[at].address} says otherwise; {advice}")

    def _read_scheme(self, scheme: Location, line: SheetCell, product: str, rate: float, row: Row) -> None:
        sheet, put = self.sheet, self.master.put
        if scheme[1] == len(self.stages):
            put(scheme[:2], {"name": self.lines.name(line), "idle": True}, line)
        if product not in self.data["tanks"]:
            put(("tanks", product), {"initial": 0}, row[sheet.columns["product"]])
        old = value_at(self.data, scheme) or {}
        if old_rate := old.get("produces", {}).get(product):
            for flows in (old["produces"], old.get("consumes", {})) if old_rate != rate else ():
                flows.update({name: tidy(flow * rate / old_rate) for name, flow in flows.items()})  # the recipe stays
        put((*scheme, "produces", product), rate, row[sheet.columns["rate"]])
        if (cost := sheet.number("cost", row)) is not None:
            put((*scheme, "cost"), tidy(cost * rate) if self.is_cost_per_amount else cost, row[sheet.columns["cost"]])
        for key, as_amount in LENGTHS.items():
            lengths = {}
            for role in (key, as_amount):
                if (number := sheet.number(role, row, is_time=role not in self.in_amounts)) is not None:
                    lengths[role] = tidy(number / rate) if role in self.in_amounts else number
            if given := [role for role, length in lengths.items() if length]:
                strictest = (min if key == "max_run" else max)(given, key=lengths.__getitem__)
                put((*scheme, key), lengths[strictest], row[sheet.columns[strictest]])
            elif lengths:  # planning systems write 0 for none
                old.pop(key, None)
        for name, value, cell in sheet.attributes(row):
            put((*scheme, "attributes", name), value, cell)

    def _read_inputs(self, scheme: Location, product: str, row: Row) -> None:
        rate = value_at(self.data, (*scheme, "produces", product))
        for number, column in enumerate(self.sheet.several["input"]):
            if (cell := row[column]).is_empty:
                continue
            name, measure = self.materials.name(cell), self.shares[number] if self.shares else None
            share = measure.number(row) if measure else 1
            if share is None:
                raise cell.error(f"the amount of the input {name} is missing")
            flow = share if measure and measure.unit.per_time else tidy(share * rate)
            self.master.put((*scheme, "consumes", name), flow, cell)
            self.inputs[name] = cell

    def _settle_materials(self) -> None:
        """An input that has no tank is a feed, and a feed that a line has come to make is none."""
        old = self.data.get("feeds", [])
        feeds = [name for name in dict.fromkeys([*old, *self.inputs]) if name not in self.data["tanks"]]
        if feeds != old:
            self.data["feeds"] = feeds
        if new := [name for name in feeds if name not in old]:
            self.sheet.account.meaning += f" No line makes these inputs, so they are in unlimited supply: {some(new)}."

    def _on_kept_schemes(self) -> Iterator[str]:
        kept = [
            f"{name} on {stage['name']}"
            for number, stage in enumerate(self.stages)
            for name in stage["schemes"]
            if ("stages", number, "schemes", name) not in self.first_rows
        ]
        if kept:
            yield f"{self.sheet.table.source}: has no row for these schemes, which stay in the plant: {some(kept)}"

    def _put_upstream_first(self) -> None:
        """Order a new plant's stages so that each comes after those that supply it, as far as that can be."""

        def materials(stage: Data, key: str) -> set[str]:
            return {name for scheme in stage["schemes"].values() for name in scheme.get(key, ())}

        waiting = {
            at: (materials(stage, "consumes"), materials(stage, "produces")) for at, stage in enumerate(self.stages)
        }
        order: list[int] = []
        while waiting:
            supplied = (
                at
                for at, (drawn, _) in waiting.items()
                if not any(drawn & made for other, (_, made) in waiting.items() if other != at)
            )
            order.append(next(supplied, next(iter(waiting))))
            del waiting[order[-1]]
        self.stages[:] = [self.stages[at] for at in order]
        self.master.origins.known = {
            ("stages", order.index(int(at[1])), *at[2:]) if at[0] == "stages" else at: place
            for at, place in self.master.origins.known.items()
        }
