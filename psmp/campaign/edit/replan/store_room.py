"""A store that is found too full, put so that the solvers need know nothing of it.

It is lent more room. When it must be back within its max, a delivery to a tank of its own takes that room away.
"""

from collections.abc import Mapping

from psmp.campaign.model.plant import Plant, Shipment, Store, Tank
from psmp.campaign.search.recovery import unused_name

LEEWAY = 0.5  # of its max: how much fuller the store may get meanwhile


def load_of(store: Store, stocks: Mapping[str, float]) -> float:
    return sum(store.space_of(name) * max(stocks[name], 0.0) for name in store.tanks)


def opening_excess(plant: Plant, name: str) -> float:
    store = plant.stores[name]
    return load_of(store, {tank: plant.tanks[tank].initial for tank in store.tanks}) - store.max


def room_name(plant: Plant, store: str) -> str:
    """The name of a store's deadline among those of tanks, and of the tank that takes its room back."""
    return unused_name(plant, f"store {store}")


def with_room_lent(plant: Plant, deadlines: Mapping[str, float]) -> Plant:
    """`deadlines` are by store."""
    tanks, stores, deliveries = dict(plant.tanks), dict(plant.stores), list(plant.deliveries)
    for name, due in deadlines.items():
        store, tank = stores[name], room_name(plant, name)
        lent = opening_excess(plant, name) + LEEWAY * store.max
        tanks[tank] = Tank(initial=0.0)
        stores[name] = store.model_copy(update={"tanks": [*store.tanks, tank], "max": store.max + lent})
        deliveries.append(Shipment(tank=tank, time=due, amount=lent))
    return plant.model_copy(update={"tanks": tanks, "stores": stores, "deliveries": deliveries})
