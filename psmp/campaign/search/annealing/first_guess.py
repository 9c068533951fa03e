"""Schedules to start annealing from: a known one, or the blending plan laid out in cycles. They need not be valid."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from psmp.campaign.bounds.relaxation import Plan
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.kernel.arrays import Floats
from psmp.campaign.search.lp.line import INSTANT, REST, UNNOTICED, Line, RunSequence, Timed
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

SWING = 0.7  # the share of a tank that one run should fill or empty at the most
MOST_RUNS = 3000


class Segment(NamedTuple):
    """A rest, a run, or a part of a run at one level. Change-over time comes on top."""

    scheme: int
    length: float
    level: float = 0.0


def cycle_count(scaled: ScaledPlant, plan: Plan) -> int:
    """Enough cycles for the largest run of each to fit its tanks."""
    swings = []
    for stage, line in enumerate(scaled.lines):
        for rates, time in zip(line.rates, _so_far(line, plan, stage)[0][-1], strict=False):
            rooms = {tank: max(scaled.high[tank] - scaled.low[tank], 1e-3) for tank in rates}
            swings.append(max((abs(rates[tank]) * time * (1 - time) / rooms[tank] for tank in rates), default=0.0))
    widest = max(len(line.rates) for line in scaled.lines)
    return min(max(ceil(sorted(swings)[len(swings) * 3 // 4] / SWING), 1), MOST_RUNS // widest)


def schemes_in(plan: Plan) -> int:
    """How many schemes it gives time to, which is the number of runs in a cycle. At least 1."""
    stages = [(stage, modes) for period in plan.times for stage, modes in enumerate(period)]
    used = {(stage, mode[0]) for stage, modes in stages for mode, time in modes.items() if time > UNNOTICED}
    return sum(scheme != REST for _, scheme in used) or 1


def _so_far(line: Line, plan: Plan, stage: int) -> tuple[Floats, Floats]:
    """The time, and the time weighted by level, given to each scheme and to rest by the start of each period."""
    times, work = np.zeros((2, len(plan.ends) + 1, len(line.rates) + 1))
    for period, shares in enumerate(plan.times, 1):
        for (scheme, level), time in shares[stage].items():
            times[period, scheme] += time
            work[period, scheme] += time * level
    return times.cumsum(axis=0), work.cumsum(axis=0)


def cyclic(scaled: ScaledPlant, plan: Plan, stage: int, cycles: int, tour: Sequence[int]) -> list[Segment]:
    line = scaled.lines[stage]
    so_far, uptime = _so_far(line, plan, stage), line.clock(1.0)
    tour = [scheme for scheme in tour if so_far[0][-1, scheme] > SHORTEST_RUN]
    gaps = sum(line.changeover_time[a][b] for a, b in pairwise([*tour, *tour[:1]]) if a != b)
    shortest = gaps + sum(line.run_limits[scheme][0] for scheme in tour)
    cycles = max(min(cycles, int(0.7 * uptime / (shortest + INSTANT)), int(0.3 * uptime / (gaps + INSTANT))), 1)
    edges, clocks = np.linspace(0.0, uptime, cycles + 1), [line.clock(end) for end in (0.0, *plan.ends)]
    times, work = (np.diff([np.interp(edges, clocks, sums) for sums in table.T]).T.tolist() for table in so_far)
    segments = []
    for of_times, of_work in zip(times, work, strict=True):
        runs = [scheme for scheme in tour if of_times[scheme] > 2 * SHORTEST_RUN]
        rest = max(of_times[REST] - gaps, 0.0) if line.idle else 0.0
        shrink = max(uptime / cycles - gaps - rest, 0.0) / (sum(of_times[scheme] for scheme in runs) + INSTANT)
        for scheme in runs:
            low, high = line.levels[scheme]
            level = min(max(of_work[scheme] / of_times[scheme], low), high)
            segments += [Segment(scheme, of_times[scheme] * shrink, level), Segment(REST, rest / len(runs))]
        segments += [] if runs else [Segment(REST, rest)]
    segments = [segment for segment in segments if segment.length > SHORTEST_RUN]
    first = line.likely_first
    return segments or [Segment(REST, uptime) if line.idle else Segment(first, uptime, line.levels[first][1])]


def segments_of(line: Line, timed: Timed) -> list[Segment]:
    segments, setup, clock = [], line.running, 0.0
    for scheme, start, end, level in line.pieces(timed):
        gap = line.clock(start) - clock
        if scheme == setup and gap > INSTANT:
            segments.append(Segment(REST, max(gap - line.least_gap(setup, scheme), INSTANT)))
        elif scheme != setup:
            segments.append(Segment(REST, max(gap - line.least_gap(setup, scheme), 0.0)))
        segments.append(Segment(scheme, end - start, level))
        setup, clock = scheme, line.clock(end)
    segments.append(Segment(REST, line.clock(1.0) - clock))
    return [segment for segment in segments if segment.length >= INSTANT]


def with_fixed_start(line: Line, segments: Sequence[Segment], fixed: RunSequence) -> list[Segment]:
    """The same segments, with the first ones replaced by those that were fixed by hand. Where they agree, they stay."""
    begun, left = list[Segment](), list(segments)
    typical = line.clock(1.0) / max(len(segments), len(fixed) + 1)
    for at, (scheme, length) in enumerate(fixed):
        may_idle_first = scheme != REST and (at or scheme != line.running) and (not at or fixed[at - 1].scheme != REST)
        if may_idle_first and [segment.scheme for segment in left[:2]] == [REST, scheme]:
            begun.append(left.pop(0))
        agreeing = next((count for count, segment in enumerate(left) if segment.scheme != scheme), len(left))
        level = 0.0 if scheme == REST else line.levels[scheme][1]
        run = left[:agreeing] or [Segment(scheme, typical, level)]
        stretch = length / sum(segment.length for segment in run) if length else 1.0
        begun += [segment._replace(length=segment.length * stretch) for segment in run]
        left = left[agreeing:]
    over = sum(segment.length for segment in (*begun, *left)) - sum(segment.length for segment in segments)
    while left and left[0].length < over:
        over -= left.pop(0).length
    while begun and left and left[0].scheme == begun[-1].scheme:
        left.pop(0)
    if begun and not left and fixed[-1].length and sum(segment.length for segment in begun) < line.clock(1.0) - INSTANT:
        other = next((b for b in line.schemes if b != begun[-1].scheme), None)
        left = [Segment(REST, typical)] if other is None else [Segment(other, typical, line.levels[other][1])]
    return [*begun, *left]
