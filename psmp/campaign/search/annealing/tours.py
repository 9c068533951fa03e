"""A tour is a cheap way round a stage's schemes. The tours of all stages are kept in step.

Stages that make and use a material at the same time need little room in the tank between them. So schemes that a
material links form a group, and all stages go round the groups in one sequence.
"""

from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.search.annealing.params import FIRST_GUESS
from psmp.solver.compiled.records import Floats

NEGLIGIBLE_GAIN = 1e-9


class Tours:
    """This class draws random tours for one plant."""

    def __init__(self, scaled: ScaledPlant) -> None:
        self._groups = _groups(scaled)
        self._first_schemes = [None if stage.starts_freely else stage.likely_first for stage in scaled.stages]
        self._costs = [_changeover_costs(stage) for stage in scaled.stages]
        group_count = 1 + max(max(groups) for groups in self._groups)
        # Going from group to group costs the mean of the change-overs between them, summed over the stages.
        self._group_costs = np.zeros((group_count, group_count))
        for groups, costs in zip(self._groups, self._costs, strict=True):
            sizes = np.bincount(groups)[groups]
            np.add.at(self._group_costs, np.ix_(groups, groups), costs / np.outer(sizes, sizes))

    def draw(self, seed: int) -> list[list[int]]:
        """Return, for each stage, its schemes in the sequence of one cycle."""
        generator = np.random.default_rng(seed)
        place_of_group = np.argsort(_cheap_tour(self._group_costs, generator)).tolist()
        tours = []
        for groups, costs, first_scheme in zip(self._groups, self._costs, self._first_schemes, strict=True):
            has_shared_groups = len(set(groups)) < len(groups)
            schemes = _cheap_tour(costs, generator) if has_shared_groups else range(len(groups))
            places = [place_of_group[group] for group in groups]
            tour = sorted(schemes, key=places.__getitem__)
            start = 0 if first_scheme is None else tour.index(first_scheme)
            tours.append(tour[start:] + tour[:start])
        return tours


def _changeover_costs(stage: ScaledStage) -> Floats:
    costs: Floats = np.minimum(stage.allowed_changeover_costs()[:REST], FIRST_GUESS.forbidden_cost)
    return costs


class _Handler(NamedTuple):
    """The greatest flow that a later stage has into or out of a tank, and the group of the scheme that has it."""

    flow: float = 0.0
    group: int = 0


def _groups(scaled: ScaledPlant) -> list[list[int]]:
    """Return each scheme's group. From the last stage back, a scheme joins the group that handles its main material."""
    handlers: dict[int, _Handler] = {}
    groups: list[list[int]] = []
    group_count = 0
    for stage in reversed(scaled.stages):
        stage_groups = []
        for rates in stage.rates:
            linked = [(abs(rate) * scaled.amount_units[tank], tank) for tank, rate in rates.items() if tank in handlers]
            if linked:
                _, main_tank = max(linked)
                stage_groups.append(handlers[main_tank].group)
            else:
                stage_groups.append(group_count)
                group_count += 1
        for rates, group in zip(stage.rates, stage_groups, strict=True):
            for tank, rate in rates.items():
                handlers[tank] = max(handlers.get(tank, _Handler()), _Handler(abs(rate), group))
        groups.insert(0, stage_groups)
    return groups


def _cheap_tour(costs: Floats, generator: np.random.Generator) -> list[int]:
    """Go to the nearest neighbour each time, and then exchange neighbouring blocks for as long as that helps."""
    size = len(costs)
    tour = np.array(_nearest_neighbour_tour(costs, generator))
    tries = min(FIRST_GUESS.tour_tries_per_scheme * size, FIRST_GUESS.most_tour_tries)
    for _ in range(FIRST_GUESS.most_tour_exchanges):
        cuts = np.sort(generator.integers(size, size=(3, tries)), axis=0)  # each column is one exchange
        cuts = cuts[:, (cuts[0] < cuts[1]) & (cuts[1] < cuts[2])]
        before_cuts, after_cuts = tour[cuts - 1], tour[cuts]
        gains = (costs[before_cuts, after_cuts] - costs[before_cuts, np.roll(after_cuts, -1, axis=0)]).sum(axis=0)
        if not gains.size or gains.max() <= NEGLIGIBLE_GAIN:
            break
        first, second, third = cuts[:, gains.argmax()]
        tour = np.concatenate([tour[:first], tour[second:third], tour[first:second], tour[third:]])
    return [int(scheme) for scheme in np.roll(tour, generator.integers(size))]


def _nearest_neighbour_tour(costs: Floats, generator: np.random.Generator) -> list[int]:
    unvisited = generator.permutation(len(costs))
    tour: list[int] = []
    while unvisited.size:
        nearest = costs[tour[-1], unvisited].argmin() if tour else 0
        tour.append(unvisited[nearest])
        unvisited = np.delete(unvisited, nearest)
    return tour
