"""A first guess is a schedule to start annealing from: a known one, or the LP relaxation's plan laid out in cycles.

It has lengths but no times yet, and it need not be valid.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from math import ceil
from typing import NamedTuple

import numpy as np

from psmp.campaign.bounds.steady_plan import SteadyPlan
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import INSTANT, REST, UNNOTICED
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import StageTiming, pieces_of
from psmp.campaign.search.annealing.kernel.grid import rounded_up
from psmp.campaign.search.annealing.length_units import length_unit, shortest_run
from psmp.campaign.search.annealing.params import FIRST_GUESS
from psmp.solver.compiled.records import Floats


class GuessedSegment(NamedTuple):
    """A rest, a run, or a part of a run at one level. Change-over time comes on top."""

    scheme: int
    length: float
    level: float = 0.0


class _Cumulated(NamedTuple):
    """What a plan has given each scheme by the start of each period and by the end. The last column is for rest."""

    time: Floats
    work: Floats
    """The time, weighted by the level."""


def cycle_count(scaled: ScaledPlant, plan: SteadyPlan) -> int:
    """Return enough cycles for most runs to fit their tanks."""
    swings = []  # for each scheme: the greatest share of a tank that it would fill or empty in a single cycle
    for number, stage in enumerate(scaled.stages):
        for rates, time in zip(stage.rates, _cumulated(stage, number, plan).time[-1], strict=False):
            rooms = {tank: max(scaled.high[tank] - scaled.low[tank], FIRST_GUESS.least_room) for tank in rates}
            swings.append(max((abs(rates[tank]) * time * (1 - time) / rooms[tank] for tank in rates), default=0.0))
    large_swing = sorted(swings)[int(len(swings) * FIRST_GUESS.fitting_share)]
    most_cycles = FIRST_GUESS.most_runs // max(len(stage.rates) for stage in scaled.stages)
    return min(max(ceil(large_swing / FIRST_GUESS.tank_swing), 1), most_cycles)


def runs_per_cycle(plan: SteadyPlan) -> int:
    """Return how many schemes a plan gives time to, but at least 1."""
    used = set()
    for period in plan.times:
        for stage, times in enumerate(period):
            used |= {(stage, scheme) for (scheme, _), time in times.items() if time > UNNOTICED and scheme != REST}
    return max(len(used), 1)


def _cumulated(stage: ScaledStage, stage_number: int, plan: SteadyPlan) -> _Cumulated:
    times, work = np.zeros((2, len(plan.ends) + 1, len(stage.rates) + 1))
    for period, by_stage in enumerate(plan.times, 1):
        for (scheme, level), time in by_stage[stage_number].items():
            times[period, scheme] += time
            work[period, scheme] += time * level
    return _Cumulated(times.cumsum(axis=0), work.cumsum(axis=0))


def cyclic_guess(
    stage: ScaledStage, stage_number: int, plan: SteadyPlan, cycles: int, tour: Sequence[int]
) -> list[GuessedSegment]:
    """Go round a tour up to so many times. In each cycle, a scheme gets the time that the plan gives it then."""
    planned, uptime = _cumulated(stage, stage_number, plan), stage.uptime
    tour = [scheme for scheme in tour if planned.time[-1, scheme] > SHORTEST_RUN]
    gaps = [stage.changeover_time[a][b] for a, b in pairwise([*tour, *tour[:1]]) if a != b]
    changeover_time = sum(rounded_up(gap, stage.step) for gap in gaps)
    shortest_cycle = changeover_time + sum(shortest_run(stage, scheme) for scheme in tour)
    room_for_runs = int(FIRST_GUESS.most_obligatory_share * uptime / (shortest_cycle + INSTANT))
    room_for_changeovers = int(FIRST_GUESS.most_changeover_share * uptime / (changeover_time + INSTANT))
    cycles = max(min(cycles, room_for_runs, room_for_changeovers), 1)

    cycle_edges = np.linspace(0.0, uptime, cycles + 1)
    period_edges = [stage.clock(end) for end in (0.0, *plan.ends)]

    def by_cycle(cumulated: Floats) -> list[list[float]]:
        at_edges = [np.interp(cycle_edges, period_edges, column) for column in cumulated.T]
        return list(np.diff(at_edges).T.tolist())

    segments = []
    for times, work in zip(by_cycle(planned.time), by_cycle(planned.work), strict=True):
        schemes = [scheme for scheme in tour if times[scheme] > 2 * SHORTEST_RUN]
        rest = max(times[REST] - changeover_time, 0.0) if stage.idle else 0.0
        running_time = max(uptime / cycles - changeover_time - rest, 0.0)
        shrinkage = running_time / (sum(times[scheme] for scheme in schemes) + INSTANT)
        for scheme in schemes:
            lowest, highest = stage.levels[scheme]
            level = min(max(work[scheme] / times[scheme], lowest), highest)
            segments.append(GuessedSegment(scheme, times[scheme] * shrinkage, level))
            segments.append(GuessedSegment(REST, rest / len(schemes)))
        if not schemes:
            segments.append(GuessedSegment(REST, rest))
    segments = [segment for segment in _in_whole_units(stage, segments) if segment.length > SHORTEST_RUN]
    return segments or [_at_highest_level(stage, REST if stage.idle else stage.likely_first, uptime)]


def _in_whole_units(stage: ScaledStage, segments: Sequence[GuessedSegment]) -> Iterator[GuessedSegment]:
    """Round runs to whole steps and batches. A scheme's next run makes up for what it got too much or too little."""
    owed = dict.fromkeys([*stage.schemes, REST], 0.0)
    for segment in segments:
        scheme, wanted = segment.scheme, segment.length + owed[segment.scheme]
        if scheme == REST:
            length = max(wanted, 0.0)
        elif unit := length_unit(stage, scheme):
            length = max(unit * round(wanted / unit), shortest_run(stage, scheme)) if wanted > INSTANT else 0.0
            owed[REST] += segment.length - length if stage.idle else 0.0
        else:
            length = wanted
        owed[scheme] = wanted - length
        yield segment._replace(length=length)


