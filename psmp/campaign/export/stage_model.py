"""One stage of the MILP: a path through states, slot by slot, with a clock for the time spent in the present one.

Slots in which the stage is down are left out of the path, so that a run or a pause goes on after them.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from pulp import lpSum

from psmp.campaign.export.names import NamedModel
from psmp.campaign.plant import SHORTEST_RUN, Stage


class State(NamedTuple):
    is_running: bool
    scheme: str | None
    """What the stage is set up for; None before the first set-up."""

    @property
    def word(self) -> str:
        return "run" if self.is_running else "pause" if self.scheme is not None else "unset"

    @property
    def keys(self) -> list[str]:
        return [] if self.scheme is None else [self.scheme]


UNSET = State(False, None)


def moves_of(stage: Stage) -> list[tuple[State, State]]:
    """The changes of state that the rules allow. A pause holds any idling, and then the change-over."""
    moves = [(UNSET, State(True, after)) for after in stage.schemes if stage.running is None]
    for before in stage.schemes:
        running, pausing = State(True, before), State(False, before)
        allowed = [after for after in stage.schemes if after not in stage.forbidden.get(before, ())]
        timed = [after for after in allowed if stage.time_of_changeover(before, after)]
        moves += [(running, State(True, after)) for after in allowed if after not in timed and after != before]
        if stage.idle or timed:
            moves += [(running, pausing), *((pausing, State(True, b)) for b in (allowed if stage.idle else timed))]
    return moves


class StageModel:
    def __init__(self, model: NamedModel, stage: Stage, horizon: float) -> None:
        self.model, self.stage, self.horizon, self.moves = model, stage, horizon, moves_of(stage)
        self.costs: list[Any] = []
        opening = UNSET if stage.running is None else State(True, stage.running)
        reached = [*(State(True, name) for name in stage.schemes), *(after for _, after in self.moves)]
        self.states = list(dict.fromkeys([*reached, *[UNSET] * (stage.idle and opening == UNSET)]))
        # How the last slot ended:
        self._present: dict[State, Any] = dict.fromkeys(self.states, 0) | {opening: 1}
        self._age: dict[State, Any] = dict.fromkeys(self._present, 0.0)
        self._in_first_run: Any = 1
        self._slot = 0

    def add_slot(self, slot: int, length: Any, longest: float) -> dict[str, Any]:
        """Each scheme's work in it: its time there, times its level."""
        model, name, self._slot = self.model, self.stage.name, slot
        leaving: defaultdict[State, dict[State, Any]] = defaultdict(dict)
        entering: defaultdict[State, list[Any]] = defaultdict(list)
        for before, after in (move for move in self.moves if move[0] in self._present):
            keys: list[str | int] = [name, *before.keys, *after.keys, slot]
            move = leaving[before][after] = model.column(f"{before.word}_to_{after.word}", *keys, high=1)
            entering[after].append(move)
            if after.is_running and before.scheme is not None and after.scheme is not None:
                self.costs.append(self.stage.cost_of_changeover(before.scheme, after.scheme) * move)
        present, times = {}, {}
        for state, was in self._present.items():
            keys, left = [name, *state.keys, slot], lpSum(leaving[state].values())
            if state not in self.states:
                model.row(left == was, "set_up", *keys)
                continue
            stay = model.column(f"{state.word}_goes_on", *keys, high=1)
            present[state] = model.switch(state.word, *keys)
            times[state] = model.column(f"{state.word}_time", *keys)
            model.row(stay + left - was == 0, f"{state.word}_out", *keys)
            model.row(stay + lpSum(entering[state]) - present[state] == 0, f"{state.word}_in", *keys)
            model.row(times[state] - min(longest, self._most(state)) * present[state] <= 0, f"{state.word}_if", *keys)
            if state.scheme is not None:
                self._age[state] = self._clock(state, stay, leaving[state]) + times[state]
        model.row(lpSum(times.values()) - length == 0, "fill", name, slot)
        self._present = present
        return {scheme: self._work(scheme, times[State(True, scheme)]) for scheme in self.stage.schemes}

    def _most(self, state: State) -> float:
        """The longest stay in a state."""
        if state.scheme is not None and state.is_running:
            return min(self.stage.schemes[state.scheme].max_run or self.horizon, self.horizon)
        if state.scheme is None or self.stage.idle:
            return self.horizon
        return max(self.stage.changeover_time[state.scheme].values())

    def _least_run(self, scheme: str) -> float:
        least = self.stage.schemes[scheme].min_run
        return SHORTEST_RUN * self.horizon if least is None else least

    def _clock(self, state: State, stay: Any, leaving: dict[State, Any]) -> Any:
        """The time spent in a state either goes on into this slot, or is the whole length of a run or pause."""
        assert state.scheme is not None
        model, stage, word, most = self.model, self.stage, state.word, self._most(state)
        keys: list[str | int] = [stage.name, state.scheme, self._slot]
        so_far, lasted = model.column(f"{word}_so_far", *keys), model.column(f"{word}_lasted", *keys)
        model.row(so_far + lasted - self._age[state] == 0, f"{word}_clock", *keys)
        model.row(so_far - most * stay <= 0, f"{word}_kept", *keys)
        left = lpSum(leaving.values())
        if state.is_running:
            waived = self._waiver(stay) if state.scheme == stage.running else 0
            model.row(lasted - self._least_run(state.scheme) * (left - waived) >= 0, "min_run", *keys)
            model.row(lasted - most * left <= 0, "max_run", *keys)
            return so_far
        changeover = lpSum(stage.time_of_changeover(state.scheme, *b.keys) * move for b, move in leaving.items())
        model.row(lasted - changeover >= 0 if stage.idle else lasted - changeover == 0, "changeover_time", *keys)
        if stage.idle:
            model.row(lasted - most * left <= 0, "pause_ends", *keys)
        if (restart := leaving.get(State(True, state.scheme))) is not None:
            model.row(lasted - SHORTEST_RUN * self.horizon * restart >= 0, "shortest_pause", *keys)
        return so_far

    def _waiver(self, stay: Any) -> Any:
        """Whether the run in progress at time 0, which has no min_run, lasted up to this slot."""
        before, keys = self._in_first_run, (self.stage.name, self._slot)
        self._in_first_run = self.model.column("first_run", *keys, high=1)
        self.model.row(self._in_first_run - before <= 0, "first_run_so_far", *keys)
        self.model.row(self._in_first_run - stay <= 0, "first_run_goes_on", *keys)
        return before

    def _work(self, name: str, time: Any) -> Any:
        scheme, keys = self.stage.schemes[name], (self.stage.name, name, self._slot)
        low, high = scheme.level
        work = low * time
        if low < high:
            work = self.model.column("work", *keys)
            self.model.row(work - low * time >= 0, "lowest_level", *keys)
            self.model.row(work - high * time <= 0, "highest_level", *keys)
        self.costs.append(scheme.cost * work)
        return work

    def finish(self) -> None:
        """The rules for the run that the horizon cuts off."""
        for state in self.states if self._slot else ():
            keys, age, present = [self.stage.name, *state.keys], self._age[state], self._present[state]
            if state.is_running and state.scheme is not None:
                least = min(self._least_run(state.scheme), SHORTEST_RUN * self.horizon)
                waived = self._in_first_run if state.scheme == self.stage.running else 0
                self.model.row(age - least * (present - waived) >= 0, "last_min_run", *keys)
                self.model.row(age - self._most(state) * present <= 0, "last_max_run", *keys)
            elif not self.stage.idle:
                self.model.row(present <= 0, "closes_running", *keys)
