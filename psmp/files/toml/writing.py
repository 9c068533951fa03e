"""From data to new TOML text."""

import re
from functools import lru_cache
from math import isfinite
from typing import Any

from psmp.files.paths import Data

LONGEST_INLINE_TABLE = 100


def write(data: Data) -> str:
    """A new file: one line for each tank or scheme, under a header for each table."""
    return "\n\n".join(_sections(data, ())).strip() + "\n"


def under_header(entry: Data, keys: tuple[str, ...]) -> str:
    """An entry of the list of tables that these keys lead to."""
    return "\n\n".join(_sections(entry, keys, f"[[{'.'.join(map(spelt_key, keys))}]]"))


def _sections(table: Data, keys: tuple[str, ...], header: str = "") -> list[str]:
    apart = [key for key, value in table.items() if needs_header(value)]
    lines = [f"{spelt_key(key)} = {inline(value)}" for key, value in table.items() if key not in apart]
    sections = ["\n".join([header, *lines])]
    for key in apart:
        if isinstance(table[key], list):
            sections += [under_header(entry, (*keys, key)) for entry in table[key]]
        else:
            rows = [f"{spelt_key(name)} = {inline(value)}" for name, value in table[key].items()]
            sections.append("\n".join([f"[{'.'.join(map(spelt_key, (*keys, key)))}]", *rows]))
    return sections


def needs_header(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(entry, dict) for entry in value)
    return isinstance(value, dict) and (
        any(isinstance(entry, dict) for entry in value.values()) or len(inline(value)) > LONGEST_INLINE_TABLE
    )


@lru_cache(maxsize=4096)
def spelt_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline(name)


def inline(value: Any) -> str:
    if type(value) is int or (type(value) is float and isfinite(value)):
        return repr(value)
    if isinstance(value, dict):
        entries = ", ".join(f"{spelt_key(key)} = {inline(entry)}" for key, entry in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    import tomlkit  # it is slow, so the millions of numbers in a large plant do without it

    return str(tomlkit.item(value).as_string())
