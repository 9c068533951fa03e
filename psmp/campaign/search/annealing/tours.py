"""A cheap way round each stage's schemes, with all stages in step.

Stages that make and use a material at the same time need little room in the tank between them. So schemes that a
material links form a family, and all stages go round the families in one order.
"""

from collections.abc import Sequence
from random import Random

import numpy as np

from psmp.campaign.search.annealing.kernel.arrays import Floats
from psmp.campaign.search.lp.line import REST
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

FORBIDDEN = 20.0  # in typical change-overs
TRIES = 1500


def tours(scaled: ScaledPlant, random: Random) -> list[list[int]]:
    families = _families(scaled)
    count = 1 + max(map(max, families))
    costs, own_costs = np.zeros((count, count)), []
    for line, of_stage in zip(scaled.lines, families, strict=True):
        own = np.minimum(line.changeover_cost[:-1], FORBIDDEN)
        for before, after in line.forbidden:
            if before != REST:
                own[before, after] = FORBIDDEN
        members = np.eye(count)[of_stage] / np.bincount(of_stage)[of_stage, None]
        costs += members.T @ own @ members
        own_costs.append(own)
    place = np.argsort(_tour(costs, random)).tolist()
    orders = []
    for line, of_stage, own in zip(scaled.lines, families, own_costs, strict=True):
        order = sorted(_tour(own, random), key=[place[family] for family in of_stage].__getitem__)
        first = 0 if line.starts_freely else order.index(line.likely_first)
        orders.append(order[first:] + order[:first])
    return orders


def _families(scaled: ScaledPlant) -> list[list[int]]:
    """From the last stage back, a scheme joins the family that handles most of its own main material."""
    handlers: dict[
        int, tuple[float, int]
    ] = {}  # tank -> the greatest flow that a later stage has there, and its family
    families: list[list[int]] = []
    count = 0
    for line in reversed(scaled.lines):
        of_stage = []
        for rates in line.rates:
            linked = [(abs(rate) * scaled.amount_units[tank], tank) for tank, rate in rates.items() if tank in handlers]
            of_stage.append(handlers[max(linked)[1]][1] if linked else count)
            count += not linked
        for rates, family in zip(line.rates, of_stage, strict=True):
            for tank, rate in rates.items():
                handlers[tank] = max(handlers.get(tank, (0.0, 0)), (abs(rate), family))
        families.insert(0, of_stage)
    return families


def _tour(costs: Floats, random: Random) -> Sequence[int]:
    """From a random order, exchange neighbouring blocks for as long as that helps."""
    generator = np.random.default_rng(random.getrandbits(63))
    tour = generator.permutation(len(costs))
    while True:
        cuts = np.sort(generator.integers(len(costs), size=(3, TRIES)), axis=0)
        first, second, third = cuts = cuts[:, (cuts[0] < cuts[1]) & (cuts[1] < cuts[2])]
        ends, starts = tour[cuts - 1], tour[cuts]
        gains = (costs[ends, starts] - costs[ends, np.roll(starts, -1, axis=0)]).sum(axis=0)
        if not gains.size or gains.max() <= 1e-9:
            return [int(scheme) for scheme in tour]
        a, b, c = (cut[gains.argmax()] for cut in (first, second, third))
        tour = np.concatenate([tour[:a], tour[b:c], tour[a:b], tour[c:]])
