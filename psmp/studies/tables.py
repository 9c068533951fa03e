"""A study's data as the editor's tables, laid out from its model.

A field's `description` is its caption. A list of numbers, or a table by name, whose field is marked `along` another
top-level key gets a column for each entry of that key.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from psmp.files.answers import spell_names
from psmp.files.cells import Cell, EditorTable, Row, as_names, as_number, as_optional_text, as_text, as_value
from psmp.files.cells import unused_name as unused
from psmp.files.declarations import Along
from psmp.files.paths import Data, Location, children, spell, value_at
from psmp.files.schema import Problem, bare, is_table, type_at
from psmp.files.toml_writing import inline
from psmp.studies.changes import uses
from psmp.studies.study import Study

SETTINGS = "Settings"
MOST_COLUMNS = 60


def sheets(study: Study[Any, Any], problem: Problem, data: Data) -> list[EditorTable]:
    layout = _Layout(study, data, problem.model_dump(mode="json"))
    fields = [(keys, field) for keys, field in _fields(study.problem) if keys[0] not in ("format", "kind")]
    tables = [sheet for keys, field in fields if _has_rows(field) for sheet in layout.tables(keys, field)]
    rows = [
        Row([Cell(".".join(keys)), layout.cell(keys, field)])
        for keys, field in sorted(fields, key=lambda pair: pair[0][0] in Problem.model_fields)
        if not _has_rows(field)
    ]
    return [*tables, EditorTable(SETTINGS, "An emptied value takes its default", ["Key", "value"], rows)]


def _fields(model: Any, above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], FieldInfo]]:
    for name, field in model.model_fields.items():
        if is_table(inner := bare(field.annotation)):
            yield from _fields(inner, (*above, name))
        else:
            yield (*above, name), field


def _entry_type(field: FieldInfo) -> Any:
    kind = bare(field.annotation)
    return bare(get_args(kind)[-1]) if get_origin(kind) in (dict, list) else None


def _along(field: FieldInfo) -> str | None:
    for marker in field.metadata:
        if isinstance(marker, Along):
            return marker.key
    extra = field.json_schema_extra
    return str(extra["along"]) if isinstance(extra, dict) and "along" in extra else None


def _is_matrix(field: FieldInfo) -> bool:
    return get_origin(_entry_type(field)) is dict and _along(field) is not None


def _has_rows(field: FieldInfo) -> bool:
    return is_table(_entry_type(field)) or _is_matrix(field)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list) and not any(isinstance(entry, dict | list) for entry in value):
        return ", ".join(map(_text, value))
    return "" if value is None or value == {} else inline(value) if isinstance(value, dict | list) else str(value)


@dataclass
class _Layout:
    study: Study[Any, Any]
    data: Data
    whole: Data
    """The data with every default filled in."""

    def cell(self, location: Location, field: FieldInfo) -> Cell:
        return replace(self._plain_cell(location), meaning=field.description or "")

    def _plain_cell(self, location: Location) -> Cell:
        kind, given = type_at(self.study.problem, location), value_at(self.data, location)
        value = value_at(self.whole, location) if given is None else given
        if get_origin(kind) is list and bare(get_args(kind)[0]) is str:
            return Cell(spell_names(value or ()), location, as_names)
        if kind in (int, float) or (kind is not bool and type(value) in (int, float)):
            return Cell(_text(value), location, as_number)
        if kind is str:
            return Cell(_text(value), location, as_text if location[-1] == "name" else as_optional_text)
        return Cell(_text(value), location, as_value)

    def names(self, key: str) -> list[str]:
        entries = self.whole[key] or ()
        return [str(entry["name"] if isinstance(entry, dict) else entry) for entry in entries]

    def tables(self, location: Location, field: FieldInfo) -> Iterator[EditorTable]:
        """The table at a location, and then those inside its entries."""
        entries, title = value_at(self.whole, location), self._title(location)
        if _is_matrix(field):
            names = self.names(_along(field) or "")
            if len(names) <= MOST_COLUMNS:
                rows = [Row([Cell(a), *(self._plain_cell((*location, a, b)) for b in names)]) for a in names]
                yield EditorTable(title, field.description or "", ["From", *names], rows)
            return
        fields = list(_fields(_entry_type(field)))
        columns = {
            label: (below, inner)
            for keys, inner in fields
            if not _has_rows(inner)
            for label, below in self._columns(keys, inner)
        }
        rows = [self._row(location, key, list(columns.values())) for key in children(entries)]
        header = ["Name" if get_origin(bare(field.annotation)) is dict else "No.", *columns]
        yield EditorTable(title, field.description or "", header, rows, self._new_row(location, field))
        for key in children(entries):
            for keys, inner in fields:
                if _has_rows(inner):
                    yield from self.tables((*location, key, *keys), inner)

    def _title(self, location: Location) -> str:
        if len(location) == 1:
            return str(location[0]).replace("_", " ").capitalize()
        entry = location[1]
        name = entry if isinstance(entry, str) else value_at(self.whole, (*location[:2], "name"))
        return (
            f"{name}: {'.'.join(map(str, location[2:]))}" if name and len(location) == 3 else spell(self.data, location)
        )

    def _columns(self, keys: tuple[str, ...], field: FieldInfo) -> list[tuple[str, Location]]:
        label, along = "\n".join([".".join(keys[:-1]), keys[-1]]).strip(), _along(field)
        names = self.names(along) if along else []
        is_list = get_origin(bare(field.annotation)) is list
        if not 0 < len(names) <= MOST_COLUMNS or (is_list and not field.is_required()):
            return [(label, keys)]
        return [(f"{keys[-1]}\n{name}", (*keys, at if is_list else name)) for at, name in enumerate(names)]

    def _row(self, location: Location, key: str | int, columns: list[tuple[Location, FieldInfo]]) -> Row:
        entry, is_top = (*location, key), len(location) == 1
        name = key if isinstance(key, str) else value_at(self.whole, (*entry, "name"))
        used = uses(self.study, self.data, str(location[0]), name) if name and is_top else []
        first = Cell(key, (*entry, "name") if is_top else None, as_text) if isinstance(key, str) else Cell(str(key + 1))
        return Row(
            [first, *(self.cell((*entry, *below), field) for below, field in columns)],
            lambda: [*(use for use, _ in used), entry],
        )

    def _new_row(self, location: Location, field: FieldInfo) -> str | None:
        """A copy of the last entry, or else the first of the field's `examples`."""
        entries = value_at(self.data, location) or next(iter(field.examples or ()), None)
        if not entries:
            return None
        last, path = entries[children(entries)[-1]], spell(self.data, location)
        if isinstance(entries, dict):
            return f"{path}.{unused('new', list(entries))}={inline(last)}"
        named = {"name": unused("new", [entry.get("name") for entry in entries])} if "name" in last else {}
        return f"{path}.+={inline(last | named)}"
