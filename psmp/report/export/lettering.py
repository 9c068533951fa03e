"""How wide a text is, and which fonts can draw it."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import get_data_path
from matplotlib.font_manager import fontManager
from matplotlib.ft2font import FT2Font
from rich.cells import cell_len

FAMILY = "DejaVu Sans"  # it comes with Matplotlib
BOLD_WIDENING = 1.15


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(100, 72)
    return font


@cache
def _advance(character: str) -> float:
    if not _font().get_char_index(ord(character)):
        return cell_len(character) * 0.55
    return _font().load_char(ord(character)).linearHoriAdvance / 65536 / 100


def text_width(text: str, size: float) -> float:
    return size * sum(map(_advance, text))


def fitted(text: str, room: float, size: float) -> str:
    """Without its middle if need be, since names often differ only at their ends. Empty if too little is left."""
    if text_width(text, size) <= room:
        return text
    most = min(len(text) - 1, int(4 * room / size))
    shorter = (f"{text[: (kept + 1) // 2]}…{text[-(kept // 2) :]}" for kept in range(most, 1, -1))
    return next((short for short in shorter if text_width(short, size) <= room), "")


def wrapped(text: str, room: float, size: float) -> list[str]:
    lines: list[str] = []
    for word in text.split(" "):
        if lines and text_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(fitted(word, room, size))
    return lines


def fonts_for(characters: set[str]) -> tuple[list[str], set[str]]:
    """The installed families that it takes to draw the characters, and the characters that none has."""
    families = [FAMILY]
    missing = {c for c in characters if c.isprintable() and not _font().get_char_index(ord(c))}
    for entry in sorted(fontManager.ttflist, key=lambda entry: ("Sans" not in entry.name, entry.name)):
        if missing and entry.style == "normal" and entry.name not in families and "Last Resort" not in entry.name:
            with suppress(OSError, RuntimeError):
                font = FT2Font(entry.fname)
                if found := {c for c in missing if font.get_char_index(ord(c))}:
                    families.append(entry.name)
                    missing -= found
    return families, missing
