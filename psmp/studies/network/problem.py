"""A multipurpose batch plant: a state-task network, and the units that its tasks share."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from psmp.files.schema import Name, Problem, Table
from psmp.studies.exact import ExactAmount, ExactLength

LARGEST = 1e9
SMALLEST = 1e-3
MOST_ENTRIES = 200
MOST_DATED = 1000

Quantity = Annotated[float, Field(ge=0, le=LARGEST, allow_inf_nan=False)]
Size = Annotated[float, Field(ge=SMALLEST, le=LARGEST, allow_inf_nan=False)]
Price = Annotated[float, Field(ge=-LARGEST, le=LARGEST, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=1e-6, le=1e6, allow_inf_nan=False)]
Window = Annotated[list[Quantity], Field(min_length=2, max_length=2)]


class Material(Table):
    feed: bool = Field(False, description="bought as needed, without limit")
    initial: Quantity = Field(0.0, description="opening stock")
    price: Price = Field(0.0, description="earned when made, paid when used")
    storage: Literal["tank", "none", "zero-wait"] = Field("tank", description="tank, none or zero-wait")
    max: Quantity | None = Field(None, description="the tank's size; unlimited if empty")
    waits_in_unit: bool = Field(False, description="may stay in the unit that made it")

    @property
    def room(self) -> float | None:
        return self.max if self.storage == "tank" else 0.0

    @property
    def may_wait(self) -> bool:
        return self.storage == "none" or self.waits_in_unit


class Utility(Table):
    price: Quantity = Field(0.0, description="for each amount used")
    max: Quantity | None = Field(None, description="the greatest load, per unit of time")


class UtilityUse(Table):
    per_batch: dict[Name, Quantity] = Field(default_factory=dict)
    per_amount: dict[Name, Quantity] = Field(default_factory=dict)


class Task(Table):
    inputs: dict[Name, Share] = Field(default_factory=dict, description="shares of the batch")
    outputs: dict[Name, Share] = Field(default_factory=dict, description="shares of the batch")
    ready: dict[Name, ExactLength] = Field(default_factory=dict, description="outputs that appear before the end")
    utilities: UtilityUse = UtilityUse()


class Duty(Table):
    """A task as one unit does it."""

    time: ExactLength = Field(description="of a batch, whatever its size")
    time_per_amount: Quantity = Field(0.0, description="added for each amount in the batch")
    min: Quantity | None = Field(None, description="least batch, if not the unit's")
    max: Size | None = Field(None, description="largest batch, if not the unit's")
    cleaning: ExactAmount = Field(0.0, description="time after each batch")
    cost: Quantity = Field(0.0, description="of each batch")


class Unit(Table):
    min: Quantity = Field(0.0, description="least batch")
    max: Size = Field(description="largest batch")
    tasks: dict[Name, Duty] = Field(min_length=1, description="What the unit can do")
    changeovers: dict[Name, dict[Name, ExactAmount]] = Field(default_factory=dict, description="from task, to task")
    down: list[Window] = Field(default_factory=list, max_length=MOST_DATED, description="times out of use")

    def sizes(self, task: str) -> tuple[float, float]:
        duty = self.tasks[task]
        return self.min if duty.min is None else duty.min, self.max if duty.max is None else duty.max


class Order(Table):
    material: Name
    amount: Size
    due: Quantity | None = Field(None, description="when it is taken; the end if empty")


class Pin(Table):
    unit: Name
    task: Name
    start: Quantity
    size: Quantity | None = Field(None, description="chosen by the solver if empty")


class Network(Problem):
    kind: Literal["network"] = "network"
    goal: Literal["profit", "makespan"] = Field("profit", description="most profit, or least makespan")
    horizon: Size | None = Field(None, description="by when every batch has ended")
    materials: dict[Name, Material] = Field(min_length=1, max_length=MOST_ENTRIES, description="Stocks and prices")
    tasks: dict[Name, Task] = Field(min_length=1, max_length=MOST_ENTRIES, description="The recipes")
    equipment: dict[Name, Unit] = Field(min_length=1, max_length=MOST_ENTRIES, description="The units")
    utilities: dict[Name, Utility] = Field(
        default_factory=dict, max_length=MOST_ENTRIES, description="Prices and limits", examples=[{"new": {"price": 1}}]
    )
    orders: list[Order] = Field(
        default_factory=list, max_length=MOST_DATED, description="Add one with CGMDAT orders.+={material=P,amount=10}"
    )
    pinned: list[Pin] = Field(
        default_factory=list, max_length=MOST_DATED, description="Add one with CGMDAT pinned.+={unit=U,task=T,start=0}"
    )

    def duties(self) -> Iterator[tuple[str, str, Duty]]:
        """Each unit's name with that of each task that it can do."""
        return ((name, task, duty) for name, unit in self.equipment.items() for task, duty in unit.tasks.items())
