"""This module finds the tanks that pass a limit even if every stage works for them alone. It needs no LP."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from psmp.campaign.scaled.constants import ANY, INSTANT
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage

MARGIN = 1e-7
"""A tank must pass its limit by this much. That is wider than the LP's tolerance, so that the LP agrees."""


class TankFailure(NamedTuple):
    time: float
    tank: int
    overflows: bool
    since: float
    """When the tank could last have been at its other limit. What came before makes no difference."""


class _FlowRange(NamedTuple):
    """The least and the greatest flow that a stage can give a tank."""

    stage: ScaledStage
    least: float
    most: float


def single_tank_failures(scaled: ScaledPlant) -> Iterator[TankFailure]:
    """Yield the first failure of each tank that has one."""
    flow_ranges = _flow_ranges(scaled)
    outside_flows = defaultdict[int, dict[float, float]](dict)
    for start, end, rates in scaled.outside_spans:
        for tank, rate in rates.items():
            outside_flows[tank] |= {start: rate, end: 0.0}
    for tank in scaled.tanks:
        if tank in scaled.broken_at_start:
            yield TankFailure(0.0, tank, overflows=scaled.jumps[0][tank] > 0, since=0.0)
        elif failure := _first_failure(scaled, tank, flow_ranges[tank], outside_flows[tank]):
            yield failure


def _flow_ranges(scaled: ScaledPlant) -> Mapping[int, list[_FlowRange]]:
    ranges = defaultdict[int, list[_FlowRange]](list)
    for stage in scaled.stages:
        modes = stage.modes(ANY)
        flows = defaultdict[int, list[float]](list)
        for mode in modes:
            for tank, flow in stage.flows(*mode).items():
                flows[tank].append(flow)
        for tank, of_tank in flows.items():
            if len(of_tank) < len(modes):  # some mode leaves the tank alone
                of_tank.append(0.0)
            ranges[tank].append(_FlowRange(stage, min(of_tank), max(of_tank)))
    return ranges


def _first_failure(
    scaled: ScaledPlant, tank: int, flow_ranges: Sequence[_FlowRange], outside_flows: Mapping[float, float]
) -> TankFailure | None:
    """Follow the least and the most that can have flowed into the tank, each held to its limits.

    `outside_flows` has the flow that no stage decides, by the time from which it holds.
    """
    ends = scaled.period_ends
    shipment_times = (ends[period - 1] for period in scaled.shipped.periods.get(tank, ()) if period)
    least = most = 0.0
    before = last_full = last_empty = 0.0
    outside = outside_flows.get(0.0, 0.0)
    clocks = [0.0] * len(flow_ranges)
    for time in sorted({*shipment_times, *outside_flows, ends[-1]} - {0.0}):
        least += outside * (time - before)
        most += outside * (time - before)
        for index, flows in enumerate(flow_ranges):
            clock = flows.stage.clock(time)
            least += flows.least * (clock - clocks[index])
            most += flows.most * (clock - clocks[index])
            clocks[index] = clock
        period = bisect_left(ends, time - INSTANT / 2)
        low, high = scaled.limits_at_end(period, tank)
        if most < low - MARGIN:
            return TankFailure(time, tank, overflows=False, since=last_full)
        if least > high + MARGIN:
            return TankFailure(time, tank, overflows=True, since=last_empty)
        if low > high + MARGIN:  # a shipment is larger than the tank
            return TankFailure(time, tank, overflows=scaled.jumps[period + 1].get(tank, 0.0) > 0, since=before)
        if most > high:
            most, last_full = high, time
        if least < low:
            least, last_empty = low, time
        before = time
        outside = outside_flows.get(time, outside)
    return None
