"""Timings, which are the solvers' schedules: when each phase of a stage begins and ends."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.scaled.constants import INSTANT, REST, UNNOTICED
from psmp.campaign.scaled.phases import Phase, Phases, RunSequence, ScaledItem, phases_of
from psmp.campaign.scaled.stage import ScaledStage


class Piece(NamedTuple):
    """A span of time in which a stage runs one scheme at one level."""

    scheme: int
    start: float
    end: float
    level: float


class StageTiming(NamedTuple):
    """The timed phases of one stage."""

    schemes: tuple[int, ...]
    """The scheme of each phase, or `REST`."""
    moments: tuple[float, ...]
    """When each phase starts, followed by when the last one ends."""
    levels: tuple[tuple[float, float], ...] = ()
    """Pairs of a time and the level that holds from then on, for the schemes that have a choice."""

    @property
    def sequence(self) -> RunSequence:
        return tuple(map(ScaledItem, self.schemes))

    @property
    def switches(self) -> tuple[float, ...]:
        """The moments at which one phase gives way to the next."""
        return self.moments[1:-1]

    def spans(self) -> Iterator[tuple[int, float, float]]:
        """Yield the scheme, the start and the end of each phase."""
        return zip(self.schemes, self.moments[:-1], self.moments[1:], strict=True)


PlantTiming = Mapping[int, StageTiming]
"""The timings of some or all stages, by the stage's number."""


def run_count(timing: PlantTiming) -> int:
    return sum(scheme != REST for stage_timing in timing.values() for scheme in stage_timing.schemes)


def stage_cost(stage: ScaledStage, timing: StageTiming) -> float:
    """Return what the stage pays for running and for changing over."""
    pieces = pieces_of(stage, timing)
    running = sum(stage.running_cost[scheme] * level * (end - start) for scheme, start, end, level in pieces)
    return running + stage.cost_of_changeovers(timing.schemes)


def pieces_of(stage: ScaledStage, timing: StageTiming) -> list[Piece]:
    """Return when the stage really runs: its runs, cut at down times and at changes of level."""
    pieces: list[Piece] = []
    for scheme, since, until, level in _cut_at_levels(stage, timing):
        for start, end in stage.up_spans(since, until):
            piece = Piece(scheme, start, end, level)
            if pieces and _continues(pieces[-1], piece):
                pieces[-1] = pieces[-1]._replace(end=end)
            elif end - start > INSTANT:
                pieces.append(piece)
    return pieces


def _continues(first: Piece, second: Piece) -> bool:
    return (
        first.scheme == second.scheme
        and second.start - first.end <= INSTANT
        and abs(first.level - second.level) <= INSTANT
    )


def _cut_at_levels(stage: ScaledStage, timing: StageTiming) -> Iterator[Piece]:
    changes = [time for time, _ in timing.levels]
    for scheme, start, end in timing.spans():
        if changes and stage.is_flexible(scheme):
            lowest, highest = stage.levels[scheme]
            cuts = changes[bisect_right(changes, start) : bisect_right(changes, end)]
            for since, until in pairwise([start, *cuts, end]):
                _, level = timing.levels[max(bisect_right(changes, (since + until) / 2) - 1, 0)]
                yield Piece(scheme, since, until, min(max(level, lowest), highest))
        elif scheme >= 0:
            yield Piece(scheme, start, end, stage.levels[scheme].most)


def timing_of(stage: ScaledStage, pieces: Sequence[Piece]) -> StageTiming:
    """Return the timing that has these pieces. This is the reverse of `pieces_of`."""
    runs = _whole_runs(stage, pieces)
    phases = _phases_of_runs(stage, runs)
    moments = [0.0]
    runs_done = 0
    for phase in phases[:-1]:
        if phase.scheme == REST:
            moments.append(runs[runs_done].start)
        else:
            moments.append(runs[runs_done].end)
            runs_done += 1
    levels = tuple((piece.start, piece.level) for piece in pieces if stage.is_flexible(piece.scheme))
    return StageTiming(tuple(phase.scheme for phase in phases), (*moments, 1.0), levels)


def _whole_runs(stage: ScaledStage, pieces: Sequence[Piece]) -> list[Piece]:
    """Join the pieces that only down time or a change of level divides."""
    runs: list[Piece] = []
    for piece in pieces:
        if runs and runs[-1].scheme == piece.scheme and not _is_pause(stage, runs[-1].end, piece.start):
            runs[-1] = runs[-1]._replace(end=piece.end)
        else:
            runs.append(piece)
    return runs


def _phases_of_runs(stage: ScaledStage, runs: Sequence[Piece]) -> Phases:
    """A stage that may idle gets a closing rest, unless the horizon has cut its last run short."""
    if not runs:
        return phases_of(stage, (ScaledItem(REST),))
    sequence = tuple(ScaledItem(run.scheme) for run in runs)
    first, last = runs[0], runs[-1]
    if first.scheme == stage.running and _is_pause(stage, 0.0, first.start):
        sequence = (ScaledItem(REST), *sequence)
    phases = phases_of(stage, sequence)
    if stage.idle:
        is_too_short = stage.uptime_between(last.start, last.end) < phases[-1].least - INSTANT
        if not is_too_short or _is_pause(stage, last.end, 1.0):
            return (*phases, Phase(REST))
    return phases


def _is_pause(stage: ScaledStage, start: float, end: float) -> bool:
    return stage.uptime_between(start, end) > UNNOTICED
