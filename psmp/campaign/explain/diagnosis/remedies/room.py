"""This module measures how far a schedule passes the limits of tanks and stores, and makes plants with more room."""

from collections.abc import Collection, Iterator, Mapping
from math import inf
from typing import NamedTuple

from psmp.campaign.check.replay import Replay
from psmp.campaign.explain.assignments import assignment, round_move
from psmp.campaign.explain.checkpoints import checkpoints_of
from psmp.campaign.explain.diagnosis.relaxation import ElasticRelaxation
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant

WEIGHT_OF_OTHER_TANKS = 20.0
"""Passing the limit of a tank that is not at fault weighs so much more."""


class _Margins(NamedTuple):
    """The room that is added to what the relaxation needs, in usable ranges of each tank."""

    for_needy: float
    for_others: float


MARGINS = (_Margins(0.1, 0.0), _Margins(0.6, 0.0), _Margins(4.0, 0.0), _Margins(1.0, 0.5), _Margins(4.0, 4.0))


class TankExcess(NamedTuple):
    below: float = 0.0
    above: float = 0.0


class Excesses(NamedTuple):
    """How far limits are passed at the worst, in the user's units."""

    tanks: Mapping[str, TankExcess]
    stores: Mapping[str, float]

    def times(self, share: float) -> "Excesses":
        tanks = {name: TankExcess(below * share, above * share) for name, (below, above) in self.tanks.items()}
        return Excesses(tanks, {name: above * share for name, above in self.stores.items()})


def excesses_in(plant: Plant, replayed: Replay) -> Excesses:
    tanks = {}
    for name in plant.tanks_among([fault.tank for fault in replayed.faults if fault.tank]):
        tank, stock = plant.tanks[name], replayed.tanks[name].stock
        below = max(tank.floor - min(stock), tank.least_final - stock[-1], 0.0)
        tanks[name] = TankExcess(below, above=max(max(stock) - tank.max, 0.0))
    stores = {}
    for name in dict.fromkeys(fault.store for fault in replayed.faults if fault.store):
        _, peak_load = replayed.stores[name].peak
        stores[name] = peak_load - plant.stores[name].max
    return Excesses(tanks, stores)


def with_room_for(scenario: Scenario, excesses: Excesses) -> Scenario:
    """Return the scenario with the opening stock and the room that make up for these excesses."""
    changes = []
    added_stock = {}
    for name, (below, above) in excesses.tanks.items():
        tank = scenario.plant.tanks[name]
        initial = round_move(tank.initial, below)
        added_stock[name] = initial - tank.initial
        if below:
            changes.append(assignment(scenario.path("tanks", name, "initial"), initial))
        room = added_stock[name] + above
        if room and tank.max < inf:
            changes.append(assignment(scenario.path("tanks", name, "max"), round_move(tank.max, room)))
    for name, store in scenario.plant.stores.items():
        for_added_stock = sum(store.space_of(tank) * added_stock.get(tank, 0.0) for tank in store.tanks)
        if room := excesses.stores.get(name, 0.0) + for_added_stock:
            changes.append(assignment(scenario.path("stores", name, "max"), round_move(store.max, room)))
    return scenario.changed(changes)


def ever_roomier(scenario: Scenario, at_fault: Collection[str]) -> Iterator[Scenario]:
    """Yield plants with the same stages and ever more room: first in the tanks that need it, and last in all."""
    needs = _needs_of_relaxation(scenario, at_fault)
    for margins in MARGINS:
        tanks = {}
        for name, (below, above) in needs.items():
            is_needy = below or above or name in at_fault
            if margin := margins.for_needy if is_needy else margins.for_others:
                unit = scenario.usable_range(name)
                tanks[name] = TankExcess((below + margin) * unit, (above + margin) * unit)
        stores = {
            name: sum(store.space_of(tank) * tanks[tank].above for tank in store.tanks if tank in tanks)
            for name, store in scenario.plant.stores.items()
        }
        if tanks:
            yield with_room_for(scenario, Excesses(tanks, stores))


def _needs_of_relaxation(scenario: Scenario, at_fault: Collection[str]) -> dict[str, TankExcess]:
    """Return how far the best mix of schemes passes each tank's limits, in usable ranges of the tank."""
    scaled = scenario.scaled
    weights = [1.0 if name in at_fault else WEIGHT_OF_OTHER_TANKS for name in scenario.plant.tanks]
    elastic = ElasticRelaxation(scaled, scaled.tanks, checkpoints_of(scaled), weight=lambda limit: weights[limit.tank])
    below, above = [0.0] * len(weights), [0.0] * len(weights)
    for limit, excess in elastic.excess.items():
        side = above if limit.is_upper else below
        side[limit.tank] = max(side[limit.tank], excess)
    low, high = scaled.opening_limits
    for tank in scaled.broken_at_start:
        below[tank] = max(below[tank], low[tank])
        above[tank] = max(above[tank], -high[tank])
    return {name: TankExcess(below[tank], above[tank]) for name, tank in scenario.tank_numbers.items()}
