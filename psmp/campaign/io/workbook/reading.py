"""The sheets of a workbook as a plant's data, with the cell that each value came from."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from psmp.campaign.io.importing.demand import HEADINGS, read_periods
from psmp.campaign.io.importing.found import Found
from psmp.campaign.io.workbook import layout
from psmp.campaign.model.validation import build_plant
from psmp.dates import moment_of
from psmp.errors import PsmpError, closest
from psmp.files.edits import put
from psmp.files.mistakes import DataError
from psmp.files.paths import Data, Location, spell, value_at
from psmp.files.schema import Units, format_mistakes
from psmp.files.spreadsheet import SheetCell, SheetOptions, Spreadsheet
from psmp.files.spreadsheet.cell import shortest
from psmp.files.spreadsheet.places import Places
from psmp.files.spreadsheet.table import Names, heading_key

Record = dict[str, SheetCell]
"""A row by its headings, without the columns that the sheet lacks."""
NAMING = ("key", "feed", "tank", "store", "stage", "scheme", "material", "from", "to")


def plant_from_workbook(path: Path) -> Data:
    """The data of a valid plant, or an error that names sheets and cells."""
    reader = _Reader(Spreadsheet(path, SheetOptions(ignore=layout.REMARKS, can_be_given=False)))
    try:
        reader.read()
        build_plant(reader.data, str(path))
    except DataError as error:
        raise reader.places.explain(error, reader.data) from error
    return reader.data


class _Reader:
    def __init__(self, book: Spreadsheet) -> None:
        self.book, self.places = book, Places(str(book.path))
        self.data: Data = {}

    def read(self) -> None:
        self._settings()
        self._check_titles()
        for at, row in enumerate(self._records("Feeds")):
            self._put(("feeds", at), row["feed"].name, row["feed"])
        for row in self._records("Tanks"):
            self._entry(("tanks", self._name(row, "tank")), row, "tank", layout.TANK_VALUES)
        for at, row in enumerate(self._records("Stages")):
            self._entry(("stages", at), row, "stage", {"name": str, **layout.STAGE_VALUES})
        self._schemes()
        self._successions()
        for stage, row in self._by_stage("Down"):
            place = self._next((*stage, "down"))
            self._put(place, [row[edge].number_or_date() for edge in ("from", "to")], row["from"])
            self.places.known[*place, 1] = row["to"].place
        for key, columns in layout.STAGE_LISTS.items():
            for stage, row in self._by_stage(layout.title_of(key)):
                self._entry(self._next((*stage, key)), row, "stage", columns)
        self._periods()
        tanks = Names(self.data["tanks"])
        for key, columns in layout.PLANT_LISTS.items():
            for at, row in enumerate(self._records(layout.title_of(key))):
                self._entry((key, at), row, "tank", columns)
                self.data[key][at]["tank"] = tanks.find(row["tank"]) or row["tank"].name
        self._stores(tanks)

    def _settings(self) -> None:
        keys = Names(layout.SETTINGS)
        for row in self._records("Plant"):
            if (cell := row.get("value")) and not cell.is_empty:
                key = keys.pick("key", row["key"])
                self._put(tuple(key.split(".")), _value(cell, layout.SETTINGS[key]), cell)
                if mistakes := list(format_mistakes(self.data)):  # a newer format may well have other keys
                    raise DataError("", self.data, mistakes)

    def _check_titles(self) -> None:
        """Sheets of the user's own are welcome, but a misspelt title would silently drop a table."""
        titles = set(map(heading_key, self.book.names))
        missing = [title for title in layout.HEADERS if heading_key(title) not in titles]
        if lacking := [title for title in layout.REQUIRED if title in missing]:
            raise PsmpError(
                f"{self.book.path}: is not a whole plant, since it has no sheet {', '.join(lacking)}. "
                "IMPORT reads demand, orders and stocks; EXPORT with what=data writes a plant's workbook"
            )
        for name in self.book.names:
            meant = closest(name, layout.HEADERS)
            if meant == "Stores" and not heading_key(name).startswith("stor"):
                continue  # a workbook with no stores may well have its own sheet of Stocks or Scores
            if meant in missing:
                raise PsmpError(
                    f"{self.book.path}: unknown sheet '{name}'; call it '{meant}', or something unlike that"
                )

    def _schemes(self) -> None:
        for stage, row in self._by_stage("Schemes"):
            place = (*stage, "schemes", self._name(row, "scheme"))
            self._entry(place, row, "scheme", layout.SCHEME_VALUES)
            if given := [row[key] for key in layout.LEVELS if key in row and not row[key].is_empty]:
                self._put(
                    (*place, "level"), [row[key].number(1) if key in row else 1 for key in layout.LEVELS], given[0]
                )
        materials = Names([*self.data.get("feeds", ()), *self.data["tanks"]])
        for stage, row in self._by_stage("Flows"):
            scheme, material = self._scheme(stage, row["scheme"]), materials.pick("tank or feed", row["material"])
            if not (flows := [key for key in layout.FLOWS if key in row and not row[key].is_empty]):
                raise row["material"].error(f"needs a rate under {' or '.join(layout.FLOWS)}")
            for key in flows:
                self._put((*stage, "schemes", scheme, key, material), row[key].number(), row[key])

    def _successions(self) -> None:
        for stage, row in self._by_stage("Changeovers"):
            pair = [self._scheme(stage, row[key]) for key in ("from", "to") if key == "from" or row[key].text]
            for heading, key in layout.CHANGEOVERS.items():
                if (cell := row.get(heading)) and not cell.is_empty:
                    if len(pair) == 1 and cell.number():
                        raise row["to"].error("the scheme is missing")
                    self._put((*stage, key, *pair), cell.number() if pair[1:] else {}, cell)
        for stage, row in self._by_stage("Forbidden"):
            place = (*stage, "forbidden", self._scheme(stage, row["from"]))
            if row["to"].text:
                self._put(self._next(place), self._scheme(stage, row["to"]), row["to"])
            else:
                self._put(place, [], row["from"])

    def _periods(self) -> None:
        start, units = self.data.get("start"), Units.model_construct(**self.data.get("units", {}))
        found = Found(Names(self.data["tanks"]), units, moment_of(start) if start else None, self.places)
        sheet = self.book.named("Periods")
        assert sheet
        self.data["periods"] = read_periods(sheet.table([*HEADINGS, *self.data["tanks"]]), found)
        if found.start and not start:
            self.data["start"] = shortest(found.start)

    def _stores(self, tanks: Names) -> None:
        """A row for each tank of a store. The store's max stands in one of them, or alike in several."""
        for row in self._records("Stores"):
            store, tank = ("stores", self._name(row, "store")), tanks.pick("tank", row["tank"])
            self.places.known.setdefault(store, row["store"].place)
            self._put(self._next((*store, "tanks")), tank, row["tank"])
            if (cell := row.get("space")) and not cell.is_empty:
                self._put((*store, "space", tank), cell.number(), cell)
            if (cell := row.get("max")) and not cell.is_empty and cell.number() != value_at(self.data, (*store, "max")):
                self._put((*store, "max"), cell.number(), cell)

    def _records(self, title: str) -> list[Record]:
        sheet, header = self.book.named(title), layout.HEADERS[title]
        if sheet is None or not (sheet.values or title in layout.REQUIRED):
            return []
        table = sheet.table(header)
        columns = {key: table.required(key) if key in NAMING else table.column(key) for key in header}
        table.refuse_others(columns.values(), header)
        if title in layout.REQUIRED and not table.rows:
            raise table.error("has no rows below its header")
        return [{key: row[at] for key, at in columns.items() if at is not None} for row in table.rows]

    def _by_stage(self, title: str) -> Iterator[tuple[Location, Record]]:
        names = [stage["name"] for stage in self.data["stages"]]
        stages = Names(names)
        for row in self._records(title):
            yield ("stages", names.index(stages.pick("stage", row["stage"]))), row

    def _scheme(self, stage: Location, cell: SheetCell) -> str:
        schemes = value_at(self.data, (*stage, "schemes")) or {}
        return cell.name if cell.name in schemes else Names(schemes).pick("scheme", cell)

    def _name(self, row: Record, what: str) -> str:
        if not row[what].text:
            raise row[what].error(f"the {what} is missing")
        return row[what].name

    def _next(self, location: Location) -> Location:
        return (*location, len(value_at(self.data, location) or ()))

    def _entry(self, location: Location, row: Record, first: str, columns: layout.Columns) -> None:
        self._put(location, {"name": self._name(row, first)} if "name" in columns else {}, row[first])
        for key, kind in columns.items():
            if cell := row.get(key):
                self.places.known[*location, key] = cell.place
                if not cell.is_empty:
                    self._put((*location, key), _value(cell, kind), cell)

    def _put(self, location: Location, value: Any, cell: SheetCell) -> None:
        if value_at(self.data, location) is not None:
            first = self.places.nearest(location).rpartition(", ")[2]
            raise cell.error(f"{spell(self.data, location)} is given already, in {first}")
        node: Any = self.data
        for key, below in pairwise(location):
            if value_at(node, (key,)) is None:
                put(node, key, [] if isinstance(below, int) else {})
            node = node[key]
        put(node, location[-1], value)
        self.places.known[location] = cell.place


def _value(cell: SheetCell, kind: Any) -> str | float | date:
    kind = type(get_args(kind)[0]) if get_origin(kind) is Literal else kind
    if kind is str or (kind is Any and not cell.is_number):
        return cell.name
    if kind is datetime:
        return shortest(cell.moment())
    return cell.flag() if kind is bool else cell.number_or_date()
