"""DATAIN's questions for parallel batch units, and phases given by hand."""

from collections.abc import Sequence

from psmp.files.answers import Section, parse_length
from psmp.files.paths import Data, spell
from psmp.files.toml.writing import inline
from psmp.interview import Ask
from psmp.studies.given_times import given_times, parse_count, parse_exact
from psmp.studies.parallel.problem import MOST_UNITS, Parallel


def enter(ask: Ask) -> Data:
    plant = Section(ask, "Parallel batch units")
    data = plant.head("parallel", "Parallel batch units", time="h", amount="m³")
    data["pumps"] = {
        "filling": plant.ask("Rate of the pump that fills a unit", "20", parse_length),
        "discharging": plant.ask("Rate of the pump that empties a unit", "20", parse_length),
    }
    names = plant.names("Names of the batch units (one name for identical ones)", ["A", "B"], most=MOST_UNITS)
    data["batch_units"] = {name: _unit(Section(ask, f"Batch unit {name}"), at) for at, name in enumerate(names)}
    return data


def _unit(section: Section, at: int) -> Data:
    return {
        "size": section.ask("Batch size", "20" if at % 2 else "10", parse_length),
        "count": section.ask("How many of them", "1", lambda text: parse_count(text, MOST_UNITS)),
        "processing": section.ask("Processing time", "5" if at % 2 else "2", parse_exact),
        "preparation": section.ask("Preparation time before the next batch", "1", parse_exact),
    }


def by_hand(problem: Parallel, words: Sequence[str]) -> list[str]:
    given, data = given_times(words, [vessel.entry for vessel in problem.vessels], "batch unit"), problem.as_data()
    return [f"{spell(data, ('batch_units', name, 'phases'))}={inline(times)}" for name, times in given.items()]
