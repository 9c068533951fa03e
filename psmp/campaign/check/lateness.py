"""What a replayed schedule delivers late. What is owed is delivered oldest first."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from psmp.campaign.check.replay import History, Replay
from psmp.campaign.check.stocks import settled_time, stock_slack
from psmp.campaign.model.plant import Plant, Shipment


class LateOrder(NamedTuple):
    number: int
    """Its place among the plant's orders, counted from 1."""
    order: Shipment
    short: float
    """How much of it is missing when it is due."""
    filled: float | None
    """When the last of it is delivered; None if that is not within the horizon."""

    @property
    def delay(self) -> float | None:
        return None if self.filled is None else self.filled - self.order.time


class Backlog(NamedTuple):
    """A tank's time below 0, whether for orders or for steady demand."""

    tank: str
    since: float
    duration: float
    most: float
    closing: float


def backlogs(plant: Plant, replayed: Replay) -> list[Backlog]:
    found = []
    for name, history, slack in _owing(plant, replayed):
        spans = list(_spans_below_zero(history, slack))
        duration, closing = sum(end - start for start, end in spans), -history.stock[-1]
        found.append(Backlog(name, spans[0][0], duration, -min(history.stock), closing if closing > slack else 0.0))
    return found


def late_orders(plant: Plant, replayed: Replay) -> list[LateOrder]:
    """In the order in which they are due."""
    by_tank: defaultdict[str, list[tuple[int, Shipment]]] = defaultdict(list)
    for number, order in sorted(enumerate(plant.orders, 1), key=lambda entry: entry[1].time):
        by_tank[order.tank].append((number, order))
    late = [
        one for name, history, slack in _owing(plant, replayed) for one in _late(plant, by_tank[name], history, slack)
    ]
    return sorted(late, key=lambda one: (one.order.time, one.number))


def _owing(plant: Plant, replayed: Replay) -> Iterator[tuple[str, History, float]]:
    """The tanks that use their leave to be late, each with the backlog that is mere rounding."""
    for name, tank in plant.tanks.items():
        history = replayed.tanks[name]
        if tank.backlog_cost is not None and min(history.stock) < -(slack := stock_slack(tank, history)):
            yield name, history, slack


def _spans_below_zero(history: History, slack: float) -> Iterator[tuple[float, float]]:
    for (start, first), (end, last) in pairwise(zip(history.times, history.stock, strict=True)):
        if max(first, last) <= 0 and min(first, last) < -slack:
            yield start, end
        elif min(first, last) < -slack:
            crossing = start + (end - start) * first / (first - last)
            yield (start, crossing) if first < 0 else (crossing, end)


def _late(plant: Plant, orders: Sequence[tuple[int, Shipment]], history: History, slack: float) -> Iterator[LateOrder]:
    """An order is filled once the supply has caught up with all demand up to and including it."""
    times, supplied, ahead = history.times, history.supplied, 0
    for time, group in groupby(orders, key=lambda entry: min(settled_time(plant, entry[1].time), times[-1])):
        together, due = list(group), bisect_right(times, time) - 1
        owed = -history.stock[due] - sum(order.amount for _, order in together)
        for number, order in together:
            owed += order.amount
            if owed <= slack or not order.amount:
                continue
            needed, ahead = supplied[due] + owed, max(ahead, due + 1)
            while ahead < len(times) and supplied[ahead] < needed - slack:
                ahead += 1
            filled = _reached(history, ahead, needed) if ahead < len(times) else None
            yield LateOrder(number, order, min(owed, order.amount), filled)


def _reached(history: History, corner: int, needed: float) -> float:
    """When the supply reaches an amount, on its way to a corner."""
    (start, end), (first, last) = history.times[corner - 1 : corner + 1], history.supplied[corner - 1 : corner + 1]
    return start + (end - start) * min((needed - first) / (last - first), 1.0) if last > first else start
