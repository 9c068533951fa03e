"""What a stage does through time: its pieces joined into whole runs, and what fills the gaps between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from math import isfinite
from typing import Literal, NamedTuple

from psmp.campaign.check.fault import TOLERANCE
from psmp.campaign.model.plant import Stage
from psmp.campaign.model.schedule import Run

PauseKind = Literal["change-over", "idle", "down"]


class Pause(NamedTuple):
    kind: PauseKind
    start: float
    end: float
    scheme: str = ""
    """What a change-over prepares."""


@dataclass(frozen=True)
class WholeRun:
    """Pieces of one scheme that only down time or a change of level parts."""

    pieces: tuple[Run, ...]
    follows: str | None
    """The scheme that the stage was set up for, if any."""
    gap: float
    """The time since the run before, down time apart."""
    carried_over: bool
    """Whether it was in progress at time 0."""
    changeover_time: float
    changeover_cost: float
    operating_cost: float = 0.0

    @property
    def scheme(self) -> str:
        return self.pieces[0].scheme

    @property
    def start(self) -> float:
        return self.pieces[0].start

    @property
    def end(self) -> float:
        return self.pieces[-1].end

    @property
    def length(self) -> float:
        """Down time does not count."""
        return sum(piece.length for piece in self.pieces)

    @property
    def mean_level(self) -> float:
        length = self.length
        return sum(piece.level * piece.length for piece in self.pieces) / length if length else self.pieces[0].level


@dataclass(frozen=True)
class Timeline:
    runs: Sequence[WholeRun]
    pauses: Sequence[Pause]
    """In time order."""


def is_draft(horizon: float, until: float | None) -> bool:
    return until is not None and until < horizon * (1 - 1e-9)


def is_playable(piece: Run, horizon: float) -> bool:
    return isfinite(piece.length) and isfinite(piece.level) and piece.length >= -TOLERANCE * horizon


def timeline(stage: Stage, pieces: Sequence[Run], horizon: float, until: float | None = None) -> Timeline:
    """With `until` before the horizon, the rest of the time is undecided and not idle."""
    runs = _whole_runs(stage, [piece for piece in pieces if is_playable(piece, horizon)], TOLERANCE * horizon)
    pauses, clock = [Pause("down", start, min(end, horizon)) for start, end in stage.down], 0.0
    for run in runs:
        pauses += _pauses_before(stage, clock, run)
        clock = max(clock, run.end)
    if stage.idle or not is_draft(horizon, until):
        last = horizon if until is None else min(until, horizon)
        pauses += [Pause("idle", *span) for span in working_spans(stage, clock, last)]
    lasting = [pause for pause in pauses if pause.end - pause.start > TOLERANCE * horizon]
    return Timeline(runs, sorted(lasting, key=lambda pause: pause.start))


def working_spans(stage: Stage, start: float, end: float) -> Iterator[tuple[float, float]]:
    """The parts of a stretch of time in which the stage is not down."""
    for stop, restart in stage.down_between(start, end):
        if stop > start:
            yield start, stop
        start = restart
    if end > start:
        yield start, end


def working_time(stage: Stage, start: float, end: float) -> float:
    return sum(stop - begin for begin, stop in working_spans(stage, start, end))


def works_longer_than(stage: Stage, start: float, end: float, length: float) -> bool:
    """It stops at the first down time that settles the question."""
    return any(total > length for total in accumulate(stop - begin for begin, stop in working_spans(stage, start, end)))


def _whole_runs(stage: Stage, pieces: Sequence[Run], slack: float) -> list[WholeRun]:
    heads: list[WholeRun] = []
    groups: list[list[Run]] = []
    clock, setup = 0.0, stage.running
    for piece in pieces:
        gap = working_time(stage, clock, piece.start)
        goes_on = piece.scheme == setup and gap <= slack and bool(groups or not stage.is_stopped)
        if not (goes_on and groups):
            time = cost = 0.0
            if setup is not None and not goes_on:
                time, cost = (
                    stage.time_of_changeover(setup, piece.scheme),
                    stage.cost_of_changeover(setup, piece.scheme),
                )
            if not groups and piece.scheme == stage.changing_to:  # it was charged when it began
                time, cost = max(time - (stage.stopped_for or 0.0), 0.0), 0.0
            heads.append(WholeRun((), setup, gap, goes_on, time, cost))
            groups.append([])
        groups[-1].append(piece)
        clock, setup = max(clock, piece.end), piece.scheme
    return [
        replace(head, pieces=tuple(group), operating_cost=sum(_operating_cost(stage, piece) for piece in group))
        for head, group in zip(heads, groups, strict=True)
    ]


def _operating_cost(stage: Stage, piece: Run) -> float:
    return stage.schemes[piece.scheme].cost * piece.level * piece.length if piece.scheme in stage.schemes else 0.0


def _pauses_before(stage: Stage, clock: float, run: WholeRun) -> Iterator[Pause]:
    """The change-over comes just before its run, so any idling comes first."""
    idle_left = max(0.0, run.gap - run.changeover_time)
    for start, end in working_spans(stage, clock, run.start):
        turn = min(end, start + idle_left)
        idle_left -= turn - start
        yield Pause("idle", start, turn)
        yield Pause("change-over", turn, end, run.scheme)
