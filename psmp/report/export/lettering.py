"""These functions measure a text, fit it into a width, and find the fonts that can draw it."""

import logging
from functools import cache
from pathlib import Path
from typing import NamedTuple

from matplotlib import get_data_path
from matplotlib.font_manager import fontManager
from matplotlib.ft2font import FT2Font
from rich.cells import cell_len

logger = logging.getLogger(__name__)

FAMILY = "DejaVu Sans"  # it comes with Matplotlib
BOLD_WIDENING = 1.15
MEASURED_SIZE = 100  # in points
FIXED_POINT_ONE = 65536  # FreeType gives advances in 16.16 fixed point
WIDTH_OF_A_CELL = 0.55  # the guess for a character that the font lacks, as a share of the size
NARROWEST_CHARACTER = 0.25  # as a share of the size


class Fonts(NamedTuple):
    families: list[str]
    missing: set[str]
    """The characters that no installed font has."""


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(MEASURED_SIZE, 72)
    return font


@cache
def _advance(character: str) -> float:
    """Return a character's width at a size of one point."""
    if not _font().get_char_index(ord(character)):
        return cell_len(character) * WIDTH_OF_A_CELL
    return _font().load_char(ord(character)).linearHoriAdvance / FIXED_POINT_ONE / MEASURED_SIZE


def text_width(text: str, size: float) -> float:
    return size * sum(map(_advance, text))


def fitted(text: str, room: float, size: float) -> str:
    """Shorten a text in the middle, since names often differ only at their ends. Return "" if too little is left."""
    if text_width(text, size) <= room:
        return text
    most_kept = min(len(text) - 1, int(room / NARROWEST_CHARACTER / size))
    for kept in range(most_kept, 1, -1):
        shorter = f"{text[: (kept + 1) // 2]}…{text[-(kept // 2) :]}"
        if text_width(shorter, size) <= room:
            return shorter
    return ""


def wrapped(text: str, room: float, size: float) -> list[str]:
    lines: list[str] = []
    for word in text.split(" "):
        if lines and text_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(fitted(word, room, size))
    return lines


def fonts_for(characters: set[str]) -> Fonts:
    """Find the installed families that it takes to draw the characters. Those without serifs are tried first."""
    families = [FAMILY]
    missing = {letter for letter in characters if letter.isprintable() and not _font().get_char_index(ord(letter))}
    for entry in sorted(fontManager.ttflist, key=lambda entry: ("Sans" not in entry.name, entry.name)):
        if not missing or entry.style != "normal" or entry.name in families or "Last Resort" in entry.name:
            continue
        try:
            font = FT2Font(entry.fname)
        except (OSError, RuntimeError) as error:
            logger.info("cannot read the font %s: %s", entry.fname, error)
            continue
        if found := {letter for letter in missing if font.get_char_index(ord(letter))}:
            families.append(entry.name)
            missing -= found
    return Fonts(families, missing)
