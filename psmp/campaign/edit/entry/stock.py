"""DATAIN's questions about what stock costs, and about stores."""

from collections.abc import Callable
from functools import partial

from psmp.campaign.edit.entry.rule_section import Entries, RuleSection
from psmp.campaign.model.validation import LIMITS
from psmp.errors import pick
from psmp.files.answers import NONE, parse_number, parse_numbers
from psmp.files.paths import Data

WAYS_TO_COUNT = ("always", "period-end")


def _numbers(tank: str, keys: tuple[str, ...], answer: str) -> Entries:
    return {("tanks", tank, key): value for key, value in zip(keys, parse_numbers(answer, len(keys)), strict=True)}


def _for_each_tank(words: str, keys: tuple[str, ...], section: RuleSection, data: Data) -> None:
    for tank in data["tanks"]:
        section.put(f"Tank {tank}: {words}", NONE, partial(_numbers, tank, keys))


def _backlogs(section: RuleSection, data: Data) -> None:
    def owed(tank: str, answer: str) -> Entries:
        return {("tanks", tank, "initial"): -parse_number(answer)}

    drawn = {name for stage in data["stages"] for scheme in stage["schemes"].values() for name in scheme["consumes"]}
    for name, tank in data["tanks"].items():
        if name not in drawn:
            prompt = f"Tank {name}: cost of a unit owed, per unit of time"
            section.put(prompt, NONE, partial(_numbers, name, ("backlog_cost",)))
        if "backlog_cost" in tank and not tank["initial"]:
            section.put(f"Tank {name}: amount owed at time 0", "0", partial(owed, name))


def _counting(section: RuleSection, _: Data) -> None:
    def way(answer: str) -> Entries:
        return {("stock_counted",): pick("answer", answer, WAYS_TO_COUNT)}

    section.put(f"Stock is counted: {' or '.join(WAYS_TO_COUNT)}", WAYS_TO_COUNT[0], way)


def _stores(section: RuleSection, data: Data) -> None:
    def store(name: str, tanks: list[str], spaces: list[float], answer: str) -> Entries:
        entry: Data = {"tanks": tanks, "max": parse_number(answer)}
        if space := {tank: size for tank, size in zip(tanks, spaces, strict=True) if size != 1}:
            entry["space"] = space
        return {("stores", name): entry}

    everything = list(data["tanks"])
    for name in section.names("Stores", ["warehouse"], least=0, most=LIMITS["stores"]):
        tanks = section.names(f"Store {name}: its tanks", everything, most=len(everything), among=everything)
        prompt = f"Store {name}: room taken by a unit of {', '.join(tanks)}"
        spaces = section.ask(prompt, " ".join("1" * len(tanks)), partial(parse_numbers, count=len(tanks)))
        section.put(f"Store {name}: its room, or {NONE} to leave it out", NONE, partial(store, name, tanks, spaces))


STOCK_TOPICS: dict[str, Callable[[RuleSection, Data], None]] = {
    "holding": partial(_for_each_tank, "cost of a unit in stock, per unit of time", ("holding_cost",)),
    "backlog": _backlogs,
    "safety": partial(
        _for_each_tank, "safety stock, and cost of a unit below it per unit of time", ("safety_stock", "safety_cost")
    ),
    "shortfall": partial(
        _for_each_tank, "closing stock wished for, and cost of a unit missing", ("final", "shortfall_cost")
    ),
    "counted": _counting,
    "stores": _stores,
}
