"""A file's dates and recurring down times, turned into the numbers that everything else works with."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, time, timedelta
from math import floor, isfinite
from typing import Any

from psmp.dates import Calendar, looks_like_date, moment_of, span_of, time_of
from psmp.errors import PsmpError
from psmp.files.edits import copied
from psmp.files.mistakes import Mistake
from psmp.files.paths import EVERY, Data, matching, value_at

TIMES = [
    ("orders", EVERY, "time"),
    ("deliveries", EVERY, "time"),
    ("stages", EVERY, "down", EVERY, EVERY),
    ("tanks", EVERY, "recover_by"),
]
MOST_DOWN_TIMES = 5000
WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
CYCLES = {"day": (timedelta(days=1), '"22:00"'), "week": (timedelta(weeks=1), '"Sat" or "Fri 22:00"')}
Window = list[float]


def in_numbers(data: Data) -> tuple[Data, list[Mistake]]:
    """The data with numbers for dates. What cannot be turned into one is left as it is, and named."""
    dated = [(place, value) for pattern in TIMES for place, value in matching(data, pattern) if looks_like_date(value)]
    try:
        calendar = calendar_of(data)
    except PsmpError as error:
        return data, [Mistake(("start",), str(error))]
    numbers, mistakes = _with_own_times(data) if dated else data, []
    for place, value in dated:
        try:
            value_at(numbers, place[:-1])[place[-1]] = time_of(value, calendar)
        except PsmpError as error:
            mistakes.append(Mistake(place, str(error)))
    return numbers, mistakes


def _with_own_times(data: Data) -> Data:
    """A copy whose times can be changed. The change-over tables, which can be huge, are shared."""
    own = data | {key: copied(data[key]) for key in ("orders", "deliveries", "tanks") if key in data}
    if isinstance(stages := data.get("stages"), list):
        own["stages"] = [s | {"down": copied(s["down"])} if value_at(s, ("down",)) else s for s in stages]
    return own


def calendar_of(data: Data) -> Calendar | None:
    if data.get("start") is None:
        return None
    start, unit = moment_of(data["start"]), str(value_at(data, ("units", "time")) or "")
    if not (span := span_of(unit)):
        given = f"it is '{unit}'" if unit else "it is not given"
        raise PsmpError(f"dates need units.time to be s, min, h, day or week, but {given}")
    return Calendar(start, span)


def recurrences(rule: Mapping[str, Any], calendar: Calendar | None, horizon: float) -> Iterator[Window]:
    """The windows of one `down_every` entry that lie in the horizon."""
    every, first, length = _cycle(rule, calendar)
    if horizon / every > MOST_DOWN_TIMES:
        raise PsmpError(f"it recurs {horizon / every:.0f} times, more than the limit of {MOST_DOWN_TIMES}")
    near = 1e-9 * horizon
    for count in range(floor(-(first + length) / every), floor((horizon - first) / every) + 1):
        start, end = max(first + count * every, 0.0), min(first + count * every + length, horizon)
        if end - start > near:
            yield [start, end]


def joined(windows: list[Window], horizon: float) -> list[Window]:
    """In time order, with those that touch made one."""
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1] + 1e-9 * horizon:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return merged


def _cycle(rule: Mapping[str, Any], calendar: Calendar | None) -> tuple[float, float, float]:
    """How often, when first, and for how long."""
    every, ends = rule["every"], (rule["from"], rule["to"])
    if isinstance(every, str) and every.casefold() in CYCLES:
        if calendar is None:
            raise PsmpError(f"every {every} needs the plant's start; give one, or give every, from and to as numbers")
        cycle = CYCLES[every.casefold()][0]
        start, end = (_into_cycle(edge, every.casefold()) for edge in ends)
        begun = (calendar.start - datetime(2001, 1, 1)) % cycle  # that was a Monday
        found = cycle / calendar.unit, (start - begun) / calendar.unit, (end - start) % cycle / calendar.unit
    elif all(type(value) in (int, float) and isfinite(value) and value >= 0 for value in (every, *ends)) and every:
        found = every, ends[0] % every, (ends[1] - ends[0]) % every
    else:
        raise PsmpError('every must be "day" or "week", or else a number above 0 with numbers for from and to')
    if not found[2]:
        raise PsmpError("from and to are the same moment of the cycle")
    return found


def _into_cycle(edge: Any, every: str) -> timedelta:
    text = edge.isoformat() if isinstance(edge, time) else str(edge)
    found = re.fullmatch(r"\s*([^\W\d]{2,})?\.?,?\s*(?:(\d\d?):([0-5]\d)(?::([0-5]\d))?)?\s*", text)
    days = [at for at, name in enumerate(WEEKDAYS) if found and found[1] and name.startswith(found[1].casefold())]
    if found and (days if every == "week" else found[2] and not found[1]):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[1:])
        if (clock := timedelta(hours=hours, minutes=minutes, seconds=seconds)) <= timedelta(days=1):
            return timedelta(days=sum(days)) + clock
    raise PsmpError(f"'{text}' is not a time of the {every}, such as {CYCLES[every][1]}")
