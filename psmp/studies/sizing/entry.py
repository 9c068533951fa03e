"""DATAIN's questions for a plant that is to be sized."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic import ValidationError

from psmp.errors import PsmpError, pick
from psmp.files.answers import NONE, Section, parse_length, parse_number, parse_numbers
from psmp.files.paths import Data
from psmp.files.type_mistakes import type_mistakes
from psmp.interview import Ask
from psmp.studies.sizing.problem import MOST_PRODUCTS, MOST_STAGES, POLICIES, Stage, limit_mistakes


def enter(ask: Ask) -> Data:
    plant = Section(ask, "Plant")
    data = plant.head("sizing", "New batch plant", time="h", amount="kg", volume="L", cost="$")
    data["horizon"] = plant.ask("Horizon", "6000", parse_length)
    data["campaigns"] = plant.ask(
        f"Campaigns ({', '.join(POLICIES)})", "single", partial(pick, "policy", known=POLICIES)
    )
    stages = plant.names("Stages, in order", ["mix", "react", "dry"], most=MOST_STAGES)
    products = plant.names("Products", ["A", "B"], most=MOST_PRODUCTS)
    data["stages"] = [_stage(Section(ask, f"Stage {name}"), name) for name in stages]
    data["products"] = {
        name: _product(Section(ask, f"Product {name}"), number, stages) for number, name in enumerate(products)
    }
    return data


def _stage(section: Section, name: str) -> Data:
    stage: Data = {"name": name}

    def read(key: str, parse: Callable[[str], Any], answer: str) -> Data:
        """Return one field, unless it is at odds with the stage's earlier answers."""
        given = {} if answer == NONE else {key: parse(answer)}
        try:
            causes = [mistake.cause for mistake in limit_mistakes(Stage.model_validate(stage | given))]
        except ValidationError as error:
            causes = [mistake.cause for mistake in type_mistakes(error, Stage)]
        if causes:
            raise PsmpError(causes[0])
        return given

    for key, prompt, default, parse in (
        ("cost_factor", "A unit costs factor × volume^exponent. Factor", "250", parse_number),
        ("cost_exponent", "Exponent", "0.6", parse_number),
        ("max_units", "Most units in parallel", "1", parse_number),
        ("min_volume", "Smallest volume", NONE, parse_number),
        ("max_volume", "Largest volume", NONE, parse_number),
        ("sizes", "Standard sizes", NONE, _parse_any_numbers),
    ):
        stage |= section.ask(prompt, default, partial(read, key, parse))
    return stage


def _product(section: Section, number: int, stages: list[str]) -> Data:
    product: Data = {"demand": section.ask("Demand", "40000", parse_length)}
    for key, prompt, step in ("size_factors", "Volume for each unit made", 1), ("times", "Time for a batch", 4):
        usual = " ".join(str(_example_value(number, stage, step)) for stage in range(len(stages)))
        product[key] = section.ask(f"{prompt} at {', '.join(stages)}", usual, partial(_parse_not_all_zero, len(stages)))
    return product


def _example_value(product: int, stage: int, step: int) -> int:
    """Return a default of one to three steps. They vary, so that the products have different slowest stages."""
    return step * ((stage + product * (stage + step)) % 3 + 1)


def _parse_any_numbers(answer: str) -> list[float]:
    return parse_numbers(answer, len(answer.replace(",", " ").replace(";", " ").split()))


def _parse_not_all_zero(count: int, answer: str) -> list[float]:
    numbers = parse_numbers(answer, count)
    if not any(numbers):
        raise PsmpError("at least one must be above 0")
    return numbers
