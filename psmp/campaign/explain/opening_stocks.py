"""Names the tanks and stores that open beyond a limit."""

from collections.abc import Iterator

from psmp.campaign.model.plant import Plant

STORE_TOLERANCE = 1e-9
"""The share by which the opening stocks may exceed a store's room, so that rounding does not overfill a full store."""
MOST_NAMED = 8


def opening_troubles(plant: Plant) -> list[str]:
    """Say which tanks and stores open beyond a limit. A tank with a `recover_by` has been seen to."""
    return [*_tank_troubles(plant), *_store_troubles(plant)]


def opening_warnings(plant: Plant) -> list[str]:
    troubles = opening_troubles(plant)
    if not troubles:
        return []
    more = f"; and {len(troubles) - MOST_NAMED} more" if len(troubles) > MOST_NAMED else ""
    advice = "A plan brings such a stock back as soon as it can; a tank's recover_by sets another time"
    return [f"{'; '.join(troubles[:MOST_NAMED])}{more}. {advice}"]


def _tank_troubles(plant: Plant) -> Iterator[str]:
    for name, tank in plant.tanks.items():
        if not tank.floor <= tank.initial <= tank.max and not tank.recover_by:
            limit = f"above its max of {tank.max:g}" if tank.initial > tank.max else f"below its min of {tank.min:g}"
            yield f"tank {name} opens with {tank.initial:g}, {limit}"


def _store_troubles(plant: Plant) -> Iterator[str]:
    if plant.stock_counted != "always":
        return  # a store has the first period to make room
    for name, store in plant.stores.items():
        load = sum(store.space_of(tank) * max(plant.tanks[tank].initial, 0.0) for tank in store.tanks)
        if load > store.max * (1 + STORE_TOLERANCE):
            yield f"store {name} opens with {load:.12g}, above its max of {store.max:.12g}"
