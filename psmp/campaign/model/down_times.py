"""Down times as they are typed into one cell or after one path."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from psmp.dates import moment_of, spell_moment
from psmp.errors import PsmpError
from psmp.files.answers import parse_windows
from psmp.files.edits import parse_value
from psmp.files.paths import Data

UNTIL = r"\s*\.\.\s*|\s+(?:to|-|–)\s+"


def spell_time(value: Any) -> str:
    if isinstance(value, date):
        return spell_moment(moment_of(value))
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)


def spell_down(windows: Iterable[Sequence[Any]]) -> str:
    def dash(window: Sequence[Any]) -> str:
        return "-" if all(isinstance(edge, int | float) for edge in window) else ".."

    return ", ".join(dash(window).join(map(spell_time, window)) for window in windows)


def parse_down(text: str) -> list[list[Any]]:
    """`10-12, 2027-03-04..2027-03-05T06:00`"""
    windows: list[list[Any]] = []
    for part in re.split(r"[,;]", text) if re.search(rf"{UNTIL}|\d{{4}}-\d\d?-\d", text) else [text]:
        edges = re.split(UNTIL, part.strip())
        if len(edges) == 1 and re.search(r"\d{4}-\d\d?-\d", part):
            raise PsmpError("give each as FROM..TO, such as 2027-03-04..2027-03-05T06:00")
        windows += [list(map(parse_value, edges))] if edges[1:] else parse_windows(part)
    return windows


def spell_recurrences(rules: Iterable[Any]) -> str:
    return ", ".join(
        f"{spell_time(rule['every'])} {spell_time(rule['from'])}..{spell_time(rule['to'])}" for rule in rules
    )


def parse_recurrences(text: str) -> list[Data]:
    """`day 22:00..06:00, week Sat..Mon, 7 5..7`"""
    rules = []
    for part in filter(None, map(str.strip, re.split(r"[,;]", text))):
        every, _, window = part.removeprefix("every ").partition(" ")
        edges = re.split(rf"{UNTIL}|[-–]", window.strip())
        if len(edges) != 2:
            raise PsmpError(f"'{part}' is not a recurring down time, such as day 22:00..06:00 or week Sat..Mon")
        values = [parse_value(word) if re.fullmatch(r"[\d.]+", word) else word for word in (every, *edges)]
        rules.append(dict(zip(("every", "from", "to"), values, strict=True)))
    return rules
