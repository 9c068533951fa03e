"""An edit is one step of a change to a data file. It applies alike to the file's data and to its text."""

import re
import tomllib
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from psmp.errors import PsmpError, unknown
from psmp.files.paths import Data, Location, children, spell, value_at
from psmp.files.quoting import QUOTED, split_outside_quotes, unquote

ANSWERS = {"yes": True, "no": False, "true": True, "false": False}
"""The words that may be typed for a flag."""
BARE_WORD_IN_TABLE = rf"{QUOTED}|(?<=[=,\[\s])(?P<word>[^\W\d][\w.-]*)(?=\s*[,\]}}])"
"""A word outside quotes that starts with a letter and ends a value, such as the P1 of {tank=P1}."""
DATE_WITHOUT_SECONDS = rf"{QUOTED}|(?P<date>\d{{4}}-\d\d-\d\d[T ]\d\d:\d\d)(?![:\d])"
"""A date outside quotes whose time of day lacks the seconds that TOML wants."""
LARGEST_WHOLE_NUMBER = 1e15
"""A larger number stays a float, since its last digits mean nothing."""


@dataclass(frozen=True)
class Put:
    """Sets a value, and makes the tables and lists that lead to it."""

    location: Location
    value: Any


@dataclass(frozen=True)
class Remove:
    location: Location


@dataclass(frozen=True)
class Rename:
    """Gives a key another name, in the same position."""

    location: Location
    name: str


Edit = Put | Remove | Rename


def split_assignment(assignment: str) -> tuple[str, str]:
    """Return the path and the value of a `PATH=VALUE`."""
    path, *value = split_outside_quotes(assignment, "=")
    if not value:
        raise PsmpError(f"'{assignment}' is not a change; write PATH=VALUE, such as tanks.P1.max=1500")
    return path.strip(), "=".join(value).strip()


def removal(data: Data, location: Location) -> Remove:
    """Return the edit that removes a value, or raise an error if there is none."""
    if value_at(data, location) is None:
        known = map(str, children(value_at(data, location[:-1])))
        raise PsmpError(f"{spell(data, location)}: cannot be removed: {unknown('entry', str(location[-1]), known)}")
    return Remove(location)


def parse_value(text: str) -> Any:
    """Read a TOML value. Anything else is taken as text, so that names need no quotes."""
    if unquote(text) != text:
        return unquote(text)
    text = re.sub(DATE_WITHOUT_SECONDS, _with_seconds, text)
    value = _toml_value(text)
    if value is None and text.startswith(("{", "[")):
        value = _toml_value(re.sub(BARE_WORD_IN_TABLE, _in_quotes, text))
    if value is not None:
        return value
    is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text)  # TOML refuses .5, 5. and 007
    return float(text) if is_number else text


def _toml_value(text: str) -> Any:
    """Return the value, or None if the text is no TOML."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return None


def _with_seconds(match: re.Match[str]) -> str:
    return f"{match[0]}:00" if match["date"] else match[0]


def _in_quotes(match: re.Match[str]) -> str:
    word = match["word"]
    return match[0] if word in (None, "true", "false") else f'"{word}"'


def int_if_whole(value: float) -> float:
    """Return a whole number as an int, so that it is written to a file as one."""
    return int(value) if value.is_integer() and abs(value) < LARGEST_WHOLE_NUMBER else value


def apply_to_data(data: Data, edit: Edit) -> None:
    node, key = holder_of(data, edit.location), edit.location[-1]
    match edit:
        case Put(value=value):
            put(node, key, copied(value))
        case Remove():
            del node[key]
        case Rename(name=name):
            entries = [(name if old == key else old, value) for old, value in node.items()]
            node.clear()
            node.update(entries)


def holder_of(data: Data, location: Location) -> Any:
    """Return the table or list that holds a location's last key. Those that are missing on the way are made."""
    node: Any = data
    for key, next_key in pairwise(location):
        if value_at(node, (key,)) is None:
            put(node, key, [] if isinstance(next_key, int) else {})
        node = node[key]
    return node


def put(node: Any, key: str | int, value: Any) -> None:
    """Set an entry of a table or list. The index after a list's last entry appends."""
    if isinstance(key, int) and key == len(node):
        node.append(value)
    else:
        node[key] = value


def copied(node: Any) -> Any:
    """Return a deep copy of plain data, several times faster than `copy.deepcopy` does."""
    if isinstance(node, dict):
        return {key: copied(value) for key, value in node.items()}
    return [copied(value) for value in node] if isinstance(node, list) else node
