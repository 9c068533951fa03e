"""What `PATH=VALUE` does to a study's data: the model says how a value is read, and references follow a new name."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args, get_origin

from psmp.errors import PsmpError
from psmp.files.answers import split_names
from psmp.files.edits import (
    ANSWERS,
    Edit,
    Put,
    Rename,
    apply_to_data,
    copied,
    parse_value,
    removal,
    split_assignment,
)
from psmp.files.paths import Data, Location, locate, matching, spell, value_at
from psmp.files.quoting import unquote
from psmp.files.references import uses_of
from psmp.files.schema import bare, type_at
from psmp.files.shapes import shape_of
from psmp.studies.study import Study


def change(study: Study[Any, Any], data: Data, assignments: Sequence[str]) -> tuple[Data, list[Edit]]:
    changed, edits = copied(data), []
    for path, text in map(split_assignment, assignments):
        for edit in list(_edits(study, changed, locate(changed, path), text)):
            apply_to_data(changed, edit)
            edits.append(edit)
    return changed, edits


def uses(study: Study[Any, Any], data: Data, table: str, name: str) -> list[tuple[Location, bool]]:
    """Where an entry's name stands, and whether as a key. Later entries and inner keys come first."""
    found = {
        place: place[-1] == name and pattern[-1] != name
        for pattern in getattr(study, "references", {}).get(table, ())
        for place, value in matching(data, pattern)
        if value == name or (place[-1] == name and pattern[-1] != name)
    }
    found |= {use.location: use.is_key for use in uses_of(shape_of(study.problem), data, (table,), name)}
    return sorted(found.items(), key=lambda use: len(use[0]))[::-1]


def _edits(study: Study[Any, Any], data: Data, location: Location, text: str) -> Iterator[Edit]:
    if not text:
        yield removal(data, location)
        return
    kind, table, name = type_at(study.problem, location), str(location[0]), unquote(text)
    is_key = len(location) == 3 and location[2] == "name" and isinstance(location[1], str) and kind is None
    if is_key and value_at(data, location[:2]) is not None:
        if name != location[1] and name in data[table]:
            raise PsmpError(f"{spell(data, location)}: the name '{name}' is taken")
        yield from _renamings(study, data, table, str(location[1]), name)
        yield Rename(location[:2], name)
        return
    if location[2:] in ((), ("name",)) and isinstance(old := value_at(data, location), str):
        yield from _renamings(study, data, table, old, name)
    yield Put(location, _value(kind, text))


def _renamings(study: Study[Any, Any], data: Data, table: str, old: str, new: str) -> Iterator[Edit]:
    for place, is_key in uses(study, data, table, old) if old != new else ():
        yield Rename(place, new) if is_key else Put(place, new)


def _value(kind: Any, text: str) -> Any:
    """A name such as 100 is still a name, and a list needs no brackets."""
    if kind is str:
        return unquote(text)
    if kind is bool:
        return ANSWERS.get(unquote(text).casefold(), parse_value(text))
    if get_origin(kind) is list and not text.startswith("{"):
        inner = bare(get_args(kind)[0])
        if inner is str and text.startswith("[") and text.endswith("]"):
            return split_names(text[1:-1] + ",")
        if not text.startswith("["):
            return [part if inner is str else _value(inner, part) for part in split_names(text)]
    return parse_value(text)
