"""The keys of a tank and of a store. `plant.py` says what follows from a declaration."""

from math import inf
from typing import Annotated

from pydantic import Field

from psmp.campaign.model.field_types import (
    MemberName,
    Stock,
    StoredTankName,
)
from psmp.files.declarations import About
from psmp.files.schema import Amount, Instant, Table


class Tank(Table):
    """A stock of one material, with its limits and what it costs."""

    min: Annotated[Amount, About("Lower limit", unit="amount")] = 0.0
    max: Annotated[Amount, About("Upper limit; with none, there is no limit", unit="amount")] = inf
    initial: Annotated[Stock, About("Opening stock; below 0 only with a backlog_cost", unit="amount")]
    final: Annotated[
        Amount | None,
        About(
            "Least closing stock; only a wish with a shortfall_cost",
            unit="amount",
            topic="final",
            question="least closing stock",
        ),
    ] = None
    recover_by: Annotated[
        Instant | None,
        About("When an opening stock beyond a limit must be back", heading="recover_by", is_rare=True),
    ] = None
    holding_cost: Annotated[
        Amount,
        About(
            "Cost of a unit in stock, per unit of time",
            label="Holding",
            topic="holding",
            question="cost of a unit in stock, per unit of time",
        ),
    ] = 0.0
    backlog_cost: Annotated[
        Amount | None,
        About(
            "Lets demand be met late: the cost of a unit owed, per unit of time",
            label="Backlog",
            topic="backlog",
            question="cost of a unit owed, per unit of time",
        ),
    ] = None
    safety_stock: Annotated[
        Amount, About("The level below which safety_cost is paid", unit="amount", topic="safety")
    ] = 0.0
    safety_cost: Annotated[
        Amount, About("Cost of a unit below safety_stock, per unit of time", label="Below it", topic="safety")
    ] = 0.0
    shortfall_cost: Annotated[
        Amount | None,
        About("Cost of a unit by which the closing stock is below final", label="Shortfall", topic="shortfall"),
    ] = None

    @property
    def floor(self) -> float:
        """The least stock that is allowed: `min`, unless demand may be met late."""
        return self.min if self.backlog_cost is None else -inf

    @property
    def least_final(self) -> float:
        """The least closing stock that is allowed. With a `shortfall_cost`, `final` is only a wish."""
        if self.final is None or self.shortfall_cost is not None:
            return self.floor
        return max(self.floor, self.final)

    @property
    def is_priced(self) -> bool:
        """Whether the tank's stock can cost anything."""
        return bool(self.holding_cost or self.backlog_cost or self.safety_cost or self.shortfall_cost)


class Store(Table):
    """Tanks that share room."""

    tanks: Annotated[list[StoredTankName], About("The tanks that share its room")] = Field(min_length=1)
    max: Annotated[Amount, About("Its room")]
    space: Annotated[dict[MemberName, Amount], About("The room that a unit of a tank takes, if not 1")] = Field(
        default_factory=dict
    )

    def space_of(self, tank: str) -> float:
        return self.space.get(tank, 1.0)
