"""DATAIN's questions, stage by stage as in Figure 6-7 of the thesis."""

import re
from collections.abc import Collection
from functools import partial

from psmp.campaign.edit.entry.rules import enter_rules
from psmp.campaign.model.validation import LIMITS
from psmp.errors import PsmpError
from psmp.files.answers import NONE, Section, parse_length, parse_number, parse_numbers
from psmp.files.paths import Data
from psmp.interview import Ask


def enter_plant(ask: Ask) -> Data:
    section = Section(ask, "Plant")
    head = section.head("campaign", "New plant", time="day", amount="t", cost="$")
    names = section.names("Stages, from first to last", ["stage1"], most=LIMITS["stages"])
    tanks: Data = {}
    stages: list[Data] = []
    products = ["feed"]
    for number, name in enumerate(names, 1):
        section = Section(ask, f"Stage {number}: {name}")
        materials = section.names("Raw materials", products, least=0)
        letter = "P" if number == len(names) else f"I{number}-" if len(names) > 2 else "I"
        products = section.names("Products", [f"{letter}1", f"{letter}2"])
        for product in (product for product in products if product not in tanks):
            tanks[product] = section.ask(f"Tank {product}: min, max, initial", "0 1000 500", _tank)
        stages.append({"name": name, **_schemes(section, materials, products)})
    consumed = [name for stage in stages for scheme in stage["schemes"].values() for name in scheme["consumes"]]
    periods = _periods(Section(ask, "Demand"), tanks, [name for name in tanks if name not in consumed])
    feeds = [name for name in dict.fromkeys(consumed) if name not in tanks]
    data = head | {"feeds": feeds, "tanks": tanks, "stages": stages, "periods": periods}
    enter_rules(ask, data)
    return data


def _schemes(section: Section, materials: list[str], products: list[str]) -> Data:
    letters = [chr(ord("A") + at) if len(products) <= 26 else f"S{at + 1}" for at in range(len(products))]
    names = section.names("Schemes", letters)
    schemes, changeovers = {}, {}
    for number, name in enumerate(names):
        produces = section.rates(f"{name}: production of", products, partial(_in_turn, number, len(products)))
        consumes = section.rates(f"{name}: consumption of", materials, partial(_in_turn, number, len(materials)))
        cost = section.ask(f"{name}: operating cost per unit of time", "0", parse_number)
        schemes[name] = {"cost": cost, "consumes": consumes, "produces": produces}
        others = [other for other in names if other != name]
        if row := section.rates(f"{name}: change-over cost to", others, lambda _: 0):
            changeovers[name] = row
    return {"schemes": schemes} | ({"changeover_cost": changeovers} if changeovers else {})


def _in_turn(scheme: int, count: int, material: int) -> float:
    """As a default, the first scheme deals with the first material, and so on."""
    return 100 if material == scheme % count else 0


def _periods(section: Section, tanks: Collection[str], unconsumed: list[str]) -> list[Data]:
    demanded = section.names("Tanks with a demand", unconsumed, least=0, most=len(tanks), among=tanks)
    share = round(100 / max(len(demanded), 1))
    return [
        {
            "length": section.ask(f"Period {number}: length", "30", parse_length),
            "demand": section.rates(f"Period {number}: demand rate on", demanded, lambda _: share),
        }
        for number in range(1, section.ask("Number of periods", "1", _period_count) + 1)
    ]


def _period_count(answer: str) -> int:
    count = parse_number(answer)
    if not isinstance(count, int) or not 1 <= count <= LIMITS["periods"]:
        raise PsmpError(f"give a whole number from 1 to {LIMITS['periods']}")
    return count


def _tank(answer: str) -> Data:
    """A dash for the max is no limit."""
    words = re.split(r"[\s,;]+", answer.strip(" ,;"))
    if len(words) == 3 and words[1] == NONE:
        low, initial = parse_number(words[0]), parse_number(words[2])
        if initial < low:
            raise PsmpError(f"the opening stock {initial} is below min {low}")
        return {"min": low, "initial": initial}
    low, high, initial = parse_numbers(answer, 3)
    if high < low:
        raise PsmpError(f"max {high} is below min {low}")
    if not low <= initial <= high:
        raise PsmpError(f"the opening stock {initial} is outside {low} to {high}")
    return {"min": low, "max": high, "initial": initial}
