"""This module adds up how a schedule spends the time of each stage."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from psmp.studies.flowshop.answer import Batch
from psmp.studies.flowshop.problem import FlowShop

ROUNDING = 1e-12


class Usage(NamedTuple):
    """How a stage is used. The times are for one of the stage's units, on average."""

    stage: str
    working: float
    cleaning: float
    holding: float
    most_stored: int

    @property
    def load(self) -> float:
        return self.working + self.cleaning


def usages(shop: FlowShop, batches: Sequence[Batch]) -> list[Usage]:
    return [_usage(shop, batches, index) for index in range(len(shop.stages))]


def _usage(shop: FlowShop, batches: Sequence[Batch], index: int) -> Usage:
    stage = shop.stages[index]
    units, names = shop.units_at(stage), [batch.product for batch in batches if batch.visits(index)]
    working = sum(shop.products[name].times[index] for name in names)
    cleaning = sum(shop.cleanup_time(stage, before, after) for before, after in zip(names, names[units:], strict=False))
    holding = sum(batch.leave[index] - batch.end[index] for batch in batches)
    most_stored = 0 if stage == shop.stages[-1] else _most_stored_after(batches, index)
    return Usage(stage, working / units, cleaning / units, holding / units, most_stored)


def _most_stored_after(batches: Sequence[Batch], index: int) -> int:
    changes = []
    for batch in batches:
        following = (stage for stage in range(index + 1, len(batch.unit)) if batch.visits(stage))
        if not batch.visits(index) or (stage := next(following, None)) is None:
            continue
        arrives, goes_on = batch.leave[index], batch.start[stage]
        if goes_on > arrives * (1 + ROUNDING):
            changes += [(arrives, 1), (goes_on, -1)]
    return max(accumulate(change for _, change in sorted(changes)), default=0)
