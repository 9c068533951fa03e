"""A schedule's cost is worked out here: by stage, by tank, and in all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.check.stocks import StockHistory
from psmp.campaign.check.timeline import Timeline
from psmp.campaign.model.plant import ROUNDING, Tank

CountedPeriods = Sequence[tuple[float, float]]
"""Each entry is the end and the length of a period whose closing stock is priced."""


@dataclass(frozen=True)
class StageCost:
    operating: float
    changeover: float

    @property
    def total(self) -> float:
        return self.operating + self.changeover


@dataclass(frozen=True)
class TankCost:
    holding: float = 0.0
    backlog: float = 0.0
    safety: float = 0.0
    shortfall: float = 0.0

    @property
    def total(self) -> float:
        return self.holding + self.backlog + self.safety + self.shortfall


@dataclass(frozen=True)
class CostSplit:
    """A split divides the whole cost by what it is paid for."""

    operating: float
    changeover: float
    holding: float
    backlog: float
    safety: float
    shortfall: float

    @property
    def stock(self) -> float:
        return self.holding + self.backlog + self.safety + self.shortfall

    @property
    def total(self) -> float:
        return self.operating + self.changeover + self.stock


class _Stretch(NamedTuple):
    """Over a stretch of time, the stock goes in a straight line from `first` to `last`."""

    length: float
    first: float
    last: float


def stage_cost(timeline: Timeline) -> StageCost:
    return StageCost(
        operating=sum((run.operating_cost for run in timeline.runs), 0.0),
        changeover=sum((run.changeover_cost for run in timeline.runs), 0.0),
    )


def tank_cost(tank: Tank, history: StockHistory, counted: CountedPeriods | None, is_complete: bool) -> TankCost:
    """Price a tank's stock: at the ends of the `counted` periods, or at every moment if that is None.

    Only a complete schedule can fall short of a final stock.
    """
    held = owed = missing = 0.0
    noise = ROUNDING * history.throughput  # a huge price must not make a cost of rounding
    for length, first, last in _stretches(history, counted):
        held += length * _mean_above_zero(first, last, noise)
        owed += length * _mean_above_zero(-first, -last, noise)
        missing += length * _mean_above_zero(tank.safety_stock - first, tank.safety_stock - last, noise)
    short = (tank.final or 0.0) - history.stock[-1] if is_complete else 0.0
    return TankCost(
        holding=held * tank.holding_cost,
        backlog=owed * (tank.backlog_cost or 0.0),
        safety=missing * tank.safety_cost,
        shortfall=short * (tank.shortfall_cost or 0.0) if short > noise else 0.0,
    )


def _stretches(history: StockHistory, counted: CountedPeriods | None) -> Iterator[_Stretch]:
    if counted is None:
        for (start, first), (end, last) in pairwise(zip(history.times, history.stock, strict=True)):
            yield _Stretch(end - start, first, last)
    else:
        for end, length in counted:
            closing = history.stock_at(end)
            yield _Stretch(length, closing, closing)


def _mean_above_zero(first: float, last: float, noise: float) -> float:
    """Return the mean of the positive part of a straight line, which is nothing, a trapezium or a triangle."""
    peak = max(first, last)
    if peak <= noise:
        return 0.0
    if first >= 0 and last >= 0:
        return (first + last) / 2
    share_above_zero = peak / abs(last - first)
    return peak / 2 * share_above_zero
