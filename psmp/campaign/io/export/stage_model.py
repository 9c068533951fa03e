"""One stage of the MILP: a path through states, slot by slot, with a clock for the time spent in the present one.

Slots in which the stage is down are left out of the path, so that a run or a pause goes on after them.
"""

from collections import defaultdict
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.states import WAITING, Move, State, moves_of, opening_state
from psmp.campaign.model.plant import SHORTEST_RUN, Stage


class StageModel:
    def __init__(self, model: NamedModel, stage: Stage, horizon: float) -> None:
        self.model, self.stage, self.horizon = model, stage, horizon
        self.costs: list[Any] = []
        self._exits: defaultdict[State, list[Move]] = defaultdict(list)
        for move in (moves := list(moves_of(stage))):
            self._exits[move.before].append(move)
        opening, runs = opening_state(stage), [State(True, name) for name in stage.schemes]
        can_wait = opening == WAITING and self._most(WAITING) > 0
        self.states = list(dict.fromkeys([*runs, *(move.after for move in moves), *[WAITING] * can_wait]))
        self._waived = opening if opening.is_running and (stage.running_for is None or stage.min_run_waived) else None
        # How the last slot ended:
        self._present: dict[State, Any] = dict.fromkeys(self.states, 0) | {opening: 1}
        self._age: dict[State, Any] = dict.fromkeys(self._present, 0.0)
        self._age[opening] = min(stage.running_for or 0.0, self._most(opening))
        self._in_first_run: Any = 1
        self._slot = 0

    def add_slot(self, slot: int, length: Any, longest: float) -> dict[str, Any]:
        """Each scheme's work in it: its time there, times its level."""
        model, name, self._slot = self.model, self.stage.name, slot
        leaving = {state: {move: self._column_of(move) for move in self._exits[state]} for state in self._present}
        entering: defaultdict[State, list[Any]] = defaultdict(list)
        for move, is_made in (entry for moves in leaving.values() for entry in moves.items()):
            entering[move.after].append(is_made)
            self.costs.append(move.cost * is_made)
        present, times = {}, {}
        for state, was in self._present.items():
            keys: list[str | int] = [name, *state.keys, slot]
            left = lpSum(leaving[state].values())
            if state not in self.states:
                model.row(left == was, "first_run_starts", *keys)
                continue
            stay = model.column(f"{state.word}_goes_on", *keys, high=1)
            present[state] = model.switch(state.word, *keys)
            times[state] = model.column(f"{state.word}_time", *keys)
            model.row(stay + left - was == 0, f"{state.word}_out", *keys)
            model.row(stay + lpSum(entering[state]) - present[state] == 0, f"{state.word}_in", *keys)
            model.row(times[state] - min(longest, self._most(state)) * present[state] <= 0, f"{state.word}_if", *keys)
            self._age[state] = self._clock(state, stay, leaving[state]) + times[state]
        model.row(lpSum(times.values()) - length == 0, "fill", name, slot)
        self._present = present
        return {scheme: self._work(scheme, times[State(True, scheme)]) for scheme in self.stage.schemes}

    def _column_of(self, move: Move) -> Any:
        family = f"{move.before.word}_to_{move.after.word}"
        return self.model.column(family, self.stage.name, *move.before.keys, *move.after.keys, self._slot, high=1)

    def _most(self, state: State) -> float:
        """The longest stay in a state."""
        ever = self.horizon + (self.stage.running_for or 0.0)
        if state.scheme is not None and state.is_running:
            return min(self.stage.schemes[state.scheme].max_run or ever, ever)
        return ever if self.stage.idle else max((move.time for move in self._exits[state]), default=0.0)

    def _least_run(self, state: State) -> float:
        least = self.stage.schemes[state.keys[0]].min_run
        return SHORTEST_RUN * self.horizon if least is None else least

    def _clock(self, state: State, stay: Any, leaving: dict[Move, Any]) -> Any:
        """The time spent in a state either goes on into this slot, or is the whole length of a run or pause."""
        model, word, most, left = self.model, state.word, self._most(state), lpSum(leaving.values())
        keys: list[str | int] = [self.stage.name, *state.keys, self._slot]
        so_far, lasted = model.column(f"{word}_so_far", *keys), model.column(f"{word}_lasted", *keys)
        model.row(so_far + lasted - self._age[state] == 0, f"{word}_clock", *keys)
        model.row(so_far - most * stay <= 0, f"{word}_kept", *keys)
        model.row(lasted - most * left <= 0, f"max_{word}", *keys)
        if state.is_running:
            waived = self._waiver(stay) if state == self._waived else 0
            model.row(lasted - self._least_run(state) * (left - waived) >= 0, "min_run", *keys)
            return so_far
        spare = lasted - lpSum(move.time * is_made for move, is_made in leaving.items())
        model.row(spare >= 0 if self.stage.idle else spare == 0, "changeover_time", *keys)
        for restart in (is_made for move, is_made in leaving.items() if move.after.scheme == state.scheme):
            model.row(lasted - SHORTEST_RUN * self.horizon * restart >= 0, "min_pause", *keys)
        return so_far

    def _waiver(self, stay: Any) -> Any:
        """Whether the run in progress at time 0, which is not held to min_run, lasted up to this slot."""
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
            if state.is_running:
                least = min(self._least_run(state), SHORTEST_RUN * self.horizon)
                waived = self._in_first_run if state == self._waived else 0
                self.model.row(age - least * (present - waived) >= 0, "last_min_run", *keys)
                self.model.row(age - self._most(state) * present <= 0, "last_max_run", *keys)
            elif not self.stage.idle:
                self.model.row(present <= 0, "closes_running", *keys)
