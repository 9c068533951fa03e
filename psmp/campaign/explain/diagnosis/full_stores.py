"""Stores that no blend of schemes can keep within their room, although the tanks' own limits could be kept."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.explain.diagnosis.effort import Effort, culprits
from psmp.campaign.explain.diagnosis.relaxation import Checkpoints, checkpoints_of, has_blend, until
from psmp.campaign.explain.wording import capitalised, deadline, listed, named, number
from psmp.campaign.model.plant import Plant
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

MOST_TANKS_SIFTED = 24
HALVINGS, FEW_HALVINGS = 14, 6
MOST_DOUBLINGS = 40


@dataclass(frozen=True)
class StoreConflict:
    stores: Sequence[str]
    tanks: Sequence[str]
    """Their limits are what fills the stores. In a large plant these are simply the stores' tanks."""
    time: float
    """As a share of the horizon."""
    least_room: float | None = None
    """What a single store would need by then."""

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


def store_conflict(scaled: ScaledPlant, effort: Effort) -> StoreConflict | None:
    """For a plant that has a blend without its stores."""
    checkpoints = _with_counted(scaled, checkpoints_of(scaled))
    if not scaled.stores or has_blend(scaled, checkpoints):
        return None

    def fails(variant: ScaledPlant) -> bool:
        effort.check()
        return not has_blend(variant, checkpoints)

    last = len(checkpoints) - 1
    time = checkpoints[bisect_left(checkpoints, True, hi=last, key=lambda end: fails(until(scaled, end)))]
    early = until(scaled, time)
    stores = culprits(range(len(scaled.stores)), lambda some: fails(with_stores(early, some)))
    early, members = with_stores(early, stores), {tank for store in stores for tank in scaled.stores[store]}
    tanks = sorted(members)
    if len(scaled.low) <= MOST_TANKS_SIFTED:
        outsiders_first = sorted(range(len(scaled.low)), key=members.__contains__)
        tanks = sorted(culprits(outsiders_first, lambda some: fails(early.watching(some))))
    names = [list(scaled.plant.stores)[store] for store in stores]
    room = _least_room(early, names[0], checkpoints, effort) if len(names) == 1 else None
    is_at_start = bool(early.overfull_at_start)
    return StoreConflict(names, list(map(scaled.tank_name, tanks)), 0.0 if is_at_start else time, room)


def _with_counted(scaled: ScaledPlant, checkpoints: Checkpoints) -> Checkpoints:
    """If stores are limited only at period ends, each checkpoint brings the next of those with it."""
    if not scaled.counted:
        return checkpoints
    counted = sorted(scaled.period_ends[period] for period in scaled.counted)
    return sorted({*checkpoints, *(counted[bisect_left(counted, time)] for time in checkpoints)})


def with_stores(scaled: ScaledPlant, stores: Collection[int]) -> ScaledPlant:
    return replace(scaled, stores=[scaled.stores[store] for store in stores])


def _least_room(scaled: ScaledPlant, name: str, checkpoints: Checkpoints, effort: Effort) -> float | None:
    """Of the plant's only store, in the user's units."""
    store = scaled.plant.stores[name]
    taken = {tank: store.space_of(scaled.tank_name(tank)) * scaled.amount_units[tank] for tank in scaled.stores[0]}

    def suffices(room: float) -> bool:
        effort.check()
        return has_blend(replace(scaled, stores=[{tank: space / room for tank, space in taken.items()}]), checkpoints)

    low, first_step = store.max, store.max / 16 or min(taken.values()) / 16
    for doublings in range(MOST_DOUBLINGS):
        if suffices(high := store.max + first_step * 2.0**doublings):
            for _ in range(HALVINGS if len(scaled.low) <= MOST_TANKS_SIFTED else FEW_HALVINGS):
                middle = (low + high) / 2
                low, high = (low, middle) if suffices(middle) else (middle, high)
            return high
        low = high
    return None
