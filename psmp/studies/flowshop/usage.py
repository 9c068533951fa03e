"""How a schedule spends the time of each stage."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from psmp.studies.flowshop.answer import Batch
from psmp.studies.flowshop.problem import FlowShop


class Usage(NamedTuple):
    """The times are for one of the stage's units, on average."""

    stage: str
    working: float
    cleaning: float
    holding: float
    most_stored: int

    @property
    def load(self) -> float:
        return self.working + self.cleaning


def usages(shop: FlowShop, batches: Sequence[Batch]) -> list[Usage]:
    return [_usage(shop, batches, at) for at in range(len(shop.stages))]


def _usage(shop: FlowShop, batches: Sequence[Batch], at: int) -> Usage:
    stage = shop.stages[at]
    units, names = shop.units_at(stage), [batch.product for batch in batches]
    working = sum(shop.products[name].times[at] for name in names)
    cleaning = sum(shop.cleanup_time(stage, *pair) for pair in zip(names, names[units:], strict=False))
    holding = sum(batch.leave[at] - batch.end[at] for batch in batches)
    stays = [(batch.leave[at], batch.start[at + 1]) for batch in batches] if stage != shop.stages[-1] else []
    moves = sorted(move for came, went in stays if went > came * (1 + 1e-12) for move in ((came, 1), (went, -1)))
    most = max(accumulate(change for _, change in moves), default=0)
    return Usage(stage, working / units, cleaning / units, holding / units, most)
