"""A replayed schedule may deliver late where a tank has a backlog cost. What is owed is delivered oldest first."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from psmp.campaign.check.replay import Replay, StockHistory
from psmp.campaign.check.stocks import settled_time, stock_slack
from psmp.campaign.model.plant import Plant, Shipment

NumberedOrder = tuple[int, Shipment]


class LateOrder(NamedTuple):
    number: int
    """The plant's orders are numbered from 1, as its file lists them."""
    order: Shipment
    short: float
    """This much of the order is missing when it is due."""
    filled: float | None
    """The last of the order is delivered at this time, or not within the horizon if this is None."""

    @property
    def delay(self) -> float | None:
        return None if self.filled is None else self.filled - self.order.time


class Backlog(NamedTuple):
    """A tank's stock goes below 0, whether for orders or for steady demand."""

    tank: str
    since: float
    duration: float
    """The stock is below 0 for this long in all."""
    most: float
    closing: float
    """This much is still owed at the horizon."""


def backlogs(plant: Plant, replayed: Replay) -> list[Backlog]:
    found = []
    for name, history, slack in _tanks_in_backlog(plant, replayed):
        spans = list(_spans_below_zero(history, slack))
        closing = -history.stock[-1]
        found.append(
            Backlog(
                tank=name,
                since=spans[0][0],
                duration=sum(end - start for start, end in spans),
                most=-min(history.stock),
                closing=closing if closing > slack else 0.0,
            )
        )
    return found


def late_orders(plant: Plant, replayed: Replay) -> list[LateOrder]:
    """List the orders that are not filled on time, the earliest due first."""
    by_tank: defaultdict[str, list[NumberedOrder]] = defaultdict(list)
    for number, order in sorted(enumerate(plant.orders, 1), key=lambda entry: entry[1].time):
        by_tank[order.tank].append((number, order))
    found: list[LateOrder] = []
    for name, history, slack in _tanks_in_backlog(plant, replayed):
        found += _late_orders_of_tank(plant, by_tank[name], history, slack)
    return sorted(found, key=lambda late: (late.order.time, late.number))


def _tanks_in_backlog(plant: Plant, replayed: Replay) -> Iterator[tuple[str, StockHistory, float]]:
    """Yield the tanks that may go below 0 and do so, each with the largest backlog that is mere rounding."""
    for name, tank in plant.tanks.items():
        history = replayed.tanks[name]
        slack = stock_slack(tank, history)
        if tank.backlog_cost is not None and min(history.stock) < -slack:
            yield name, history, slack


def _spans_below_zero(history: StockHistory, slack: float) -> Iterator[tuple[float, float]]:
    for (start, first), (end, last) in pairwise(zip(history.times, history.stock, strict=True)):
        if min(first, last) >= -slack:
            continue
        if max(first, last) <= 0:
            yield start, end
        else:
            crossing = start + (end - start) * first / (first - last)
            yield (start, crossing) if first < 0 else (crossing, end)


def _late_orders_of_tank(
    plant: Plant, orders: Sequence[NumberedOrder], history: StockHistory, slack: float
) -> Iterator[LateOrder]:
    """Yield a tank's late orders. An order is filled once supply has met it and all demand before it."""
    times, supplied = history.times, history.supplied
    corner = 0  # orders are filled in turn, so the search for the next one goes on from here
    for time, group in groupby(orders, key=lambda entry: min(settled_time(plant, entry[1].time), times[-1])):
        due_together = list(group)
        after_shipping = bisect_right(times, time) - 1
        owed = -history.stock[after_shipping] - sum(order.amount for _, order in due_together)
        for number, order in due_together:
            owed += order.amount
            if owed <= slack or not order.amount:
                continue
            needed = supplied[after_shipping] + owed
            corner = max(corner, after_shipping + 1)
            while corner < len(times) and supplied[corner] < needed - slack:
                corner += 1
            filled = _time_of_supply(history, corner, needed) if corner < len(times) else None
            yield LateOrder(number, order, min(owed, order.amount), filled)


def _time_of_supply(history: StockHistory, corner: int, needed: float) -> float:
    """Return the time at which the supply reaches an amount, on its way to a corner."""
    start, end = history.times[corner - 1], history.times[corner]
    first, last = history.supplied[corner - 1], history.supplied[corner]
    if last <= first:
        return start
    return start + (end - start) * min((needed - first) / (last - first), 1.0)
