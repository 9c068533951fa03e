"""The sequence LP with the cost of stock that always counts, as it looks near a given timing.

A span of length L, over which a stock goes from a to b, costs L·g(a, b), where g is convex. Near (L₀, a₀, b₀) that
is L₀·g(a, b) + (L - L₀)·g(a₀, b₀). The span is cut where it crosses 0 or the safety stock, and each part is priced at
its middle. That has the right value and slopes, and keeps the kink of a stock that rests at such a mark.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stock_rows import LinearLevel, add_stock_cost
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.balances import StockSpan
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.formulation import Formulation
from psmp.campaign.search.lp.reading import read_solution
from psmp.campaign.search.lp.solution import Breakpoint, LPSolution
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.solver.lp import Terms


class TrustRegion(NamedTuple):
    """A timing, and how far a new timing of the same phases may be from it."""

    centre: PlantTiming
    time_radius: float
    """How far any switch may move."""
    stock_radius: Callable[[Breakpoint], float]
    """How far the stock at a breakpoint may move."""


class _StockColumn(NamedTuple):
    column: int
    at_centre: float


def cheapest_within(
    scaled: ScaledPlant, phases: Sequence[Phases], event_order: EventOrder, region: TrustRegion
) -> LPSolution | None:
    """Return the run lengths in the region that seem cheapest. The solution's objective is only that estimate."""
    traced = {tank for tank, prices in scaled.prices.items() if prices.accrues}
    lp = Formulation(scaled, phases, event_order, may_skip=False, elastic=False, loose=None, traced=traced)
    lp.require_whole_schedule()
    times = _confine_switches(lp, region)
    curves = StockCurves(scaled, region.centre, traced)
    stocks = _confine_stocks(lp, region, curves, times)
    costs, constant = _linearised_stock_cost(lp, curves, times)
    for column, cost in lp.cost.items():
        costs[column] = costs.get(column, 0.0) + cost
    optimum = lp.program.minimise(costs)
    if optimum is None:
        return None
    moves = {point: optimum.values[stock.column] - stock.at_centre for point, stock in stocks.items()}
    return replace(read_solution(lp, optimum, constant + lp.constant_cost), moves=moves)


def _confine_switches(lp: Formulation, region: TrustRegion) -> list[float]:
    """Keep each switch within the region, and return the time of each moment at its centre."""
    program = lp.program
    times = program.low[: lp.end + 1]  # all other moments are fixed
    for number, switches in lp.switches.items():
        for moment, time in zip(switches[1:-1], region.centre[number].switches, strict=True):
            times[moment] = time
            program.low[moment] = max(time - region.time_radius, 0.0)
            program.high[moment] = min(time + region.time_radius, 1.0)
    return times


def _confine_stocks(
    lp: Formulation, region: TrustRegion, curves: StockCurves, times: Sequence[float]
) -> dict[Breakpoint, _StockColumn]:
    stocks = {}
    for span in lp.balances.spans:
        if span.end_stock != span.start_stock:
            point = _breakpoint_after(lp, span)
            stock = curves.at(span.tank, times[span.end])
            radius = region.stock_radius(point)
            lp.program.low[span.end_stock] = stock - radius
            lp.program.high[span.end_stock] = stock + radius
            stocks[point] = _StockColumn(span.end_stock, stock)
    return stocks


def _breakpoint_after(lp: Formulation, span: StockSpan) -> Breakpoint:
    event = lp.event_order[span.end - 1] if span.end < lp.end else PERIOD_END
    occurrence = lp.periods[span.end] if event == PERIOD_END else bisect_left(lp.switches[event], span.end)
    return Breakpoint(span.tank, event, occurrence)


def _linearised_stock_cost(lp: Formulation, curves: StockCurves, times: Sequence[float]) -> tuple[Terms, float]:
    """Return the costs of columns, and a constant."""
    scaled = lp.scaled
    costs: defaultdict[int, float] = defaultdict(float)
    constant = 0.0
    for tank, start, end, start_stock, end_stock in lp.balances.spans:
        prices = scaled.prices[tank]
        base = scaled.base_level(lp.periods[end], tank)
        before = base + curves.at(tank, times[start])
        after = base + curves.at(tank, times[end])
        length = max(times[end] - times[start], 0.0)
        has_kinks = scaled.low[tank] == -inf or prices.safety > 0
        cuts = _crossings(before, after, (0.0, prices.safety_stock)) if has_kinks else []
        for since, until in pairwise([0.0, *cuts, 1.0]):
            share = until - since
            middle = (since + until) / 2
            # (L - L₀)·g(a₀, b₀)
            rate = share * prices.rate_at(before + (after - before) * middle)
            costs[start] -= rate
            costs[end] += rate
            constant -= rate * length
            # L₀·g(a, b)
            terms = {start_stock: 1.0} if start_stock == end_stock else {start_stock: 1 - middle, end_stock: middle}
            if not has_kinks:
                constant += prices.holding * share * length * base
                for column, weight in terms.items():
                    costs[column] += prices.holding * share * length * weight
            elif length:
                add_stock_cost(lp.program, costs, LinearLevel(terms, base), prices, share * length)
    return costs, constant


def _crossings(before: float, after: float, marks: Iterable[float]) -> list[float]:
    """Return the shares of the way from `before` to `after` at which a mark is crossed, in order."""
    crossed = (mark for mark in marks if min(before, after) < mark < max(before, after))
    return sorted({(mark - before) / (after - before) for mark in crossed})
