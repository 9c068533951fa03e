"""Measured stocks, and when one that is beyond a limit is back within it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from math import inf

from psmp.campaign.plant import Plant, Tank
from psmp.campaign.replay import Facts, History, Measurement, Replay


def is_beyond(tank: Tank, stock: float) -> bool:
    return not tank.min <= stock <= tank.max


def carried_on(plant: Plant, earlier: Facts, at: float, stocks: Mapping[str, float]) -> Facts:
    """The earlier measurements up to the time, and the new ones. A stock beyond a limit has no deadline yet."""
    before = [
        replace(one, recover_by=one.recover_by and min(one.recover_by, at))
        for one in earlier.measured
        if one.time < at and one.tank in plant.tanks
    ]
    now = {one.tank: one.amount for one in earlier.measured if one.time == at and one.tank in plant.tanks} | dict(
        stocks
    )
    found = [
        Measurement(name, at, stock, inf if is_beyond(plant.tanks[name], stock) else None)
        for name, stock in now.items()
    ]
    return Facts((*before, *found))


def with_returns(plant: Plant, facts: Facts, replayed: Replay, deadlines: Mapping[str, float]) -> Facts:
    """Give each open measurement the time at which its stock is back: for good, if it has a deadline."""
    measured = []
    for one in facts.measured:
        if one.recover_by == inf:
            returns = _returns(plant.tanks[one.tank], one, replayed.tanks[one.tank])
            in_time = [time for time in returns if time <= deadlines.get(one.tank, -inf) + 1e-6 * plant.horizon]
            due = deadlines.get(one.tank, inf)
            stays_out = plant.horizon < due < inf and is_beyond(
                plant.tanks[one.tank], replayed.tanks[one.tank].stock[-1]
            )
            one = replace(one, recover_by=due if stays_out else [*in_time[-1:], *returns, due][0])
        measured.append(one)
    return replace(facts, measured=tuple(measured))


def _returns(tank: Tank, found: Measurement, history: History) -> list[float]:
    sign, limit = (1, tank.max) if found.amount > tank.max else (-1, tank.min)
    near = 1e-7 * abs(found.amount - limit) + 1e-9 * max(map(abs, history.stock))
    points = [(time, sign * (stock - limit)) for time, stock in zip(history.times, history.stock, strict=True)]
    return [
        time + (later - time) * min(excess / (excess - following), 1.0)
        for (time, excess), (later, following) in pairwise(points)
        if time >= found.time and excess > near >= following
    ]
