"""What a schedule costs: by stage, by tank, and in all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.check.stocks import History
from psmp.campaign.model.plant import ROUNDING, Tank

Periods = Sequence[tuple[float, float]]
"""The end and the length of each."""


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
    """The whole cost, by kind."""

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
    """A length of time in which the stock goes evenly from `first` to `last`."""

    length: float
    first: float
    last: float


def tank_cost(tank: Tank, history: History, counted: Periods | None, is_closed: bool) -> TankCost:
    """`counted` holds the periods if stock counts only at their ends. Only a closed horizon can have a shortfall."""
    held = owed = missing = 0.0
    noise = ROUNDING * history.moved  # a huge price must not make a cost of rounding
    for length, first, last in _stretches(history, counted):
        held += length * _mean_above_zero(first, last, noise)
        owed += length * _mean_above_zero(-first, -last, noise)
        missing += length * _mean_above_zero(tank.safety_stock - first, tank.safety_stock - last, noise)
    short = (tank.final or 0.0) - history.stock[-1] if is_closed else 0.0
    return TankCost(
        holding=held * tank.holding_cost,
        backlog=owed * (tank.backlog_cost or 0.0),
        safety=missing * tank.safety_cost,
        shortfall=short * (tank.shortfall_cost or 0.0) if short > noise else 0.0,
    )


def _stretches(history: History, counted: Periods | None) -> Iterator[_Stretch]:
    if counted is None:
        for (start, first), (end, last) in pairwise(zip(history.times, history.stock, strict=True)):
            yield _Stretch(end - start, first, last)
    else:
        for end, length in counted:
            closing = history.stock_at(end)
            yield _Stretch(length, closing, closing)


def _mean_above_zero(first: float, last: float, noise: float) -> float:
    """The mean of the positive part of a straight line: a trapezium, a triangle or nothing."""
    if (peak := max(first, last)) <= noise:
        return 0.0
    return (first + last) / 2 if first >= 0 and last >= 0 else peak / 2 * (peak / abs(last - first))
