"""TOML as text: change it without disturbing comments or layout, and find lines in it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table, Whitespace

from psmp.errors import PsmpError
from psmp.files.edits import Edit, Put, Remove, Rename, apply_to_data, put
from psmp.files.paths import Data, children, value_at
from psmp.files.quoting import QUOTES
from psmp.files.toml.long_text import LongText
from psmp.files.toml.parsing import LONG_TEXT, loads
from psmp.files.toml.writing import inline, needs_header, spelt_key, write

LONGEST_PARSED_WHOLE = 2_000_000  # characters; tomlkit would need minutes and gigabytes beyond this

# Parsing is most of the cost of an edit, and edits come in series, each to the text of the one before.
_last_edited: dict[str, tomlkit.TOMLDocument] = {}


def edit_text(text: str, edits: Sequence[Edit], expected: Data) -> str:
    """The text after the edits. It is read back, and refused unless it holds exactly the expected data."""
    for edited_by in (_edited_in_excerpts, _edited_whole) if len(text) >= LONG_TEXT else (_edited_whole,):
        with suppress(TOMLKitError, ValueError, LookupError):
            if loads(edited := edited_by(text, edits)) == expected:
                return edited
    raise PsmpError("this change does not fit the way the file is laid out; make it in a text editor")


def _edited_in_excerpts(text: str, edits: Sequence[Edit]) -> str:
    long_text = LongText(text)
    for edit in edits:
        long_text.apply(edit, lambda excerpt, edit: _edited_whole(excerpt, [edit]))
    return long_text.text


def _edited_whole(text: str, edits: Sequence[Edit]) -> str:
    if len(text) > LONGEST_PARSED_WHOLE:
        raise ValueError("too long for tomlkit")
    document, reusable = _last_edited.pop(text, None) or tomlkit.parse(text), True
    for edit in edits:
        if not _replace_in_place(document, edit):
            document, reusable = tomlkit.parse(_restructured(document, edit)), False
    edited = document.as_string()
    _last_edited.clear()
    if reusable:
        _last_edited[edited] = document
    return edited


def _replace_in_place(document: tomlkit.TOMLDocument, edit: Edit) -> bool:
    old = value_at(document, edit.location)
    if not isinstance(edit, Put) or old is None or isinstance(old, dict | list):
        return False
    value_at(document, edit.location[:-1])[edit.location[-1]] = tomlkit.value(inline(edit.value))
    return True


def _restructured(document: tomlkit.TOMLDocument, edit: Edit) -> str:
    """The text after an edit that adds, removes or renames an entry."""
    *above, key = edit.location
    parent = value_at(document, tuple(above))
    if parent is None and isinstance(edit, Put):
        return _restructured(document, Put(tuple(above), [edit.value] if isinstance(key, int) else {key: edit.value}))
    if isinstance(edit, Rename):
        return _renamed(document, edit)
    for depth in range(1, len(above) + 1):
        holder = value_at(document, tuple(above[:depth]))
        if isinstance(holder, InlineTable):  # written afresh, for even spacing; it can hold no comments
            table = holder.unwrap()
            below = edit.location[depth:]
            apply_to_data(table, Put(below, edit.value) if isinstance(edit, Put) else Remove(below))
            value_at(document, tuple(above[: depth - 1]))[above[depth - 1]] = tomlkit.value(inline(table))
            return document.as_string()
    if isinstance(edit, Put):
        put(parent, key, _item_for(parent, key, edit.value))
    elif len(parent) == 1 and above:  # a table with no header of its own would vanish with its last entry
        value_at(document, tuple(above[:-1]))[above[-1]] = tomlkit.value("[]" if isinstance(key, int) else "{}")
    else:
        del parent[key]
    return document.as_string()


def _item_for(parent: Any, key: str | int, value: Any) -> Any:
    """A new entry, written like its neighbours."""
    if isinstance(parent, AoT):
        entry = tomlkit.parse(write(value))
        table = tomlkit.table()
        table.update(entry)
        if parent and parent[-1].value.body and isinstance(parent[-1].value.body[-1][1], Whitespace):
            table.add(tomlkit.nl())
        return table
    neighbours = [parent[name] for name in children(parent)]
    under_headers = isinstance(value_at(parent, (key,)), Table | AoT) or all(isinstance(n, Table) for n in neighbours)
    if neighbours and under_headers and isinstance(value, dict):
        table = tomlkit.table()
        table.update({name: tomlkit.value(inline(entry)) for name, entry in value.items()})
        return table
    is_new_list = isinstance(parent, tomlkit.TOMLDocument) and key not in parent and isinstance(value, list)
    if (is_new_list or isinstance(value_at(parent, (key,)), AoT)) and needs_header(value):
        return tomlkit.item(value)
    return tomlkit.value(inline(value))


def _renamed(document: tomlkit.TOMLDocument, edit: Rename) -> str:
    """tomlkit cannot rename a key where it stands, so respell it in the text, wherever it is that key."""
    text, old = document.as_string(), str(edit.location[-1])
    spellings = "|".join(map(re.escape, {spelt_key(old), f'"{old}"', f"'{old}'"}))
    candidates = list(re.finditer(rf"(?<![\w-])(?:{spellings})(?=[ \t]*[=.\]])", text))
    # Each candidate gets a mark of its own, and reading the text back shows which are the key in question.
    # Digits are valid wherever a candidate may turn out to stand: in a key, a string or a number.
    marks = {f"7305914{number}": match for number, match in reversed(list(enumerate(candidates)))}
    marked = text
    for mark, match in marks.items():
        quote = match[0][0] if match[0][0] in QUOTES else ""
        marked = marked[: match.start()] + quote + mark + quote + marked[match.end() :]
    nodes = [loads(marked)]
    for step in edit.location[:-1]:
        names = [step, *marks] if step == old else [step]
        nodes = [found for node in nodes for name in names if (found := value_at(node, (name,))) is not None]
    for mark, match in marks.items():
        if any(mark in node for node in nodes):
            text = text[: match.start()] + spelt_key(edit.name) + text[match.end() :]
    return text
