"""Change a TOML text without disturbing its comments or its layout."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import tomlkit
from tomlkit import TOMLDocument
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table, Whitespace

from psmp.errors import PsmpError
from psmp.files.edits import Edit, Put, Remove, Rename, apply_to_data, put
from psmp.files.paths import Data, Location, children, value_at
from psmp.files.quoting import QUOTES
from psmp.files.toml.long_text import LongText, container_of
from psmp.files.toml.look_alikes import with_plain_punctuation
from psmp.files.toml.parsing import loads
from psmp.files.toml.writing import LONGEST_NESTED_TABLE, inline, needs_header, sections_under, spelt_key, write

logger = logging.getLogger(__name__)

SHORTEST_IN_EXCERPTS = 10_000
"""With more characters than this, tomlkit is too slow for an edit to feel instant."""
LONGEST_PARSED_WHOLE = 2_000_000
"""With more characters than this, tomlkit would need minutes and gigabytes."""
MARK_PREFIX = "7305914"
"""A renaming marks places with unlikely digits, because digits are valid in a key, a string and a number alike."""

# Parsing is most of the cost of an edit, and edits come in series, each to the text of the one before.
# So the document of the latest result is kept, under its text.
_last_edited: dict[str, TOMLDocument] = {}


def edit_text(text: str, edits: Sequence[Edit], expected: Data) -> str:
    """Return the text after the edits. The result is read back, and refused unless it holds the expected data."""
    text = with_plain_punctuation(text)
    methods = (_edit_in_excerpts, _edit_whole) if len(text) >= SHORTEST_IN_EXCERPTS else (_edit_whole,)
    for method in methods:
        try:
            edited = method(text, edits)
            if loads(edited) == expected:
                return edited
            logger.warning("%s gave a text that does not hold the expected data", method.__name__)
        except (TOMLKitError, ValueError, LookupError) as error:
            logger.warning("%s failed: %r", method.__name__, error)
    raise PsmpError("this change does not fit the way the file is laid out; make it in a text editor")


def _edit_in_excerpts(text: str, edits: Sequence[Edit]) -> str:
    long_text = LongText(text)
    for edit in edits:
        long_text.apply(edit, lambda excerpt, inner_edit: _edit_whole(excerpt, [inner_edit], is_excerpt=True))
    return long_text.text


def _edit_whole(text: str, edits: Sequence[Edit], *, is_excerpt: bool = False) -> str:
    if len(text) > LONGEST_PARSED_WHOLE:
        raise ValueError("the text is too long for tomlkit")
    document = _last_edited.pop(text, None) or tomlkit.parse(text)
    is_reusable = True
    for edit in edits:
        if isinstance(edit, Put) and _is_single_value(value_at(document, edit.location)):
            _set_inline(document, edit.location, edit.value)
            continue
        if isinstance(edit, Rename):
            restructured = _rename(document, edit)
        elif isinstance(edit, Put) and not is_excerpt:
            restructured = _add_under_headers(document, edit) or _add_or_remove(document, edit)
        else:
            restructured = _add_or_remove(document, edit)
        document = tomlkit.parse(restructured)
        is_reusable = False
    edited = document.as_string()
    _last_edited.clear()
    if is_reusable:
        _last_edited[edited] = document
    return edited


def _is_single_value(value: Any) -> bool:
    return value is not None and not isinstance(value, dict | list)


def _set_inline(document: TOMLDocument, location: Location, value: Any) -> None:
    value_at(document, location[:-1])[location[-1]] = _inline_item(value)


def _inline_item(value: Any) -> Any:
    return tomlkit.value(inline(value))


def _add_or_remove(document: TOMLDocument, edit: Put | Remove) -> str:
    """Return the text after an edit that adds or removes an entry, or replaces a whole list or table."""
    parent_location, key = edit.location[:-1], edit.location[-1]
    parent = value_at(document, parent_location)
    if parent is None and isinstance(edit, Put):
        return _add_or_remove(document, Put(parent_location, container_of(key, edit.value)))
    if table_location := _outermost_inline_table(document, parent_location):
        # An inline table can hold no comments, so it is written afresh, which keeps its spacing even.
        table = value_at(document, table_location).unwrap()
        apply_to_data(table, replace(edit, location=edit.location[len(table_location) :]))
        _set_inline(document, table_location, table)
    elif isinstance(edit, Put):
        put(parent, key, _item_like_neighbours(parent, key, edit.value))
    elif len(parent) == 1 and parent_location:  # a table with no header of its own would vanish with its last entry
        _set_inline(document, parent_location, [] if isinstance(key, int) else {})
    else:
        del parent[key]
    return document.as_string()


def _add_under_headers(document: TOMLDocument, edit: Put) -> str | None:
    """Return the text after an addition with which a table of tables outgrows its line, and None after any other.

    The table moves to the end of the file, where it has a line for each entry.
    """
    location = _outermost_inline_table(document, edit.location[:-1])
    if not location or not all(isinstance(key, str) for key in location):
        return None
    item, holder = value_at(document, location), value_at(document, location[:-1])
    was_short = len(item.as_string()) <= LONGEST_NESTED_TABLE
    if not was_short or item.trivia.comment or not isinstance(holder, TOMLDocument | Table):
        return None
    table = item.unwrap()
    apply_to_data(table, replace(edit, location=edit.location[len(location) :]))
    if len(inline(table)) <= LONGEST_NESTED_TABLE or not all(isinstance(entry, dict) for entry in table.values()):
        return None
    del holder[str(location[-1])]
    sections = sections_under(tuple(map(str, location)), table)
    return "\n\n".join([document.as_string().rstrip("\n"), *sections]) + "\n"


def _outermost_inline_table(document: TOMLDocument, location: Location) -> Location | None:
    ancestors = (location[:depth] for depth in range(1, len(location) + 1))
    return next((ancestor for ancestor in ancestors if isinstance(value_at(document, ancestor), InlineTable)), None)


def _item_like_neighbours(parent: Any, key: str | int, value: Any) -> Any:
    """Return a new entry as a tomlkit item: under a header if its neighbours are, and otherwise inline."""
    if isinstance(parent, AoT):
        return _entry_for_list_of_tables(parent, value)
    old = value_at(parent, (key,))
    neighbours = [parent[name] for name in children(parent)]
    uses_headers = isinstance(old, Table | AoT) or all(isinstance(neighbour, Table) for neighbour in neighbours)
    if neighbours and uses_headers and isinstance(value, dict):
        table = tomlkit.table()
        table.update({name: _inline_item(entry) for name, entry in value.items()})
        return table
    is_new_top_level_list = isinstance(parent, TOMLDocument) and key not in parent and isinstance(value, list)
    if (is_new_top_level_list or isinstance(old, AoT)) and needs_header(value):
        return tomlkit.item(value)
    return _inline_item(value)


def _entry_for_list_of_tables(entries: AoT, value: Data) -> Table:
    table = tomlkit.table()
    table.update(tomlkit.parse(write(value)))
    last_body = entries[-1].value.body if entries else []
    ends_in_blank_line = bool(last_body) and isinstance(last_body[-1][1], Whitespace)
    if ends_in_blank_line:
        table.add(tomlkit.nl())
    return table


def _rename(document: TOMLDocument, edit: Rename) -> str:
    """Return the text with a key respelt, since tomlkit cannot rename a key where it stands.

    Every place that looks like the key gets a mark of its own. Parsing the marked text then shows which of the places
    are the key in question, and not another table's key or part of a string.
    """
    text = document.as_string()
    old_name = str(edit.location[-1])
    candidates = _places_that_spell(text, old_name)
    # The marks run from the last place to the first, so that a replacement shifts none of those still to come.
    marks = {f"{MARK_PREFIX}{number}": place for number, place in reversed(list(enumerate(candidates)))}
    marked = text
    for mark, place in marks.items():
        quote = place[0][0] if place[0][0] in QUOTES else ""
        marked = marked[: place.start()] + quote + mark + quote + marked[place.end() :]

    parents = [loads(marked)]
    for step in edit.location[:-1]:
        names = [step, *marks] if step == old_name else [step]  # an ancestor of the same name is marked too
        below = (value_at(parent, (name,)) for parent in parents for name in names)
        parents = [node for node in below if node is not None]

    for mark, place in marks.items():
        if any(mark in parent for parent in parents):
            text = text[: place.start()] + spelt_key(edit.name) + text[place.end() :]
    return text


def _places_that_spell(text: str, key: str) -> list[re.Match[str]]:
    spellings = "|".join(map(re.escape, {spelt_key(key), f'"{key}"', f"'{key}'"}))
    return list(re.finditer(rf"(?<![\w-])(?:{spellings})(?=[ \t]*[=.\]])", text))
