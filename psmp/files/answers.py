"""The kinds of question that DATAIN asks, and the reading of their answers."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import TypeVar

from psmp.errors import PsmpError, unknown
from psmp.files.edits import int_if_whole
from psmp.files.paths import Data
from psmp.files.quoting import quote, split_outside_quotes, unquote
from psmp.files.schema import FORMAT, LARGEST_NUMBER, check_label, check_name
from psmp.interview import Ask, Question

T = TypeVar("T")
NONE = "-"
"""The answer that gives nothing, since an empty answer takes the default."""
MOST_NAMES = 200


class Section:
    """A titled group of questions."""

    def __init__(self, ask: Ask, title: str) -> None:
        self._ask = ask
        self._title = title

    def ask(self, prompt: str, default: str, parse: Callable[[str], T]) -> T:
        return self._ask(Question(self._title, prompt, default, parse))

    def head(self, kind: str, title: str, **units: str) -> Data:
        """Ask for the title and the units, with these defaults, and return the keys that every file begins with."""
        name = self.ask("Title", title, parse_label)
        labels = {key: self.ask(f"Unit of {key}", unit, parse_label) for key, unit in units.items()}
        return {"format": FORMAT, "kind": kind, "name": name, "units": labels}

    def names(
        self,
        prompt: str,
        default: list[str],
        least: int = 1,
        most: int = MOST_NAMES,
        among: Collection[str] = (),
        what: str = "tank",
    ) -> list[str]:
        """Ask for different names. If `among` is given they must be among those, and `what` is their noun."""
        parse = partial(parse_names, least=least, most=most, among=among, what=what)
        return self.ask(prompt, spell_names(default) or NONE, parse)

    def rates(self, prompt: str, names: list[str], default: Callable[[int], float]) -> dict[str, float]:
        """Ask for one number for each name, and return those that are not 0. `default` takes a name's position."""
        if not names:
            return {}
        spelt = " ".join(f"{default(at):g}" for at in range(len(names)))
        values = self.ask(f"{prompt} {', '.join(names)}", spelt, partial(parse_numbers, count=len(names)))
        return {name: value for name, value in zip(names, values, strict=True) if value}


def _checked(check: Callable[[str], str], text: str) -> str:
    try:
        return check(text)
    except ValueError as error:
        raise PsmpError(str(error)) from error


def parse_label(answer: str) -> str:
    return "" if answer == NONE else _checked(check_label, unquote(answer))


def parse_names(answer: str, least: int, most: int, among: Collection[str], what: str) -> list[str]:
    names = [] if answer == NONE else [_checked(check_name, name) for name in split_names(answer)]
    if not least <= len(names) <= most:
        raise PsmpError(f"give from {least} to {most} names, with spaces or commas between them")
    for at, name in enumerate(names):
        if name in names[:at]:
            raise PsmpError(f"'{name}' is given twice")
        if among and name not in among:
            raise PsmpError(unknown(what, name, among))
    return names


def parse_numbers(answer: str, count: int) -> list[float]:
    words = re.split(r"[\s,;]+", answer.strip(" ,;"))
    if len(words) != count:
        hint = "; the decimal mark is a point" if re.search(r"\d,\d", answer) else ""
        numbers = "numbers" if count > 1 else "number"
        raise PsmpError(f"give {count} {numbers}, not {len(words)}{hint}")
    return [_parse_amount(word) for word in words]


def _parse_amount(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        raise PsmpError(f"'{word}' is not a number") from None
    if not 0 <= value <= LARGEST_NUMBER:
        raise PsmpError(f"'{word}' must be a finite number, 0 or more")
    return int_if_whole(value)


def parse_number(answer: str) -> float:
    return parse_numbers(answer, 1)[0]


def parse_length(answer: str) -> float:
    length = parse_number(answer)
    if length == 0:
        raise PsmpError("a length must be above 0")
    return length


def spell_names(names: Iterable[str]) -> str:
    return " ".join(quote(name, ",") for name in names)


def split_names(text: str) -> list[str]:
    """Return the names in a text. Commas separate them if there are any, and otherwise spaces do."""
    parts = split_outside_quotes(text, ",")
    if len(parts) == 1:
        parts = split_outside_quotes(text, " ")
    return [unquote(part.strip()) for part in parts if part.strip()]


def parse_windows(answer: str) -> list[list[float]]:
    """Read windows of time such as `10-12, 30-31.5`."""
    without_dashes = re.sub(r"(?<=[\d.\s])[-–](?=\s*[\d.])", " ", answer)  # but for the one in 1e-3
    words = re.findall(r"[^\s,;\[\]]+", without_dashes)
    if answer == NONE or not words:
        return []
    if len(words) % 2:
        raise PsmpError("give each as FROM-TO, such as 10-12, 30-31.5")
    times = parse_numbers(" ".join(words), len(words))
    return [times[at : at + 2] for at in range(0, len(times), 2)]
