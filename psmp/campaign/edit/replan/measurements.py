"""This module keeps measured stocks, and finds when one that is beyond a tank's or a store's limit is back."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Facts, Measurement, Replay
from psmp.campaign.edit.replan.store_room import load_of, room_name
from psmp.campaign.model.plant import Plant, Tank
from psmp.campaign.scaled.constants import INSTANT

Deadlines = Mapping[str, float]
"""When each stock must be back, by tank or by a store's `room_name`. One beyond the horizon means never."""
UNKNOWN_YET = inf
"""A measurement has this `recover_by` until there is a schedule that says when its stock is back."""
BACK_BY_EXCESS = 1e-7
BACK_BY_STOCK = 1e-9
"""A tank is back when it is within the sum of these shares of its measured excess and of its largest stock."""


class _Excess(NamedTuple):
    """How far a stock is beyond its limit at some time."""

    time: float
    amount: float


def is_beyond(tank: Tank, stock: float) -> bool:
    return not tank.floor <= stock <= tank.max


def overfull_stores(plant: Plant, stocks: Mapping[str, float], time: float, measured: Collection[str]) -> list[str]:
    """Return the stores that are too full at this time.

    Where stock counts only at the ends of periods, a store may be fuller in between, unless a measurement shows that.
    """
    counted = plant.counted_periods
    is_counted_now = counted is None or any(abs(end - time) <= TOLERANCE * plant.horizon for end, _ in counted)
    return [
        name
        for name, store in plant.stores.items()
        if load_of(store, stocks) > store.max and (is_counted_now or any(tank in measured for tank in store.tanks))
    ]


def with_measurements(
    plant: Plant, earlier: Facts, time: float, stocks: Mapping[str, float], for_stores: Collection[str] = ()
) -> Facts:
    """Return the earlier measurements up to this time, followed by the new ones.

    The `recover_by` of a stock beyond a limit is `UNKNOWN_YET`. So is that of the tanks that stand `for_stores`.
    """
    known = [one for one in earlier.measured if one.tank in plant.tanks]
    measured = [
        replace(one, recover_by=min(one.recover_by, time)) if one.recover_by else one
        for one in known
        if one.time < time
    ]
    at_this_time = {one.tank: one.amount for one in known if one.time == time}
    for name, stock in {**at_this_time, **stocks}.items():
        must_recover = is_beyond(plant.tanks[name], stock) or name in for_stores
        measured.append(Measurement(name, time, stock, recover_by=UNKNOWN_YET if must_recover else None))
    return Facts(tuple(measured))


def deadline_of(plant: Plant, tank: str, deadlines: Deadlines, default: float) -> float:
    """Return the latest among a tank's own deadline and those of its stores."""
    of_stores = [_store_deadline(plant, name, deadlines) for name in _stores_with(plant, tank)]
    return max((due for due in (deadlines.get(tank, inf), *of_stores) if due < inf), default=default)


def with_recovery_times(plant: Plant, facts: Facts, replayed: Replay, deadlines: Deadlines) -> Facts:
    """Fill in when each stock that is beyond a limit is back in a schedule: for good, if the stock has a deadline."""
    measured = []
    for one in facts.measured:
        if one.recover_by == UNKNOWN_YET:
            times = [_tank_is_back(plant, one, replayed, deadlines)]
            times += [_store_is_back(plant, name, one, replayed, deadlines) for name in _stores_with(plant, one.tank)]
            one = replace(one, recover_by=max((time for time in times if time is not None), default=None))
        measured.append(one)
    return replace(facts, measured=tuple(measured))


def _stores_with(plant: Plant, tank: str) -> list[str]:
    return [name for name, store in plant.stores.items() if tank in store.tanks]


def _store_deadline(plant: Plant, name: str, deadlines: Deadlines) -> float:
    """A store that counts only at the ends of periods is seen to be back only at the next of those."""
    due = deadlines.get(room_name(plant, name), inf)
    return next((end for end, _ in plant.counted_periods or () if end >= due - INSTANT * plant.horizon), due)


def _tank_is_back(plant: Plant, measured: Measurement, replayed: Replay, deadlines: Deadlines) -> float | None:
    """Return None if the measurement does not put the tank beyond a limit."""
    tank, history = plant.tanks[measured.tank], replayed.tanks[measured.tank]
    if not is_beyond(tank, measured.amount):
        return None
    sign, limit = (1, tank.max) if measured.amount > tank.max else (-1, tank.floor)
    slack = BACK_BY_EXCESS * abs(measured.amount - limit) + BACK_BY_STOCK * max(map(abs, history.stock))
    excesses = [_Excess(time, sign * (stock - limit)) for time, stock in zip(history.times, history.stock, strict=True)]
    returns = _times_of_return(excesses, measured.time, slack)
    return _chosen_return(plant, returns, deadlines.get(measured.tank, inf), ends_beyond=excesses[-1].amount > 0)


def _store_is_back(
    plant: Plant, name: str, measured: Measurement, replayed: Replay, deadlines: Deadlines
) -> float | None:
    """Return None if the measurement does not make the store overfull at any time that counts."""
    store, load = plant.stores[name], replayed.stores[name]
    measured_load = load.load_at(measured.time)
    slack = TOLERANCE / 2 * max(store.max, TOLERANCE * measured_load)
    if measured_load <= store.max + slack:
        return None
    excesses = [_Excess(time, taken - store.max) for time, taken in load.counted if time >= measured.time]
    if excesses and all(excess.amount <= slack for excess in excesses):
        return None
    if load.counted_at is None:
        returns = _times_of_return(excesses, measured.time, slack)
    else:
        returns = [after.time for before, after in pairwise(excesses) if before.amount > slack >= after.amount]
    ends_beyond = bool(excesses) and excesses[-1].amount > slack
    return _chosen_return(plant, returns, _store_deadline(plant, name, deadlines), ends_beyond=ends_beyond)


def _times_of_return(excesses: Sequence[_Excess], since: float, slack: float) -> list[float]:
    """Return each time at which the excess, which changes in straight lines, falls to nothing."""
    return [
        before.time + (after.time - before.time) * min(before.amount / (before.amount - after.amount), 1.0)
        for before, after in pairwise(excesses)
        if before.time >= since and before.amount > slack >= after.amount
    ]


def _chosen_return(plant: Plant, returns: Sequence[float], deadline: float, *, ends_beyond: bool) -> float:
    """Choose the last return that meets the deadline, or else the first of all, or else the deadline itself."""
    if deadline < inf:
        if ends_beyond and deadline > plant.horizon:
            return deadline
        if in_time := [time for time in returns if time <= deadline + TOLERANCE * plant.horizon]:
            return in_time[-1]
    return returns[0] if returns else deadline
