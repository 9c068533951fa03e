"""DATAIN's questions for a flow shop."""

from functools import partial

from psmp.errors import PsmpError, pick
from psmp.files.answers import Section, parse_number, parse_numbers
from psmp.files.paths import Data
from psmp.interview import Ask
from psmp.studies.flowshop.problem import LONGEST_TIME, MOST_BATCHES, MOST_STAGES, MOST_UNITS

MOST_CLEANUP_ROWS = 20
"""With more products than this, DATAIN does not ask for clean-up times."""


def enter(ask: Ask) -> Data:
    plant = Section(ask, "Plant")
    data = plant.head("flowshop", "Flow shop", time="h")
    stages = plant.names("Stages, in order", ["mix", "react", "dry"], most=MOST_STAGES)
    units = _counts(plant, f"Parallel units at {', '.join(stages)}", len(stages), MOST_UNITS)
    data |= {"stages": stages, "storage": _choice(plant, "Storage between stages", "unlimited", "none", "zero-wait")}
    names = plant.names("Products", ["A", "B", "C"])

    recipes, times = Section(ask, "Products"), {}
    for row, name in enumerate(names):
        usual = _example_times(row, len(stages))
        times[name] = recipes.ask(f"Times of {name} at {', '.join(stages)}", usual, partial(_times, len(stages)))
    batches = _counts(recipes, f"Batches in a cycle of {', '.join(names)}", len(names), MOST_BATCHES)
    cleanup = {}
    if len(names) <= MOST_CLEANUP_ROWS and _choice(recipes, "Clean-up between products", "no", "yes") == "yes":
        cleanup = {name: recipes.rates(f"Clean-up after {name}, before", names, lambda _: 0) for name in names}

    task = Section(ask, "Production")
    data["cycles"] = task.ask("Cycles", "1", lambda answer: _whole(parse_number(answer), MOST_BATCHES))
    data["campaigns"] = _choice(task, "Campaigns", "mixed", "single")
    data["objective"] = _choice(task, "Make least", "makespan", "cycle")
    products: Data = {name: {"times": times[name]} for name in names}
    for name, count in zip(names, batches, strict=True):
        if count > 1:
            products[name]["batches"] = count
    tables = {
        "parallel": {stage: count for stage, count in zip(stages, units, strict=True) if count > 1},
        "products": products,
        "cleanup": {name: row for name, row in cleanup.items() if row},
    }
    return data | {key: table for key, table in tables.items() if table}


def _example_times(product: int, stage_count: int) -> str:
    """Return a default answer. The times differ from product to product, so that the sequence matters."""
    return " ".join(str((2 * product + 3 * stage + product * stage) % 5 + 2) for stage in range(stage_count))


def _choice(section: Section, prompt: str, *choices: str) -> str:
    return section.ask(f"{prompt} ({', '.join(choices)})", choices[0], partial(pick, "answer", known=choices))


def _times(count: int, answer: str) -> list[float]:
    times = parse_numbers(answer, count)
    if max(times) > LONGEST_TIME:
        raise PsmpError(f"a time may be at most {LONGEST_TIME:g}")
    return times


def _counts(section: Section, prompt: str, count: int, most: int) -> list[int]:
    ones = " ".join("1" * count)
    return section.ask(prompt, ones, lambda answer: [_whole(value, most) for value in parse_numbers(answer, count)])


def _whole(value: float, most: int) -> int:
    if value != int(value) or not 1 <= value <= most:
        raise PsmpError(f"'{value:g}' must be a whole number from 1 to {most}")
    return int(value)
