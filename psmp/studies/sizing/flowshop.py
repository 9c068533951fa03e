"""A rounded design as a flow shop, which times it, draws it, and can be written out as a file."""

from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.files.schema import FORMAT
from psmp.studies.flowshop.mistakes import most_batches
from psmp.studies.sizing.answer import Answer, Cycle
from psmp.studies.sizing.problem import Sizing


def most_scheduled_batches(problem: Sizing) -> int:
    """Return the most batches that a flow shop with this plant's stages can hold."""
    return most_batches(len(problem.stages))


def bare_shop(problem: Sizing, parallel: dict[str, int]) -> Data:
    """Return the data of a flow shop that has one batch of each product, and no sequence."""
    return {
        "format": FORMAT,
        "kind": "flowshop",
        "name": problem.name,
        "stages": problem.stage_names,
        "storage": "unlimited" if problem.campaigns == "mixed-unlimited" else "zero-wait",
        "campaigns": "single" if problem.campaigns == "single" else "mixed",
        "units": problem.units.model_dump(exclude={"volume"}, exclude_defaults=True),
        "parallel": {stage: count for stage, count in parallel.items() if count > 1},
        "products": {
            name: {"times": list(map(_int_if_whole, product.times))} for name, product in problem.products.items()
        },
    }


def shop_of(problem: Sizing, cycle: Cycle) -> Data:
    """Return the data of the flow shop that runs a cycle."""
    shop: Data = bare_shop(problem, cycle.parallel) | {"cycles": cycle.cycles, "order": cycle.order}
    for name, product in shop["products"].items():
        product["batches"] = cycle.batches[name]
    return {key: value for key, value in shop.items() if value}


def follow_up(problem: Sizing, answer: Answer) -> Data:
    """Return the flow shop that EXPORT writes."""
    if answer.cycle is None:
        raise PsmpError("this design has no schedule of whole batches to write out; the result's notes say why")
    return shop_of(problem, answer.cycle)


def _int_if_whole(time: float) -> float:
    return int(time) if time == int(time) else time
