"""A sized plant, its rounded cycle, and what the other policies would cost."""

from typing import Literal

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.sizing.problem import Campaigns


class Plant(Table):
    parallel: dict[str, int]
    volumes: dict[str, float]
    batch_sizes: dict[str, float]


class Design(Plant):
    """For a long horizon: batches need not be whole, and starting up takes no time."""

    batches: dict[str, float]
    pairs: dict[str, dict[str, float]] = Field(default_factory=dict)
    """With zero wait: how often a batch of one product is followed by one of another."""


class Cycle(Plant):
    """Whole batches, on a plant that is large enough for their schedule to end within the horizon."""

    batches: dict[str, int]
    """In one cycle."""
    cycles: int
    order: list[str]
    """Of one cycle's batches, or of the single-product campaigns."""
    cost: float
    makespan: float


class Alternative(Table):
    campaigns: Campaigns
    status: Literal["optimal", "feasible", "infeasible", "not_found"]
    cost: float | None = None
    bound: float | None = None
    design: Design | None = None
    cause: str = ""


class Answer(Design):
    cycle: Cycle | None = None
    other_cycles: list[Cycle] = Field(default_factory=list)
    alternatives: list[Alternative] = Field(default_factory=list)
