"""This module restates a store that is found too full, so that the solvers need know nothing of that.

The store is lent more room. When it must be back within its max, a delivery to a further tank takes that room away.
"""

from collections.abc import Mapping

from psmp.campaign.model.plant import Plant, Shipment, Store, Tank
from psmp.campaign.scaled.recovery import unused_name

LEEWAY = 0.5
"""Until its deadline, an overfull store may get fuller by this share of its max."""


def load_of(store: Store, stocks: Mapping[str, float]) -> float:
    """Return the room that these stocks take in a store. A backlog takes none."""
    return sum(store.space_of(name) * max(stocks[name], 0.0) for name in store.tanks)


def opening_excess(plant: Plant, name: str) -> float:
    store = plant.stores[name]
    return load_of(store, {tank: plant.tanks[tank].initial for tank in store.tanks}) - store.max


def room_name(plant: Plant, store: str) -> str:
    """Return the name of the tank that takes a store's room back. The store's deadline goes by that name too."""
    return unused_name(plant, f"store {store}")


def with_room_lent(plant: Plant, deadlines_by_store: Mapping[str, float]) -> Plant:
    tanks, stores, deliveries = dict(plant.tanks), dict(plant.stores), list(plant.deliveries)
    for name, due in deadlines_by_store.items():
        store, tank = stores[name], room_name(plant, name)
        lent = opening_excess(plant, name) + LEEWAY * store.max
        tanks[tank] = Tank(initial=0.0)
        stores[name] = store.model_copy(update={"tanks": [*store.tanks, tank], "max": store.max + lent})
        deliveries.append(Shipment(tank=tank, time=due, amount=lent))
    return plant.model_copy(update={"tanks": tanks, "stores": stores, "deliveries": deliveries})
