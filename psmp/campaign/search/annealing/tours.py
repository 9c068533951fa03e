"""A cheap way round each stage's schemes, with all stages in step.

Stages that make and use a material at the same time need little room in the tank between them. So schemes that a
material links form a group, and all stages go round the groups in one sequence.
"""

from random import Random

import numpy as np

from psmp.campaign.search.annealing.kernel.arrays import Floats
from psmp.campaign.search.lp.line import REST, Line
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

FORBIDDEN = 20.0  # in typical change-overs
TRIES_PER_SCHEME = 60
MOST_TRIES = 1500
MOST_EXCHANGES = 60


class Tours:
    def __init__(self, scaled: ScaledPlant) -> None:
        self._groups = _groups(scaled)
        self._firsts = [None if line.starts_freely else line.likely_first for line in scaled.lines]
        self._costs = list(map(_costs, scaled.lines))
        self._between_groups = np.zeros((1 + max(map(max, self._groups)),) * 2)
        for groups, costs in zip(self._groups, self._costs, strict=True):
            sizes = np.bincount(groups)[groups]
            np.add.at(self._between_groups, np.ix_(groups, groups), costs / np.outer(sizes, sizes))

    def draw(self, random: Random) -> list[list[int]]:
        """For each stage, its schemes in the sequence of one cycle."""
        generator = np.random.default_rng(random.getrandbits(63))
        place, tours = np.argsort(_tour(self._between_groups, generator)).tolist(), []
        for groups, costs, first in zip(self._groups, self._costs, self._firsts, strict=True):
            schemes = _tour(costs, generator) if len(set(groups)) < len(groups) else range(len(groups))
            tour = sorted(schemes, key=[place[group] for group in groups].__getitem__)
            start = 0 if first is None else tour.index(first)
            tours.append(tour[start:] + tour[:start])
        return tours


def _costs(line: Line) -> Floats:
    costs = np.minimum(line.changeover_cost[:-1], FORBIDDEN)
    for before, after in line.forbidden:
        if before != REST:
            costs[before, after] = FORBIDDEN
    return costs


def _groups(scaled: ScaledPlant) -> list[list[int]]:
    """From the last stage back, a scheme joins the group that handles most of its own main material."""
    handlers: dict[int, tuple[float, int]] = {}  # tank -> the greatest flow that a later stage has there, and its group
    groups: list[list[int]] = []
    count = 0
    for line in reversed(scaled.lines):
        of_stage = []
        for rates in line.rates:
            linked = [(abs(rate) * scaled.amount_units[tank], tank) for tank, rate in rates.items() if tank in handlers]
            of_stage.append(handlers[max(linked)[1]][1] if linked else count)
            count += not linked
        for rates, group in zip(line.rates, of_stage, strict=True):
            for tank, rate in rates.items():
                handlers[tank] = max(handlers.get(tank, (0.0, 0)), (abs(rate), group))
        groups.insert(0, of_stage)
    return groups


def _tour(costs: Floats, generator: np.random.Generator) -> list[int]:
    """Go to the nearest neighbour each time, and then exchange neighbouring blocks for as long as that helps."""
    left, nearest = generator.permutation(len(costs)), list[int]()
    while left.size:
        at = costs[nearest[-1], left].argmin() if nearest else 0
        nearest.append(left[at])
        left = np.delete(left, at)
    tour, tries = np.array(nearest), min(TRIES_PER_SCHEME * len(costs), MOST_TRIES)
    for _ in range(MOST_EXCHANGES):
        cuts = np.sort(generator.integers(len(costs), size=(3, tries)), axis=0)
        first, second, third = cuts = cuts[:, (cuts[0] < cuts[1]) & (cuts[1] < cuts[2])]
        ends, starts = tour[cuts - 1], tour[cuts]
        gains = (costs[ends, starts] - costs[ends, np.roll(starts, -1, axis=0)]).sum(axis=0)
        if not gains.size or gains.max() <= 1e-9:
            break
        a, b, c = (cut[gains.argmax()] for cut in (first, second, third))
        tour = np.concatenate([tour[:a], tour[b:c], tour[a:b], tour[c:]])
    return [int(scheme) for scheme in np.roll(tour, generator.integers(len(costs)))]
