"""Measured stocks, and when one that is beyond a limit, its tank's or its store's, is back within it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

from psmp.campaign.check.replay import TOLERANCE, Facts, Measurement, Replay
from psmp.campaign.edit.replan.store_room import load_of, room_name
from psmp.campaign.model.plant import Plant, Tank

Deadlines = Mapping[str, float]
"""By tank, and by a store's `room_name`. One beyond the horizon is for a stock that cannot be brought back."""


def is_beyond(tank: Tank, stock: float) -> bool:
    return not tank.floor <= stock <= tank.max


def overfull_stores(plant: Plant, stocks: Mapping[str, float], at: float, measured: Collection[str]) -> list[str]:
    """Where stock counts only at period ends, a store may be fuller in between, unless that comes as a surprise."""
    counted = plant.counted_periods
    is_counted_now = counted is None or any(abs(end - at) <= TOLERANCE * plant.horizon for end, _ in counted)
    return [
        name
        for name, store in plant.stores.items()
        if load_of(store, stocks) > store.max and (is_counted_now or any(tank in measured for tank in store.tanks))
    ]


def carried_on(
    plant: Plant, earlier: Facts, at: float, stocks: Mapping[str, float], crowded: Collection[str] = ()
) -> Facts:
    """The earlier measurements up to the time, and the new ones.

    A stock that is beyond a limit has no deadline yet. Nor has a `crowded` one, which stands for its overfull store.
    """
    before = [
        replace(one, recover_by=one.recover_by and min(one.recover_by, at))
        for one in earlier.measured
        if one.time < at and one.tank in plant.tanks
    ]
    now = {one.tank: one.amount for one in earlier.measured if one.time == at and one.tank in plant.tanks}
    found = [
        Measurement(name, at, stock, inf if is_beyond(plant.tanks[name], stock) or name in crowded else None)
        for name, stock in {**now, **stocks}.items()
    ]
    return Facts((*before, *found))


def deadline_of(plant: Plant, tank: str, deadlines: Deadlines, default: float) -> float:
    """The latest among its own and those of its stores."""
    stores = (name for name, store in plant.stores.items() if tank in store.tanks)
    dues = [deadlines.get(tank, inf), *(_store_deadline(plant, name, deadlines) for name in stores)]
    return max((due for due in dues if due < inf), default=default)


def _store_deadline(plant: Plant, name: str, deadlines: Deadlines) -> float:
    """A store that counts only at period ends is seen to be back only at the next of those."""
    due = deadlines.get(room_name(plant, name), inf)
    return next((end for end, _ in plant.counted_periods or () if end >= due - 1e-9 * plant.horizon), due)


def with_returns(plant: Plant, facts: Facts, replayed: Replay, deadlines: Deadlines) -> Facts:
    """Give each open measurement the time at which its stock is back: for good, if it has a deadline."""
    measured = [
        replace(one, recover_by=max(_returns(plant, one, replayed, deadlines), default=None))
        if one.recover_by == inf
        else one
        for one in facts.measured
    ]
    return replace(facts, measured=tuple(measured))


def _returns(plant: Plant, found: Measurement, replayed: Replay, deadlines: Deadlines) -> Iterator[float]:
    """For its tank and for each of its stores, if the measurement leaves that beyond a limit."""
    tank, history = plant.tanks[found.tank], replayed.tanks[found.tank]
    if is_beyond(tank, found.amount):
        sign, limit = (1, tank.max) if found.amount > tank.max else (-1, tank.floor)
        near = 1e-7 * abs(found.amount - limit) + 1e-9 * max(map(abs, history.stock))
        excess = [(time, sign * (stock - limit)) for time, stock in zip(history.times, history.stock, strict=True)]
        returns = _crossings(excess, found.time, near)
        yield _chosen(returns, excess[-1][1] > 0, deadlines.get(found.tank, inf), plant.horizon)
    for name, store in plant.stores.items():
        load = replayed.stores[name]
        near = TOLERANCE / 2 * max(store.max, TOLERANCE * load.load_at(found.time))
        if found.tank not in store.tanks or load.load_at(found.time) <= store.max + near:
            continue
        excess = [(time, taken - store.max) for time, taken in load.counted if time >= found.time]
        if load.counted_at is None:
            returns = _crossings(excess, found.time, near)
        else:
            returns = [later for (_, over), (later, then) in pairwise(excess) if over > near >= then]
        if not excess or any(over > near for _, over in excess):
            due = _store_deadline(plant, name, deadlines)
            yield _chosen(returns, bool(excess) and excess[-1][1] > near, due, plant.horizon)


def _crossings(excess: Sequence[tuple[float, float]], since: float, near: float) -> list[float]:
    return [
        time + (later - time) * min(over / (over - following), 1.0)
        for (time, over), (later, following) in pairwise(excess)
        if time >= since and over > near >= following
    ]


def _chosen(returns: Sequence[float], ends_beyond: bool, due: float, horizon: float) -> float:
    """The last return that meets the deadline, or else the first of all."""
    if ends_beyond and horizon < due < inf:
        return due
    in_time = [time for time in returns if time <= due + TOLERANCE * horizon < inf]
    return [*in_time[-1:], *returns, due][0]
