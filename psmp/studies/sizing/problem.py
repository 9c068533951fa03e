"""The data of a plant that is to be sized, and the mistakes between its entries."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from psmp.files.declarations import Along
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.files.schema import Amount, Label, Length, Name, Problem, Table, Units
from psmp.report.table import counted
from psmp.studies.flowshop.problem import LONGEST_TIME, MOST_UNITS

MOST_PRODUCTS = 60
MOST_STAGES = 40
MOST_SIZES = 50
LONGEST_CYCLE = 400
"""The most batches in a cycle."""
MOST_BATCHES_IN_HORIZON = 1e7
"""A horizon with room for more of a product's batches than this is likely to be in another unit than its times."""
SMALLEST = 1e-12

Campaigns = Literal["single", "mixed-unlimited", "mixed-zero-wait"]
POLICIES: dict[Campaigns, str] = {
    "single": "single-product campaigns",
    "mixed-zero-wait": "mixed campaigns with zero wait",
    "mixed-unlimited": "mixed campaigns with unlimited storage",
}


def _not_tiny(value: float) -> float:
    if 0 < value < SMALLEST:
        raise ValueError(f"is too small to work with: {value:g} is below {SMALLEST:g}")
    return value


Quantity = Annotated[Amount, AfterValidator(_not_tiny)]
Positive = Annotated[Length, AfterValidator(_not_tiny)]
Time = Annotated[Quantity, Field(le=LONGEST_TIME)]
UnitCount = Annotated[int, Field(ge=1, le=MOST_UNITS)]


class SizingUnits(Units):
    volume: Label = Field(default="", description="the label of volumes")


class Stage(Table):
    name: Name = Field(description="what the stage is called")
    cost_factor: Positive = Field(description="a unit costs factor × volume^exponent")
    cost_exponent: float = Field(0.6, ge=0.05, le=2, allow_inf_nan=False, description="the power of the volume")
    fixed_cost: Quantity = Field(0, description="added to the cost of each unit")
    min_volume: Quantity = Field(0, description="the smallest volume of one unit")
    max_volume: Positive | None = Field(None, description="the largest volume of one unit")
    min_units: UnitCount = Field(1, description="the fewest units in parallel, out of phase")
    max_units: UnitCount = Field(1, description="the most units in parallel, out of phase")
    sizes: list[Positive] = Field([], max_length=MOST_SIZES, description="the only volumes that can be bought")

    @property
    def allowed_sizes(self) -> list[float]:
        """The standard sizes that are within the limits on the volume, rising."""
        return sorted({size for size in self.sizes if self.min_volume <= size <= (self.max_volume or size)})


class Product(Table):
    demand: Positive = Field(description="the amount to be made within the horizon")
    size_factors: Annotated[list[Quantity], Along("stages")] = Field(description="volume for each unit made")
    times: Annotated[list[Time], Along("stages")] = Field(description="the time of one batch")


class Sizing(Problem):
    kind: Literal["sizing"] = "sizing"
    units: SizingUnits = SizingUnits()
    horizon: Positive = Field(description="the time for making all the demand")
    campaigns: Campaigns = Field("single", description="single, mixed-unlimited or mixed-zero-wait")
    cycle_batches: int | None = Field(None, ge=1, le=LONGEST_CYCLE, description="the most batches in a mixed cycle")
    stages: list[Stage] = Field(
        min_length=1, max_length=MOST_STAGES, description="A unit costs fixed cost + factor × volume^exponent"
    )
    products: dict[Name, Product] = Field(
        min_length=1, max_length=MOST_PRODUCTS, description="A size factor is the volume needed for each unit made"
    )

    @property
    def stage_names(self) -> list[str]:
        return [stage.name for stage in self.stages]


def outline(problem: Sizing) -> str:
    return f"{counted(len(problem.products), 'product')}, {counted(len(problem.stages), 'stage')}"


def mistakes(problem: Sizing) -> Iterator[Mistake]:
    for number in range(len(problem.stages)):
        yield from _stage_mistakes(problem, number)
    for name in problem.products:
        yield from _product_mistakes(problem, name)
    if problem.cycle_batches and problem.cycle_batches < len(problem.products):
        yield Mistake(("cycle_batches",), f"must be at least {len(problem.products)}, a batch of each product")


def limit_mistakes(stage: Stage, place: Location = ()) -> Iterator[Mistake]:
    """Yield the limits of a stage that are at odds with each other."""
    if stage.min_units > stage.max_units:
        yield Mistake((*place, "min_units"), f"{stage.min_units} is above max_units, {stage.max_units}")
    if stage.max_volume is not None and stage.min_volume > stage.max_volume:
        cause = f"min_volume, {stage.min_volume:g}, is above max_volume, {stage.max_volume:g}"
        yield Mistake((*place, "min_volume"), cause)
    elif stage.sizes and not stage.allowed_sizes:
        yield Mistake((*place, "sizes"), "none of them lies between min_volume and max_volume")


def _stage_mistakes(problem: Sizing, number: int) -> Iterator[Mistake]:
    stage, place = problem.stages[number], ("stages", number)
    if stage.name in problem.stage_names[:number]:
        yield Mistake((*place, "name"), f"'{stage.name}' is the name of an earlier stage")
    yield from limit_mistakes(stage, place)
    # A slice allows for a list that is too short, which is a mistake of its own.
    is_unused = all(product.size_factors[number : number + 1] == [0] for product in problem.products.values())
    if is_unused and not stage.min_volume and not stage.sizes:
        yield Mistake(place, "every product's size factor is 0 here; give it a min_volume, or remove it")


def _product_mistakes(problem: Sizing, name: str) -> Iterator[Mistake]:
    product, count = problem.products[name], len(problem.stages)
    for key, values in (("size_factors", product.size_factors), ("times", product.times)):
        if len(values) != count:
            yield Mistake(("products", name, key), f"needs a number for each stage: {count}, not {len(values)}")
        elif not any(values):
            yield Mistake(("products", name, key), "at least one must be above 0")
    if any(product.times) and problem.horizon > MOST_BATCHES_IN_HORIZON * max(product.times):
        cause = f"the horizon is more than {MOST_BATCHES_IN_HORIZON:,.0f} times the longest; are they in the same unit?"
        yield Mistake(("products", name, "times"), cause)
