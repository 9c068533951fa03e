"""Names as users type them: bare where that is clear, in quotes otherwise."""

import re

QUOTES = "\"'"
QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""


def quote(name: str, special: str = "") -> str:
    """Quote a name if it holds a space or a character that means something where it will stand."""
    if re.fullmatch(rf"""[^\s"'=#{re.escape(special)}]+""", name):
        return name
    return '"' + name.replace('"', '""') + '"'


def unquote(text: str) -> str:
    if re.fullmatch(QUOTED, text):
        return text[1:-1].replace(text[0] * 2, text[0])
    return text


def split_outside_quotes(text: str, separator: str) -> list[str]:
    """Split, keeping the quotes. A quote opens only where a name starts, so `Bob's` needs none."""
    parts, start = [], 0
    for token in re.finditer(rf"(?<![^\s.,:;=])(?:{QUOTED})|({re.escape(separator)})", text):
        if token[1]:
            parts.append(text[start : token.start()])
            start = token.end()
    return [*parts, text[start:]]
