"""The data file of a train of batch stages and tanks."""

from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from psmp.errors import unknown
from psmp.files.declarations import Refers
from psmp.files.paths import Data, Location
from psmp.files.references import entry_names
from psmp.files.schema import Name, Problem, Table
from psmp.report.table import counted
from psmp.studies.exact import exact
from psmp.studies.tank.buffer import Buffer
from psmp.studies.tank.numbers import Quantity, Size
from psmp.studies.tank.problem import Pumping, buffer_of

MOST_STAGES = 40
MOST_ITEMS = 50
MOST_SIZES = 1000
MOST_LISTED = 100
LARGEST_COST_EXPONENT = 3


def _unknown_stage_before_tank(data: Data, location: Location, name: str) -> str:
    """The message does not suggest the last stage, since no tank may follow it."""
    return unknown("stage", name, entry_names(data["stages"])[:-1])


Items = Annotated[int, Field(ge=1, le=MOST_ITEMS)]
Price = Annotated[float, Field(ge=0, le=1e15, allow_inf_nan=False)]
Exponent = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Sizes = Annotated[list[Size], Field(max_length=MOST_SIZES)]
StageBeforeTank = Annotated[Name, Refers("stages", what="stage", complaint=_unknown_stage_before_tank)]


class PowerLaw(Table):
    """A quantity that depends on a size as fixed + factor * size ^ exponent."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_bare_number(cls, given: Any) -> Any:
        if type(given) in (int, float):
            raise ValueError(f"is a law, fixed + factor * size ^ exponent; for a constant write {{ fixed = {given} }}")
        return given


class CostLaw(PowerLaw):
    """One item or one tank costs fixed + factor * size ^ exponent."""

    fixed: Price = Field(default=0.0, description="Cost of one, whatever its size")
    factor: Price = Field(default=0.0, description="Further cost of one of size 1")
    exponent: Exponent = Field(default=1.0, le=LARGEST_COST_EXPONENT, description="The power of the size in the cost")


class CycleTime(PowerLaw):
    """One item needs at least fixed + factor * batch size ^ exponent for a batch."""

    fixed: Quantity = Field(default=0.0, description="Time for a batch, whatever its size")
    factor: Quantity = Field(default=0.0, description="Further time for a batch of size 1")
    exponent: Exponent = Field(default=1.0, le=1, description="The power of the batch size in the time")


class SizeRange(Table):
    """This many items keep up with the production at any batch size from min to max."""

    items: Items = Field(description="Items side by side")
    min: Size = Field(description="Least batch size with which they keep up")
    max: Size = Field(description="Largest batch size with which they keep up")


class Stage(Table):
    name: Name = Field(description="The stage's name")
    cost: CostLaw = Field(default=CostLaw(), description="Cost of one item")
    cycle_time: CycleTime | None = Field(default=None, description="Least time that an item needs for a batch")
    ranges: list[SizeRange] = Field(
        default=[],
        max_length=MOST_ITEMS,
        description="In place of a cycle time: the batch sizes that so many items can handle",
        examples=[[{"items": 1, "min": 1, "max": 10}]],
    )
    continuous: bool = Field(default=False, description="A steady flow, not batches")
    margin: Quantity = Field(default=0.0, description="Share by which an item is larger than its batch")
    items: Items | None = Field(default=None, description="A given number of items; empty: the fewest that keep up")
    min_size: Size | None = Field(default=None, description="Least batch size; empty: any")
    max_size: Size | None = Field(default=None, description="Largest batch size; empty: any")
    standard_sizes: Sizes = Field(default=[], description="Batch sizes on offer here; empty: the train's list")


class Tank(Table):
    after: StageBeforeTank = Field(description="The stage that fills the tank")
    cost: CostLaw = Field(default=CostLaw(), description="Cost of the tank; one of no volume costs nothing")
    inflow: Pumping = Field(default=Pumping(), description="How batches enter the tank")
    outflow: Pumping = Field(default=Pumping(), description="How batches leave the tank")
    initial: Quantity = Field(default=0.0, description="Opening hold-up")
    volume: Quantity | None = Field(default=None, description="A given tank; empty: the smallest")
    max_volume: Quantity | None = Field(default=None, description="Largest tank that may be built; empty: any")
    optional: bool = Field(default=False, description="May be left out if both sides have the same batch size")


class TrainProblem(Problem):
    kind: Literal["train"] = "train"
    rate: Size = Field(description="Production per unit of time")
    stages: list[Stage] = Field(min_length=1, max_length=MOST_STAGES, description="In the order of the flow")
    tanks: dict[Name, Tank] = Field(
        default={},
        max_length=MOST_STAGES,
        description="Stages with no tank between them share one batch size",
        examples=[{"tank": {"after": "stage 1"}}],
    )
    cycle_step: Size | None = Field(default=None, description="Batches start every multiple of this")
    standard_sizes: Sizes = Field(default=[], description="Batch sizes on offer; empty: any")
    max_items: Items = Field(default=20, description="Most items side by side in a stage")
    listed: int = Field(default=10, ge=1, le=MOST_LISTED, description="How many counts of items to list")

    @property
    def tank_after(self) -> dict[str, str]:
        """The name of the tank after each stage that has one."""
        return {tank.after: name for name, tank in self.tanks.items()}

    @property
    def tanks_in_order(self) -> list[str]:
        """The tanks' names in the order of the flow."""
        tank_after = self.tank_after
        return [tank_after[stage.name] for stage in self.stages if stage.name in tank_after]

    @property
    def sections(self) -> list[list[Stage]]:
        """The stages from each tank to the next, which the thesis calls subprocesses."""
        tank_after = self.tank_after
        sections: list[list[Stage]] = [[]]
        for stage in self.stages:
            sections[-1].append(stage)
            if stage.name in tank_after:
                sections.append([])
        return sections

    def standard_sizes_of(self, stage: Stage) -> list[float | str]:
        """Return the batch sizes on offer for a stage. An empty list allows any size."""
        return stage.standard_sizes or self.standard_sizes

    def buffer(self, tank: Tank, size_before: Fraction | None, size_after: Fraction | None) -> Buffer:
        """Return a tank's duty between two batch sizes. None stands for a continuous stage."""
        return buffer_of(exact(self.rate), exact(tank.initial), (tank.inflow, size_before), (tank.outflow, size_after))


def outline(problem: TrainProblem) -> str:
    return f"{counted(len(problem.stages), 'stage')}, {counted(len(problem.tanks), 'tank')}"
