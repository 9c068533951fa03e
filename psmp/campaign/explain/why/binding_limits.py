"""This module finds the moments at which a schedule has a tank at one of its limits, or a store full."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from psmp.campaign.check.replay import Replay, StockHistory
from psmp.campaign.model.plant import Plant

BINDING = 1e-5
"""A limit binds if the stock is within this share of the most that the tank comes to hold, or of the store's max."""


class BindingLimit(NamedTuple):
    time: float
    name: str
    """The name of the tank, or of the store."""
    side: Literal["max", "min", "final", "store"]

    @property
    def is_of_store(self) -> bool:
        return self.side == "store"


def binding_limits(plant: Plant, replayed: Replay, since: float = 0.0) -> list[BindingLimit]:
    """Return the limits that bind after a time, in order. A limit that a recovering stock is still beyond is none."""
    limits = [limit for name, history in replayed.tanks.items() for limit in _limits_of_tank(plant, name, history)]
    for name, load in replayed.stores.items():
        room = plant.stores[name].max
        times = (time for time, taken in load.counted if abs(taken - room) <= BINDING * room)
        limits += [BindingLimit(time, name, "store") for time in times]
    return sorted(limit for limit in limits if limit.time > since)


def _limits_of_tank(plant: Plant, name: str, history: StockHistory) -> Iterator[BindingLimit]:
    tank = plant.tanks[name]
    slack = BINDING * max(map(abs, history.stock))
    for time, stock in zip(history.times[1:], history.stock[1:], strict=True):
        if abs(stock - tank.max) <= slack:
            yield BindingLimit(time, name, "max")
        if abs(stock - tank.floor) <= slack:
            yield BindingLimit(time, name, "min")
    if tank.least_final > tank.floor and history.stock[-1] - slack <= tank.least_final:
        yield BindingLimit(plant.horizon, name, "final")
