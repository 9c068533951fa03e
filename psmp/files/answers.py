"""The kinds of question that DATAIN asks, and the reading of their answers."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import TypeVar

from psmp.errors import PsmpError, unknown
from psmp.files.paths import Data
from psmp.files.quoting import quote, split_outside_quotes, unquote
from psmp.files.schema import FORMAT, LARGEST_NUMBER, check_label, check_name
from psmp.interview import Ask, Question

T = TypeVar("T")
NONE = "-"
MOST_NAMES = 200


class Section:
    def __init__(self, ask: Ask, title: str) -> None:
        self._ask, self._title = ask, title

    def ask(self, prompt: str, default: str, parse: Callable[[str], T]) -> T:
        return self._ask(Question(self._title, prompt, default, parse))

    def head(self, kind: str, title: str, **units: str) -> Data:
        """The keys that every data file begins with. The arguments are the defaults."""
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
        spelt = spell_names(default) or NONE
        return self.ask(prompt, spelt, partial(parse_names, least=least, most=most, among=among, what=what))

    def rates(self, prompt: str, names: list[str], default: Callable[[int], float]) -> dict[str, float]:
        """One number for each name, less the zeros."""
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
    names = [_checked(check_name, name) for name in split_names(answer) if answer != NONE]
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
        raise PsmpError(f"give {count} number{'s' * (count > 1)}, not {len(words)}{hint}")
    values = []
    for word in words:
        try:
            value = float(word)
        except ValueError:
            raise PsmpError(f"'{word}' is not a number") from None
        if not 0 <= value <= LARGEST_NUMBER:
            raise PsmpError(f"'{word}' must be a finite number, 0 or more")
        values.append(int(value) if value.is_integer() and value < 1e15 else value)
    return values


def parse_number(answer: str) -> float:
    return parse_numbers(answer, 1)[0]


def parse_length(answer: str) -> float:
    if not (length := parse_number(answer)):
        raise PsmpError("a length must be above 0")
    return length


def spell_names(names: Iterable[str]) -> str:
    return " ".join(quote(name, ",") for name in names)


def split_names(text: str) -> list[str]:
    """Commas part the names if there are any, and otherwise spaces do."""
    parts = split_outside_quotes(text, ",")
    parts = split_outside_quotes(text, " ") if len(parts) == 1 else parts
    return [unquote(part.strip()) for part in parts if part.strip()]


def parse_windows(answer: str) -> list[list[float]]:
    """Stretches of time such as `10-12, 30-31.5`."""
    words = re.findall(r"[^\s,;\[\]]+", re.sub(r"(?<=[\d.\s])[-–](?=\s*[\d.])", " ", answer))
    if answer == NONE or not words:
        return []
    if len(words) % 2:
        raise PsmpError("give each as FROM-TO, such as 10-12, 30-31.5")
    times = parse_numbers(" ".join(words), len(words))
    return [times[at : at + 2] for at in range(0, len(times), 2)]
