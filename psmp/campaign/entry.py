"""DATAIN's questions, stage by stage as in Figure 6-7 of the thesis."""

import re
from collections.abc import Callable, Collection
from functools import partial
from typing import TypeVar

from psmp.campaign.validation import LIMITS
from psmp.errors import PsmpError, unknown
from psmp.files.paths import Data
from psmp.files.quoting import quote, split_outside_quotes, unquote
from psmp.files.schema import FORMAT, LARGEST_NUMBER, check_label, check_name
from psmp.interview import Ask, Question

T = TypeVar("T")
NONE = "-"


def enter_plant(ask: Ask) -> Data:
    section = _Section(ask, "Plant")
    title = section.ask("Title", "New plant", _label)
    defaults = {"time": "day", "amount": "t", "cost": "$"}
    units = {key: section.ask(f"Unit of {key}", unit, _label) for key, unit in defaults.items()}
    names = section.names("Stages, from first to last", ["stage1"], most=LIMITS["stages"])
    tanks: Data = {}
    stages: list[Data] = []
    products = ["feed"]
    for number, name in enumerate(names, 1):
        section = _Section(ask, f"Stage {number}: {name}")
        materials = section.names("Raw materials", products, least=0)
        letter = "P" if number == len(names) else f"I{number}-" if len(names) > 2 else "I"
        products = section.names("Products", [f"{letter}1", f"{letter}2"])
        for product in (product for product in products if product not in tanks):
            tanks[product] = section.ask(f"Tank {product}: min, max, initial", "0 1000 500", _tank)
        stages.append({"name": name, **_schemes(section, materials, products)})
    consumed = [name for stage in stages for scheme in stage["schemes"].values() for name in scheme["consumes"]]
    periods = _periods(_Section(ask, "Demand"), tanks, [name for name in tanks if name not in consumed])
    feeds = [name for name in dict.fromkeys(consumed) if name not in tanks]
    head = {"format": FORMAT, "kind": "campaign", "name": title, "units": units, "feeds": feeds}
    return head | {"tanks": tanks, "stages": stages, "periods": periods}


class _Section:
    def __init__(self, ask: Ask, title: str) -> None:
        self._ask, self._title = ask, title

    def ask(self, prompt: str, default: str, parse: Callable[[str], T]) -> T:
        return self._ask(Question(self._title, prompt, default, parse))

    def names(
        self,
        prompt: str,
        default: list[str],
        least: int = 1,
        most: int = LIMITS["schemes"],
        among: Collection[str] = (),
    ) -> list[str]:
        spelt = " ".join(quote(name, ",") for name in default) or NONE
        return self.ask(prompt, spelt, partial(_names, least=least, most=most, among=among))

    def rates(self, prompt: str, names: list[str], default: Callable[[int], float]) -> dict[str, float]:
        """One number for each name, less the zeros."""
        if not names:
            return {}
        spelt = " ".join(f"{default(at):g}" for at in range(len(names)))
        values = self.ask(f"{prompt} {', '.join(names)}", spelt, partial(_numbers, count=len(names)))
        return {name: value for name, value in zip(names, values, strict=True) if value}


def _schemes(section: _Section, materials: list[str], products: list[str]) -> Data:
    letters = [chr(ord("A") + at) if len(products) <= 26 else f"S{at + 1}" for at in range(len(products))]
    names = section.names("Schemes", letters)
    schemes, changeovers = {}, {}
    for number, name in enumerate(names):
        produces = section.rates(f"{name}: production of", products, partial(_in_turn, number, len(products)))
        consumes = section.rates(f"{name}: consumption of", materials, partial(_in_turn, number, len(materials)))
        cost = section.ask(f"{name}: operating cost per unit of time", "0", _number)
        schemes[name] = {"cost": cost, "consumes": consumes, "produces": produces}
        others = [other for other in names if other != name]
        if row := section.rates(f"{name}: change-over cost to", others, lambda _: 0):
            changeovers[name] = row
    return {"schemes": schemes} | ({"changeover_cost": changeovers} if changeovers else {})


def _in_turn(scheme: int, count: int, material: int) -> float:
    """As a default, the first scheme deals with the first material, and so on."""
    return 100 if material == scheme % count else 0


def _periods(section: _Section, tanks: Collection[str], unconsumed: list[str]) -> list[Data]:
    demanded = section.names("Tanks with a demand", unconsumed, least=0, most=len(tanks), among=tanks)
    share = round(100 / max(len(demanded), 1))
    return [
        {
            "length": section.ask(f"Period {number}: length", "30", _length),
            "demand": section.rates(f"Period {number}: demand rate on", demanded, lambda _: share),
        }
        for number in range(1, section.ask("Number of periods", "1", _period_count) + 1)
    ]


def _checked(check: Callable[[str], str], text: str) -> str:
    try:
        return check(text)
    except ValueError as error:
        raise PsmpError(str(error)) from error


def _label(answer: str) -> str:
    return "" if answer == NONE else _checked(check_label, unquote(answer))


def _names(answer: str, least: int, most: int, among: Collection[str]) -> list[str]:
    parts = split_outside_quotes(answer, ",")
    parts = split_outside_quotes(answer, " ") if len(parts) == 1 else parts
    names = [_checked(check_name, unquote(part.strip())) for part in parts if part.strip() and answer != NONE]
    if not least <= len(names) <= most:
        raise PsmpError(f"give from {least} to {most} names, with spaces or commas between them")
    for at, name in enumerate(names):
        if name in names[:at]:
            raise PsmpError(f"'{name}' is given twice")
        if among and name not in among:
            raise PsmpError(unknown("tank", name, among))
    return names


def _numbers(answer: str, count: int) -> list[float]:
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


def _number(answer: str) -> float:
    return _numbers(answer, 1)[0]


def _length(answer: str) -> float:
    if not (length := _number(answer)):
        raise PsmpError("a length must be above 0")
    return length


def _period_count(answer: str) -> int:
    count = _number(answer)
    if not isinstance(count, int) or not 1 <= count <= LIMITS["periods"]:
        raise PsmpError(f"give a whole number from 1 to {LIMITS['periods']}")
    return count


def _tank(answer: str) -> Data:
    low, high, initial = _numbers(answer, 3)
    if high < low:
        raise PsmpError(f"max {high} is below min {low}")
    if not low <= initial <= high:
        raise PsmpError(f"the opening stock {initial} is outside {low} to {high}")
    return {"min": low, "max": high, "initial": initial}
