"""Bring TOML text in line with data that differ from it in many places, in one pass. Every comment stays."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from psmp.files.paths import Data, Location, value_at
from psmp.files.toml.look_alikes import with_plain_punctuation
from psmp.files.toml.statements import Statement, locations_of, statements_of, with_final_newline
from psmp.files.toml.writing import dotted_key, inline, list_entry, needs_header, write


def rewritten(text: str, old: Data, new: Data) -> str:
    """Return the text of `old` with the values of `new`. The caller reads it back, in case the layout is odd."""
    statements = list(statements_of(with_final_newline(with_plain_punctuation(text))))
    locations = list(locations_of(statements))
    texts = [""]  # what is added at the very top goes here
    last_under: dict[Location, int] = {}
    last_of_section: dict[Location, int] = {(): 0}
    section: Location = ()
    for statement, location in zip(statements, locations, strict=True):
        texts.append(_with_value(statement, value_at(old, location), value_at(new, location)))
        if location and value_at(new, location) is not None:
            section = location if statement.is_header else section
            last_of_section[section] = len(texts) - 1
            last_under |= {location[:depth]: len(texts) - 1 for depth in range(1, len(location) + 1)}
    values = {at for at, statement in zip(locations, statements, strict=True) if at and not statement.is_header}

    def missing(node: Any, location: Location) -> Iterator[tuple[Location, Any]]:
        if location and location not in last_under:
            yield location, node
        elif location not in values:
            for key, child in node.items() if isinstance(node, dict) else enumerate(node):
                yield from missing(child, (*location, key))

    sections = defaultdict[int, str](str)
    for location, value in missing(new, ()):
        if isinstance(location[-1], int):
            keys = tuple(step for step in location if isinstance(step, str))
            sections[last_under[location[:-1]]] += f"\n{list_entry(value, keys)}\n"
        elif len(location) == 1 and needs_header(value):
            sections[len(texts)] += f"\n{write({str(location[0]): value})}"
        else:
            header = next(
                location[:depth] for depth in reversed(range(len(location))) if location[:depth] in last_of_section
            )
            texts[last_of_section[header]] += f"{dotted_key(map(str, location[len(header) :]))} = {inline(value)}\n"
    return "".join(own + sections[index] for index, own in enumerate([*texts, ""]))


def _with_value(statement: Statement, old: Any, new: Any) -> str:
    if statement.is_blank_or_comment or new == old:
        return statement.text
    if new is None:
        return statement.comments_only
    if statement.is_header:
        return statement.text
    indent = statement.text[: len(statement.text) - len(statement.text.lstrip())]
    *above, beside = statement.comments or [""]
    line = f"{indent}{dotted_key(statement.keys)} = {inline(new)}  {beside}".rstrip()
    return "".join(f"{one}\n" for one in (*above, line))
