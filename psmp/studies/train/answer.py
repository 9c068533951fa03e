"""A train's design."""

from pydantic import Field

from psmp.files.schema import Name, Table
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.numbers import Signed
from psmp.studies.train.problem import MOST_LISTED


class Equipment(Table):
    items: int = Field(ge=1, le=10**6)
    batch_size: Signed
    item_size: Signed


class Design(Table):
    stages: dict[Name, Equipment]
    """Without the continuous ones."""
    tanks: dict[Name, TankPlan] = Field(default_factory=dict)
    """Without those that are left out."""


class Alternative(Design):
    cost: float = Field(allow_inf_nan=False)


class TrainDesign(Design):
    alternatives: list[Alternative] = Field([], max_length=MOST_LISTED)
    """The best designs with other counts of items, cheapest first."""
