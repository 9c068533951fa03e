"""The questions that every plant needs answered, stage by stage as in Figure 6-7 of the thesis."""

import re
from collections.abc import Collection
from functools import partial
from string import ascii_uppercase

from psmp.campaign.edit.entry.rules import enter_rules
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import LIMITS
from psmp.errors import PsmpError
from psmp.files.answers import NONE, Section, parse_length, parse_number, parse_numbers
from psmp.files.paths import Data
from psmp.interview import Ask

DEFAULT_RATE = 100
"""The suggested rate of a scheme. The suggested demands add up to it, so that the defaults can be solved."""


def enter_plant(ask: Ask, model: type[Plant] = Plant) -> Data:
    section = Section(ask, "Plant")
    head = section.head("campaign", "New plant", time="day", amount="t", cost="$")
    names = section.names("Stages, from first to last", ["stage1"], most=LIMITS["stages"])
    tanks: Data = {}
    stages: list[Data] = []
    products = ["feed"]
    for number, name in enumerate(names, 1):
        section = Section(ask, f"Stage {number}: {name}")
        materials = section.names("Raw materials", products, least=0)
        products = section.names("Products", _default_products(number, stage_count=len(names)))
        for product in products:
            if product not in tanks:
                tanks[product] = section.ask(f"Tank {product}: min, max, initial", "0 1000 500", _parse_tank)
        stages.append({"name": name, **_enter_schemes(section, materials, products)})
    consumed = [name for stage in stages for scheme in stage["schemes"].values() for name in scheme["consumes"]]
    periods = _enter_periods(Section(ask, "Demand"), tanks, [name for name in tanks if name not in consumed])
    feeds = [name for name in dict.fromkeys(consumed) if name not in tanks]
    data = head | {"feeds": feeds, "tanks": tanks, "stages": stages, "periods": periods}
    enter_rules(ask, data, model)
    return data


def _default_products(stage_number: int, stage_count: int) -> list[str]:
    """The last stage makes products P1 and P2, and the others make intermediates."""
    if stage_number == stage_count:
        return ["P1", "P2"]
    stem = "I" if stage_count == 2 else f"I{stage_number}-"
    return [f"{stem}1", f"{stem}2"]


def _default_schemes(count: int) -> list[str]:
    if count <= len(ascii_uppercase):
        return list(ascii_uppercase[:count])
    return [f"S{number}" for number in range(1, count + 1)]


def _enter_schemes(section: Section, materials: list[str], products: list[str]) -> Data:
    names = section.names("Schemes", _default_schemes(len(products)))
    schemes, changeovers = {}, {}
    for number, name in enumerate(names):
        produces = section.rates(f"{name}: production of", products, partial(_default_rate, number, len(products)))
        consumes = section.rates(f"{name}: consumption of", materials, partial(_default_rate, number, len(materials)))
        cost = section.ask(f"{name}: operating cost per unit of time", "0", parse_number)
        schemes[name] = {"cost": cost, "consumes": consumes, "produces": produces}
        others = [other for other in names if other != name]
        if row := section.rates(f"{name}: change-over cost to", others, lambda _: 0):
            changeovers[name] = row
    if changeovers:
        return {"schemes": schemes, "changeover_cost": changeovers}
    return {"schemes": schemes}


def _default_rate(scheme: int, material_count: int, material: int) -> float:
    """The first scheme deals with the first material, the second with the second, and so on."""
    return DEFAULT_RATE if material == scheme % material_count else 0


def _enter_periods(section: Section, tanks: Collection[str], unconsumed: list[str]) -> list[Data]:
    demanded = section.names("Tanks with a demand", unconsumed, least=0, most=len(tanks), among=tanks)
    share = round(DEFAULT_RATE / max(len(demanded), 1))
    count = section.ask("Number of periods", "1", _parse_period_count)
    return [
        {
            "length": section.ask(f"Period {number}: length", "30", parse_length),
            "demand": section.rates(f"Period {number}: demand rate on", demanded, lambda _: share),
        }
        for number in range(1, count + 1)
    ]


def _parse_period_count(answer: str) -> int:
    count = parse_number(answer)
    if not isinstance(count, int) or not 1 <= count <= LIMITS["periods"]:
        raise PsmpError(f"give a whole number from 1 to {LIMITS['periods']}")
    return count


def _parse_tank(answer: str) -> Data:
    """Read a tank's min, max and opening stock. A dash for the max is no limit."""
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
