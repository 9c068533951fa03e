"""The answer to a sizing problem: a design, its rounded cycle, and what the other policies would cost."""

from typing import Literal

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.sizing.problem import Campaigns


class Equipment(Table):
    """Each stage's number of units and their volume, and the size of each product's batches in them."""

    parallel: dict[str, int]
    volumes: dict[str, float]
    batch_sizes: dict[str, float]


class Design(Equipment):
    """A plant for a long horizon, in which batches need not be whole, and starting up takes no time."""

    batches: dict[str, float]
    pairs: dict[str, dict[str, float]] = Field(default_factory=dict)
    """How often a batch of one product is followed by one of another. Only zero wait has pairs."""


class Cycle(Equipment):
    """A cycle of whole batches, on a plant that is large enough for their schedule to end within the horizon."""

    batches: dict[str, int]
    """The batches of each product in one cycle."""
    cycles: int
    order: list[str]
    """The sequence of one cycle's batches, or of the single-product campaigns."""
    cost: float
    makespan: float


class Alternative(Table):
    """The result of sizing the plant under one policy."""

    campaigns: Campaigns
    status: Literal["optimal", "feasible", "infeasible", "not_found"]
    cost: float | None = None
    bound: float | None = None
    design: Design | None = None
    cause: str = ""


class Answer(Design):
    """The design under the file's own policy, with its cycles and the results under the other policies."""

    cycle: Cycle | None = None
    other_cycles: list[Cycle] = Field(default_factory=list)
    alternatives: list[Alternative] = Field(default_factory=list)

    @property
    def all_cycles(self) -> list[Cycle]:
        return [self.cycle, *self.other_cycles] if self.cycle else self.other_cycles
