"""In the MILP a stage follows a path through states, slot by slot, with a clock for the time in the present state.

Slots in which the stage is down are left out of the path, so that a run or a pause goes on after them.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.slots import Stretch
from psmp.campaign.io.export.states import WAITING, State, Transition, opening_state, transitions_of
from psmp.campaign.io.export.steps import Steps
from psmp.campaign.model.plant import SHORTEST_RUN, Stage

# The model expresses these keys. A plant with any other key is refused, so list a new rule here when you add its rows.
STAGE_KEYS = (
    "name schemes changeover_cost changeover_time forbidden changeovers allowed_anyway idle down down_every "
    "running running_for min_run_waived changing_to stopped_for changeover_uses step step_from pinned"
)
SCHEME_KEYS = "cost consumes produces level min_run max_run attributes uses batch_time"


class StageModel:
    """This class adds one stage's columns and rows to the model, a slot at a time, and gathers the stage's costs."""

    def __init__(self, model: NamedModel, stage: Stage, horizon: float) -> None:
        self.model = model
        self.stage = stage
        self.horizon = horizon
        self.costs: list[Any] = []

        transitions = list(transitions_of(stage, horizon))
        self._longest_changeover = max((transition.time for transition in transitions), default=0.0)
        self._steps = Steps(stage, horizon) if stage.step else None
        self._exits: defaultdict[State, list[Transition]] = defaultdict(list)
        for transition in transitions:
            self._exits[transition.before].append(transition)
        opening = opening_state(stage)
        states = [State(True, name) for name in stage.schemes] + [transition.after for transition in transitions]
        if opening == WAITING and self._longest_stay(WAITING) > 0:
            states.append(WAITING)
        self.states = list(dict.fromkeys(states))
        # The run in progress at time 0 is free of min_run and batches if its age is unknown, or if the user says so.
        is_waived = opening.is_running and (stage.running_for is None or stage.min_run_waived)
        self._waived_state = opening if is_waived else None

        # These say how the latest slot ended: whether the stage was in each state, and for how long by then.
        self._slot = 0
        self._stretch = Stretch(0.0, 0.0, range(0))
        self._is_in: dict[State, Any] = dict.fromkeys(self.states, 0) | {opening: 1}
        self._age: dict[State, Any] = dict.fromkeys(self._is_in, 0.0)
        self._age[opening] = min(stage.running_for or 0.0, self._longest_stay(opening))
        self._in_first_run: Any = 1
        self._is_changing: Any = None
        self._changed_for: Any = 0.0
        self._levels: dict[str, Any] = {}

    def add_slot(self, slot: int, length: Any, stretch: Stretch) -> list[tuple[str, Any]]:
        """Add one of a stretch's slots. Return what the stage puts into or takes from each tank."""
        self._slot, self._stretch = slot, stretch
        times = self._add_path(length, stretch.length)
        for pinned in {pin.scheme for pin in self.stage.pinned if pin.start < stretch.middle < pin.end}:
            self.model.row(self._is_in[State(True, pinned)] == 1, "pinned", self.stage.name, pinned, slot)
        flows = []
        for name, scheme in self.stage.schemes.items():
            work = self._add_work(name, times[State(True, name)])
            flows += [(tank, rate * work) for tank, rate in scheme.produces.items()]
            flows += [(tank, -rate * work) for tank, rate in scheme.consumes.items()]
        return flows

    def uses(self) -> Iterator[tuple[str, Any]]:
        """Yield what the stage uses of each resource in the latest slot."""
        for name, scheme in self.stage.schemes.items():
            is_running = self._is_in[State(True, name)]
            yield from ((resource, amount * is_running) for resource, amount in scheme.uses.items() if amount)
        if self._is_changing is not None:
            uses = self.stage.changeover_uses.items()
            yield from ((resource, amount * self._is_changing) for resource, amount in uses if amount)

    @property
    def _may_switch(self) -> bool:
        """Whether a run may start, end or change its level as the latest slot begins."""
        return self._steps is None or (self._slot == self._stretch.slots[0] and self._stretch.start in self._steps)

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
        if self._longest_changeover and any(self.stage.changeover_uses.values()):
            taken = (item for exits in leaving.values() for item in exits.items())
            self._add_changing(length, lpSum(transition.time * is_taken for transition, is_taken in taken))
        return times

    def _add_changing(self, length: Any, needed: Any) -> None:
        """A change-over that ends as this slot begins has held its resources for the time `needed`, without a break."""
        model, keys = self.model, (self.stage.name, self._slot)
        if needed:
            model.row(needed - self._changed_for <= 0, "changed_enough", *keys)
        self._is_changing = model.binary("changing", *keys)
        is_pausing = lpSum(is_in for state, is_in in self._is_in.items() if not state.is_running)
        model.row(self._is_changing - is_pausing <= 0, "changing_in_pause", *keys)
        changed_for = model.column("changed_for", *keys)
        model.row(changed_for - self._changed_for - length <= 0, "changing_clock", *keys)
        model.row(changed_for - self._longest_changeover * self._is_changing <= 0, "changing_if", *keys)
        self._changed_for = changed_for

    def _add_transitions(self, state: State) -> dict[Transition, Any]:
        """Add a column for each way out of a state, which is 1 if the slot begins with it."""
        columns = {}
        for transition in self._exits[state] if self._may_switch else ():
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
            if leaving:
                self._add_batches(state, lasted, waived)
        else:
            self._add_pause_rules(state, lasted, leaving)
        return so_far

    def _add_batches(self, state: State, lasted: Any, waived: Any) -> None:
        """A run that ends here has lasted a whole number of batches, unless that is waived for the run of time 0."""
        assert state.scheme is not None
        if batch_time := self.stage.schemes[state.scheme].batch_time:
            keys = self._keys(state)
            batches = self.model.count("batches", *keys, high=ceil(self._longest_stay(state) / batch_time))
            rest = lasted - batch_time * batches
            self.model.row(rest >= 0, "whole_batches", *keys)
            self.model.row(rest - batch_time * waived <= 0, "no_part_batch", *keys)

    def _add_pause_rules(self, state: State, lasted: Any, leaving: dict[Transition, Any]) -> None:
        """A pause holds its change-over, and more only to idle or to wait for a step. A restart needs a real pause."""
        keys = self._keys(state)
        idle_time = lasted - lpSum(transition.time * is_taken for transition, is_taken in leaving.items())
        may_wait = self.stage.idle or self._steps is not None
        self.model.row(idle_time >= 0 if may_wait else idle_time == 0, "changeover_time", *keys)
        if self._steps and leaving and not self.stage.idle:
            longest = partial(self._steps.longest_pause, self._stretch.start)
            allowed = lpSum(longest(transition.time) * is_taken for transition, is_taken in leaving.items())
            self.model.row(lasted - allowed <= 0, "first_step", *keys)
        setup, shortest = state.scheme, SHORTEST_RUN * self.horizon
        if state == WAITING and self.stage.changing_to is None:  # the pause began before time 0
            setup, shortest = self.stage.running, shortest - (self.stage.stopped_for or 0.0)
        for transition, is_taken in leaving.items():
            if transition.after.scheme == setup and shortest > 0:
                self.model.row(lasted - shortest * is_taken >= 0, "min_pause", *keys)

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
            if self._steps:
                level = work * (1 / self._stretch.fixed_lengths[self._slot - self._stretch.slots[0]])
                if not self._may_switch:
                    self.model.row(level - self._levels[name] == 0, "same_level", *keys)
                self._levels[name] = level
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
        changeover_time = max((transition.time for transition in self._exits[state]), default=0.0)
        return changeover_time + (self.stage.step or 0.0) if changeover_time else 0.0

    def _shortest_run(self, state: State) -> float:
        assert state.scheme is not None
        min_run = self.stage.schemes[state.scheme].min_run
        return SHORTEST_RUN * self.horizon if min_run is None else min_run
