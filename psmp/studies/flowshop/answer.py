"""A flow shop's schedule."""

from pydantic import Field

from psmp.files.schema import Amount, Table


class Batch(Table):
    """Each list has an entry for each stage."""

    product: str
    unit: list[int]
    start: list[Amount]
    end: list[Amount]
    leave: list[Amount]
    """Later than `end` where the batch has to wait in its unit."""


class Schedule(Table):
    sequence: list[str]
    """One cycle."""
    makespan: Amount
    cycle_time: Amount | None = None
    bottleneck: str
    batches: list[Batch]
    """Of all cycles, each as early as it can be."""
    steady_cycle: list[Batch] = Field(default_factory=list)
    """One cycle's times, such that they can be repeated for ever at intervals of `cycle_time`."""
