"""This module says what one stage is in the middle of at a cut point, and what that binds it to."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf, remainder
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Timeline, WholeRun
from psmp.campaign.model.plant import STATE_KEYS, Pin, Scheme, Stage
from psmp.files.paths import Data

NO_STATE = dict.fromkeys(STATE_KEYS) | {"min_run_waived": False}
"""These keys say what a stage is in the middle of at time 0. With these values it is in the middle of nothing."""
PIN_OF_A_START = 10 * TOLERANCE
"""A pin that only says when a run must have started lasts this share of the horizon."""
MOST_BATCHES_TO_GET_IN_STEP = 1000
"""An interrupted run that would need more before one ends on a step is broken off."""


class WorkInProgress(NamedTuple):
    state: Data
    """The keys of `NO_STATE`, as a plant that starts at the cut would have them."""
    next_step: float | None = None
    """If the cut falls between two steps, the later one. Until then no run starts, ends or changes its level."""
    level: float | None = None
    """The level of the run that is in progress between two steps."""
    pin: Pin | None = None
    """That run must go on to the next step. Or a change-over holds a resource, and its run must follow at once."""
    is_interrupted: bool = False
    """New down time falls in the run in progress, which still owes its min_run or whole batches."""
    skips_a_start: bool = False
    """The stage may not idle, but waits for a step, since its batches would be out of step from a breakdown's end."""

    def broken_off(self) -> "WorkInProgress":
        """Return the work with its run free to end short of its min_run, or within a batch."""
        return self._replace(state=self.state | {"min_run_waived": True}, is_interrupted=False)

    @property
    def holds_a_resource(self) -> bool:
        return self.pin is not None and "changing_to" in self.state


class Changeover(NamedTuple):
    to: str
    began: float
    ends: float


def changeover_at(stage: Stage, planned: Timeline, time: float, horizon: float) -> Changeover | None:
    """Return the change-over that a plan has under way at a time.

    A stage that may not idle is bound to its next run even while it waits for a step.
    """
    slack = TOLERANCE * horizon
    just_before = time - slack
    following = next((run for run in planned.runs if run.start >= just_before), None)
    if following is None:
        return None
    last_end = max((run.end for run in planned.runs if run.start < just_before), default=0.0)
    if stage.step and not stage.idle and following.changeover_time and last_end < just_before:
        return Changeover(following.scheme, began=last_end, ends=following.start)
    for pause in planned.pauses:
        if pause.kind == "change-over" and last_end - slack <= pause.start < just_before:
            return Changeover(following.scheme, began=pause.start, ends=following.start)
    return None


