"""A plant as tables of cells, each of which knows the `PATH=VALUE` that changes it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

from psmp.campaign.changes import change, uses_of_material
from psmp.campaign.document import Document
from psmp.campaign.plant import Plant
from psmp.campaign.validation import build_plant
from psmp.errors import PsmpError
from psmp.files.paths import Data, Location, spell, value_at
from psmp.files.quoting import quote
from psmp.files.toml_text import inline
from psmp.report.table import titled

MOST_ROWS_PASTED = 400


@dataclass(frozen=True)
class Cell:
    text: str
    location: Location | None = None
    """None for a cell that cannot be changed."""
    is_name: bool = False


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    removal: Sequence[Location] = ()
    """The entry, after whatever refers to it."""


@dataclass(frozen=True)
class Sheet:
    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    new_row: str | None = None
    """The assignment that adds a row."""
    new_columns: dict[str, str] = field(default_factory=dict)
    """The assignment that adds each column that there could be."""


def assignment(data: Data, cell: Cell, text: str) -> str | None:
    """What typing into a cell means. An emptied cell takes its default again."""
    assert cell.location
    text = text.strip()
    if text == cell.text or (not text and not cell.is_name and value_at(data, cell.location) is None):
        return None
    if cell.is_name or (text and not _is_number(text)):
        text = '"' + text.replace('"', '""') + '"'
    return f"{spell(data, cell.location)}={text}"


def block_changes(
    document: Document, number: int, corner: tuple[int, int], block: Sequence[Sequence[str]]
) -> tuple[list[str], list[tuple[Cell, str]]]:
    """The assignments that paste a block into a sheet, adding rows as needed, and what goes into which cell."""
    top, left = corner
    added: list[str] = []
    data, target = document.data, sheet(document.plant, document.data, number)
    width = max((at for row in block for at, text in enumerate(row, 1) if text.strip()), default=0)
    if left + width > len(target.header):
        raise PsmpError(
            f"the block is {width} columns wide, but there are {len(target.header) - left} from the cursor on"
        )
    while top + len(block) > len(target.rows):
        if target.new_row is None or len(added) == MOST_ROWS_PASTED:
            raise PsmpError(f"the block has {len(block)} rows, too many for this table")
        added.append(target.new_row)
        data = change(data, added[-1:])[0]
        target = sheet(build_plant(data, document.name), data, number)
    typed = [
        (cell, text)
        for row, texts in zip(target.rows[top:], block, strict=False)
        for cell, text in zip(row.cells[left:], texts[:width], strict=False)
        if cell.location
    ]
    names_last = sorted(typed, key=lambda entry: entry[0].is_name)  # the other cells' paths hold the old names
    return [*added, *filter(None, (assignment(data, cell, text) for cell, text in names_last))], typed


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def sheet_names(plant: Plant) -> list[str]:
    return list(_builders(plant, {}))


def sheet(plant: Plant, data: Data, number: int) -> Sheet:
    name, build = list(_builders(plant, data).items())[number]
    return build(name)


def _builders(plant: Plant, data: Data) -> dict[str, Callable[[str], Sheet]]:
    sheets = _Sheets(plant, data)
    builders: dict[str, Callable[[str], Sheet]] = {"Tanks": sheets.tanks, "Demand": sheets.demand}
    for number, stage in enumerate(plant.stages):
        of_stage = _StageSheets(plant, data, number)
        builders |= {f"{stage.name}: schemes": of_stage.schemes, f"{stage.name}: change-overs": of_stage.changeovers}
    return builders | {"Stages": sheets.stages, "Feeds": sheets.feeds, "Title and units": sheets.general}


def _unused(stem: str, taken: Sequence[str]) -> str:
    return next(name for number in count(len(taken) + 1) if (name := f"{stem}{number}") not in taken)


@dataclass
class _Sheets:
    plant: Plant
    data: Data

    def cell(self, *location: str | int, is_name: bool = False) -> Cell:
        value = value_at(self.data, location)
        return Cell("" if value is None else value if isinstance(value, str) else f"{value:.12g}", location, is_name)

    def tanks(self, name: str) -> Sheet:
        keys, uses = ("min", "max", "initial"), uses_of_material(self.data)
        rows = [
            Row(
                [Cell(tank, ("tanks", tank, "name"), is_name=True), *(self.cell("tanks", tank, key) for key in keys)],
                [*uses.get(tank, ()), ("tanks", tank)],
            )
            for tank in self.plant.tanks
        ]
        new = f"tanks.{_unused('T', [*self.plant.tanks, *self.plant.feeds])}={{min=0,max=1000,initial=0}}"
        return Sheet(name, titled("Limits and opening stocks", self.plant.units.amount), ["Tank", *keys], rows, new)

    def demand(self, name: str) -> Sheet:
        plant = self.plant
        consumed = {material for stage in plant.stages for material in stage.raw_materials}
        tanks = plant.tanks_among([*plant.tanks_in_demand, *(plant.tanks.keys() - consumed)])
        rows = [
            Row(
                [
                    Cell(str(at + 1)),
                    self.cell("periods", at, "length"),
                    *(self.cell("periods", at, "demand", tank) for tank in tanks),
                ],
                [("periods", at)],
            )
            for at in range(len(plant.periods))
        ]
        caption = titled("Rate drawn from each tank", plant.units.per_time(plant.units.amount))
        more = {tank: f"periods.1.demand.{quote(tank, '.')}=0" for tank in plant.tanks if tank not in tanks}
        new = f"periods.+={inline(self.data['periods'][-1])}"
        return Sheet(name, caption, ["Period", "length", *tanks], rows, new, more)

    def stages(self, name: str) -> Sheet:
        rows = [
            Row([self.cell("stages", at, "name", is_name=True), Cell(" ".join(stage.schemes))], [("stages", at)])
            for at, stage in enumerate(self.plant.stages)
        ]
        new = f'stages.+={{name="{_unused("stage", self.plant.stage_names)}",schemes={{A={{cost=0}}}}}}'
        return Sheet(name, "From upstream to downstream", ["Stage", "schemes"], rows, new)

    def feeds(self, name: str) -> Sheet:
        uses = uses_of_material(self.data)
        rows = [
            Row([self.cell("feeds", at, is_name=True)], [*uses.get(feed, ()), ("feeds", at)])
            for at, feed in enumerate(self.plant.feeds)
        ]
        new = f"feeds.+={_unused('feed', [*self.plant.feeds, *self.plant.tanks])}"
        return Sheet(name, "Materials in unlimited supply", ["Feed"], rows, new)

    def general(self, name: str) -> Sheet:
        entries = {"Title": ("name",), **{f"Unit of {key}": ("units", key) for key in ("time", "amount", "cost")}}
        rows = [Row([Cell(label), self.cell(*location, is_name=True)]) for label, location in entries.items()]
        return Sheet(name, "Units are labels; nothing is converted", ["", "text"], rows)


@dataclass
class _StageSheets(_Sheets):
    number: int

    def _rows(self, cells: Callable[[str], Iterator[Cell]]) -> list[Row]:
        schemes = ("stages", self.number, "schemes")
        return [
            Row([Cell(name, (*schemes, name, "name"), is_name=True), *cells(name)], [(*schemes, name)])
            for name in self.plant.stages[self.number].schemes
        ]

    def _new_scheme(self) -> str:
        name = _unused("S", list(self.plant.stages[self.number].schemes))
        return f"{spell(self.data, ('stages', self.number, 'schemes', name))}={{cost=0}}"

    def schemes(self, name: str) -> Sheet:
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
        return Sheet(
            name, titled("Operating cost and rates", units), ["Scheme", *columns], rows, self._new_scheme(), more
        )

    def changeovers(self, name: str) -> Sheet:
        names, matrix = list(self.plant.stages[self.number].schemes), ("stages", self.number, "changeover_cost")
        rows = self._rows(lambda a: (Cell("–") if a == b else self.cell(*matrix, a, b) for b in names))
        caption = titled("Cost of going from a row's scheme to a column's", self.plant.units.cost)
        return Sheet(name, caption, ["From", *names], rows, self._new_scheme())
