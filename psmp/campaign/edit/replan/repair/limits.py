"""Tanks, stores and resources each say how far some flows or uses take them beyond their limits, and when."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

from psmp.campaign.scaled.constants import INSTANT, UNNOTICED
from psmp.campaign.scaled.plant import ScaledPlant, ScaledResource

STOCK_SLACK = 1e-7
"""A stock may pass a limit by this much, which the replay does not notice."""

Event = tuple[float, float, float]
"""At a time, the net inflow rises by some rate, and the level by some amount. It is a plain tuple, for speed."""


class Trouble(NamedTuple):
    """A stretch of time beyond a limit."""

    since: float
    """The first corner of the curve that is beyond the limit, or the start of an overload."""
    time: float
    """When the stock is furthest beyond, or the end of an overload."""
    lack: float
    """What must flow in by then. It is negative if there is too much."""


@dataclass
class Curve:
    """A level through time. It goes straight from one corner to the next, and has two corners where it jumps."""

    times: list[float]
    levels: list[float]

    @classmethod
    def of(cls, events: Iterable[Event]) -> "Curve":
        """The events must be in time order."""
        times: list[float] = []
        levels: list[float] = []
        clock = level = flow = 0.0
        for time, change, jump in events:
            level += flow * (time - clock)
            if jump and times:
                times.append(time)
                levels.append(level)
            clock, level, flow = time, level + jump, flow + change
            times.append(time)
            levels.append(level)
        return cls(times, levels)

    def after(self, time: float) -> float:
        """Return the level at a corner, after any jump there."""
        return self.levels[bisect_right(self.times, time + INSTANT) - 1]

    def troubles(self, limit: float, sign: int) -> Iterator[Trouble]:
        """Yield the stretches below a limit, or above it if the sign is -1."""
        worst = None
        for time, level in zip(self.times, self.levels, strict=True):
            if sign * (limit - level) <= STOCK_SLACK:
                if worst:
                    yield worst
                worst = None
            elif not worst or sign * (limit - level - worst.lack) > STOCK_SLACK:
                worst = Trouble(worst.since if worst else time, time, limit - level)
        if worst:
            yield worst

    @cached_property
    def above_zero(self) -> list[Event]:
        """The events of the curve's positive part."""
        events = [(0.0, 0.0, max(self.levels[0], 0.0))]
        for (start, first), (end, last) in pairwise(zip(self.times, self.levels, strict=True)):
            rise = max(last, 0.0) - max(first, 0.0)
            if rise and first * last < 0:
                crossing = start + (end - start) * first / (first - last)
                start, end = (start, crossing) if first > 0 else (crossing, end)
            if rise and end - start > INSTANT:
                events += [(start, rise / (end - start), 0.0), (end, -rise / (end - start), 0.0)]
            elif rise:
                events.append((end, 0.0, rise))
        return events


class TankLimits:
    """One tank, with what happens to it whatever the stages do."""

    def __init__(self, scaled: ScaledPlant, tank: int) -> None:
        initial, starts = scaled.initial[tank], [0.0, *scaled.period_ends]
        self.low, self.high = scaled.low[tank] + initial, scaled.high[tank] + initial
        self.final = scaled.final.get(tank, scaled.low[tank]) + initial
        self.prices = scaled.prices.get(tank)
        self.counts = counts_of(scaled)
        events = [(starts[period], 0.0, scaled.jumps[period][tank]) for period in scaled.shipped.periods.get(tank, ())]
        flow = 0.0
        for start, _, rates in scaled.outside_spans:
            if rates.get(tank, 0.0) != flow:
                events.append((start, rates.get(tank, 0.0) - flow, 0.0))
                flow = rates.get(tank, 0.0)
        if self.prices:
            events += [(time, 0.0, 0.0) for time, _ in self.counts or ()]
        self.events: list[Event] = [(-INSTANT, 0.0, initial), *sorted(events), (1.0, 0.0, 0.0)]

    def troubles(self, curve: Curve) -> list[Trouble]:
        found: list[Trouble] = []
        if max(curve.levels) > self.high + STOCK_SLACK:
            found += curve.troubles(self.high, -1)
        if min(curve.levels) < self.low - STOCK_SLACK:
            found += curve.troubles(self.low, 1)
        if self.final > self.low and curve.levels[-1] < self.final - STOCK_SLACK:
            found.append(Trouble(1.0, 1.0, self.final - curve.levels[-1]))
        return found

    def cost(self, curve: Curve) -> float:
        """Return about what the stock costs. That serves to break ties only."""
        if not (prices := self.prices):
            return 0.0
        if self.counts is None:
            spans = pairwise(zip(curve.times, curve.levels, strict=True))
            levels = [((first + last) / 2, end - start) for (start, first), (end, last) in spans if end > start]
        else:
            levels = [(curve.after(time), length) for time, length in self.counts]
        shortfall = prices.shortfall * max(prices.wished_final - curve.levels[-1], 0.0)
        return shortfall + sum(prices.rate_at(level) * length for level, length in levels)


def counts_of(scaled: ScaledPlant) -> list[tuple[float, float]] | None:
    """Return when stock is counted, each with the time that the count stands for. None if it always counts."""
    if scaled.counted is None:
        return None
    return [(scaled.period_ends[period], length) for period, length in scaled.counted.items()]


def store_troubles(
    members: Iterable[tuple[float, Curve]], counts: Sequence[tuple[float, float]] | None
) -> list[Trouble]:
    """Return when a store is too full. Each of its tanks comes with the share of the room that a unit takes."""
    events = [
        (time, share * change, share * jump) for share, curve in members for time, change, jump in curve.above_zero
    ]
    times = [time for time, _ in counts or ()]
    load = Curve.of(_netted(sorted(chain(events, ((time, 0.0, 0.0) for time in times)))))
    if counts is not None:
        load = Curve(times, list(map(load.after, times)))
    return list(load.troubles(1.0, -1))


def _netted(events: Sequence[Event]) -> list[Event]:
    """What leaves one tank makes room for what reaches another at the same instant."""
    netted = list(events[:1])
    for time, change, jump in events[1:]:
        if time == netted[-1][0]:
            netted[-1] = (time, netted[-1][1] + change, netted[-1][2] + jump)
        else:
            netted.append((time, change, jump))
    return netted


def off_events(resource: ScaledResource) -> list[Event]:
    """While a resource is off, all of it is taken."""
    amount = resource.capacity
    return [event for start, end in resource.off for event in ((start, amount, 0.0), (end, -amount, 0.0))]


def overloads(resource: ScaledResource, events: Sequence[Event]) -> list[Trouble]:
    """Return when more is in use than there is. The events, in time order, have the changes of the load as rates."""
    found = []
    most, load, clock = resource.capacity * (1 + STOCK_SLACK), 0.0, 0.0
    for time, change, _ in events:
        if load > most and time - clock > UNNOTICED / 2:
            found.append(Trouble(clock, time, time - clock))
        load, clock = load + change, time
    return found