@dataclass(frozen=True)
class StageAtCut:
    stage: Stage
    runs: Sequence[WholeRun]
    """The runs before the cut."""
    time: float
    horizon: float

    def work_in_progress(self, changeover: Changeover | None) -> WorkInProgress:
        stage, runs = self.stage, self.runs
        setup, last_end = (runs[-1].scheme, runs[-1].end) if runs else (stage.running, 0.0)
        stopped_for = stage.working_time(last_end, self.time)
        has_stopped = stopped_for > self._slack
        if runs and not has_stopped:
            return self._in_run(runs[-1])
        if not has_stopped or setup is None:  # nothing has happened since time 0
            return WorkInProgress(stage.model_dump(include=set(NO_STATE), exclude_defaults=True), self._next_step())
        if not runs:
            stopped_for += stage.stopped_for or 0.0
            if stage.changing_to:
                if stage.changeover_uses:  # what was left of it lies just before its run, however long the stage waits
                    since = changeover.began if changeover else self.time
                    stopped_for = (stage.stopped_for or 0.0) + stage.working_time(since, self.time)
                return self._in_changeover(setup, stage.changing_to, stopped_for, changeover)
        if changeover and changeover.to in stage.schemes:
            worked = stage.working_time(changeover.began, self.time)
            return self._in_changeover(setup, changeover.to, worked, changeover)
        return WorkInProgress({"running": setup, "stopped_for": stopped_for}, self._next_step())

    def with_interruption(self, work: WorkInProgress, planned: Timeline, is_excused: bool) -> WorkInProgress:
        """Mark a run that new down time interrupts. Break it off if it has no proper end, or has been excused one."""
        scheme = self.stage.schemes.get(work.state.get("running", ""))
        if not (scheme and (scheme.batch_time or scheme.min_run)) or work.state.get("min_run_waived"):
            return work
        so_far = work.state.get("running_for")
        run = next(
            (run for run in reversed(planned.runs) if run.start < self.time - self._slack or run.carried_over), None
        )
        if so_far is None or run is None:
            return work
        if run.length - self.stage.working_time(run.start, run.end) > self._slack:
            return (
                work._replace(is_interrupted=True)
                if self._has_proper_end(scheme, self.time, so_far)
                else work.broken_off()
            )
        length = run.length + (self.stage.running_for or 0.0) if run.carried_over else run.length
        is_proper = length >= (scheme.min_run or 0.0) - self._slack and (
            not scheme.batch_time or abs(remainder(length, scheme.batch_time)) <= self._slack
        )
        is_cut_off = self.stage.working_time(run.end, self.horizon) <= self._slack
        return work.broken_off() if is_excused and not (is_proper or is_cut_off) else work

    def _has_proper_end(self, scheme: Scheme, since: float, so_far: float) -> bool:
        """Say whether a run can end on both a step and a whole batch. Lasting to the horizon is no way out."""
        batch = scheme.batch_time
        if not (batch and self.stage.step):
            return True
        first = max(ceil((max(so_far, scheme.min_run or 0.0) - self._slack) / batch), 1)
        for batches in range(first, first + MOST_BATCHES_TO_GET_IN_STEP):
            end = self._after_working(since, batches * batch - so_far)
            if end >= self.horizon:
                return batches == first
            if batches * batch > (scheme.max_run or inf) + self._slack:
                return False
            if self._first_moment(end) - end <= self._slack:
                return True
        return False

    @property
    def _slack(self) -> float:
        return TOLERANCE * self.horizon

    def _in_run(self, run: WholeRun) -> WorkInProgress:
        stage, scheme = self.stage, self.stage.schemes.get(run.scheme)
        length = run.length + (stage.running_for or 0.0) if run.carried_over else run.length
        state: Data = {"running": run.scheme, "running_for": length}
        is_waived = run.carried_over and (stage.running_for is None or stage.min_run_waived)
        if is_waived and scheme and (length < (scheme.min_run or 0.0) or scheme.batch_time):
            state["min_run_waived"] = True
        if (next_step := self._next_step()) is None:
            return WorkInProgress(state)
        pin = Pin(scheme=run.scheme, start=self.time, end=next_step)
        return WorkInProgress(state, next_step, run.pieces[-1].level, pin)

    def _in_changeover(self, setup: str, to: str, worked: float, planned: Changeover | None) -> WorkInProgress:
        """A change-over ends as its run starts. So if the run must wait for a step, less of it counts as done."""
        stage, needed = self.stage, self.stage.time_of_changeover(setup, to)
        start = self._first_moment(self._after_working(self.time, needed - worked))
        later = self._start_in_step(to, start, planned) if planned and not stage.idle else None
        start = later or start
        if stage.step:
            worked = max(needed - stage.working_time(self.time, start), 0.0)
        pin = None
        if planned and stage.idle and any(stage.changeover_uses.values()):
            start = self._past_down_time(start)
            end = self._after_working(start, PIN_OF_A_START * self.horizon)
            pin = Pin(scheme=to, start=start, end=end) if end < self.horizon else None
        state = {"running": setup, "changing_to": to, "stopped_for": worked}
        return WorkInProgress(state, self._next_step(), pin=pin, skips_a_start=later is not None)

    def _start_in_step(self, scheme: str, start: float, planned: Changeover) -> float | None:
        """Return the next step, if new down time has moved a run's start to where it would have no proper end."""
        start = self._past_down_time(start)
        if abs(start - planned.ends) <= self._slack or self._has_proper_end(self.stage.schemes[scheme], start, 0.0):
            return None
        return self._first_moment(start + 2 * self._slack)

    def _past_down_time(self, time: float) -> float:
        return self._after_working(time, self._slack) - self._slack

    def _after_working(self, since: float, length: float) -> float:
        """Return when the stage has been up for so long, or else the horizon."""
        for start, end in self.stage.working_spans(since, self.horizon) if length > 0 else ():
            if length <= end - start:
                return start + length
            length -= end - start
        return self.horizon if length > 0 else since

    def _first_moment(self, time: float) -> float:
        """Return the first time from this one on at which the step lets a run start or end."""
        stage, slack = self.stage, self._slack
        if not stage.step or time <= slack or any(stage.down_between(time - slack, time + slack)):
            return time
        on_grid = stage.step_from + stage.step * ceil((time - slack - stage.step_from) / stage.step)
        return min(on_grid, self.horizon, *(start for start, _ in stage.down_between(time, on_grid)))

    def _next_step(self) -> float | None:
        moment = self._first_moment(self.time)
        return moment if moment - self.time > self._slack else None
