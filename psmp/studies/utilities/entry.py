"""DATAIN's questions for a utility study, and start times given by hand."""

from collections.abc import Sequence

from psmp.errors import PsmpError
from psmp.files.answers import NONE, Section, parse_label, parse_number
from psmp.files.paths import Data, spell
from psmp.files.toml.writing import inline
from psmp.interview import Ask
from psmp.studies.exact import exact
from psmp.studies.given_times import given_times, parse_count, parse_exact
from psmp.studies.utilities.problem import MOST_MODULES, MOST_TRAINS, MOST_UTILITIES, Utilities


def enter(ask: Ask) -> Data:
    plant = Section(ask, "Utility smoothing")
    data = plant.head("utilities", "Utility smoothing", time="h")
    data["cycle"] = plant.ask("Cycle time", "24", _duration)
    utilities = plant.names("Names of the utilities", ["steam"], most=MOST_UTILITIES)
    items = plant.names("Equipment that trains share", [], least=0, most=MOST_UTILITIES)
    trains = plant.names("Names of the operation trains", ["A", "B", "C"], most=MOST_TRAINS)
    data["utilities"] = {name: _utility(Section(ask, f"Utility {name}")) for name in utilities}
    if items:
        data["equipment"] = {name: {"count": 1} for name in items}
    data["trains"] = {name: _train(Section(ask, f"Train {name}"), utilities, items) for name in trains}
    return data


def _duration(text: str) -> float | str:
    duration = parse_exact(text)
    if not exact(duration):
        raise PsmpError("a length must be above 0")
    return duration


def _utility(section: Section) -> Data:
    utility: Data = {
        "unit": section.ask("Its unit", "t/h", parse_label),
        "weight": section.ask("The weight of its peak", "1", parse_number),
    }
    limit = section.ask("The most that can be supplied", NONE, lambda text: None if text == NONE else parse_exact(text))
    return utility if limit is None else utility | {"limit": limit}


def _train(section: Section, utilities: list[str], items: list[str]) -> Data:
    count = section.ask("How many modules (steps of steady use)", "2", lambda text: parse_count(text, MOST_MODULES))
    modules = [_module(section, number, utilities, items) for number in range(1, count + 1)]
    return {"current": section.ask("When it starts today", "0", parse_exact), "modules": modules}


def _module(section: Section, number: int, utilities: list[str], items: list[str]) -> Data:
    module: Data = {
        "duration": section.ask(f"Module {number}: duration", "4" if number == 1 else "6", _duration),
        "use": section.rates(f"Module {number}: use of", utilities, lambda _: 5 if number == 1 else 2),
    }
    if not items:
        return module
    held = section.names(f"Module {number}: equipment", [], least=0, among=items, what="equipment")
    return module | {"equipment": held} if held else module


def by_hand(problem: Utilities, words: Sequence[str]) -> list[str]:
    """Return MANUAL's words as changes to the trains' `start`."""
    given, data = given_times(words, list(problem.trains), "train"), problem.as_data()
    return [f"{spell(data, ('trains', name, 'start'))}={inline(time)}" for name, (time,) in given.items()]
