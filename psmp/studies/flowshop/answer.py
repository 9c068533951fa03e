"""A flow shop's schedule."""

from pydantic import Field

from psmp.files.schema import Amount, Table

SKIPPED = 0
"""This is a batch's unit at a stage that it skips. Its times there are when it passes by."""


class Batch(Table):
    """Each list has an entry for each stage."""

    product: str
    unit: list[int]
    start: list[Amount]
    end: list[Amount]
    leave: list[Amount]
    """When the batch leaves its unit. That is later than `end` where it has to wait there."""

    def visits(self, stage: int) -> bool:
        return self.unit[stage] != SKIPPED

    def delayed(self, delay: float) -> "Batch":
        times = {key: [time + delay for time in getattr(self, key)] for key in ("start", "end", "leave")}
        return self.model_copy(update=times)


class Schedule(Table):
    sequence: list[str]
    """The product of each batch of one cycle."""
    makespan: Amount
    cycle_time: Amount | None = None
    bottleneck: str
    batches: list[Batch]
    """The batches of all cycles, each as early as it can be."""
    steady_cycle: list[Batch] = Field(default_factory=list)
    """One cycle's times, such that they can be repeated for ever at intervals of `cycle_time`."""
