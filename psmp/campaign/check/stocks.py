"""A tank's stock through time, and the limits that it must keep."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import isinf
from typing import NamedTuple

from psmp.campaign.check.facts import Measurement
from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.model.plant import ROUNDING, Plant, Tank

Flow = tuple[float, float, float]
"""Start, end and rate; a draw has a negative rate."""
Jump = tuple[float, float]
"""Time and amount; an order has a negative amount."""
Waiver = tuple[int, float, float]
"""1 for the upper limit or -1 for the lower, and from when until when it does not hold."""


@dataclass(frozen=True)
class History:
    """A tank through time. Between two moments everything changes in a straight line.

    The time of an order or a delivery is there twice: before it and after it.
    """

    times: Sequence[float]
    stock: Sequence[float]
    supplied: Sequence[float]
    """The opening stock and all that has come in."""

    @property
    def moved(self) -> float:
        """The size of the opening stock, and all that has come in and gone out. Rounding grows with it."""
        opening = self.stock[0]
        return abs(2 * self.supplied[-1] - self.stock[-1] + (abs(opening) - opening))

    def stock_at(self, time: float, before_jump: bool = False) -> float:
        return value_between(self.times, self.stock, time, before_jump)

    def supplied_at(self, time: float, before_jump: bool = False) -> float:
        return value_between(self.times, self.supplied, time, before_jump)


class Breach(NamedTuple):
    """A stretch of time beyond a limit."""

    time: float
    """When the limit is crossed."""
    first: int
    """The index of the first corner beyond the limit."""
    worst: int
    """The index of the corner that is furthest beyond it."""


def value_between(times: Sequence[float], values: Sequence[float], time: float, before_jump: bool) -> float:
    after = (bisect_left if before_jump else bisect_right)(times, time)
    if not 0 < after < len(values):
        return values[-1 if after else 0]
    share = (time - times[after - 1]) / (times[after] - times[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])


def settled_time(plant: Plant, time: float) -> float:
    """A time that misses the end of a period by rounding alone is that end, and counts for that period."""
    ends, near = plant.period_ends, ROUNDING * plant.horizon
    at = bisect_left(ends, time - near)
    return ends[at] if at < len(ends) and ends[at] <= time + near else time


def history(
    tank: Tank,
    flows: Sequence[Flow],
    jumps: Sequence[Jump],
    end: float,
    measured: Sequence[Measurement] = (),
    knots: Sequence[float] = (),
) -> History:
    """`knots` are further times that get a corner."""
    readings = {one.time: one.amount for one in measured if one.time <= end}
    changes: defaultdict[float, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for start, stop, rate in flows:
        changes[min(max(start, 0.0), end)][rate < 0] += rate
        changes[min(max(stop, 0.0), end)][rate < 0] -= rate
    shipped: defaultdict[float, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for time, amount in jumps:
        shipped[min(time, end)][amount < 0] += amount
    points, inflow, outflow = [(0.0, tank.initial, tank.initial)], 0.0, 0.0
    for time in sorted({0.0, end, *changes, *shipped, *readings, *(time for time in knots if time < end)}):
        clock, stock, supplied = points[-1]
        if time > clock:
            stock, supplied = stock + (inflow + outflow) * (time - clock), supplied + inflow * (time - clock)
            points.append((time, stock, supplied))
        if time in readings:
            stock, supplied = readings[time], supplied + readings[time] - stock
            points.append((time, stock, supplied))
        if time in shipped:
            points.append((time, stock + sum(shipped[time]), supplied + shipped[time][0]))
        inflow, outflow = inflow + changes[time][0], outflow + changes[time][1]
    return History(*map(list, zip(*points, strict=True)))


def waivers(tank: Tank, measured: Sequence[Measurement], excused_until: float) -> list[Waiver]:
    """A stock that is found beyond a limit has until its `recover_by`."""
    found = [(0.0, tank.initial, tank.recover_by), *((one.time, one.amount, one.recover_by) for one in measured)]
    allowed = [
        (1 if stock > tank.max else -1, time, due)
        for time, stock, due in found
        if due is not None and not tank.floor <= stock <= tank.max
    ]
    return allowed + [(sign, 0.0, excused_until) for sign in (1, -1) if excused_until]


def stock_slack(tank: Tank, history: History) -> float:
    """By how much a stock may miss a level and still count as at it."""
    return TOLERANCE * (min(tank.max, history.moved) + TOLERANCE * history.moved)


def spell_amount(amount: float) -> str:
    return f"{amount:.2f}" if amount >= 0.005 else f"{amount:.2g}"


def waive(excess: list[float], times: Sequence[float], start: float, end: float) -> None:
    """Clear the excess over a limit from `start` on. At `end` itself the limit holds again."""
    stop = bisect_right(times, end)
    if stop and times[stop - 1] == end:
        stop -= 1
    for at in range(bisect_left(times, start), stop):
        excess[at] = min(excess[at], 0.0)


def breaches(times: Sequence[float], excess: Sequence[float], slack: float) -> Iterator[Breach]:
    for is_beyond, group in groupby(range(len(excess)), key=lambda at: excess[at] > slack):
        if is_beyond:
            corners = list(group)
            first, time = corners[0], times[corners[0]]
            if first:
                share = max(0.0, -excess[first - 1]) / (excess[first] - excess[first - 1])
                time = times[first - 1] + share * (time - times[first - 1])
            yield Breach(time, first, max(corners, key=excess.__getitem__))


def limit_faults(plant: Plant, name: str, history: History, waivers: Sequence[Waiver]) -> Iterator[Fault]:
    """One fault for each stretch of time that the tank spends beyond a limit."""
    tank = plant.tanks[name]
    for rule, verb, side, limit, sign in (
        ("overflow", "overflows", "above its max", tank.max, 1),
        ("shortage", "runs dry", "below its min", tank.floor, -1),
    ):
        if isinf(limit):
            continue
        excess = [sign * (stock - limit) for stock in history.stock]
        for waived, start, end in waivers:
            if sign == waived:
                waive(excess, history.times, start, end)
        for time, _, worst in breaches(history.times, excess, stock_slack(tank, history)):
            amount, when = spell_amount(excess[worst]), plant.spell_time(time)
            yield Fault(rule, time, f"tank {name} {verb} at {when}, up to {amount} {side} of {limit:g}", name)


def final_stock_faults(name: str, tank: Tank, history: History) -> Iterator[Fault]:
    closing, least = history.stock[-1], tank.least_final
    if least > tank.floor and closing < least - stock_slack(tank, history):
        cause = f"ends at {closing:.2f}, {spell_amount(least - closing)} below its final stock of {least:g}"
        yield Fault("final stock", history.times[-1], f"tank {name} {cause}", name)
