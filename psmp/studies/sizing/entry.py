"""DATAIN's questions for a plant that is to be sized."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic import ValidationError

from psmp.errors import PsmpError, pick
from psmp.files.answers import NONE, Section, parse_length, parse_number, parse_numbers
from psmp.files.paths import Data
from psmp.files.schema import explain
from psmp.interview import Ask
from psmp.studies.sizing.problem import MOST_PRODUCTS, MOST_STAGES, POLICIES, Stage, stage_causes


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
    data["products"] = {name: _product(Section(ask, f"Product {name}"), at, stages) for at, name in enumerate(products)}
    return data


def _stage(section: Section, name: str) -> Data:
    stage: Data = {"name": name}

    def read(key: str, parse: Callable[[str], Any], answer: str) -> Data:
        given = {} if answer == NONE else {key: parse(answer)}
        try:
            causes = [cause for _, cause in stage_causes(Stage.model_validate(stage | given))]
        except ValidationError as error:
            causes = [mistake.cause for mistake in explain(error, Stage)]
        if causes:
            raise PsmpError(causes[0])
        return given

    for key, prompt, default, parse in (
        ("cost_factor", "A unit costs factor × volume^exponent. Factor", "250", parse_number),
        ("cost_exponent", "Exponent", "0.6", parse_number),
        ("max_units", "Most units in parallel", "1", parse_number),
        ("min_volume", "Smallest volume", NONE, parse_number),
        ("max_volume", "Largest volume", NONE, parse_number),
        ("sizes", "Standard sizes", NONE, _any_numbers),
    ):
        stage |= section.ask(prompt, default, partial(read, key, parse))
    return stage


def _product(section: Section, row: int, stages: list[str]) -> Data:
    product: Data = {"demand": section.ask("Demand", "40000", parse_length)}
    for key, prompt, step in ("size_factors", "Volume for each unit made", 1), ("times", "Time for a batch", 4):
        usual = " ".join(str(step * ((column + row * (column + step)) % 3 + 1)) for column in range(len(stages)))
        product[key] = section.ask(f"{prompt} at {', '.join(stages)}", usual, partial(_not_all_zero, len(stages)))
    return product


def _any_numbers(answer: str) -> list[float]:
    return parse_numbers(answer, len(answer.replace(",", " ").replace(";", " ").split()))


def _not_all_zero(count: int, answer: str) -> list[float]:
    if not any(numbers := parse_numbers(answer, count)):
        raise PsmpError("at least one must be above 0")
    return numbers
