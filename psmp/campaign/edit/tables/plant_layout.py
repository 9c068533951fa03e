"""The list of a plant's editor tables, and the tables that belong to no stage."""

from dataclasses import replace
from functools import partial
from math import isfinite

from psmp.campaign.edit.tables.attributes import attribute_table
from psmp.campaign.edit.tables.declared import DeclaredLayout, has_own_table
from psmp.campaign.edit.tables.stage_layout import StageLayout, is_by_scheme
from psmp.campaign.model.plant import Plant
from psmp.editing.table_maker import FIXED_KEYS, Column
from psmp.files.cells import Cell, EditorTable, LazyTable, Row, as_text, unused_name
from psmp.files.paths import Data, spell
from psmp.files.quoting import quote
from psmp.files.toml.writing import inline
from psmp.report.table import titled

NEW_ROOM = 1000
"""The max of a new tank, and of a new store whose tank has none."""
LEADING_STAGE_KEYS = ("name", "running", "idle", "down", "down_every", "changeovers", "step", "changeover_uses")
"""These columns stand before those for work in progress, which REPLAN mostly fills in."""
KEYS_LAID_OUT_HERE = ("tanks", "periods", "orders", "deliveries", "stages", "stores", "attributes", "changeovers")


def plant_tables(plant: Plant, data: Data) -> list[LazyTable]:
    layout = _PlantLayout(plant, data)
    tables = [
        LazyTable("Tanks", layout.tanks),
        LazyTable("Demand", layout.demand),
        LazyTable("Orders", partial(layout.shipments, "orders")),
        LazyTable("Deliveries", partial(layout.shipments, "deliveries")),
    ]
    for number in range(len(plant.stages)):
        tables += StageLayout(plant, data, number).tables()
    return [
        *tables,
        LazyTable("Attributes", layout.attributes),
        LazyTable("Rule sets", layout.rule_sets),
        *(LazyTable(f"{rule_set}: rules", partial(layout.rules, rule_set)) for rule_set in plant.changeovers),
        LazyTable("Stores", layout.stores),
        *(LazyTable(f"{store}: space", partial(layout.space, store)) for store in plant.stores),
        *layout.own_tables((), but=KEYS_LAID_OUT_HERE if plant.imports else (*KEYS_LAID_OUT_HERE, "imports")),
        LazyTable("Stages", layout.stages),
        LazyTable("Feeds", layout.feeds),
        LazyTable("Title and units", layout.settings),
    ]


