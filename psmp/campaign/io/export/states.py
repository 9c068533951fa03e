"""In each slot of the MILP a stage is in one state. Its rules say which transitions between states are allowed."""

from collections.abc import Iterator
from typing import NamedTuple

from psmp.campaign.model.plant import SHORTEST_RUN, Stage


class State(NamedTuple):
    """A stage runs a scheme, pauses after one, or waits for its first run."""

    is_running: bool
    scheme: str | None
    """The stage runs this scheme, or ran it last. It is None before the first run."""

    @property
    def word(self) -> str:
        """Return the word with which the names of this state's columns and rows begin."""
        if self.is_running:
            return "run"
        return "wait" if self.scheme is None else "pause"

    @property
    def keys(self) -> list[str]:
        return [] if self.scheme is None else [self.scheme]


WAITING = State(False, None)


class Transition(NamedTuple):
    before: State
    after: State
    time: float = 0.0
    """The change-over takes this long, at the end of the pause that the transition leaves."""
    cost: float = 0.0


def opening_state(stage: Stage) -> State:
    return WAITING if stage.running is None or stage.is_stopped else State(True, stage.running)


def transitions_of(stage: Stage, horizon: float) -> Iterator[Transition]:
    if stage.running is None:
        yield from (Transition(WAITING, State(True, scheme)) for scheme in stage.schemes)
    elif stage.changing_to is not None:  # this change-over was paid for when it began
        left = stage.time_of_changeover(stage.running, stage.changing_to) - (stage.stopped_for or 0.0)
        yield Transition(WAITING, State(True, stage.changing_to), max(left, 0.0))
    elif stage.is_stopped:
        can_pause = stage.idle or (stage.stopped_for or 0.0) >= SHORTEST_RUN * horizon
        for transition in _changeovers(stage, WAITING, stage.running):
            if can_pause or transition.time or transition.after.scheme != stage.running:
                yield transition
    for scheme in stage.schemes:
        running, pausing = State(True, scheme), State(False, scheme)
        # Only a change-over that takes no time can lead straight from one run into another.
        for transition in _changeovers(stage, running, scheme):
            if not transition.time and transition.after != running:
                yield transition
        ways_out = [transition for transition in _changeovers(stage, pausing, scheme) if transition.time or stage.idle]
        if ways_out or stage.idle:
            yield Transition(running, pausing)
            yield from ways_out


def _changeovers(stage: Stage, before: State, setup: str) -> Iterator[Transition]:
    """Yield a transition into each scheme that may follow the one that the stage is set up for."""
    for scheme in stage.schemes:
        if scheme not in stage.forbidden.get(setup, ()):
            time, cost = stage.time_of_changeover(setup, scheme), stage.cost_of_changeover(setup, scheme)
            yield Transition(before, State(True, scheme), time, cost)
