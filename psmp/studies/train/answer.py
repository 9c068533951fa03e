"""The answer for a train: the equipment of each stage, and the plan of each tank."""

from pydantic import Field

from psmp.files.schema import Name, Table
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.numbers import Signed
from psmp.studies.train.problem import MOST_LISTED


class Equipment(Table):
    """A stage has this many like items side by side. An item is larger than its batch by the stage's margin."""

    items: int = Field(ge=1, le=10**6)
    batch_size: Signed
    item_size: Signed


class Design(Table):
    stages: dict[Name, Equipment]
    """Continuous stages have no entry."""
    tanks: dict[Name, TankPlan] = Field(default_factory=dict)
    """An optional tank that is left out has no entry."""


class Alternative(Design):
    """The best design with some other counts of items."""

    cost: float = Field(allow_inf_nan=False)


class TrainDesign(Design):
    """The cheapest design that was found."""

    alternatives: list[Alternative] = Field([], max_length=MOST_LISTED)
    """The best designs with other counts of items, cheapest first."""
