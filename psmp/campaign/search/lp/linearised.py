"""The cost of stock that always counts, as a linear program can see it near a given timing.

A stretch of length L, over which a stock goes from a to b, costs L·g(a, b), where g is convex. Near (L₀, a₀, b₀) that
is L₀·g(a, b) + (L - L₀)·g(a₀, b₀). The stretch is cut where it now crosses 0 or the safety stock, and each part is
priced at its middle. That has the right value and slopes, and keeps the kink of a stock that rests at such a mark.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf

from psmp.campaign.scaled.stock_rows import LinearLevel, add_stock_cost
from psmp.campaign.search.lp.balances import Stretch
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.solver.lp import LinearProgram


def linearised_cost(
    scaled: ScaledPlant,
    program: LinearProgram,
    stretches: Iterable[Stretch],
    curves: StockCurves,
    times: Sequence[float],
    periods: Sequence[int],
) -> tuple[dict[int, float], float]:
    """The costs of columns, and a constant. `times` and `periods` are by moment, and `curves` are those of then."""
    costs: defaultdict[int, float] = defaultdict(float)
    constant = 0.0
    for tank, start, end, first, last in stretches:
        prices, base = scaled.prices[tank], scaled.base_level(periods[end], tank)
        before, after = (base + curves.at(tank, times[moment]) for moment in (start, end))
        length, is_linear = max(times[end] - times[start], 0.0), scaled.low[tank] > -inf and not prices.safety
        marks = () if is_linear else (0.0, prices.safety_stock)
        cuts = {(mark - before) / (after - before) for mark in marks if min(before, after) < mark < max(before, after)}
        for since, until in pairwise([0.0, *sorted(cuts), 1.0]):
            share, middle = until - since, (since + until) / 2
            rate = share * prices.rate_at(before + (after - before) * middle)
            costs[start] -= rate
            costs[end] += rate
            constant -= rate * length
            terms = {first: 1.0} if first == last else {first: 1 - middle, last: middle}
            if is_linear:
                constant += prices.holding * share * length * base
                for column, weight in terms.items():
                    costs[column] += prices.holding * share * length * weight
            elif length:
                add_stock_cost(program, costs, LinearLevel(terms, base), prices, share * length)
    return costs, constant
