"""Read the times that a user types for a cyclic study, at a question or by hand as `A=0 B=1.5`."""

from collections.abc import Sequence
from re import fullmatch

from psmp.errors import PsmpError, pick
from psmp.files.answers import parse_number
from psmp.files.quoting import split_outside_quotes, unquote
from psmp.studies.exact import FRACTION


def parse_exact(text: str) -> float | str:
    """Read a number, or a fraction such as 8/3, which stays text."""
    return text.strip() if fullmatch(FRACTION, text) else parse_number(text)


def parse_count(text: str, most: int) -> int:
    count = parse_number(text)
    if count not in range(1, most + 1):
        raise PsmpError(f"give a whole number from 1 to {most}")
    return int(count)


def given_times(words: Sequence[str], names: Sequence[str], what: str) -> dict[str, list[float | str]]:
    """Return the times that words such as `A=0` give to each name. `what` is the noun for the names in an error.

    A name takes as many times as it has places in `names`. A time without a name is for the next place.
    """
    times: dict[str, list[float | str]] = {}
    next_place = 0
    for word in filter(None, words):
        *named, time = split_outside_quotes(word, "=")
        if len(named) > 1 or not time.strip():
            raise PsmpError(f"'{word}' is not a {what} and its time; write NAME=TIME, with commas between them")
        if not named and next_place == len(names):
            raise PsmpError(f"there is no {what} left for the time '{word}'")
        name = pick(what, unquote(named[0].strip()), dict.fromkeys(names)) if named else names[next_place]
        times.setdefault(name, []).append(parse_exact(time))
        if len(times[name]) > names.count(name):
            raise PsmpError(f"{what} '{name}' is given too many times")
        next_place = names.index(name) + len(times[name])
    return times
