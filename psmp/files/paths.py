"""Paths such as `stages.batch.schemes.A.cost`, which address one value of a data file."""

from collections.abc import Iterator, Set
from typing import Any

from psmp.errors import PsmpError, match_name, unknown
from psmp.files.quoting import quote, split_outside_quotes, unquote

Data = dict[str, Any]
Location = tuple[str | int, ...]
"""Keys and zero-based indices, from the top of the file down to a value."""

Pattern = tuple[str, ...]
"""A location in which EVERY may stand for any key or index."""

EVERY = "*"
APPEND = "+"


def locate(data: Data, path: str) -> Location:
    """Where a typed path leads. Its last parts may name entries that do not exist yet."""
    parts = [unquote(part.strip()) for part in split_outside_quotes(path, ".")]
    if not all(parts):
        raise PsmpError(f"'{path}' is not a path; a path looks like tanks.P1.max")
    location: list[str | int] = []
    node: Any = data
    while parts:
        if node is not None and not isinstance(node, dict | list):
            raise PsmpError(f"{path}: {spell(data, tuple(location))} is a single value, with no '{parts[0]}' in it")
        key, used = _next_key(node, parts, path)
        location.append(key)
        node, parts = value_at(node, (key,)), parts[used:]
    return tuple(location)


def _next_key(node: Data | list[Any] | None, parts: list[str], path: str) -> tuple[str | int, int]:
    """The key that the path goes on with, and how many parts spell it: a name may hold dots."""
    if node is None:
        return (0 if parts[0] == APPEND else parts[0]), 1
    keys: dict[str, str | int] = {key: key for key in node} if isinstance(node, dict) else {**_names_in(node)}
    for used in range(len(parts), 0, -1):
        typed = ".".join(parts[:used])
        # The last part keeps its case, or `tanks.p1={...}` would replace P1 where it should add p1.
        name = typed if used == len(parts) else match_name(typed, keys)
        if name in keys:
            return keys[name], used
    if isinstance(node, dict):
        return parts[0], 1
    if parts[0] == APPEND:
        return len(node), 1
    if not parts[0].isdecimal():
        raise PsmpError(f"{path}: {unknown('entry', parts[0], keys or map(str, range(1, len(node) + 1)))}")
    if len(parts[0]) > 9 or not 1 <= int(parts[0]) <= len(node) + 1:
        raise PsmpError(f"{path}: there is no entry {parts[0]}; the list has {len(node)}, counted from 1")
    return int(parts[0]) - 1, 1


def _names_in(entries: list[Any]) -> dict[str, int]:
    names: dict[str, int] = {}
    for index, entry in enumerate(entries):
        name = entry.get("name") if isinstance(entry, dict) else entry
        if isinstance(name, str) and name:
            names.setdefault(name, index)
    return names


def value_at(node: Any, location: Location) -> Any:
    """The value, or None where there is none."""
    for key in location:
        if isinstance(node, dict):
            node = node.get(key)
        elif isinstance(node, list) and isinstance(key, int) and key < len(node):
            node = node[key]
        else:
            return None
    return node


def spell(data: Data, location: Location) -> str:
    """The path that a user would type."""
    parts = []
    for depth, key in enumerate(location):
        if isinstance(key, int):
            entries = value_at(data, location[:depth])
            names = _names_in(entries) if isinstance(value_at(entries, (key,)), dict) else {}
            key = next((name for name, index in names.items() if index == key), str(key + 1))
        parts.append(quote(key, "."))
    return ".".join(parts)


def children(node: Any) -> list[str | int]:
    if isinstance(node, dict):
        return list(node)
    return list(range(len(node))) if isinstance(node, list) else []


def matching(node: Any, pattern: Pattern, above: Location = ()) -> Iterator[tuple[Location, Any]]:
    """Each location that fits a pattern, with its value."""
    if not pattern:
        yield above, node
        return
    first, rest = pattern[0], pattern[1:]
    for key in children(node) if first == EVERY else [first] if isinstance(node, dict) and first in node else ():
        if rest:
            yield from matching(node[key], rest, (*above, key))
        else:
            yield (*above, key), node[key]


def fits(location: Location, pattern: Pattern) -> bool:
    if len(location) != len(pattern):
        return False
    return all(wanted in (EVERY, key) for key, wanted in zip(location, pattern, strict=True))


def unknown_keys(node: Any, pattern: Pattern, known: Set[str], above: Location = ()) -> Iterator[Location]:
    """The locations that fit a pattern and end in a key that is not known. Each table is tested as a whole first."""
    for location, table in matching(node, pattern[:-1], above):
        if isinstance(table, dict) and not known >= table.keys():
            yield from ((*location, key) for key in table if isinstance(key, str) and key not in known)


def leaves(node: Any, location: Location = ()) -> Iterator[Location]:
    """Where each single value under a node stands."""
    if not isinstance(node, dict | list):
        yield location
    for key in children(node):
        yield from leaves(node[key], (*location, key))
