"""A tank's stock through time follows from the runs, the demand, the orders and the deliveries."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.check.facts import Measurement
from psmp.campaign.check.fault import TOLERANCE
from psmp.campaign.check.timeline import Timeline
from psmp.campaign.model.plant import ROUNDING, Plant, Tank


class Flow(NamedTuple):
    """Material enters a tank at a steady rate, or leaves it if the rate is negative."""

    start: float
    end: float
    rate: float


class Jump(NamedTuple):
    """A delivery raises a stock in an instant. An order has a negative amount, and lowers it."""

    time: float
    amount: float


@dataclass(frozen=True)
class StockHistory:
    """A history lists the corners of a tank's stock. Between two corners everything changes in a straight line.

    The time of an order or a delivery is listed twice: before it and after it.
    """

    times: Sequence[float]
    stock: Sequence[float]
    supplied: Sequence[float]
    """This is the opening stock plus all that has come in so far."""

    @property
    def throughput(self) -> float:
        """Return the opening stock's size plus all that has come in and gone out. Rounding errors grow with it."""
        opening = self.stock[0]
        came_in = self.supplied[-1] - opening
        went_out = self.supplied[-1] - self.stock[-1]
        return abs(abs(opening) + came_in + went_out)  # a measured loss can make the sum negative

    def stock_at(self, time: float, before_jump: bool = False) -> float:
        return value_between(self.times, self.stock, time, before_jump)

    def supplied_at(self, time: float, before_jump: bool = False) -> float:
        return value_between(self.times, self.supplied, time, before_jump)


def value_between(times: Sequence[float], values: Sequence[float], time: float, before_jump: bool) -> float:
    """Interpolate a curve at a time. Before its first corner and after its last, the curve is level."""
    after = bisect_left(times, time) if before_jump else bisect_right(times, time)
    if after == 0:
        return values[0]
    if after >= len(values):
        return values[-1]
    share = (time - times[after - 1]) / (times[after] - times[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])


def stock_slack(tank: Tank, history: StockHistory) -> float:
    """Return the amount by which a stock may miss a level and still count as at it."""
    throughput = history.throughput
    return TOLERANCE * (min(tank.max, throughput) + TOLERANCE * throughput)


def settled_time(plant: Plant, time: float) -> float:
    """Move a time that misses the end of a period by rounding alone onto that end, so that it counts for the period."""
    ends, near = plant.period_ends, ROUNDING * plant.horizon
    at = bisect_left(ends, time - near)
    return ends[at] if at < len(ends) and ends[at] <= time + near else time


def flows_by_tank(plant: Plant, timelines: Mapping[str, Timeline]) -> defaultdict[str, list[Flow]]:
    """Collect the periods' demand, and what each run produces and consumes."""
    flows: defaultdict[str, list[Flow]] = defaultdict(list)
    for period, (start, end) in zip(plant.periods, pairwise([0.0, *plant.period_ends]), strict=True):
        for name, rate in period.demand.items():
            flows[name].append(Flow(start, end, -rate))
    for stage in plant.stages:
        for run in timelines[stage.name].runs:
            scheme = stage.schemes.get(run.scheme)
            if scheme is None:
                continue
            for piece in run.pieces:
                for name, rate in scheme.produces.items():
                    flows[name].append(Flow(piece.start, piece.end, rate * piece.level))
                for name, rate in scheme.consumes.items():
                    flows[name].append(Flow(piece.start, piece.end, -rate * piece.level))
    return flows


def jumps_by_tank(plant: Plant, before: float) -> defaultdict[str, list[Jump]]:
    """Collect the deliveries and orders that are due before a time."""
    jumps: defaultdict[str, list[Jump]] = defaultdict(list)
    for sign, shipments in ((1, plant.deliveries), (-1, plant.orders)):
        for shipment in shipments:
            if shipment.time < before:
                jumps[shipment.tank].append(Jump(settled_time(plant, shipment.time), sign * shipment.amount))
    return jumps


def stock_history(
    tank: Tank,
    flows: Sequence[Flow],
    jumps: Sequence[Jump],
    end: float,
    measured: Sequence[Measurement] = (),
    extra_corners: Sequence[float] = (),
) -> StockHistory:
    """Follow a tank's stock from time 0 to `end`."""
    readings = {measurement.time: measurement.amount for measurement in measured if measurement.time <= end}
    inflow_changes = _rate_changes([flow for flow in flows if flow.rate >= 0], end)
    outflow_changes = _rate_changes([flow for flow in flows if flow.rate < 0], end)
    delivered = _totals([jump for jump in jumps if jump.amount >= 0], end)
    ordered = _totals([jump for jump in jumps if jump.amount < 0], end)
    corners = {0.0, end, *inflow_changes, *outflow_changes, *delivered, *ordered, *readings}
    corners.update(time for time in extra_corners if time < end)

    clock = inflow = outflow = 0.0
    stock = supplied = tank.initial
    points = [(clock, stock, supplied)]
    for time in sorted(corners):
        if time > clock:
            stock += (inflow + outflow) * (time - clock)
            supplied += inflow * (time - clock)
            clock = time
            points.append((time, stock, supplied))
        if time in readings:
            supplied = supplied + readings[time] - stock  # a surplus or a loss counts as supply
            stock = readings[time]
            points.append((time, stock, supplied))
        if time in delivered or time in ordered:
            stock += delivered.get(time, 0.0) + ordered.get(time, 0.0)
            supplied += delivered.get(time, 0.0)
            points.append((time, stock, supplied))
        inflow += inflow_changes.get(time, 0.0)
        outflow += outflow_changes.get(time, 0.0)
    times, stocks, supplies = zip(*points, strict=True)
    return StockHistory(list(times), list(stocks), list(supplies))


def _rate_changes(flows: Sequence[Flow], end: float) -> dict[float, float]:
    """Return by how much the flows' total rate changes at each time from 0 to `end`."""
    changes: defaultdict[float, float] = defaultdict(float)
    for flow in flows:
        changes[min(max(flow.start, 0.0), end)] += flow.rate
        changes[min(max(flow.end, 0.0), end)] -= flow.rate
    return changes


def _totals(jumps: Sequence[Jump], end: float) -> dict[float, float]:
    totals: defaultdict[float, float] = defaultdict(float)
    for jump in jumps:
        totals[min(jump.time, end)] += jump.amount
    return totals
