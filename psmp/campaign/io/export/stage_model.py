"""In the MILP a stage follows a path through states, slot by slot, with a clock for the time in the present state.

Slots in which the stage is down are left out of the path, so that a run or a pause goes on after them.
"""

from collections import defaultdict
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.states import WAITING, State, Transition, opening_state, transitions_of
from psmp.campaign.model.plant import SHORTEST_RUN, Stage

# The model expresses these keys. A plant with any other key is refused, so list a new rule here when you add its rows.
STAGE_KEYS = (
    "name schemes changeover_cost changeover_time forbidden changeovers allowed_anyway idle down down_every "
    "running running_for min_run_waived changing_to stopped_for"
)
SCHEME_KEYS = "cost consumes produces level min_run max_run attributes"


class StageModel:
    """This class adds one stage's columns and rows to the model, a slot at a time, and gathers the stage's costs."""

    def __init__(self, model: NamedModel, stage: Stage, horizon: float) -> None:
        self.model = model
        self.stage = stage
        self.horizon = horizon
        self.costs: list[Any] = []

        transitions = list(transitions_of(stage))
        self._exits: defaultdict[State, list[Transition]] = defaultdict(list)
        for transition in transitions:
            self._exits[transition.before].append(transition)
        opening = opening_state(stage)
        states = [State(True, name) for name in stage.schemes] + [transition.after for transition in transitions]
        if opening == WAITING and self._longest_stay(WAITING) > 0:
            states.append(WAITING)
        self.states = list(dict.fromkeys(states))
        # The run in progress at time 0 is not held to its min_run if its age is unknown, or if the user waives that.
        is_waived = opening.is_running and (stage.running_for is None or stage.min_run_waived)
        self._waived_state = opening if is_waived else None

        # These say how the latest slot ended: whether the stage was in each state, and for how long by then.
        self._slot = 0
        self._is_in: dict[State, Any] = dict.fromkeys(self.states, 0) | {opening: 1}
        self._age: dict[State, Any] = dict.fromkeys(self._is_in, 0.0)
        self._age[opening] = min(stage.running_for or 0.0, self._longest_stay(opening))
        self._in_first_run: Any = 1

    def add_slot(self, slot: int, length: Any, longest: float) -> list[tuple[str, Any]]:
        """Add a slot whose `length` is at most `longest`. Return what the stage puts into or takes from each tank."""
        self._slot = slot
        times = self._add_path(length, longest)
        flows = []
        for name, scheme in self.stage.schemes.items():
            work = self._add_work(name, times[State(True, name)])
            flows += [(tank, rate * work) for tank, rate in scheme.produces.items()]
            flows += [(tank, -rate * work) for tank, rate in scheme.consumes.items()]
        return flows

    def finish(self) -> None:
        """Add the rules for the run or pause that the horizon cuts off."""
        if not self._slot:  # the stage is down throughout
            return
        for state in self.states:
            keys = [self.stage.name, *state.keys]
            age, is_in = self._age[state], self._is_in[state]
            if state.is_running:
                least = min(self._shortest_run(state), SHORTEST_RUN * self.horizon)
                waived = self._in_first_run if state == self._waived_state else 0
                self.model.row(age - least * (is_in - waived) >= 0, "last_min_run", *keys)
                self.model.row(age - self._longest_stay(state) * is_in <= 0, "last_max_run", *keys)
            elif not self.stage.idle:
                self.model.row(is_in <= 0, "closes_running", *keys)

    def _add_path(self, length: Any, longest: float) -> dict[State, Any]:
        """Make the stage stay in its state or take one transition. Return the time that it spends in each state."""
        model = self.model
        leaving = {state: self._add_transitions(state) for state in self._is_in}
        entering: defaultdict[State, list[Any]] = defaultdict(list)
        for exits in leaving.values():
            for transition, is_taken in exits.items():
                entering[transition.after].append(is_taken)

        is_in, times = {}, {}
        for state, was_in in self._is_in.items():
            keys, word = self._keys(state), state.word
            leaves = lpSum(leaving[state].values())
            if state not in self.states:  # the stage may not wait, so it must leave this opening state at once
                model.row(leaves == was_in, "first_run_starts", *keys)
                continue
            stays = model.column(f"{word}_goes_on", *keys, high=1)
            is_in[state] = model.binary(word, *keys)
            times[state] = model.column(f"{word}_time", *keys)
            model.row(stays + leaves - was_in == 0, f"{word}_out", *keys)
            model.row(stays + lpSum(entering[state]) - is_in[state] == 0, f"{word}_in", *keys)
            most_time = min(longest, self._longest_stay(state))
            model.row(times[state] - most_time * is_in[state] <= 0, f"{word}_if", *keys)
            self._age[state] = self._add_clock(state, stays, leaving[state]) + times[state]
        model.row(lpSum(times.values()) - length == 0, "fill", self.stage.name, self._slot)
        self._is_in = is_in
        return times

    def _add_transitions(self, state: State) -> dict[Transition, Any]:
        """Add a column for each way out of a state, which is 1 if the slot begins with it."""
        columns = {}
        for transition in self._exits[state]:
            after = transition.after
            keys: list[str | int] = [self.stage.name, *state.keys, *after.keys, self._slot]
            columns[transition] = self.model.column(f"{state.word}_to_{after.word}", *keys, high=1)
            self.costs.append(transition.cost * columns[transition])
        return columns

    def _add_clock(self, state: State, stays: Any, leaving: dict[Transition, Any]) -> Any:
        """Hold a run or pause that ends here to its limits. Return the age of one that goes on into this slot."""
        model, keys, word = self.model, self._keys(state), state.word
        longest, leaves = self._longest_stay(state), lpSum(leaving.values())
        so_far = model.column(f"{word}_so_far", *keys)
        lasted = model.column(f"{word}_lasted", *keys)
        # The age is split in two, and the part that does not apply is forced to 0.
        model.row(so_far + lasted - self._age[state] == 0, f"{word}_clock", *keys)
        model.row(so_far - longest * stays <= 0, f"{word}_kept", *keys)
        model.row(lasted - longest * leaves <= 0, f"max_{word}", *keys)
        if state.is_running:
            waived = self._add_waiver(stays) if state == self._waived_state else 0
            model.row(lasted - self._shortest_run(state) * (leaves - waived) >= 0, "min_run", *keys)
        else:
            self._add_pause_rules(state, lasted, leaving)
        return so_far

    def _add_pause_rules(self, state: State, lasted: Any, leaving: dict[Transition, Any]) -> None:
        """A pause holds its change-over, and more only if the stage may idle. A restart needs a real pause."""
        keys = self._keys(state)
        idle_time = lasted - lpSum(transition.time * is_taken for transition, is_taken in leaving.items())
        self.model.row(idle_time >= 0 if self.stage.idle else idle_time == 0, "changeover_time", *keys)
        for transition, is_taken in leaving.items():
            if transition.after.scheme == state.scheme:
                self.model.row(lasted - SHORTEST_RUN * self.horizon * is_taken >= 0, "min_pause", *keys)

    def _add_waiver(self, stays: Any) -> Any:
        """Return a term that can be 1 only if the run in progress at time 0 has lasted up to this slot."""
        lasted_so_far = self._in_first_run
        keys = self.stage.name, self._slot
        self._in_first_run = self.model.column("first_run", *keys, high=1)
        self.model.row(self._in_first_run - lasted_so_far <= 0, "first_run_so_far", *keys)
        self.model.row(self._in_first_run - stays <= 0, "first_run_goes_on", *keys)
        return lasted_so_far

    def _add_work(self, name: str, time: Any) -> Any:
        """Return a scheme's work in this slot, which is its time multiplied by its level."""
        scheme = self.stage.schemes[name]
        keys = self.stage.name, name, self._slot
        low, high = scheme.level
        work = low * time
        if low < high:
            work = self.model.column("work", *keys)
            self.model.row(work - low * time >= 0, "lowest_level", *keys)
            self.model.row(work - high * time <= 0, "highest_level", *keys)
        self.costs.append(scheme.cost * work)
        return work

    def _keys(self, state: State) -> list[str | int]:
        return [self.stage.name, *state.keys, self._slot]

    def _longest_stay(self, state: State) -> float:
        unlimited = self.horizon + (self.stage.running_for or 0.0)
        if state.is_running and state.scheme is not None:
            return min(self.stage.schemes[state.scheme].max_run or unlimited, unlimited)
        if self.stage.idle:
            return unlimited
        return max((transition.time for transition in self._exits[state]), default=0.0)

    def _shortest_run(self, state: State) -> float:
        assert state.scheme is not None
        min_run = self.stage.schemes[state.scheme].min_run
        return SHORTEST_RUN * self.horizon if min_run is None else min_run
