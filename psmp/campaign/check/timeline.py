"""A timeline says what a stage does through time: its whole runs, and the pauses between them.

A schedule lists pieces. Down time or a change of level cuts a run into several, and the rules speak of whole runs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import isfinite
from typing import Literal, NamedTuple

from psmp.campaign.check.fault import TOLERANCE
from psmp.campaign.model.plant import Stage
from psmp.campaign.model.schedule import Run

PauseKind = Literal["change-over", "idle", "down"]
DRAFT_MARGIN = 1e-9
"""A schedule that stops less than this share of the horizon short of its end is complete."""


class Pause(NamedTuple):
    """The stage runs no scheme for this stretch of time."""

    kind: PauseKind
    start: float
    end: float
    scheme: str = ""
    """A change-over prepares this scheme."""


@dataclass(frozen=True)
class WholeRun:
    """A whole run joins the pieces of one scheme between which there is only down time or a change of level."""

    pieces: tuple[Run, ...]
    follows: str | None
    """The stage was set up for this scheme before the run, or for none."""
    gap: float
    """This much working time has passed since the run before."""
    carried_over: bool
    """The run was in progress at time 0."""
    changeover_time: float
    changeover_cost: float
    operating_cost: float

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
        """Return the time for which the scheme runs, without down time."""
        return sum(piece.length for piece in self.pieces)

    @property
    def mean_level(self) -> float:
        length = self.length
        return sum(piece.level * piece.length for piece in self.pieces) / length if length else self.pieces[0].level


@dataclass(frozen=True)
class Timeline:
    runs: Sequence[WholeRun]
    pauses: Sequence[Pause]
    """Runs and pauses are both in time order."""


def is_draft(horizon: float, until: float | None) -> bool:
    """Say whether a schedule that is decided up to `until` leaves part of the horizon open."""
    return until is not None and until < horizon * (1 - DRAFT_MARGIN)


def is_playable(piece: Run, horizon: float) -> bool:
    """Say whether a piece has finite numbers and does not end before it starts."""
    return isfinite(piece.length) and isfinite(piece.level) and piece.length >= -TOLERANCE * horizon


def timeline(stage: Stage, pieces: Sequence[Run], horizon: float, until: float | None = None) -> Timeline:
    """Build a stage's timeline. With `until` before the horizon, the rest of the time is undecided and not idle."""
    runs = _whole_runs(stage, [piece for piece in pieces if is_playable(piece, horizon)], TOLERANCE * horizon)
    pauses = [Pause("down", start, min(end, horizon)) for start, end in stage.down]
    clock = 0.0
    for run in runs:
        pauses += _pauses_before(stage, clock, run)
        clock = max(clock, run.end)
    if stage.idle or not is_draft(horizon, until):
        last = horizon if until is None else min(until, horizon)
        pauses += [Pause("idle", *span) for span in stage.working_spans(clock, last)]
    lasting = [pause for pause in pauses if pause.end - pause.start > TOLERANCE * horizon]
    return Timeline(runs, sorted(lasting, key=lambda pause: pause.start))


def works_longer_than(stage: Stage, start: float, end: float, length: float) -> bool:
    """Compare the working time with a length, without walking through more down times than that takes."""
    return any(total > length for total in accumulate(stop - begin for begin, stop in stage.working_spans(start, end)))


def _whole_runs(stage: Stage, pieces: Sequence[Run], slack: float) -> list[WholeRun]:
    runs: list[WholeRun] = []
    setup = stage.running
    for gap, joined in _joined_pieces(stage, pieces, slack):
        scheme, is_first = joined[0].scheme, not runs
        carried_over = is_first and scheme == setup and gap <= slack and not stage.is_stopped
        time = cost = 0.0
        if setup is not None and not carried_over:
            time = stage.time_of_changeover(setup, scheme)
            cost = stage.cost_of_changeover(setup, scheme)
        if is_first and scheme == stage.changing_to:
            # This change-over began before time 0, and was paid for then.
            time = max(time - (stage.stopped_for or 0.0), 0.0)
            cost = 0.0
        runs.append(
            WholeRun(
                pieces=tuple(joined),
                follows=setup,
                gap=gap,
                carried_over=carried_over,
                changeover_time=time,
                changeover_cost=cost,
                operating_cost=sum(operating_cost(stage, piece) for piece in joined),
            )
        )
        setup = scheme
    return runs


def _joined_pieces(stage: Stage, pieces: Sequence[Run], slack: float) -> list[tuple[float, list[Run]]]:
    """Group the pieces by the run that they belong to. Each group comes with the working time before it."""
    groups: list[tuple[float, list[Run]]] = []
    joined: list[Run] = []
    clock = 0.0
    for piece in pieces:
        gap = stage.working_time(clock, piece.start)
        continues_run = bool(joined) and piece.scheme == joined[-1].scheme and gap <= slack
        if not continues_run:
            joined = []
            groups.append((gap, joined))
        joined.append(piece)
        clock = max(clock, piece.end)
    return groups


def operating_cost(stage: Stage, piece: Run) -> float:
    return stage.schemes[piece.scheme].cost * piece.level * piece.length if piece.scheme in stage.schemes else 0.0


def _pauses_before(stage: Stage, clock: float, run: WholeRun) -> Iterator[Pause]:
    """Divide the gap before a run. The change-over comes just before its run, so any idling comes first."""
    idle_left = max(0.0, run.gap - run.changeover_time)
    for start, end in stage.working_spans(clock, run.start):
        idle_end = min(end, start + idle_left)
        idle_left -= idle_end - start
        yield Pause("idle", start, idle_end)
        yield Pause("change-over", idle_end, end, run.scheme)
