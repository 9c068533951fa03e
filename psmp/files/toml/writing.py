"""Write data as new TOML text."""

import re
from collections.abc import Iterable
from functools import lru_cache
from math import isfinite
from typing import Any

from psmp.files.paths import Data

LONGEST_INLINE_TABLE = 100
"""A table that would take more characters than this on one line gets a header."""
LONGEST_NESTED_TABLE = 200
"""A table of tables that would take more characters than this on one line is broken up, however deep it lies."""


def write(data: Data) -> str:
    """Return the text of a new file, with a header for each large table and a line for each of its entries."""
    return "\n\n".join(_sections(data, ())).strip() + "\n"


def list_entry(entry: Data, keys: tuple[str, ...]) -> str:
    """Return one entry of the list of tables that the keys lead to, under its `[[header]]`."""
    return "\n\n".join(_sections(entry, keys, header=f"[[{dotted_key(keys)}]]"))


def _sections(table: Data, keys: tuple[str, ...], header: str = "") -> list[str]:
    """Return the table's own lines as one section, and then a section for each value that needs a header."""
    with_header = [key for key, value in table.items() if needs_header(value)]
    own_lines = [key_value(key, value) for key, value in table.items() if key not in with_header]
    sections = ["\n".join([header, *own_lines])]
    for key in with_header:
        if isinstance(table[key], list):
            sections += [list_entry(entry, (*keys, key)) for entry in table[key]]
        else:
            sections += sections_under((*keys, key), table[key])
    return sections


def sections_under(keys: tuple[str, ...], table: Data) -> list[str]:
    """Return a table under its header, with a line for each entry, or a header for each if they nest deeply."""
    are_all_tables = all(isinstance(entry, dict) for entry in table.values())
    is_nested = are_all_tables and any(map(_holds_tables_of_tables, table.values()))
    if not is_nested or len(inline(table)) <= LONGEST_NESTED_TABLE:
        return ["\n".join([f"[{dotted_key(keys)}]", *(key_value(name, value) for name, value in table.items())])]
    sections = []
    for name, entry in table.items():
        header = f"[{dotted_key((*keys, name))}]"
        own, *below = _sections(entry, (*keys, name), header)
        sections += below if below and own == header else [own, *below]  # the next header implies a bare one
    return sections


def _holds_tables_of_tables(entry: Data) -> bool:
    tables = (value for value in entry.values() if isinstance(value, dict))
    return any(isinstance(inner, dict) for table in tables for inner in table.values())


def needs_header(value: Any) -> bool:
    """Whether a value is written under a header: a list of tables, a table of tables, or a long table."""
    if isinstance(value, list):
        return bool(value) and all(isinstance(entry, dict) for entry in value)
    if isinstance(value, dict):
        return any(isinstance(entry, dict) for entry in value.values()) or len(inline(value)) > LONGEST_INLINE_TABLE
    return False


@lru_cache(maxsize=4096)
def spelt_key(name: str) -> str:
    """Return a name as a TOML key, in quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline(name)


def dotted_key(names: Iterable[str]) -> str:
    return ".".join(map(spelt_key, names))


def key_value(key: str, value: Any) -> str:
    return f"{spelt_key(key)} = {inline(value)}"


def inline(value: Any) -> str:
    """Return a value as TOML text on one line."""
    if type(value) is int or (type(value) is float and isfinite(value)):
        return repr(value)
    if isinstance(value, dict):
        entries = ", ".join(key_value(key, entry) for key, entry in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    import tomlkit  # tomlkit is slow, so the millions of numbers in a large plant do without it

    return str(tomlkit.item(value).as_string())
