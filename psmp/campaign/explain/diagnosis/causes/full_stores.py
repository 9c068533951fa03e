"""This module finds stores that must overflow, although the tanks' own limits could be kept."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

from psmp.campaign.explain.checkpoints import Checkpoints, checkpoints_of
from psmp.campaign.explain.diagnosis.causes.tank_conflicts import HALVINGS, MOST_TANKS_SIFTED
from psmp.campaign.explain.diagnosis.narrowing import least_that_holds, minimal_subset
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible, until, with_stores
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.diagnosis.trouble import Trouble
from psmp.campaign.explain.wording import capitalised, deadline, listed, named, number
from psmp.campaign.model.plant import Plant
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.solver.budget import Budget

HALVINGS_WITH_MANY_TANKS = 6
FIRST_GROWTH = 1 / 16
"""The search for the room that a store needs first adds this share of its max, and then doubles that."""
MOST_DOUBLINGS = 40


@dataclass(frozen=True)
class StoreConflict:
    stores: Sequence[str]
    tanks: Sequence[str]
    """The tanks whose limits fill the stores. In a plant with many tanks these are simply the stores' own."""
    time: float
    """The stores overflow by this share of the horizon."""
    least_room: float | None = None
    """The max that the store would need by then, if there is only one store."""

    def trouble(self, plant: Plant) -> Trouble:
        tanks = self.tanks
        return Trouble(dry=tanks, full=tanks, at_fault=tanks, time=self.time * plant.horizon, stores=self.stores)

    def describe(self, plant: Plant) -> str:
        stores, tanks = named("store", self.stores), listed(self.tanks)
        event = f"{capitalised(listed((f'store {name}' for name in self.stores), 'or'))} overflows"
        event += f" by {deadline(plant, self.time)}" if self.time else " at the start"
        if self.least_room is None:
            return f"{event}: no mix of schemes keeps both {tanks} and {stores} within limits."
        room = plant.stores[self.stores[0]].max
        return (
            f"{event}: to keep {tanks} within limits it needs room for {number(self.least_room)}, but its max is "
            f"{number(room)}. At best that is {number(self.least_room - room)} too much."
        )


def store_conflict(scaled: ScaledPlant, budget: Budget) -> StoreConflict | None:
    """Return the fewest stores and tanks that conflict. The plant's relaxation must be feasible without its stores."""
    checkpoints = _with_counted_ends(scaled, checkpoints_of(scaled))
    if not scaled.stores or relaxation_is_feasible(scaled, checkpoints):
        return None

    def fails(variant: ScaledPlant) -> bool:
        check_budget(budget)
        return not relaxation_is_feasible(variant, checkpoints)

    last = len(checkpoints) - 1
    time = checkpoints[bisect_left(checkpoints, True, hi=last, key=lambda end: fails(until(scaled, end)))]
    until_then = until(scaled, time)
    stores = minimal_subset(range(len(scaled.stores)), lambda some: fails(with_stores(until_then, some)))
    failing = with_stores(until_then, stores)
    members = {tank for store in stores for tank in scaled.stores[store]}
    tanks = sorted(members)
    if len(scaled.tanks) <= MOST_TANKS_SIFTED:
        outsiders_first = sorted(scaled.tanks, key=lambda tank: tank in members)
        tanks = sorted(minimal_subset(outsiders_first, lambda some: fails(failing.watching(some))))
    names = [list(scaled.plant.stores)[store] for store in stores]
    return StoreConflict(
        stores=names,
        tanks=[scaled.tank_name(tank) for tank in tanks],
        time=0.0 if failing.overfull_at_start else time,
        least_room=_least_room(failing, names[0], checkpoints, budget) if len(names) == 1 else None,
    )


def _with_counted_ends(scaled: ScaledPlant, checkpoints: Checkpoints) -> Checkpoints:
    """If stores are limited only at the ends of periods, add the next such end after each checkpoint."""
    if not scaled.counted:
        return checkpoints
    counted = sorted(scaled.period_ends[period] for period in scaled.counted)
    return sorted({*checkpoints, *(counted[bisect_left(counted, time)] for time in checkpoints)})


def _least_room(scaled: ScaledPlant, name: str, checkpoints: Checkpoints, budget: Budget) -> float | None:
    """Return the least max, in the user's units, that would do for the scaled plant's only store."""
    store = scaled.plant.stores[name]
    spaces = {tank: store.space_of(scaled.tank_name(tank)) * scaled.amount_units[tank] for tank in scaled.stores[0]}

    def suffices(room: float) -> bool:
        check_budget(budget)
        shares = {tank: space / room for tank, space in spaces.items()}
        return relaxation_is_feasible(replace(scaled, stores=[shares]), checkpoints)

    halvings = HALVINGS if len(scaled.tanks) <= MOST_TANKS_SIFTED else HALVINGS_WITH_MANY_TANKS
    first_step = FIRST_GROWTH * (store.max or min(spaces.values()))
    too_small = store.max
    for doublings in range(MOST_DOUBLINGS):
        room = store.max + first_step * 2.0**doublings
        if suffices(room):
            return least_that_holds(suffices, too_small, room, halvings)
        too_small = room
    return None
