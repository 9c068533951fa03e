"""A replayed schedule may deliver late where a tank has a backlog cost. What is owed is delivered oldest first."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from psmp.campaign.check.allotment import Allotment, allotments
from psmp.campaign.check.replay import Replay, StockHistory
from psmp.campaign.check.stocks import stock_slack, value_between
from psmp.campaign.model.plant import Plant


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
    for name, history, slack in _tanks_below_zero(plant, replayed):
        if plant.tanks[name].backlog_cost is None:  # that is a fault, and no backlog
            continue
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


def late_orders(plant: Plant, replayed: Replay) -> list[Allotment]:
    """List the orders that are not filled on time, the earliest due first."""
    return [allotment for allotment in allotments(plant, replayed) if allotment.is_late]


def late_demand(plant: Plant, replayed: Replay) -> float:
    """Return how much of the periods' steady demand is met late, which is all that falls due in a backlog."""
    late, times = 0.0, [0.0, *plant.period_ends]
    for name, history, slack in _tanks_below_zero(plant, replayed):
        drawn = [0.0, *accumulate(period.demand.get(name, 0.0) * period.length for period in plant.periods)]
        for start, end in _spans_below_zero(history, slack):
            late += value_between(times, drawn, end, before_jump=False)
            late -= value_between(times, drawn, start, before_jump=False)
    return late


def _tanks_below_zero(plant: Plant, replayed: Replay) -> Iterator[tuple[str, StockHistory, float]]:
    """Yield the tanks that go below 0, each with the largest backlog that is mere rounding."""
    for name, tank in plant.tanks.items():
        history = replayed.tanks[name]
        slack = stock_slack(tank, history)
        if min(history.stock) < -slack:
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
