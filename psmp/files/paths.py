"""A path such as `stages.batch.schemes.A.cost` is how a user addresses one value of a data file.

A location is the program's form of it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from psmp.errors import PsmpError, match_name, unknown
from psmp.files.quoting import quote, split_outside_quotes, unquote

Data = dict[str, Any]
"""A table of a data file as it was parsed, before any validation."""

Location = tuple[str | int, ...]
"""Keys and zero-based indices, from the top of the file down to a value."""

Pattern = tuple[str, ...]
"""A location in which EVERY may stand for any key or index."""

EVERY = "*"
APPEND = "+"
"""In a path, the entry after a list's last."""
MOST_DIGITS = 9
"""No list is so long that a position needs more, and `int` refuses a huge text."""


class _Step(NamedTuple):
    key: str | int
    parts_used: int = 1


def locate(data: Data, path: str) -> Location:
    """Return where a typed path leads. Its last parts may name entries that do not exist yet."""
    parts = [unquote(part.strip()) for part in split_outside_quotes(path, ".")]
    if not all(parts):
        raise PsmpError(f"'{path}' is not a path; a path looks like tanks.P1.max")
    location: list[str | int] = []
    node: Any = data
    while parts:
        if node is not None and not isinstance(node, dict | list):
            raise PsmpError(f"{path}: {spell(data, tuple(location))} is a single value, with no '{parts[0]}' in it")
        step = _next_step(node, parts, path)
        location.append(step.key)
        node = value_at(node, (step.key,))
        parts = parts[step.parts_used :]
    return tuple(location)


def _next_step(node: Data | list[Any] | None, parts: list[str], path: str) -> _Step:
    """Return the key that a path goes on with. It may take several parts, because a name may hold dots."""
    if node is None:
        return _Step(0 if parts[0] == APPEND else parts[0])
    keys: dict[str, str | int] = {key: key for key in node} if isinstance(node, dict) else {**_names_in(node)}
    for used in range(len(parts), 0, -1):
        typed = ".".join(parts[:used])
        # The last part keeps its case, or `tanks.p1={...}` would replace P1 where it should add p1.
        name = typed if used == len(parts) else match_name(typed, keys)
        if name in keys:
            return _Step(keys[name], parts_used=used)
    if isinstance(node, dict):
        return _Step(parts[0])
    if parts[0] == APPEND:
        return _Step(len(node))
    if not parts[0].isdecimal():
        known = list(keys) or [str(number) for number in range(1, len(node) + 1)]
        raise PsmpError(f"{path}: {unknown('entry', parts[0], known)}")
    if len(parts[0]) > MOST_DIGITS or not 1 <= int(parts[0]) <= len(node) + 1:
        raise PsmpError(f"{path}: there is no entry {parts[0]}; the list has {len(node)}, counted from 1")
    return _Step(int(parts[0]) - 1)


def _names_in(entries: list[Any]) -> dict[str, int]:
    """Return the index of the first entry with each name. An entry is a name, or a table that may have one."""
    names: dict[str, int] = {}
    for index, entry in enumerate(entries):
        name = entry.get("name") if isinstance(entry, dict) else entry
        if isinstance(name, str) and name:
            names.setdefault(name, index)
    return names


def value_at(node: Any, location: Location) -> Any:
    """Return the value at a location, or None if there is none."""
    for key in location:
        if isinstance(node, dict):
            node = node.get(key)
        elif isinstance(node, list) and isinstance(key, int) and key < len(node):
            node = node[key]
        else:
            return None
    return node


def spell(data: Data, location: Location) -> str:
    """Return the path that a user would type for a location."""
    parts = [
        _spell_index(value_at(data, location[:depth]), key) if isinstance(key, int) else key
        for depth, key in enumerate(location)
    ]
    return ".".join(quote(part, ".") for part in parts)


def _spell_index(entries: Any, index: int) -> str:
    """Return a table's name if that leads to it, and otherwise the entry's position counted from 1."""
    name = value_at(entries, (index, "name"))
    if isinstance(name, str) and _names_in(entries).get(name) == index:
        return name
    return str(index + 1)


def children(node: Any) -> list[str | int]:
    """Return the keys of a table or the indices of a list. A single value has none."""
    if isinstance(node, dict):
        return list(node)
    return list(range(len(node))) if isinstance(node, list) else []


def matching(node: Any, pattern: Pattern, above: Location = ()) -> Iterator[tuple[Location, Any]]:
    """Yield each location under a node that fits a pattern, with its value. `above` is the node's own location."""
    if not pattern:
        yield above, node
        return
    first, rest = pattern[0], pattern[1:]
    if first == EVERY:
        keys = children(node)
    elif isinstance(node, dict) and first in node:
        keys = [first]
    else:
        return
    ends_in_one_key = len(rest) == 1 and rest[0] != EVERY
    for key in keys:
        child = node[key]
        if not rest:
            yield (*above, key), child
        elif not ends_in_one_key:
            yield from matching(child, rest, (*above, key))
        elif isinstance(child, dict) and rest[0] in child:  # this saves a generator for each of 20,000 orders
            yield (*above, key, rest[0]), child[rest[0]]


def fits(location: Location, pattern: Pattern) -> bool:
    if len(location) != len(pattern):
        return False
    return all(wanted in (EVERY, key) for key, wanted in zip(location, pattern, strict=True))


def leaves(node: Any, location: Location = ()) -> Iterator[Location]:
    """Yield the location of each single value under a node."""
    if not isinstance(node, dict | list):
        yield location
    for key in children(node):
        yield from leaves(node[key], (*location, key))
