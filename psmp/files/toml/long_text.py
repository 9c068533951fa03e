"""Edits and line numbers in a long TOML text. tomlkit takes ten seconds a megabyte, so it gets only an excerpt."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from psmp.files.edits import Edit, Put, Remove, Rename
from psmp.files.paths import Location
from psmp.files.toml.statements import Statement, locations_of, statements_of
from psmp.files.toml.writing import inline, spelt_key, under_header

LONG_STATEMENT = 2000  # characters
ShortEdit = Callable[[str, Edit], str]
"""Applies an edit to a short text."""


class LongText:
    def __init__(self, text: str) -> None:
        self._read(text)

    def _read(self, text: str) -> None:
        self._statements = list(statements_of(text if text.endswith("\n") else text + "\n"))
        self._texts = [statement.text for statement in self._statements]
        self._locations = list(locations_of(self._statements))
        self._index = {location: at for at, location in enumerate(self._locations) if location}

    @property
    def text(self) -> str:
        return "".join(self._texts)

    def lines_of(self, locations: Sequence[Location]) -> list[int | None]:
        """The line of each location, or of the nearest thing above it that exists."""
        starts = list(accumulate((text.count("\n") for text in self._texts), initial=1))
        spans: dict[int, list[tuple[int, int]]] = {}

        def line_of(location: Location) -> int | None:
            if (at := self._holder(location)) is None:
                return None
            below = location[len(self._locations[at]) :]
            if self._statements[at].is_header or not (below and isinstance(below[0], int)):
                return starts[at]
            if at not in spans:
                spans[at] = self._statements[at].entry_spans()
            entry = spans[at][below[0] : below[0] + 1]
            return starts[at] + (self._texts[at].count("\n", 0, entry[0][0]) if entry else 0)

        return list(map(line_of, locations))

    def apply(self, edit: Edit, edit_short: ShortEdit) -> None:
        """An odd layout may make the result wrong, so the caller must read it back."""
        at, location = self._holder(edit.location), edit.location
        is_in_value = at is not None and not self._statements[at].is_header
        if at is not None and is_in_value and (isinstance(edit, Put) or self._locations[at] != location):
            below = location[len(self._locations[at]) :]
            self._texts[at] = _edited_value(Statement(self._texts[at]), replace(edit, location=below), edit_short)
            return
        if isinstance(edit, Rename):
            self._rename(edit)
        elif isinstance(edit, Put):
            self._put(edit)
        else:
            self._remove(location)
        self._read(self.text)

    def _holder(self, location: Location) -> int | None:
        """The statement that is nearest above a location, or at it."""
        above = (location[:depth] for depth in range(len(location), 0, -1))
        return next((self._index[place] for place in above if place in self._index), None)

    def _under(self, location: Location) -> list[int]:
        return [at for at, own in enumerate(self._locations) if own and own[: len(location)] == location]

    def _rename(self, edit: Rename) -> None:
        """In each key and header that spells the name."""
        for at in self._under(edit.location):
            statement = Statement(self._texts[at])
            keys = list(statement.keys)
            later = sum(isinstance(step, str) for step in self._locations[at][len(edit.location) :])
            if later < len(keys):
                keys[-later - 1] = edit.name
                self._texts[at] = statement.with_key(".".join(map(spelt_key, keys)))

    def _take_out(self, location: Location) -> list[int]:
        """Its comments stay."""
        taken = self._under(location)
        for at in taken:
            self._texts[at] = self._statements[at].remains
        return taken

    def _remove(self, location: Location) -> None:
        above = location[:-1]
        if self._take_out(location) == self._under(above):  # a table with no header would vanish with its last entry
            self._add_line(Put(above, [] if isinstance(location[-1], int) else {}))

    def _put(self, edit: Put) -> None:
        above, key = edit.location[:-1], edit.location[-1]
        siblings, replaced = self._under(above), self._take_out(edit.location)
        if not siblings:
            self._put(Put(above, _holding(key, edit.value)))
        elif isinstance(key, int):
            entry = under_header(edit.value, tuple(step for step in above if isinstance(step, str)))
            self._texts[replaced[0] if replaced else siblings[-1]] += f"{entry}\n" if replaced else f"\n{entry}\n"
        else:
            self._add_line(edit)

    def _add_line(self, edit: Put) -> None:
        """After the last value under the nearest header above it."""
        header = self._holder(edit.location[:-1])
        depth, last = (0, -1) if header is None else (len(self._locations[header]), header)
        for at in range(last + 1, len(self._statements)):
            if self._statements[at].is_header:
                break
            last = at if self._locations[at] else last
        key = ".".join(spelt_key(str(step)) for step in edit.location[depth:])
        self._texts.insert(last + 1, f"{key} = {inline(edit.value)}\n")


def _holding(key: str | int, value: Any) -> Any:
    """A new list or table with this one entry."""
    return [value] if isinstance(key, int) else {key: value}


def _edited_value(statement: Statement, edit: Edit, edit_short: ShortEdit) -> str:
    """The edit's location counts from the statement's value. Of a long list, only one entry is looked into."""
    text, location = statement.text, edit.location
    if len(text) < LONG_STATEMENT or not location or not isinstance(index := location[0], int):
        return edit_short(text, replace(edit, location=(*statement.keys, *location)))
    spans = statement.entry_spans()
    if index == len(spans) and isinstance(edit, Put):
        value = edit.value
        for key in reversed(location[1:]):
            value = _holding(key, value)
        return _with_entry(text, spans[-1], inline(value))
    start, end = spans[index]
    if isinstance(edit, Remove) and len(location) == 1:
        before, after = text[:start], re.sub(r"\A\s*,[ \t]*", "", text[end:], count=1)
        has_own_line = before.rstrip(" \t").endswith("\n") and after.startswith("\n")
        return before.rstrip(" \t") + after[1:] if has_own_line else before + after
    entry = edit_short(f"entry = {text[start:end]}", replace(edit, location=("entry", *location[1:])))
    return text[:start] + entry.removeprefix("entry = ").rstrip("\n") + text[end:]


def _with_entry(text: str, last: tuple[int, int], entry: str) -> str:
    """On a line of its own if the last entry has one."""
    start, end = last
    indent = text[text.rfind("\n", 0, start) + 1 : start]
    rest_of_line = re.match(r"[ \t]*,[ \t]*(#[^\n]*)?\n", text[end:])
    if indent.strip() or not rest_of_line:
        return f"{text[:end]}, {entry}{text[end:]}"
    end += rest_of_line.end()
    return f"{text[:end]}{indent}{entry},\n{text[end:]}"
