"""TOML text cut into statements, without reading their values. That is quick even for the largest file."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

from psmp.files.paths import Location

STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*\''''
# Each alternative starts with a character of its own, which lets the scan skip all others several times faster.
TOKEN = re.compile(rf"{STRING}|#[^\n]*|\[|\]|\{{|\}}|\n", re.DOTALL)
ARRAY_TOKEN = re.compile(rf"""{STRING}|#[^\n]*|[\[\]{{}},]|[^\s"'#\[\]{{}},]+""", re.DOTALL)
KEY = re.compile(rf"""\s*\[*((?:{STRING}|[^"'=\]])*)""")


class Statement(NamedTuple):
    """A header, a key with its value, or a line with neither."""

    text: str
    comments: tuple[str, ...] = ()

    @property
    def is_header(self) -> bool:
        return self.text.lstrip().startswith("[")

    @property
    def opens_entry(self) -> bool:
        """Whether it is the header of a new entry in a list of tables."""
        return self.text.lstrip().startswith("[[")

    @property
    def is_aside(self) -> bool:
        return self.text.lstrip()[:1] in ("", "#")

    @property
    def keys(self) -> tuple[str, ...]:
        """The parts of its key or header."""
        if self.is_aside:
            return ()
        spelt = self.text[slice(*self._key_span)]
        if '"' not in spelt and "'" not in spelt:
            return tuple(part.strip() for part in spelt.split("."))
        keys = []
        node: Any = tomllib.loads(f"{spelt} = 0")
        while node:
            key, node = node.popitem()
            keys.append(key)
        return tuple(keys)

    @property
    def key(self) -> str:
        return "".join(self.keys[:1])

    @property
    def remains(self) -> str:
        """What is left when it is taken out."""
        return self.text if self.is_aside else "".join(f"{comment}\n" for comment in self.comments)

    def with_key(self, key: str) -> str:
        """Its text with another key or header."""
        start, end = self._key_span
        old = self.text[start:end]
        return self.text[:start] + old.replace(old.strip(), key) + self.text[end:]

    @property
    def _key_span(self) -> tuple[int, int]:
        found = KEY.match(self.text)
        assert found, "the pattern matches any text"
        return found.span(1)

    def entry_spans(self) -> list[tuple[int, int]]:
        """Where each entry starts and ends, if its value is a list."""
        tokens = ARRAY_TOKEN.finditer(self.text, self._key_span[1] + 1)
        spans: list[tuple[int, int]] = []
        depth, is_new = 1, True
        for token in tokens if next(tokens)[0] == "[" else ():
            mark = token[0][0]
            depth += (mark in "[{") - (mark in "]}")
            if not depth:
                break
            if mark == "," and depth == 1:
                is_new = True
            elif mark != "#":
                start = token.start() if is_new else spans.pop()[0]
                spans.append((start, token.end()))
                is_new = False
        return spans


def statements_of(text: str) -> Iterator[Statement]:
    start = depth = 0
    comments: list[str] = []
    for token in TOKEN.finditer(text):
        mark = token[0][0]
        depth += (mark in "[{") - (mark in "]}")
        if mark == "#":
            comments.append(token[0])
        elif mark == "\n" and not depth:
            yield Statement(text[start : token.end()], tuple(comments))
            start, comments = token.end(), []
    if start < len(text):
        yield Statement(text[start:], tuple(comments))


def locations_of(statements: list[Statement]) -> Iterator[Location]:
    """For each statement, the table that it opens or the value that it gives. A comment or blank line has none."""
    table: Location = ()
    last_entries: dict[Location, int] = {}
    for statement in statements:
        keys = statement.keys
        if not statement.is_header:
            yield (*table, *keys) if keys else ()
            continue
        table = ()
        for depth, key in enumerate(keys, 1):
            table = (*table, key)
            if depth == len(keys) and statement.opens_entry:
                last_entries[table] = last_entries.get(table, -1) + 1
            if table in last_entries:
                table = (*table, last_entries[table])
        yield table
