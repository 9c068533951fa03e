"""The file of a train of batch stages and tanks."""

from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from psmp.files.schema import Name, Problem, Table
from psmp.report.table import counted
from psmp.studies.exact import exact
from psmp.studies.tank.buffer import Buffer
from psmp.studies.tank.numbers import Quantity, Size
from psmp.studies.tank.problem import Pumping, buffer_of

MOST_STAGES, MOST_ITEMS, MOST_SIZES, MOST_LISTED = 40, 50, 1000, 100

Items = Annotated[int, Field(ge=1, le=MOST_ITEMS)]
Price = Annotated[float, Field(ge=0, le=1e15, allow_inf_nan=False)]
Sizes = Annotated[list[Size], Field(max_length=MOST_SIZES)]


class Law(Table):
    @model_validator(mode="before")
    @classmethod
    def _is_no_bare_number(cls, given: Any) -> Any:
        if type(given) in (int, float):
            raise ValueError(f"is a law, fixed + factor * size ^ exponent; for a constant write {{ fixed = {given} }}")
        return given


class CostLaw(Law):
    """Of one item or one tank: fixed + factor * size ^ exponent."""

    fixed: Price = 0.0
    factor: Price = 0.0
    exponent: float = Field(default=1.0, gt=0, le=3, allow_inf_nan=False)


class CycleTime(Law):
    """The least that one item needs: fixed + factor * batch size ^ exponent."""

    fixed: Quantity = 0.0
    factor: Quantity = 0.0
    exponent: float = Field(default=1.0, gt=0, le=1, allow_inf_nan=False)


class SizeRange(Table):
    items: Items
    min: Size
    max: Size


class Stage(Table):
    name: Name
    cost: CostLaw = CostLaw()
    cycle_time: CycleTime | None = None
    ranges: list[SizeRange] = Field(
        [],
        max_length=MOST_ITEMS,
        description="In place of a cycle time: the batch sizes that so many items can handle",
        examples=[[{"items": 1, "min": 1, "max": 10}]],
    )
    continuous: bool = False
    margin: Quantity = 0.0
    """An item is larger than its batch by this share."""
    items: Items | None = None
    min_size: Size | None = None
    max_size: Size | None = None
    standard_sizes: Sizes = Field([])


class Tank(Table):
    after: Name
    cost: CostLaw = CostLaw()
    inflow: Pumping = Pumping()
    outflow: Pumping = Pumping()
    initial: Quantity = 0.0
    volume: Quantity | None = None
    max_volume: Quantity | None = None
    optional: bool = False


class TrainProblem(Problem):
    kind: Literal["train"] = "train"
    rate: Size = Field(description="Production per unit of time")
    stages: list[Stage] = Field(min_length=1, max_length=MOST_STAGES, description="In the order of the flow")
    tanks: dict[Name, Tank] = Field(
        {},
        max_length=MOST_STAGES,
        description="Stages with no tank between them share one batch size",
        examples=[{"tank": {"after": "stage 1"}}],
    )
    cycle_step: Size | None = Field(default=None, description="Batches start every multiple of this")
    standard_sizes: Sizes = Field([], description="Batch sizes on offer; empty: any")
    max_items: Items = Field(default=20, description="Most items side by side in a stage")
    listed: int = Field(default=10, ge=1, le=MOST_LISTED, description="How many counts of items to list")

    @property
    def tanks_in_order(self) -> list[str]:
        after = {tank.after: name for name, tank in self.tanks.items()}
        return [after[stage.name] for stage in self.stages if stage.name in after]

    @property
    def sections(self) -> list[list[Stage]]:
        """The stages from one tank to the next: the thesis's subprocesses."""
        ends = {tank.after for tank in self.tanks.values()}
        sections: list[list[Stage]] = [[]]
        for stage in self.stages:
            sections[-1].append(stage)
            if stage.name in ends:
                sections.append([])
        return sections

    def buffer(self, tank: Tank, size_before: Fraction | None, size_after: Fraction | None) -> Buffer:
        """A continuous stage has no batch size."""
        return buffer_of(exact(self.rate), exact(tank.initial), (tank.inflow, size_before), (tank.outflow, size_after))


def outline(problem: TrainProblem) -> str:
    return f"{counted(len(problem.stages), 'stage')}, {counted(len(problem.tanks), 'tank')}"