class _PlantLayout(DeclaredLayout):
    def tanks(self, name: str) -> EditorTable:
        new_tank = unused_name("T", [*self.plant.tanks, *self.plant.feeds])
        return self.records(("tanks",), name, new_row=f"tanks.{new_tank}={{min=0,max={NEW_ROOM},initial=0}}")

    def demand(self, name: str) -> EditorTable:
        """Return the periods, with a column for each tank that has a demand or that no scheme draws from."""
        plant, periods = self.plant, ("periods",)
        consumed = {material for stage in plant.stages for material in stage.raw_materials}
        tanks = plant.tanks_among([*plant.tanks_in_demand, *(plant.tanks.keys() - consumed)])
        columns = self.columns(periods, but=("name", "demand"))
        columns += [Column(tank, periods, ("demand", tank)) for tank in tanks]
        labels = [Cell(period.name or str(number)) for number, period in enumerate(plant.periods, 1)]
        like_the_last = {key: value for key, value in self.data["periods"][-1].items() if key != "name"}
        return EditorTable(
            name,
            caption=titled("Rate drawn from each tank", self.unit(self.model["periods", 0, "demand"])),
            header=["Period", *(column.heading for column in columns)],
            rows=self.rows(periods, columns, labels),
            new_row=f"periods.+={inline(like_the_last)}",
            new_columns={tank: f"periods.1.demand.{quote(tank, '.')}=0" for tank in plant.tanks if tank not in tanks},
        )

    def shipments(self, key: str, name: str) -> EditorTable:
        """Return the orders or the deliveries."""
        columns = [
            column._replace(heading=titled(column.heading, self.unit(self.model[key, 0, *column.after])))
            for column in self.columns((key,))
        ]
        if entries := self.data.get(key):
            last = {field: value for field, value in entries[-1].items() if field != "id"}
        else:
            likely_tanks = self.plant.tanks_in_demand if key == "orders" else []
            last = {"tank": [*likely_tanks, *self.plant.tanks][0], "time": 0}
        return self.records((key,), name, columns=columns, new_row=f"{key}.+={inline(last | {'amount': 0})}")

    def attributes(self, name: str) -> EditorTable:
        locations = {tank: ("attributes", tank) for tank in self.plant.tanks}
        caption = "What change-over rules go by. A scheme has those of the tank it fills"
        return attribute_table(
            name, caption, noun="Tank", data=self.data, locations=locations, in_force=self.plant.attributes
        )

    def rule_sets(self, name: str) -> EditorTable:
        sets = ("changeovers",)
        new_row = f"changeovers.{unused_name('set', self.plant.changeovers)}={{}}"
        table = self.records(sets, name, columns=self.columns(sets, but=("rules",)), new_row=new_row)
        rows = []
        for set_name, row in zip(self.plant.changeovers, table.rows, strict=True):
            stages = ", ".join(stage.name for stage in self.plant.stages if stage.changeovers == set_name)
            followers = Cell(stages, meaning="A stage names its rule set in the table Stages")
            rows.append(Row([*row.cells, followers], row.find_removal))
        return replace(table, header=[*table.header, "stages"], rows=rows)

    def rules(self, rule_set: str, name: str) -> EditorTable:
        rules = ("changeovers", rule_set, "rules")
        columns = []
        for column in self.columns(rules):
            field = self.model[*rules, 0, *column.after]
            columns.append(column._replace(heading=titled(column.heading, self.unit(field)), meaning=field.about.help))
        new_rule = spell(self.data, (*rules, unused_name("rule", self.plant.changeovers[rule_set].rules)))
        return self.records(rules, name, columns=columns, new_row=f"{new_rule}={{}}")

    def stores(self, name: str) -> EditorTable:
        tank_name, tank = next(iter(self.plant.tanks.items()))
        room = max(tank.max if isfinite(tank.max) else NEW_ROOM, tank.initial)
        new_row = f"stores.{unused_name('W', self.plant.stores)}={inline({'tanks': [tank_name], 'max': room})}"
        columns = self.columns(("stores",), first=("max",), but=("space",))
        table = self.records(("stores",), name, columns=columns, new_row=new_row)
        return table if table.rows else replace(table, caption="Tanks that share room; + adds a store")

    def space(self, store: str, name: str) -> EditorTable:
        location, members = ("stores", store), self.plant.stores[store].tanks
        rows = [
            Row([*row.cells, self.cell((*location, "space", tank))], row.find_removal)
            for tank, row in zip(members, self._name_rows((*location, "tanks")), strict=True)
        ]
        outsider = next((tank for tank in self.plant.tanks if tank not in members), None)
        new_row = f"{spell(self.data, location)}.tanks.+={as_text(outsider)}" if outsider else None
        caption = "The room that one unit of each tank takes; blank is 1"
        return EditorTable(name, caption, ["Tank", "space"], rows, new_row)

    def stages(self, name: str) -> EditorTable:
        fields = self.model["stages", 0].fields
        elsewhere = [key for key, shape in fields.items() if has_own_table(shape) or is_by_scheme(shape)]
        columns = self.columns(("stages",), first=LEADING_STAGE_KEYS, but=elsewhere)
        new_row = f'stages.+={{name="{unused_name("stage", self.plant.stage_names)}",schemes={{A={{cost=0}}}}}}'
        table = self.records(("stages",), name, columns=columns, new_row=new_row)
        rows = [
            Row([*row.cells, Cell(" ".join(stage.schemes))], row.find_removal)
            for stage, row in zip(self.plant.stages, table.rows, strict=True)
        ]
        return replace(table, header=[*table.header, "schemes"], rows=rows)

    def feeds(self, name: str) -> EditorTable:
        new_row = f"feeds.+={unused_name('feed', [*self.plant.feeds, *self.plant.tanks])}"
        return EditorTable(
            name, self.caption(self.model.fields["feeds"]), ["Feed"], self._name_rows(("feeds",)), new_row
        )

    def _name_rows(self, names: tuple[str, ...]) -> list[Row]:
        return self.rows(names, [Column("", names)])

    def settings(self, name: str) -> EditorTable:
        rows = []
        for keys, shape in self.model.flat_fields():
            if not has_own_table(shape) and keys[0] not in (*FIXED_KEYS, "feeds"):
                label = titled(shape.label, ", ".join(map(str, shape.choices)))
                rows.append(Row([Cell(label), self.cell(keys)]))
        return EditorTable(name, "Units are labels; nothing is converted", ["", "text"], rows)
