"""What a user types for parallel batch units: the answers to DATAIN's questions, and phases given with MANUAL."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

from psmp.files.answers import Section, parse_length
from psmp.files.paths import Data, spell
from psmp.files.toml.writing import inline
from psmp.interview import Ask
from psmp.studies.given_times import given_times, parse_count, parse_exact
from psmp.studies.parallel.problem import MOST_UNITS, Parallel

BY_HAND_HELP = """\
MANUAL A=0 B=1.5  gives these units their phases; the others' are searched for
MANUAL 0 1 0.5  gives the phases of the units in turn"""


class UnitDefaults(NamedTuple):
    size: str
    processing: str


UNIT_DEFAULTS = (UnitDefaults(size="10", processing="2"), UnitDefaults(size="20", processing="5"))
"""Units are offered these in turn, so that a file made of the defaults has unlike units."""


def enter(ask: Ask) -> Data:
    plant = Section(ask, "Parallel batch units")
    data = plant.head("parallel", "Parallel batch units", time="h", amount="m³")
    data["pumps"] = {
        "filling": plant.ask("Rate of the pump that fills a unit", "20", parse_length),
        "discharging": plant.ask("Rate of the pump that empties a unit", "20", parse_length),
    }
    names = plant.names("Names of the batch units (one name for identical ones)", ["A", "B"], most=MOST_UNITS)
    data["batch_units"] = {name: _ask_unit(ask, name, defaults) for name, defaults in zip(names, cycle(UNIT_DEFAULTS))}
    return data


def _ask_unit(ask: Ask, name: str, defaults: UnitDefaults) -> Data:
    section = Section(ask, f"Batch unit {name}")
    return {
        "size": section.ask("Batch size", defaults.size, parse_length),
        "count": section.ask("How many of them", "1", lambda text: parse_count(text, MOST_UNITS)),
        "processing": section.ask("Processing time", defaults.processing, parse_exact),
        "preparation": section.ask("Preparation time before the next batch", "1", parse_exact),
    }


def by_hand(problem: Parallel, words: Sequence[str]) -> list[str]:
    """Return the `PATH=VALUE` changes that give units the phases in MANUAL's words."""
    given = given_times(words, [vessel.entry for vessel in problem.vessels], "batch unit")
    data = problem.as_data()
    return [f"{spell(data, ('batch_units', name, 'phases'))}={inline(times)}" for name, times in given.items()]
