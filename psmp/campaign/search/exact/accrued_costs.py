"""The cost of stock that always counts, where stocks go in straight lines between fixed checkpoints.

Holding a level x costs h·x + h·max(-x, 0). So all the cost is linear, but for the areas by which a level lies below 0
or the safety stock. Each area is convex in the levels at its two checkpoints, and is bounded by tangents.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.scaled.stock_rows import LinearLevel
from psmp.solver.lp import Terms

FIRST_CROSSINGS = (0.25, 0.5, 0.75)
"""The first tangents are exact for a level that crosses its mark at these shares of the span, or not at all."""
LEAST_MISS = 1e-9


class _Lack(NamedTuple):
    """A column that is at least the mean amount by which a level lies below a mark during one span."""

    column: int
    first: LinearLevel
    last: LinearLevel
    mark: float


class AccruedCosts:
    """Adds these costs to an LP relaxation that has a checkpoint wherever a flow can change."""

    def __init__(self, relaxation: Relaxation, costs: Terms) -> None:
        self._program = program = relaxation.program
        self._lacks: list[_Lack] = []
        scaled = relaxation.scaled
        for tank, prices in scaled.prices.items() if scaled.is_quadratic else ():
            first = LinearLevel({}, scaled.base_level(0, tank))
            below_zero = prices.holding + prices.backlog if scaled.low[tank] == -inf or scaled.loans else 0.0
            for checkpoint, (start, end) in enumerate(pairwise([0.0, *relaxation.ends])):
                last = relaxation.level(checkpoint, tank, after_shipments=False)
                mean = program.column(low=-inf if below_zero else 0.0)
                terms, constant = _along(first, last, 0.5)
                program.row([mean, *terms], [1.0, *(-weight for weight in terms.values())], constant, constant)
                costs[mean] = prices.holding * (end - start)
                for mark, price in ((0.0, below_zero), (prices.safety_stock, prices.safety)):
                    if price:
                        self._lacks.append(_Lack(program.column(), first, last, mark))
                        costs[self._lacks[-1].column] = price * (end - start)
                first = relaxation.level(checkpoint, tank)
        for lack in self._lacks:
            self._add_tangent(lack, 0.0, 1.0)
            for crossing in FIRST_CROSSINGS:
                self._add_tangent(lack, 0.0, crossing)
                self._add_tangent(lack, crossing, 1.0)

    def refine(self, values: Sequence[float]) -> bool:
        """Make the costs exact for a solution. Return whether they were too low."""
        was_too_low = False
        for lack in self._lacks:
            first, last = (lack.mark - _value(level, values) for level in (lack.first, lack.last))
            if first * last < 0:
                crossing = first / (first - last)
                since, until = (0.0, crossing) if first > 0 else (crossing, 1.0)
                if (until - since) * max(first, last) / 2 > values[lack.column] + LEAST_MISS:
                    self._add_tangent(lack, since, until)
                    was_too_low = True
        return was_too_low

    def _add_tangent(self, lack: _Lack, since: float, until: float) -> None:
        """The lack is at least the area between the level and the mark over any part of the span."""
        share = until - since
        terms, constant = _along(lack.first, lack.last, (since + until) / 2)
        weights = [1.0, *(share * weight for weight in terms.values())]
        self._program.row([lack.column, *terms], weights, low=share * (lack.mark - constant))


def _along(first: LinearLevel, last: LinearLevel, share: float) -> LinearLevel:
    terms = {column: weight * (1 - share) for column, weight in first.terms.items()}
    terms |= {column: weight * share for column, weight in last.terms.items()}
    return LinearLevel(terms, first.constant * (1 - share) + last.constant * share)


def _value(level: LinearLevel, values: Sequence[float]) -> float:
    return level.constant + sum(weight * values[column] for column, weight in level.terms.items())
