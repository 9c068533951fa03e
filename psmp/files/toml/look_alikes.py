"""Mail, chat and word processors put in characters that only look like TOML's own. They are read as those.

Strings and comments are left as they are. Outside them valid TOML is all ASCII, so no valid file changes its meaning.
"""

import re
import unicodedata

from psmp.files.toml.statements import STRING

DOUBLE_QUOTES, SINGLE_QUOTES = "“”„‟«»″＂", "‘’‚‛′＇"
DASHES = "‐‑‒–—−"
PIECE = re.compile(
    rf"(?P<kept>{STRING}|#[^\n]*)"
    rf"""|["{DOUBLE_QUOTES}](?P<double>[^"{DOUBLE_QUOTES}\n]*)["{DOUBLE_QUOTES}]"""
    rf"""|['{SINGLE_QUOTES}](?P<single>[^'{SINGLE_QUOTES}\n]*)['{SINGLE_QUOTES}]"""
    r"|[^\x00-\x7f]",
    re.DOTALL,
)


def with_plain_punctuation(text: str) -> str:
    """Return TOML text with plain spaces, quotes and signs, and no invisible marks. Its lines keep their numbers."""
    return text if text.isascii() else PIECE.sub(_plain, text)


def _plain(found: re.Match[str]) -> str:
    match found.lastgroup:
        case "kept":
            return found[0]
        case "double":
            return f'"{found["double"]}"'
        case "single":
            return f"'{found['single']}'"
    character, category = found[0], unicodedata.category(found[0])
    if category == "Cf":
        return ""
    if category == "Zs":
        return " "
    if character in DASHES:
        return "-"
    # Other equivalents would change a number: 10² is not 102.
    return unicodedata.normalize("NFKC", character) if unicodedata.east_asian_width(character) == "F" else character


def stray_character(line: str) -> str | None:
    """Say which character of a line cannot stand where it does, and where that is."""
    strays = [found.start() for found in PIECE.finditer(line) if not found.lastgroup and _plain(found) == found[0]]
    strays += [at for at, character in enumerate(line) if character != "\t" and unicodedata.category(character) == "Cc"]
    if not strays:
        return None
    column = min(strays)
    character = line[column]
    name = unicodedata.name(character, "an invisible character").lower()
    advice = "a name with it needs quotes" if character.isalpha() else "type it again"
    return f"column {column + 1} holds U+{ord(character):04X}, {name}; {advice}"
