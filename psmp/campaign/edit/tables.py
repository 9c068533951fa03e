"""The sheets of a plant."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import isfinite

from psmp.campaign.model.changes import uses_of_material
from psmp.campaign.model.down_times import spell_down, spell_recurrences, spell_time
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import SHIPMENTS
from psmp.files.answers import spell_names
from psmp.files.cells import (
    Cell,
    EditorTable,
    Row,
    as_level,
    as_names,
    as_number,
    as_optional_text,
    as_restart,
    as_text,
    as_time,
    unused,
)
from psmp.files.paths import Data, Location, spell, value_at
from psmp.files.quoting import quote
from psmp.files.toml_writing import inline
from psmp.report.table import titled

STOCK_COST_KEYS = ("holding_cost", "backlog_cost", "safety_stock", "safety_cost", "shortfall_cost")


def sheet_names(plant: Plant) -> list[str]:
    return list(_builders(plant, {}))


def sheet(plant: Plant, data: Data, number: int) -> EditorTable:
    name, build = list(_builders(plant, data).items())[number]
    return build(name)


def _builders(plant: Plant, data: Data) -> dict[str, Callable[[str], EditorTable]]:
    sheets = _Sheets(plant, data)
    builders: dict[str, Callable[[str], EditorTable]] = {"Tanks": sheets.tanks, "Demand": sheets.demand}
    builders |= {key.capitalize(): partial(sheets.shipments, key) for key in SHIPMENTS}
    for number, stage in enumerate(plant.stages):
        of_stage = _StageSheets(plant, data, number)
        builders |= {
            f"{stage.name}: schemes": of_stage.schemes,
            f"{stage.name}: limits": of_stage.limits,
            f"{stage.name}: change-overs": partial(of_stage.changeovers, "changeover_cost", "Cost", plant.units.cost),
            f"{stage.name}: set-up times": partial(of_stage.changeovers, "changeover_time", "Time", plant.units.time),
        }
    builders["Stores"] = sheets.stores
    builders |= {f"{store}: space": partial(sheets.space, store) for store in plant.stores}
    return builders | {"Stages": sheets.stages, "Feeds": sheets.feeds, "Title and units": sheets.general}


@dataclass
class _Sheets:
    plant: Plant
    data: Data

    def cell(self, *location: str | int, spell: Callable[[str], str] = as_number) -> Cell:
        value = value_at(self.data, location)
        return Cell("" if value is None else spell_time(value), location, spell)

    def tanks(self, name: str) -> EditorTable:
        keys, uses = ["min", "max", "initial", "final"], uses_of_material(self.data)
        keys += ["recover_by"] * any(tank.recover_by for tank in self.plant.tanks.values())
        keys += STOCK_COST_KEYS
        for key in SHIPMENTS:  # the last first, so that a removal leaves the others' numbers as they are
            for at, shipment in reversed(list(enumerate(getattr(self.plant, key)))):
                uses.setdefault(shipment.tank, []).append((key, at))
        rows = [
            Row(
                [Cell(tank, ("tanks", tank, "name"), spell=as_text), *(self.cell("tanks", tank, key) for key in keys)],
                [*uses.get(tank, ()), ("tanks", tank)],
            )
            for tank in self.plant.tanks
        ]
        new = f"tanks.{unused('T', [*self.plant.tanks, *self.plant.feeds])}={{min=0,max=1000,initial=0}}"
        return EditorTable(
            name,
            f"{titled('Stocks', self.plant.units.amount)} and what a unit costs; a blank max is no limit",
            ["Tank", *(key.replace("_", "\n") if key in STOCK_COST_KEYS else key for key in keys)],
            rows,
            new,
        )

    def stores(self, name: str) -> EditorTable:
        plant = self.plant
        rows = [
            Row(
                [
                    Cell(label, ("stores", label, "name"), spell=as_text),
                    self.cell("stores", label, "max"),
                    Cell(spell_names(store.tanks), ("stores", label, "tanks"), as_names),
                ],
                [("stores", label)],
            )
            for label, store in plant.stores.items()
        ]
        first, tank = next(iter(plant.tanks.items()))
        room = tank.max if isfinite(tank.max) else 1000
        new = f"stores.{unused('W', list(plant.stores))}={inline({'tanks': [first], 'max': max(room, tank.initial)})}"
        caption = "Tanks that share room" if rows else "Tanks that share room; a adds a store"
        return EditorTable(name, caption, ["Store", "max", "tanks"], rows, new)

    def space(self, store: str, name: str) -> EditorTable:
        members, place = self.plant.stores[store].tanks, ("stores", store)
        rows = [
            Row(
                [self.cell(*place, "tanks", at, spell=as_text), self.cell(*place, "space", tank)],
                [(*place, "tanks", at)],
            )
            for at, tank in enumerate(members)
        ]
        outside = next((tank for tank in self.plant.tanks if tank not in members), None)
        new = outside and f"{spell(self.data, place)}.tanks.+={as_text(outside)}"
        return EditorTable(name, "The room that one unit of each tank takes; blank is 1", ["Tank", "space"], rows, new)

    def demand(self, name: str) -> EditorTable:
        plant = self.plant
        consumed = {material for stage in plant.stages for material in stage.raw_materials}
        tanks = plant.tanks_among([*plant.tanks_in_demand, *(plant.tanks.keys() - consumed)])
        rows = [
            Row(
                [
                    Cell(plant.periods[at].name or str(at + 1)),
                    self.cell("periods", at, "length"),
                    *(self.cell("periods", at, "demand", tank) for tank in tanks),
                ],
                [("periods", at)],
            )
            for at in range(len(plant.periods))
        ]
        caption = titled("Rate drawn from each tank", plant.units.per_time(plant.units.amount))
        more = {tank: f"periods.1.demand.{quote(tank, '.')}=0" for tank in plant.tanks if tank not in tanks}
        new = f"periods.+={inline({key: value for key, value in self.data['periods'][-1].items() if key != 'name'})}"
        return EditorTable(name, caption, ["Period", "length", *tanks], rows, new, more)

    def shipments(self, key: str, name: str) -> EditorTable:
        plant, entries = self.plant, self.data.get(key, [])
        rows = [
            Row(
                [
                    self.cell(key, at, "tank", spell=as_text),
                    self.cell(key, at, "time", spell=as_time),
                    self.cell(key, at, "amount"),
                ],
                [(key, at)],
            )
            for at in range(len(entries))
        ]
        likely = plant.tanks_in_demand if key == "orders" else []
        last = entries[-1] if entries else {"tank": [*likely, *plant.tanks][0], "time": 0}
        new = f"{key}.+={inline(last | {'amount': 0})}"
        caption = f"Amounts that {'leave' if key == 'orders' else 'arrive'} at one instant"
        header = ["Tank", titled("time", plant.units.time), titled("amount", plant.units.amount)]
        return EditorTable(name, caption if rows else f"{caption}; a adds one", header, rows, new)

    def stages(self, name: str) -> EditorTable:
        rows = [
            Row(
                [
                    self.cell("stages", at, "name", spell=as_text),
                    self.cell("stages", at, "running", spell=as_optional_text),
                    Cell("yes" if stage.idle else "no", ("stages", at, "idle"), as_optional_text),
                    Cell(spell_down(self.data["stages"][at].get("down", ())), ("stages", at, "down"), as_optional_text),
                    Cell(spell_recurrences(stage.down_every), ("stages", at, "down_every"), as_optional_text),
                    self.cell("stages", at, "running_for"),
                    self.cell("stages", at, "changing_to", spell=as_optional_text),
                    self.cell("stages", at, "stopped_for"),
                    Cell(" ".join(stage.schemes)),
                ],
                [("stages", at)],
            )
            for at, stage in enumerate(self.plant.stages)
        ]
        new = f'stages.+={{name="{unused("stage", self.plant.stage_names)}",schemes={{A={{cost=0}}}}}}'
        return EditorTable(
            name,
            "Upstream first. Down: 10-12, 30-31. Every: week Sat..Mon",
            [
                "Stage",
                "running\nat 0",
                "may\nidle",
                "down",
                "down\nevery",
                "running\nfor",
                "changing\nto",
                "stopped\nfor",
                "schemes",
            ],
            rows,
            new,
        )

    def feeds(self, name: str) -> EditorTable:
        uses = uses_of_material(self.data)
        rows = [
            Row([self.cell("feeds", at, spell=as_text)], [*uses.get(feed, ()), ("feeds", at)])
            for at, feed in enumerate(self.plant.feeds)
        ]
        new = f"feeds.+={unused('feed', [*self.plant.feeds, *self.plant.tanks])}"
        return EditorTable(name, "Materials in unlimited supply", ["Feed"], rows, new)

    def general(self, name: str) -> EditorTable:
        entries = {"Title": ("name",), **{f"Unit of {key}": ("units", key) for key in ("time", "amount", "cost")}}
        rows = [Row([Cell(label), self.cell(*location, spell=as_text)]) for label, location in entries.items()]
        rows.append(Row([Cell("Start date"), self.cell("start", spell=as_time)]))
        counted = Cell(self.plant.stock_counted, ("stock_counted",), as_optional_text)
        rows.append(Row([Cell("Stock counted (always, period-end)"), counted]))
        return EditorTable(name, "Units are labels; nothing is converted", ["", "text"], rows)


@dataclass
class _StageSheets(_Sheets):
    number: int

    def _rows(self, cells: Callable[[str], Iterable[Cell]]) -> list[Row]:
        schemes = ("stages", self.number, "schemes")
        return [
            Row([Cell(name, (*schemes, name, "name"), spell=as_text), *cells(name)], [(*schemes, name)])
            for name in self.plant.stages[self.number].schemes
        ]

    def _new_scheme(self) -> str:
        name = unused("S", list(self.plant.stages[self.number].schemes))
        return f"{spell(self.data, ('stages', self.number, 'schemes', name))}={{cost=0}}"

    def schemes(self, name: str) -> EditorTable:
        plant, stage, schemes = self.plant, self.plant.stages[self.number], ("stages", self.number, "schemes")
        flows = {f"uses\n{material}": ("consumes", material) for material in stage.raw_materials}
        flows |= {f"makes\n{material}": ("produces", material) for material in stage.products}
        possible = {f"makes\n{tank}": ("produces", tank) for tank in plant.tanks}
        possible |= {f"uses\n{material}": ("consumes", material) for material in [*plant.feeds, *plant.tanks]}
        first = (*schemes, next(iter(stage.schemes)))
        more = {label: f"{spell(self.data, (*first, *key))}=0" for label, key in possible.items() if label not in flows}
        columns = {"cost": ("cost",), **flows}
        rows = self._rows(lambda scheme: (self.cell(*schemes, scheme, *key) for key in columns.values()))
        units = ", ".join(filter(None, map(plant.units.per_time, (plant.units.cost, plant.units.amount))))
        return EditorTable(
            name, titled("Operating cost and rates", units), ["Scheme", *columns], rows, self._new_scheme(), more
        )

    def limits(self, name: str) -> EditorTable:
        stage, place = self.plant.stages[self.number], ("stages", self.number)

        def cells(scheme: str) -> list[Cell]:
            entry: Location = (*place, "schemes", scheme)
            levels = enumerate(stage.schemes[scheme].level)
            return [
                *(Cell(f"{level:.12g}", (*entry, "level", end), as_level) for end, level in levels),
                *(self.cell(*entry, key) for key in ("min_run", "max_run")),
                Cell(spell_names(stage.forbidden.get(scheme, ())), (*place, "forbidden", scheme), as_names),
            ]

        header = ["Scheme", "lowest\nlevel", "highest\nlevel", "min\nrun", "max\nrun", "may not\nfollow it"]
        caption = f"Levels, {titled('run lengths', self.plant.units.time)}, forbidden successions"
        return EditorTable(name, caption, header, self._rows(cells), self._new_scheme())

    def changeovers(self, key: str, measure: str, unit: str, name: str) -> EditorTable:
        names, matrix = list(self.plant.stages[self.number].schemes), ("stages", self.number, key)
        rows = self._rows(
            lambda a: (self.cell(*matrix, a, b, spell=as_restart if a == b else as_number) for b in names)
        )
        caption = f"{titled(measure, unit)} from row to column; diagonal: a restart"
        return EditorTable(name, caption, ["From", *names], rows, self._new_scheme())
