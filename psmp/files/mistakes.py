"""A data file's mistakes are reported all at once, each with its line and its path."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass

from psmp.errors import PsmpError
from psmp.files.paths import Data, Location, spell
from psmp.files.quoting import abridged
from psmp.files.toml.look_alikes import stray_character, with_plain_punctuation
from psmp.files.toml.parsing import loads

MOST_SHOWN = 100
MOST_SOUGHT = MOST_SHOWN + 1
"""A check may stop at so many, since each guess at a misspelt name takes time."""
LONGEST_QUOTED_LINE = 200
TIME_WITHOUT_SECONDS = r"""(?<!["'\d:])(\d{4}-\d\d-\d\d[T ])?\d\d:\d\d(?![:\d"'])"""


@dataclass(frozen=True)
class Mistake:
    location: Location
    cause: str


class DataError(PsmpError):
    """A data file, or a change to one, that does not describe a valid problem."""

    def __init__(self, source: str, data: Data, mistakes: Sequence[Mistake], text: str | None = None) -> None:
        from psmp.files.toml.lines import find_lines  # tomlkit is needed only once something is wrong

        self.mistakes = mistakes
        shown = mistakes[:MOST_SHOWN]
        locations = [mistake.location for mistake in shown]
        lines = find_lines(with_plain_punctuation(text), locations) if text else [None] * len(shown)
        report = []
        for line, mistake in sorted(zip(lines, shown, strict=True), key=lambda pair: pair[0] or 0):
            place = f"{source}, line {line}" if line else source
            report.append(": ".join(filter(None, (place, spell(data, mistake.location), mistake.cause))))
        if len(mistakes) > len(shown):
            report.append(f"{source}: and more mistakes; these are the first {MOST_SHOWN}")
        super().__init__("\n".join(report))


def parse_toml(text: str, source: str) -> Data:
    """Return a file's data, or raise an error that quotes the line that is not valid TOML."""
    try:
        return loads(with_plain_punctuation(text))
    except tomllib.TOMLDecodeError as error:
        raise PsmpError(_syntax_message(error, text, source)) from error
    except (RecursionError, ValueError) as error:
        raise PsmpError(f"{source}: not valid TOML: a value is too long or too deeply nested") from error


def _syntax_message(error: tomllib.TOMLDecodeError, text: str, source: str) -> str:
    cause, _, place = str(error).rpartition(" (at ")  # the place is "line 3, column 7)" or "end of document)"
    lines = text.rstrip("\n").split("\n")
    found = re.match(r"line (\d+)", place)
    line = min(int(found[1]), len(lines)) if found else len(lines)
    cause = "this key is given twice" if cause.startswith("Cannot overwrite") else cause[:1].lower() + cause[1:]
    quoted = "".join(filter(str.isprintable, with_plain_punctuation(lines[line - 1]).strip()))
    quoted = abridged(quoted, LONGEST_QUOTED_LINE)
    if stray := stray_character(lines[line - 1]):
        cause += f"; {stray}"
    if re.search(TIME_WITHOUT_SECONDS, quoted):
        cause += "; a time of day needs its seconds, as in 06:00:00, or else quotes"
    return f"{source}, line {line}: not valid TOML: {cause}\n    {quoted}"
