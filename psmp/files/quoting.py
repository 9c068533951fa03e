"""Names as users type them: bare where that is clear, and in quotes otherwise."""

import re

QUOTES = "\"'"
QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
"""This pattern matches a name in single or double quotes, inside which that quote is written twice."""


def quote(name: str, special: str = "") -> str:
    """Quote a name if it holds a space, a quote, `=`, `#` or one of the `special` characters."""
    if re.fullmatch(rf"""[^\s"'=#{re.escape(special)}]+""", name):
        return name
    return '"' + name.replace('"', '""') + '"'


def abridged(text: str, longest: int) -> str:
    """Return a text for a message, with a mark if it had to be cut."""
    return text if len(text) <= longest else text[: longest - 1] + "…"


def unquote(text: str) -> str:
    if not re.fullmatch(QUOTED, text):
        return text
    mark = text[0]
    return text[1:-1].replace(mark + mark, mark)


def split_outside_quotes(text: str, separator: str) -> list[str]:
    """Split a text, and keep its quotes. A quote opens only where a name starts, so `Bob's` needs none."""
    at_start_of_name = r"(?<![^\s.,:;=])"
    parts = []
    start = 0
    for token in re.finditer(rf"{at_start_of_name}(?:{QUOTED})|(?P<separator>{re.escape(separator)})", text):
        if token["separator"]:
            parts.append(text[start : token.start()])
            start = token.end()
    return [*parts, text[start:]]
