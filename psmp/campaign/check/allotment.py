"""Stock is allotted to orders first in, first out: what comes into a tank first goes to the claim that is due first.

The claims are the tank's `min`, and then, in time order, its orders, its steady demand and what stages draw from it.
An order is ready once the supply has met it and every claim before it.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from math import inf
from typing import Literal, NamedTuple

from psmp.campaign.check.replay import Replay, StockHistory
from psmp.campaign.check.stocks import settled_time, stock_slack
from psmp.campaign.model.plant import Plant, Shipment

NumberedOrder = tuple[int, Shipment]


class Source(NamedTuple):
    """Stock comes from a run, which has a stage and a number, or from one of the other kinds."""

    kind: Literal["run", "opening stock", "delivery", "measured stock"]
    stage: str = ""
    run: int = 0


class Allotment(NamedTuple):
    """An order gets this stock."""

    number: int
    """The plant's orders are numbered from 1, as its file lists them."""
    order: Shipment
    short: float
    """This much of the order is missing when it is due."""
    ready: float | None
    """The last of the order is in the tank at this time, or not within the horizon if this is None."""
    cover: Source | None
    """This source completes the order. Of runs that do so side by side, it is the one that gives most."""
    shares: dict[Source, float]
    """Each source gives this much, the earliest first."""

    @property
    def is_late(self) -> bool:
        return self.short > 0

    @property
    def slack(self) -> float | None:
        """Return for how long the order is ready before it is due, which is below 0 for a late one."""
        return None if self.ready is None else self.order.time - self.ready

    @property
    def delay(self) -> float | None:
        return None if self.ready is None else max(self.ready - self.order.time, 0.0)


class _Inflow(NamedTuple):
    start: float
    end: float
    rate: float
    source: Source


class _Lot(NamedTuple):
    """A lot takes a tank's whole supply from `low` to `high`, evenly between two times."""

    low: float
    high: float
    start: float
    end: float
    shares: dict[Source, float]
    """The shares add up to 1."""

    def time_of(self, supply: float) -> float:
        if self.end == self.start:
            return self.start
        return self.start + (self.end - self.start) * min(max((supply - self.low) / (self.high - self.low), 0.0), 1.0)


class _Claim(NamedTuple):
    number: int
    order: Shipment
    needed: float
    """The order is ready when the tank's whole supply reaches this."""
    short: float


def allotments(plant: Plant, replayed: Replay) -> list[Allotment]:
    """Allot the stock to every order, and list them with the earliest due first."""
    orders: defaultdict[str, list[NumberedOrder]] = defaultdict(list)
    for number, order in sorted(enumerate(plant.orders, 1), key=lambda entry: entry[1].time):
        orders[order.tank].append((number, order))
    inflows = _inflows_by_tank(plant, replayed)
    delivered: defaultdict[str, set[float]] = defaultdict(set)
    for delivery in plant.deliveries:
        delivered[delivery.tank].add(min(settled_time(plant, delivery.time), plant.horizon))
    found: list[Allotment] = []
    for name, own_orders in orders.items():
        history = replayed.tanks[name]
        supply = _Supply(history, inflows[name], delivered[name], stock_slack(plant.tanks[name], history))
        found += _allot(supply, _claims(plant, name, own_orders, history, supply.slack))
    return sorted(found, key=lambda allotment: (allotment.order.time, allotment.number))


def _inflows_by_tank(plant: Plant, replayed: Replay) -> defaultdict[str, list[_Inflow]]:
    inflows: defaultdict[str, list[_Inflow]] = defaultdict(list)
    for stage in plant.stages:
        for number, run in enumerate(replayed.timelines[stage.name].runs, 1):
            if run.scheme in stage.schemes:
                source = Source("run", stage.name, number)
                for name, rate in stage.schemes[run.scheme].produces.items():
                    inflows[name] += [_Inflow(part.start, part.end, rate * part.level, source) for part in run.pieces]
    return inflows