def guess_from_timing(stage: ScaledStage, timing: StageTiming) -> list[GuessedSegment]:
    """Return the segments of a stage's known schedule."""
    segments = []
    setup, clock = stage.running, 0.0
    for scheme, start, end, level in pieces_of(stage, timing):
        gap = stage.clock(start) - clock
        if scheme != setup:
            segments.append(GuessedSegment(REST, max(gap - stage.least_gap(setup, scheme), 0.0)))
        elif gap > INSTANT:  # a restart is known by its rest, which must therefore stay
            segments.append(GuessedSegment(REST, max(gap - stage.least_gap(setup, scheme), INSTANT)))
        segments.append(GuessedSegment(scheme, end - start, level))
        setup, clock = scheme, stage.clock(end)
    segments.append(GuessedSegment(REST, stage.uptime - clock))
    return [segment for segment in segments if segment.length >= INSTANT]


def with_fixed_start(
    stage: ScaledStage, segments: Sequence[GuessedSegment], fixed: RunSequence
) -> list[GuessedSegment]:
    """Replace the first segments by the runs that the user fixed. Segments that agree with those stay."""
    uptime = stage.uptime
    typical_length = uptime / max(len(segments), len(fixed) + 1)
    start: list[GuessedSegment] = []
    others = list(segments)
    for index, (scheme, length) in enumerate(fixed):
        if _may_idle_before(stage, fixed, index) and [segment.scheme for segment in others[:2]] == [REST, scheme]:
            start.append(others.pop(0))
        run = _leading_run(others, scheme)
        del others[: len(run)]
        if not run:
            run = [_at_highest_level(stage, scheme, typical_length)]
        stretch = length / _total_length(run) if length else 1.0
        start += [segment._replace(length=segment.length * stretch) for segment in run]

    # Drop the segments whose time the fixed runs have taken, and any that would lengthen the last fixed run.
    overrun = _total_length([*start, *others]) - _total_length(segments)
    while others and others[0].length < overrun:
        overrun -= others.pop(0).length
    if not start:
        return others
    last_scheme = start[-1].scheme
    del others[: len(_leading_run(others, last_scheme))]
    if not others and fixed[-1].length and _total_length(start) < uptime - INSTANT:  # something must fill the rest
        filler = next((scheme for scheme in stage.schemes if scheme != last_scheme), REST)
        others = [_at_highest_level(stage, filler, typical_length)]
    return [*start, *others]


def _may_idle_before(stage: ScaledStage, fixed: RunSequence, index: int) -> bool:
    """Return whether the user has left it open if the stage rests before one of the fixed runs."""
    scheme = fixed[index].scheme
    if scheme == REST:
        return False
    return scheme != stage.running if index == 0 else fixed[index - 1].scheme != REST


def _leading_run(segments: Sequence[GuessedSegment], scheme: int) -> list[GuessedSegment]:
    return list(takewhile(lambda segment: segment.scheme == scheme, segments))


def _at_highest_level(stage: ScaledStage, scheme: int, length: float) -> GuessedSegment:
    return GuessedSegment(scheme, length, 0.0 if scheme == REST else stage.levels[scheme].most)


def _total_length(segments: Sequence[GuessedSegment]) -> float:
    return sum(segment.length for segment in segments)
