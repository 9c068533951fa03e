"""The limits on stock that an edit may break, and the moments at which a stock comes nearest to one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isinf
from typing import NamedTuple

from psmp.campaign.check.stocks import value_between
from psmp.campaign.check.tank_rules import LOWER, UPPER, waivers_of
from psmp.campaign.edit.board.layout import FaultKind, Layout
from psmp.campaign.model.plant import Scheme

STORE_RULE, FINAL_RULE = "store", "final stock"
STOCK_RULES = (LOWER.rule, UPPER.rule, FINAL_RULE, STORE_RULE)
"""These are the replay's names."""
NEARLY_FULL = 0.9  # a store is watched only where it is at least this full, since every run bears on it


class Checkpoint(NamedTuple):
    time: float
    room: float
    """How far the stock is within its limit then."""


@dataclass(frozen=True)
class StockLimit:
    """A limit is seen as the room that is left before it, so that upper and lower limits are alike."""

    weights: Mapping[str, float]
    """A unit in each of these tanks adds this much room."""
    times: Sequence[float]
    rooms: Sequence[float]
    """These two are the corners of the room's curve."""
    holds_from: float
    checkpoints: Sequence[Checkpoint]
    """The room is least at these fixed times, or else where a run starts or ends."""
    is_checked_at_runs: bool = True

    def rate_of(self, scheme: Scheme) -> float:
        """Return how fast a scheme adds room at level 1."""
        made = sum(self.weights.get(tank, 0.0) * rate for tank, rate in scheme.produces.items())
        return made - sum(self.weights.get(tank, 0.0) * rate for tank, rate in scheme.consumes.items())

    def room_at(self, time: float) -> float:
        return min(value_between(self.times, self.rooms, time, before_jump) for before_jump in (False, True))


def limits_broken_by(layout: Layout, fault: FaultKind) -> Iterator[StockLimit]:
    """Yield the limit that a fault is about, and the tank's other limits, which mending it must keep."""
    rule, name = fault
    if name and rule == STORE_RULE:
        yield _store_limit(layout, name)
    elif name and rule in STOCK_RULES:
        yield from _tank_limits(layout, name)


def _tank_limits(layout: Layout, name: str) -> Iterator[StockLimit]:
    plant, tank, history = layout.plant, layout.plant.tanks[name], layout.replay.tanks[name]
    measured = [each for each in layout.facts.measured if each.tank == name]
    waivers = waivers_of(tank, measured, layout.facts.excused_until)
    for limit, level in ((LOWER, tank.floor), (UPPER, tank.max)):
        weights = {name: -limit.sign}
        rooms = [limit.sign * (level - stock) for stock in history.stock]
        holds_from = max((waiver.end for waiver in waivers if waiver.limit == limit), default=0.0)
        checkpoints = [] if isinf(level) else _fixed_checkpoints(history.times, rooms, {*plant.period_ends, holds_from})
        if limit == LOWER and tank.least_final > tank.floor:
            checkpoints.append(Checkpoint(plant.horizon, history.stock[-1] - tank.least_final))
        yield StockLimit(weights, history.times, rooms, holds_from, checkpoints, is_checked_at_runs=not isinf(level))


def _fixed_checkpoints(times: Sequence[float], rooms: Sequence[float], ends: set[float]) -> list[Checkpoint]:
    """Return the corners at shipments and at the ends of periods."""
    least: dict[float, float] = {}
    for at, time in enumerate(times):
        if time in ends or (at and times[at - 1] == time):
            least[time] = min(rooms[at], rooms[at - 1] if times[at - 1] == time else rooms[at])
    return [Checkpoint(time, room) for time, room in least.items()]


def _store_limit(layout: Layout, name: str) -> StockLimit:
    store, load = layout.plant.stores[name], layout.replay.stores[name]
    weights = {tank: -store.space_of(tank) for tank in store.tanks}
    deadlines = [each.recover_by or 0.0 for each in layout.facts.measured if each.tank in weights]
    checkpoints = [
        Checkpoint(time, store.max - taken) for time, taken in load.counted if taken >= NEARLY_FULL * store.max
    ]
    holds_from = max([layout.facts.excused_until, *deadlines])
    return StockLimit(weights, (), (), holds_from, checkpoints, is_checked_at_runs=False)
