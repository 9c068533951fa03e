"""A stage's change-overs are laid out here for the kernel, with those barred that are forbidden or far too dear."""

from itertools import pairwise
from math import inf

import numpy as np

from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.search.annealing.kernel.arrays import Changeover
from psmp.campaign.search.annealing.params import BARRING
from psmp.solver.compiled.records import Floats, Rows, zeros


def changeover_table(stage: ScaledStage) -> Rows[Changeover]:
    """Return the change-overs by set-up and scheme, row after row. The last row is for no set-up."""
    costs = stage.allowed_changeover_costs()
    for scheme in stage.schemes:
        if not stage.may_follow(scheme, scheme):
            costs[scheme, scheme] = inf
    is_barred = costs > max(_dearest_usual_cost(stage, costs[:-1]), BARRING.least_cost)
    return zeros(
        Changeover,
        costs.size,
        cost=costs.ravel(),
        time=np.ravel(stage.changeover_time),
        least_gap=np.ravel(stage.least_gaps),
        is_barred=is_barred.ravel(),
    )


def _dearest_usual_cost(stage: ScaledStage, costs: Floats) -> float:
    """Return the cost above which there is a jump to change-overs that the stage can mostly do without."""
    typical_cost = 1.0
    sizes: list[float] = np.unique(np.append(costs[(costs > typical_cost) & (costs < inf)], typical_cost)).tolist()
    for cost, next_cost in pairwise(sizes):
        if next_cost > max(BARRING.least_jump * cost, BARRING.least_cost):
            # A few products that are as dear as that to reach must not make the others' "never" look usual.
            needed = BARRING.reachable_share * _most_products_in_a_cycle(stage, costs, sizes[-1])
            if _most_products_in_a_cycle(stage, costs, cost) >= needed:
                return cost
    return sizes[-1]


def _most_products_in_a_cycle(stage: ScaledStage, costs: Floats, dearest: float) -> int:
    """Return how many products the stage can go round, again and again, with no dearer change-over than this."""
    reaches = (costs <= dearest) | np.eye(len(costs), dtype=bool)
    for via in range(len(costs)):  # Warshall's transitive closure
        reaches |= np.outer(reaches[:, via], reaches[via])
    most = 0
    for component in np.unique(reaches & reaches.T, axis=0):
        schemes = np.flatnonzero(component).tolist()
        products = {tank for scheme in schemes for tank, rate in stage.rates[scheme].items() if rate > 0}
        most = max(most, len(products))
    return most
