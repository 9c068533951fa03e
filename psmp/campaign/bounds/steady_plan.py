"""The steady plan: a solution of the LP relaxation that first guesses lay real runs out from.

Priced stock is kept cheap. Other tanks stay near half full, which leaves most room for runs, or low if they have no
top. Among the solutions that are alike in that, the plan is the one that is cheapest to operate.
"""

import logging
from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import Mode
from psmp.campaign.scaled.stock_rows import add_stock_cost, part_above, part_below
from psmp.campaign.scaled.units import median_of_nonzero
from psmp.solver.lp import StoppedError, Terms, UndecidedError, log_undecided

logger = logging.getLogger(__name__)

# The weights in the plan's objective. A unit of a tank's distance from half full weighs 1.
TIE_BREAK_WEIGHT = 0.002
"""The weight of a typical operating cost, which should only decide between plans that are otherwise alike."""
SURPLUS_WEIGHT = 10 * TIE_BREAK_WEIGHT
"""The weight of a unit of stock in a tank with no top."""
NEAR_HALF, FAR_WEIGHT = 0.15, 4.0
"""Beyond that distance from half full a unit has this weight, so that no tank is sacrificed to the others."""
FORCED_REST_WEIGHT = 100.0
"""The weight of the time in which a stage rests that may not idle, and so cannot rest at will."""
LARGEST_WEIGHT = 1e4


class SteadyPlan(NamedTuple):
    """A mixture of modes for each stage, in periods of the plan's own."""

    ends: Sequence[float]
    """When each period ends. The last ends at the horizon."""
    times: Sequence[Sequence[dict[Mode, float]]]
    """By period and stage, the time that each mode is given."""


def steady_plan(scaled: ScaledPlant) -> SteadyPlan | None:
    """Return the steady plan, or None if the LP relaxation has no solution."""
    relaxation = Relaxation(scaled)
    objective = _weighted_costs(relaxation) | _stock_distances(relaxation) | _forced_rests(relaxation)
    try:
        optimum = relaxation.program.minimise(objective)
    except StoppedError:
        raise
    except UndecidedError as error:  # with costs, HiGHS can fail to see that a large program has no solution
        log_undecided(logger, error, "the steady plan is asked for again without costs")
        optimum = relaxation.program.minimise({})
    if optimum is None:
        return None
    times = []
    for by_stage in relaxation.times:
        times.append([{mode: optimum.values[column] for mode, column in columns.items()} for columns in by_stage])
    return SteadyPlan(relaxation.ends, times)


def _weighted_costs(relaxation: Relaxation) -> Terms:
    """Return the costs, in a unit in which a typical price of stock weighs about as much as a tank's distance does."""
    scaled = relaxation.scaled
    costs = dict(relaxation.cost)
    if scaled.counted is None:
        for checkpoint, (start, end) in enumerate(pairwise([0.0, *relaxation.ends])):
            for tank, prices in scaled.prices.items():
                add_stock_cost(relaxation.program, costs, relaxation.level(checkpoint, tank), prices, end - start)
    if scaled.prices:
        main_prices = (each.holding or each.safety or each.backlog or each.shortfall for each in scaled.prices.values())
        unit = median_of_nonzero(main_prices, default=1.0) / len(relaxation.ends)
    else:
        unit = median_of_nonzero(costs.values(), default=1.0) / TIE_BREAK_WEIGHT
    return {column: min(cost / unit, LARGEST_WEIGHT) for column, cost in costs.items()}


def _stock_distances(relaxation: Relaxation) -> Terms:
    """Return how far the stocks that cost nothing to keep are from where they should be."""
    scaled = relaxation.scaled
    distances: Terms = {}
    for checkpoint, stocks in enumerate(relaxation.stocks):
        for tank, stock in enumerate(stocks):
            if tank in scaled.prices and scaled.prices[tank].accrues:
                continue
            if scaled.high[tank] < inf:
                distances |= _distance_from_half_full(relaxation, stock)
            else:
                distances |= _distance_from_empty(relaxation, checkpoint, tank)
    return distances


def _distance_from_empty(relaxation: Relaxation, checkpoint: int, tank: int) -> Terms:
    """A backlog weighs more than a surplus, so that demand is met even where being late is free."""
    level = relaxation.level(checkpoint, tank)
    surplus = part_above(relaxation.program, level)
    backlog = part_below(relaxation.program, level, 0.0)
    return {surplus: SURPLUS_WEIGHT, backlog: 1.0}


def _distance_from_half_full(relaxation: Relaxation, stock: int) -> Terms:
    program = relaxation.program
    low, high = program.low[stock], program.high[stock]
    # A limit that is far from the opening stock counts as only one unit away.
    bottom = max(low, min(high, 0.0) - 1)
    top = min(high, max(low, 0.0) + 1)
    middle = (bottom + top) / 2
    near_above, far_above, near_below, far_below = (program.column(high=most) for most in (NEAR_HALF, inf) * 2)
    program.row([stock, near_above, far_above, near_below, far_below], (1.0, -1.0, -1.0, 1.0, 1.0), middle, middle)
    return {near_above: 1.0, far_above: FAR_WEIGHT, near_below: 1.0, far_below: FAR_WEIGHT}


def _forced_rests(relaxation: Relaxation) -> Terms:
    rests: Terms = {}
    for by_stage in relaxation.times:
        for stage, columns in zip(relaxation.scaled.stages, by_stage, strict=True):
            if stage.can_rest and not stage.idle:
                rests[columns[REST, 0.0]] = FORCED_REST_WEIGHT
    return rests
