"""Tanks that pass a limit even if every stage works for them alone. Finding them takes one pass and no LP."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from psmp.campaign.search.lp.line import ANY, INSTANT, Line
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

MARGIN = 1e-7  # wider than the LP's tolerance, so that the LP agrees


class LoneFailure(NamedTuple):
    time: float
    tank: int
    full: bool
    since: float
    """When the tank could last have been at its other limit. What came before makes no difference."""


class _Reach(NamedTuple):
    """The least and the greatest flow that a stage can give a tank."""

    line: Line
    least: float
    most: float


def lone_failures(scaled: ScaledPlant) -> Iterator[LoneFailure]:
    """The first failure of each tank that has one."""
    reaches, demands = _reaches(scaled), defaultdict[int, dict[float, float]](dict)
    for start, end, rates in scaled.outside_spans:
        for tank, rate in rates.items():
            demands[tank] |= {start: rate, end: 0.0}
    for tank in range(len(scaled.low)):
        if tank in scaled.broken_at_start:
            yield LoneFailure(0.0, tank, scaled.jumps[0][tank] > 0, 0.0)
        elif failure := _first_failure(scaled, tank, reaches[tank], demands[tank]):
            yield failure


def _reaches(scaled: ScaledPlant) -> Mapping[int, list[_Reach]]:
    reaches = defaultdict[int, list[_Reach]](list)
    for line in scaled.lines:
        modes, flows = line.modes(ANY), defaultdict[int, list[float]](list)
        for mode in modes:
            for tank, flow in line.flows(*mode).items():
                flows[tank].append(flow)
        for tank, of_tank in flows.items():
            if len(of_tank) < len(modes):
                of_tank.append(0.0)
            reaches[tank].append(_Reach(line, min(of_tank), max(of_tank)))
    return reaches


def _first_failure(
    scaled: ScaledPlant, tank: int, reaches: list[_Reach], demand: Mapping[float, float]
) -> LoneFailure | None:
    """It follows the least and the most that can have flowed, each held to the limits. `demand` is by its start."""
    ends = scaled.period_ends
    shipments = (ends[period - 1] for period in scaled.shipped.periods.get(tank, ()) if period)
    least = most = before = last_full = last_empty = 0.0
    outside, clocks = demand.get(0.0, 0.0), [0.0] * len(reaches)
    for time in sorted({*shipments, *demand, ends[-1]} - {0.0}):
        least, most = least + outside * (time - before), most + outside * (time - before)
        for at, reach in enumerate(reaches):
            clock = reach.line.clock(time)
            least, most = least + reach.least * (clock - clocks[at]), most + reach.most * (clock - clocks[at])
            clocks[at] = clock
        period = bisect_left(ends, time - INSTANT / 2)
        low, high = scaled.limits_at_end(period, tank)
        if most < low - MARGIN:
            return LoneFailure(time, tank, False, last_full)
        if least > high + MARGIN:
            return LoneFailure(time, tank, True, last_empty)
        if low > high + MARGIN:
            return LoneFailure(time, tank, scaled.jumps[period + 1].get(tank, 0.0) > 0, before)
        if most > high:
            most, last_full = high, time
        if least < low:
            least, last_empty = low, time
        before, outside = time, demand.get(time, outside)
    return None
