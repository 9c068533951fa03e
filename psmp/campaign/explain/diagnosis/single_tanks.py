"""This module finds the tanks that pass a limit even if every stage works for them alone. It needs no LP."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from psmp.campaign.explain.diagnosis.floor.restricted import RestrictedPlant
from psmp.campaign.scaled.constants import ANY, INSTANT
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import Range, ScaledStage

MARGIN = 1e-7
"""A tank must pass its limit by this much. That is wider than the LP's tolerance, so that the LP agrees."""
NO_FLOW = Range(0.0, 0.0)


class TankFailure(NamedTuple):
    time: float
    tank: int
    overflows: bool
    since: float
    """When the tank could last have been at its other limit. What came before makes no difference."""


class _FlowRanges(NamedTuple):
    """The least and the greatest flow that a stage can give a tank, by the time from which they hold."""

    stage: ScaledStage
    since: dict[float, Range]


def single_tank_failures(scaled: ScaledPlant, tanks: Collection[int] | None = None) -> Iterator[TankFailure]:
    """Yield the first failure of each tank, or of each of these, that has one."""
    tanks = scaled.tanks if tanks is None else tanks
    flow_ranges = _flow_ranges(scaled, tanks)
    outside_flows = defaultdict[int, dict[float, float]](dict)
    for start, end, rates in scaled.outside_spans:
        for tank, rate in rates.items():
            outside_flows[tank] |= {start: rate, end: 0.0}
    for tank in tanks:
        if tank in scaled.broken_at_start:
            yield TankFailure(0.0, tank, overflows=scaled.jumps[0][tank] > 0, since=0.0)
        elif failure := _first_failure(scaled, tank, flow_ranges[tank], outside_flows[tank]):
            yield failure


def _flow_ranges(scaled: ScaledPlant, tanks: Collection[int]) -> Mapping[int, list[_FlowRanges]]:
    ranges = defaultdict[int, list[_FlowRanges]](list)
    for number, stage in enumerate(scaled.stages):
        own = {tank: _FlowRanges(stage, {}) for tank in stage.tanks if tank in tanks}
        latest: dict[int, Range] = {}
        by_barred: dict[frozenset[int], dict[int, Range]] = {}
        for time, barred in _barred_since(scaled, number) if own else ():
            if barred not in by_barred:
                by_barred[barred] = _ranges_without(stage, barred)
            for tank, of_tank in own.items():
                flows = by_barred[barred].get(tank, NO_FLOW)
                if flows != latest.get(tank):
                    of_tank.since[time] = latest[tank] = flows
        for tank, of_tank in own.items():
            ranges[tank].append(of_tank)
    return ranges


def _barred_since(scaled: ScaledPlant, number: int) -> Iterator[tuple[float, frozenset[int]]]:
    """Yield the schemes that are barred on a stage, from time 0 and from each end of a period at which they change."""
    yield 0.0, frozenset()
    ends = scaled.period_ends
    for span in scaled.barred_spans.get(number, ()) if isinstance(scaled, RestrictedPlant) else ():
        time = scaled.stages[number].time_at(span.start)
        if time < ends[-1]:
            yield ends[bisect_left(ends, time - INSTANT)] if time > INSTANT else 0.0, span.schemes


def _ranges_without(stage: ScaledStage, barred: frozenset[int]) -> dict[int, Range]:
    modes = [mode for mode in stage.modes(ANY) if mode[0] not in barred] or stage.modes(ANY)
    flows = defaultdict[int, list[float]](list)
    for mode in modes:
        for tank, flow in stage.flows(*mode).items():
            flows[tank].append(flow)
    for of_tank in flows.values():
        if len(of_tank) < len(modes):  # some mode leaves the tank alone
            of_tank.append(0.0)
    return {tank: Range(min(of_tank), max(of_tank)) for tank, of_tank in flows.items()}


def _first_failure(
    scaled: ScaledPlant, tank: int, flow_ranges: Sequence[_FlowRanges], outside_flows: Mapping[float, float]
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
    ranges = [flows.since[0.0] for flows in flow_ranges]
    range_times = (time for flows in flow_ranges for time in flows.since)
    for time in sorted({*shipment_times, *outside_flows, *range_times, ends[-1]} - {0.0}):
        least += outside * (time - before)
        most += outside * (time - before)
        for index, flows in enumerate(flow_ranges):
            clock = flows.stage.clock(time)
            least += ranges[index].least * (clock - clocks[index])
            most += ranges[index].most * (clock - clocks[index])
            clocks[index] = clock
            ranges[index] = flows.since.get(time, ranges[index])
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
