"""Cut TOML text into statements without parsing their values, which is quick even for the largest file."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

from psmp.files.paths import Location

# TOML's four kinds of string: multi-line basic, multi-line literal, basic and literal.
STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*\''''
# The tokens that give a text its structure: strings, comments, brackets and line ends.
# Each alternative starts with a character of its own, which lets the scan skip all others several times faster.
TOKEN = re.compile(rf"{STRING}|#[^\n]*|\[|\]|\{{|\}}|\n", re.DOTALL)
# The tokens inside a list, where commas and bare values count too.
LIST_TOKEN = re.compile(rf"""{STRING}|#[^\n]*|[\[\]{{}},]|[^\s"'#\[\]{{}},]+""", re.DOTALL)
# The dotted key with which a statement or a header starts.
KEY = re.compile(rf"""\s*\[*((?:{STRING}|[^"'=\]])*)""")
DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1}


class TextSpan(NamedTuple):
    start: int
    end: int


class Statement(NamedTuple):
    """A statement is a header, a key with its value, or a line that is blank or only a comment."""

    text: str
    comments: tuple[str, ...] = ()

    @property
    def is_header(self) -> bool:
        return self.text.lstrip().startswith("[")

    @property
    def opens_entry(self) -> bool:
        """Whether the statement is a `[[header]]`, which starts a new entry in a list of tables."""
        return self.text.lstrip().startswith("[[")

    @property
    def is_blank_or_comment(self) -> bool:
        return self.text.lstrip()[:1] in ("", "#")

    @property
    def keys(self) -> tuple[str, ...]:
        """The parts of the statement's dotted key or header, without their quotes."""
        if self.is_blank_or_comment:
            return ()
        start, end = self._key_span
        spelt = self.text[start:end]
        if '"' not in spelt and "'" not in spelt:
            return tuple(part.strip() for part in spelt.split("."))
        keys = []
        node: Any = tomllib.loads(f"{spelt} = 0")
        while node:
            key, node = node.popitem()
            keys.append(key)
        return tuple(keys)

    @property
    def first_key(self) -> str:
        keys = self.keys
        return keys[0] if keys else ""

    @property
    def comments_only(self) -> str:
        """The text that stays in the file when the statement is removed."""
        if self.is_blank_or_comment:
            return self.text
        return "".join(f"{comment}\n" for comment in self.comments)

    def with_key(self, key: str) -> str:
        """Return the statement's text with another key or header."""
        start, end = self._key_span
        old = self.text[start:end]
        return self.text[:start] + old.replace(old.strip(), key) + self.text[end:]

    @property
    def _key_span(self) -> TextSpan:
        found = KEY.match(self.text)
        assert found, "the pattern matches any text"
        return TextSpan(*found.span(1))

    def entry_spans(self) -> list[TextSpan]:
        """Return where each entry of the statement's list stands. A value that is no list has no entries."""
        tokens = LIST_TOKEN.finditer(self.text, self._key_span.end + 1)
        if next(tokens)[0] != "[":
            return []
        spans: list[TextSpan] = []
        depth = 1
        expects_entry = True
        for token in tokens:
            character = token[0][0]
            depth += DEPTH_CHANGE.get(character, 0)
            if depth == 0:
                break
            if character == "," and depth == 1:
                expects_entry = True
            elif character != "#":
                start = token.start() if expects_entry else spans.pop().start
                spans.append(TextSpan(start, token.end()))
                expects_entry = False
        return spans


def with_final_newline(text: str) -> str:
    return text if text.endswith("\n") else text + "\n"


def statements_of(text: str) -> Iterator[Statement]:
    """Cut a text at each line end that stands outside strings and brackets."""
    start = depth = 0
    comments: list[str] = []
    for token in TOKEN.finditer(text):
        character = token[0][0]
        depth += DEPTH_CHANGE.get(character, 0)
        if character == "#":
            comments.append(token[0])
        elif character == "\n" and depth == 0:
            yield Statement(text[start : token.end()], tuple(comments))
            start = token.end()
            comments = []
    if start < len(text):
        yield Statement(text[start:], tuple(comments))


def locations_of(statements: list[Statement]) -> Iterator[Location]:
    """Yield the location of the table that each statement opens, or of the value that it gives.

    A comment or a blank line has the empty location.
    """
    table: Location = ()
    last_index_of_list: dict[Location, int] = {}
    for statement in statements:
        keys = statement.keys
        if not statement.is_header:
            yield (*table, *keys) if keys else ()
            continue
        table = ()
        for depth, key in enumerate(keys, 1):
            table = (*table, key)
            if depth == len(keys) and statement.opens_entry:
                last_index_of_list[table] = last_index_of_list.get(table, -1) + 1
            if table in last_index_of_list:
                table = (*table, last_index_of_list[table])
        yield table
