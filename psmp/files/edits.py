"""Changes to a data file, as plain records that apply alike to its data and to its text."""

import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from psmp.errors import PsmpError, unknown
from psmp.files.paths import Data, Location, children, spell, value_at
from psmp.files.quoting import QUOTED, split_outside_quotes, unquote

ANSWERS = {"yes": True, "no": False, "true": True, "false": False}
# The P1 of {tank=P1}: a word outside quotes that starts with a letter and ends a value.
BARE_WORD_IN_TABLE = rf"{QUOTED}|(?<=[=,\[\s])(?P<word>[^\W\d][\w.-]*)(?=\s*[,\]}}])"
MINUTE = r"(?P<minute>\d{4}-\d\d-\d\d[T ]\d\d:\d\d)(?![:\d])"  # TOML wants the seconds too


@dataclass(frozen=True)
class Put:
    location: Location
    value: Any


@dataclass(frozen=True)
class Remove:
    location: Location


@dataclass(frozen=True)
class Rename:
    location: Location
    name: str


Edit = Put | Remove | Rename


def split_assignment(assignment: str) -> tuple[str, str]:
    path, *value = split_outside_quotes(assignment, "=")
    if not value:
        raise PsmpError(f"'{assignment}' is not a change; write PATH=VALUE, such as tanks.P1.max=1500")
    return path.strip(), "=".join(value).strip()


def removal(data: Data, location: Location) -> Remove:
    if value_at(data, location) is None:
        known = map(str, children(value_at(data, location[:-1])))
        raise PsmpError(f"{spell(data, location)}: cannot be removed: {unknown('entry', str(location[-1]), known)}")
    return Remove(location)


def parse_value(text: str) -> Any:
    """A TOML value. Anything else is text, so that names need no quotes."""
    if unquote(text) != text:
        return unquote(text)
    text = re.sub(rf"{QUOTED}|{MINUTE}", lambda found: found[0] + ":00" * bool(found["minute"]), text)
    for spelling in (text, re.sub(BARE_WORD_IN_TABLE, _in_quotes, text) if text.startswith(("{", "[")) else text):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {spelling}")["value"]
    return float(text) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text) else text


def _in_quotes(match: re.Match[str]) -> str:
    word = match["word"]
    return match[0] if word in (None, "true", "false") else f'"{word}"'


def apply_to_data(data: Data, edit: Edit) -> None:
    *above, key = edit.location
    node: Any = data
    for step, below in zip(above, edit.location[1:], strict=True):
        if step not in children(node):
            put(node, step, [] if isinstance(below, int) else {})
        node = node[step]
    match edit:
        case Put(value=value):
            put(node, key, copied(value))
        case Remove():
            del node[key]
        case Rename(name=name):
            entries = [(name if old == key else old, value) for old, value in node.items()]
            node.clear()
            node.update(entries)


def put(node: Any, key: str | int, value: Any) -> None:
    if isinstance(key, int) and key == len(node):
        node.append(value)
    else:
        node[key] = value


def copied(node: Any) -> Any:
    """A deep copy of plain data, several times faster than `copy.deepcopy`."""
    if isinstance(node, dict):
        return {key: copied(value) for key, value in node.items()}
    return [copied(value) for value in node] if isinstance(node, list) else node
