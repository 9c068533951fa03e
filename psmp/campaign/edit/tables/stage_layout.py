"""The editor tables of one stage: its schemes' flows, their limits, and its matrices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from psmp.campaign.edit.tables.attributes import attribute_table
from psmp.campaign.edit.tables.declared import DeclaredLayout, heading_of
from psmp.campaign.model.families import Effect, StageRules, attributes_of
from psmp.campaign.model.pin_checks import pin_mistakes
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.stage import Pin
from psmp.editing.table_maker import Column
from psmp.files.cells import Cell, EditorTable, LazyTable, Row, unused_name
from psmp.files.edits import int_if_whole
from psmp.files.paths import Data, Location, spell
from psmp.files.shapes import Form, Shape
from psmp.files.toml.writing import inline
from psmp.report.table import titled

FLOW_TABLE_KEYS = ("cost", "consumes", "produces")
"""A scheme's other fields are in the table of limits, or in that of attributes."""
EFFECT_OF_MATRIX: dict[str | int, Effect] = {"changeover_cost": "cost", "changeover_time": "time"}


def is_by_scheme(shape: Shape) -> bool:
    """Whether a field of a stage has an entry for each of the stage's schemes."""
    refers = shape.names.refers if shape.form is Form.MAPPING else None
    return refers is not None and refers.keys == ("schemes",)


class StageLayout(DeclaredLayout):
    def __init__(self, plant: Plant, data: Data, number: int) -> None:
        super().__init__(plant, data)
        self.stage = plant.stages[number]
        self.location = ("stages", number)
        self.schemes = (*self.location, "schemes")

    def tables(self) -> Iterator[LazyTable]:
        prefix = f"{self.stage.name}: "
        yield LazyTable(f"{prefix}schemes", self.flows)
        yield LazyTable(f"{prefix}limits", self.limits)
        if self.stage.changeovers is not None or any(scheme.attributes for scheme in self.stage.schemes.values()):
            yield LazyTable(f"{prefix}attributes", self.attributes)
        yield from self.own_tables(self.location, but=("schemes", "pinned"), prefix=prefix)
        yield LazyTable(f"{prefix}pins", self.pins)

    def flows(self, name: str) -> EditorTable:
        plant, fields = self.plant, self.model[self.schemes].entry.fields
        shown = [
            *self._flow_columns("consumes", self.stage.raw_materials),
            *self._flow_columns("produces", self.stage.products),
        ]
        possible = [
            *self._flow_columns("produces", list(plant.tanks)),
            *self._flow_columns("consumes", [*plant.feeds, *plant.tanks]),
        ]
        first_scheme = (*self.schemes, next(iter(self.stage.schemes)))
        headings = {column.heading for column in shown}
        new_columns = {
            column.heading: f"{spell(self.data, (*first_scheme, *column.after))}=0"
            for column in possible
            if column.heading not in headings
        }
        units = ", ".join(filter(None, (self.unit(fields["cost"]), self.unit(fields["produces"]))))
        table = self._by_scheme(name, [Column("cost", self.schemes, ("cost",)), *shown])
        return replace(table, caption=titled("Operating cost and rates", units), new_columns=new_columns)

    def _flow_columns(self, key: str, materials: Sequence[str]) -> list[Column]:
        heading = heading_of(self.model[self.schemes].entry.fields[key])
        return [Column(f"{heading}\n{material}", self.schemes, (key, material)) for material in materials]

    def limits(self, name: str) -> EditorTable:
        columns = self.columns(self.schemes, but=(*FLOW_TABLE_KEYS, "attributes"))
        for key, shape in self.model[self.location].fields.items():
            is_needless = key == "allowed_anyway" and not (self.stage.changeovers or self.stage.allowed_anyway)
            if is_by_scheme(shape) and not shape.is_matrix and not is_needless:
                columns.append(Column(heading_of(shape), (*self.location, key)))
        caption = f"Levels, {titled('run lengths and batches', self.plant.units.time)}, resources, bans"
        return replace(self._by_scheme(name, columns), caption=caption)

    def attributes(self, name: str) -> EditorTable:
        schemes = self.stage.schemes
        return attribute_table(
            name,
            "What change-over rules go by. In brackets: from the tank that is filled",
            noun="Scheme",
            data=self.data,
            locations={scheme: (*self.schemes, scheme, "attributes") for scheme in schemes},
            in_force={key: attributes_of(scheme, self.plant.attributes) for key, scheme in schemes.items()},
        )

    def pins(self, name: str) -> EditorTable:
        """Return the pins. A new one is a copy of the last, or else the first of some guesses that is valid."""
        location = (*self.location, "pinned")
        pin = None if self.stage.pinned else next(filter(self._can_keep, self._first_pins()), None)
        if pin is None:
            return self.records(location, name)
        entry = pin.model_dump() | {"start": self._as_typed(pin.start), "end": self._as_typed(pin.end)}
        return self.records(location, name, new_row=f"{spell(self.data, location)}.+={inline(entry)}")

    def _first_pins(self) -> Iterator[Pin]:
        """Yield short pins at the start of the stage's working time, and then at its end."""
        spans = list(self.stage.working_spans(0.0, self.plant.horizon))
        for at_start in (True, False) if spans else ():
            start, end = spans[0 if at_start else -1]
            for name, scheme in self.stage.schemes.items():
                length = min(1.0, end - start, scheme.max_run or 1.0)
                first = start if at_start else end - length
                yield Pin(scheme=name, start=first, end=first + length)

    def _can_keep(self, pin: Pin) -> bool:
        pinned = self.stage.model_copy(update={"pinned": [pin]})
        stages = [pinned if stage is self.stage else stage for stage in self.plant.stages]
        return not any(pin_mistakes(self.plant.model_copy(update={"stages": stages})))

    def _as_typed(self, time: float) -> datetime | float:
        return self.plant.calendar.moment(time) if self.plant.calendar else int_if_whole(time)

    def matrix(self, location: Location, name: str) -> EditorTable:
        """Return a matrix. If its rows are the schemes, they can be renamed, added and removed there too."""
        table = super().matrix(location, name)
        if not is_by_scheme(self.model[location]):
            return table
        schemes = self._by_scheme(name, [])
        rules, effect = self.plant.rules_of(self.stage), EFFECT_OF_MATRIX.get(location[-1])
        rows = []
        for scheme, row in zip(schemes.rows, table.rows, strict=True):
            cells = row.cells[1:]
            if rules and effect:
                cells = [_with_ruling(cell, rules, effect) for cell in cells]
            rows.append(Row([*scheme.cells, *cells], scheme.find_removal))
        return replace(table, rows=rows, new_row=schemes.new_row)

    def _by_scheme(self, name: str, columns: Sequence[Column]) -> EditorTable:
        new_scheme = spell(self.data, (*self.schemes, unused_name("S", self.stage.schemes)))
        return self.records(self.schemes, name, columns=columns, new_row=f"{new_scheme}={{cost=0}}")


def _with_ruling(cell: Cell, rules: StageRules, effect: Effect) -> Cell:
    """Return a matrix's cell with what the rules give for its pair, unless the file gives a value there."""
    assert cell.location
    before, after = map(str, cell.location[-2:])
    ruling = rules.ruling(before, after, effect)
    if cell.text or not ruling.rules:
        return cell
    return cell.implying(ruling.amount, f"From the rules: {', '.join(ruling.rules)}. A number here overrides them")
