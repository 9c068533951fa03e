"""Edit a long TOML text, and find lines in it. tomlkit takes ten seconds a megabyte, so it gets only excerpts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from typing import Any

from psmp.files.edits import Edit, Put, Remove, Rename
from psmp.files.paths import Location
from psmp.files.toml.statements import Statement, TextSpan, locations_of, statements_of, with_final_newline
from psmp.files.toml.writing import dotted_key, inline, list_entry

LONG_STATEMENT = 2000
"""Of a list with this many characters, tomlkit gets only the entry that is edited."""
ExcerptEditor = Callable[[str, Edit], str]
"""A function that applies an edit to a short text."""


class LongText:
    """A TOML text, held as statements that can be found by their locations. An `index` here counts statements."""

    def __init__(self, text: str) -> None:
        self._split(text)

    def _split(self, text: str) -> None:
        self._statements = list(statements_of(with_final_newline(text)))
        self._texts = [statement.text for statement in self._statements]
        self._locations = list(locations_of(self._statements))
        self._index_of = {location: index for index, location in enumerate(self._locations) if location}

    @property
    def text(self) -> str:
        return "".join(self._texts)

    def lines_of(self, locations: Sequence[Location]) -> list[int | None]:
        """Return the line of each location, or of its nearest ancestor that exists."""
        first_lines = list(accumulate((text.count("\n") for text in self._texts), initial=1))
        entry_spans = cache(Statement.entry_spans)

        def line_of(location: Location) -> int | None:
            index = self._statement_holding(location)
            if index is None:
                return None
            statement = self._statements[index]
            inner = location[len(self._locations[index]) :]
            if inner and isinstance(inner[0], int) and not statement.is_header:
                spans = entry_spans(statement)
                if inner[0] < len(spans):
                    return first_lines[index] + statement.text.count("\n", 0, spans[inner[0]].start)
            return first_lines[index]

        return [line_of(location) for location in locations]

    def apply(self, edit: Edit, edit_excerpt: ExcerptEditor) -> None:
        """Apply an edit. An odd layout may make the result wrong, so the caller must read the text back."""
        index = self._statement_holding(edit.location)
        if index is not None and not self._statements[index].is_header:
            inner = edit.location[len(self._locations[index]) :]
            if inner or isinstance(edit, Put):  # the statement stays, and its value changes
                statement = Statement(self._texts[index])
                self._texts[index] = _edit_value(statement, replace(edit, location=inner), edit_excerpt)
                return
        if isinstance(edit, Rename):
            self._rename(edit)
        elif isinstance(edit, Put):
            self._put(edit)
        else:
            self._remove(edit.location)
        self._split(self.text)

    def _statement_holding(self, location: Location) -> int | None:
        """Return the statement at a location, or else that of its nearest ancestor."""
        ancestors = (location[:depth] for depth in range(len(location), 0, -1))
        return next((self._index_of[ancestor] for ancestor in ancestors if ancestor in self._index_of), None)

    def _statements_under(self, location: Location) -> list[int]:
        return [index for index, own in enumerate(self._locations) if own and own[: len(location)] == location]

    def _rename(self, edit: Rename) -> None:
        """Respell the name in each key and header that holds it."""
        for index in self._statements_under(edit.location):
            statement = Statement(self._texts[index])
            keys = list(statement.keys)
            keys_after_name = sum(isinstance(step, str) for step in self._locations[index][len(edit.location) :])
            if keys_after_name < len(keys):  # otherwise the name stands in a header above this statement
                keys[-keys_after_name - 1] = edit.name
                self._texts[index] = statement.with_key(dotted_key(keys))

    def _clear(self, location: Location) -> list[int]:
        """Reduce the statements under a location to their comments, and return which they were."""
        cleared = self._statements_under(location)
        for index in cleared:
            self._texts[index] = self._statements[index].comments_only
        return cleared

    def _remove(self, location: Location) -> None:
        parent = location[:-1]
        cleared = self._clear(location)
        if cleared == self._statements_under(parent):  # a table with no header would vanish with its last entry
            self._add_line(Put(parent, [] if isinstance(location[-1], int) else {}))

    def _put(self, edit: Put) -> None:
        parent, key = edit.location[:-1], edit.location[-1]
        siblings = self._statements_under(parent)
        replaced = self._clear(edit.location)
        if not siblings:
            self._put(Put(parent, container_of(key, edit.value)))
        elif isinstance(key, int):
            entry = list_entry(edit.value, tuple(step for step in parent if isinstance(step, str)))
            if replaced:
                self._texts[replaced[0]] += f"{entry}\n"
            else:
                self._texts[siblings[-1]] += f"\n{entry}\n"
        else:
            self._add_line(edit)

    def _add_line(self, edit: Put) -> None:
        """Add `key = value` after the last value under the header of the nearest ancestor, or at the top."""
        header = self._statement_holding(edit.location[:-1])
        header_depth = 0 if header is None else len(self._locations[header])
        place = 0 if header is None else header + 1
        for index in range(place, len(self._statements)):
            if self._statements[index].is_header:
                break
            if self._locations[index]:
                place = index + 1
        key = dotted_key(map(str, edit.location[header_depth:]))
        self._texts.insert(place, f"{key} = {inline(edit.value)}\n")


def container_of(key: str | int, value: Any) -> Any:
    """Return a new list (for an index) or table (for a name) whose one entry is the value."""
    return [value] if isinstance(key, int) else {key: value}


def _edit_value(statement: Statement, edit: Edit, edit_excerpt: ExcerptEditor) -> str:
    """Return the statement's text after an edit whose location counts from the statement's value."""
    text, location = statement.text, edit.location
    if len(text) < LONG_STATEMENT or not location or not isinstance(location[0], int):
        return edit_excerpt(text, replace(edit, location=(*statement.keys, *location)))
    position, inner = location[0], location[1:]
    spans = statement.entry_spans()
    if position == len(spans) and isinstance(edit, Put):
        value = edit.value
        for key in reversed(inner):
            value = container_of(key, value)
        return _append_entry(text, spans[-1], inline(value))
    if isinstance(edit, Remove) and not inner:
        return _remove_entry(text, spans[position])
    start, end = spans[position]
    edited = edit_excerpt(f"entry = {text[start:end]}", replace(edit, location=("entry", *inner)))
    return text[:start] + edited.removeprefix("entry = ").rstrip("\n") + text[end:]


def _remove_entry(text: str, entry: TextSpan) -> str:
    """Take an entry and its comma out of a list, and its line too if nothing else stands there."""
    before = text[: entry.start]
    after = re.sub(r"\A\s*,[ \t]*", "", text[entry.end :], count=1)
    without_indent = before.rstrip(" \t")
    if without_indent.endswith("\n") and after.startswith("\n"):
        return without_indent + after.removeprefix("\n")
    return before + after


def _append_entry(text: str, last: TextSpan, entry: str) -> str:
    """Add an entry to a list, on a line of its own if the last entry has one."""
    indent = text[text.rfind("\n", 0, last.start) + 1 : last.start]
    rest_of_line = re.match(r"[ \t]*,[ \t]*(#[^\n]*)?\n", text[last.end :])
    if indent.strip() or not rest_of_line:
        return f"{text[: last.end]}, {entry}{text[last.end :]}"
    next_line = last.end + rest_of_line.end()
    return f"{text[:next_line]}{indent}{entry},\n{text[next_line:]}"
