"""What a stage can be doing in a slot of the MILP, and the changes that its rules allow."""

from collections.abc import Iterator
from typing import NamedTuple

from psmp.campaign.model.plant import Stage


class State(NamedTuple):
    is_running: bool
    scheme: str | None
    """What the stage runs, or ran last; None while it waits for its first run."""

    @property
    def word(self) -> str:
        return "run" if self.is_running else "pause" if self.scheme is not None else "wait"

    @property
    def keys(self) -> list[str]:
        return [] if self.scheme is None else [self.scheme]


WAITING = State(False, None)


class Move(NamedTuple):
    before: State
    after: State
    time: float = 0.0
    """Of the change-over, which is the end of the pause before it."""
    cost: float = 0.0


def opening_state(stage: Stage) -> State:
    return WAITING if stage.running is None or stage.is_stopped else State(True, stage.running)


def moves_of(stage: Stage) -> Iterator[Move]:
    if stage.running is None:
        yield from (Move(WAITING, State(True, scheme)) for scheme in stage.schemes)
    elif stage.changing_to is not None:  # it was paid for when it began
        left = stage.time_of_changeover(stage.running, stage.changing_to) - (stage.stopped_for or 0.0)
        yield Move(WAITING, State(True, stage.changing_to), max(left, 0.0))
    elif stage.is_stopped:
        yield from _changeovers(stage, WAITING, stage.running)
    for scheme in stage.schemes:
        running, pausing = State(True, scheme), State(False, scheme)
        yield from (move for move in _changeovers(stage, running, scheme) if not move.time and move.after != running)
        after_pause = [move for move in _changeovers(stage, pausing, scheme) if move.time or stage.idle]
        if after_pause or stage.idle:
            yield from (Move(running, pausing), *after_pause)


def _changeovers(stage: Stage, before: State, setup: str) -> Iterator[Move]:
    for scheme in stage.schemes:
        if scheme not in stage.forbidden.get(setup, ()):
            time, cost = stage.time_of_changeover(setup, scheme), stage.cost_of_changeover(setup, scheme)
            yield Move(before, State(True, scheme), time, cost)