def _claims(
    plant: Plant, name: str, orders: Sequence[NumberedOrder], history: StockHistory, slack: float
) -> dict[float, list[_Claim]]:
    """Return the orders' claims by the time at which they are due. Those of one instant go in the file's order."""
    by_time: defaultdict[float, list[NumberedOrder]] = defaultdict(list)
    for number, order in orders:
        by_time[min(settled_time(plant, order.time), history.times[-1])].append((number, order))
    claims: defaultdict[float, list[_Claim]] = defaultdict(list)
    for time, due_together in by_time.items():
        left = history.stock_at(time)
        reserve = min(plant.tanks[name].min, max(left, 0.0))  # where stock is below `min` anyway, orders may use it
        owed = -left - sum(order.amount for _, order in due_together)
        for number, order in due_together:
            owed += order.amount
            short = min(owed, order.amount) if owed > slack else 0.0
            claims[time].append(_Claim(number, order, history.supplied_at(time) + owed + reserve, short))
    return claims


class _Supply:
    """The lots that have come into a tank so far, the oldest first."""

    def __init__(self, history: StockHistory, inflows: list[_Inflow], delivered: set[float], slack: float) -> None:
        self.history, self.slack = history, slack
        self._lots = [_Lot(-inf, history.supplied[0], 0.0, 0.0, {Source("opening stock"): 1.0})]
        self._coming = deque(sorted(inflow for inflow in inflows if inflow.rate > 0))
        self._flowing: list[_Inflow] = []
        self._delivered = delivered

    def advance(self, corner: int, is_last_of_instant: bool) -> None:
        """Add what comes in on the way to a corner of the history."""
        start, end = self.history.times[corner - 1 : corner + 1]
        low, high = self.history.supplied[corner - 1 : corner + 1]
        if end > start:
            while self._coming and self._coming[0].start < end:
                self._flowing.append(self._coming.popleft())
            self._flowing = [inflow for inflow in self._flowing if inflow.end > start]
            rate = sum(inflow.rate for inflow in self._flowing)
            if rate and high > low:
                shares = {inflow.source: inflow.rate / rate for inflow in self._flowing}
                self._lots.append(_Lot(low, high, start, end, shares))
        elif high > low:
            is_delivery = is_last_of_instant and end in self._delivered  # a measurement comes before it
            self._lots.append(_Lot(low, high, end, end, {Source("delivery" if is_delivery else "measured stock"): 1.0}))
        elif high < low:
            self._lose_down_to(high)

    def _lose_down_to(self, supply: float) -> None:
        """Take a measured loss from the newest lots, so that it is the later claims that wait."""
        while self._lots[-1].low >= supply:
            self._lots.pop()
        lot = self._lots[-1]
        self._lots[-1] = lot._replace(high=supply, end=lot.time_of(supply))

    def allot(self, claim: _Claim, is_filled: bool) -> Allotment:
        number, order, needed, short = claim
        if not order.amount:
            return Allotment(number, order, short=0.0, ready=0.0, cover=None, shares={})
        last = min(bisect_left(self._lots, needed - self.slack, key=lambda lot: lot.high), len(self._lots) - 1)
        first = bisect_left(self._lots, needed - order.amount + self.slack, key=lambda lot: lot.high)
        shares: defaultdict[Source, float] = defaultdict(float)
        for lot in self._lots[min(first, last) if is_filled else first : last + 1]:
            for source, share in lot.shares.items():
                shares[source] += share * max(min(lot.high, needed) - max(lot.low, needed - order.amount), 0.0)
        if not is_filled:
            return Allotment(number, order, short, ready=None, cover=None, shares=dict(shares))
        lot = self._lots[last]
        ready = lot.time_of(needed) if short else min(lot.time_of(needed), order.time)
        return Allotment(number, order, short, ready, max(lot.shares, key=shares.__getitem__), dict(shares))


def _allot(supply: _Supply, claims: dict[float, list[_Claim]]) -> Iterator[Allotment]:
    """Follow a tank through time. An order that is short when it is due waits in line."""
    times, supplied = supply.history.times, supply.history.supplied
    waiting: deque[_Claim] = deque()
    for corner in range(1, len(times)):
        is_last_of_instant = corner + 1 == len(times) or times[corner + 1] > times[corner]
        supply.advance(corner, is_last_of_instant)
        while waiting and waiting[0].needed <= supplied[corner] + supply.slack:
            yield supply.allot(waiting.popleft(), is_filled=True)
        for claim in claims.get(times[corner], ()) if is_last_of_instant else ():
            if claim.short:
                waiting.append(claim)
            else:
                yield supply.allot(claim, is_filled=True)
    for claim in waiting:
        yield supply.allot(claim, is_filled=False)
