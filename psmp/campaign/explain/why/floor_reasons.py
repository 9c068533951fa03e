"""This module finds the pin, resource, step or batch that makes a run start or end where it does."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Pause, Replay, WholeRun
from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule
from psmp.campaign.model.plant import Plant, Stage


class FloorReason(NamedTuple):
    words: str
    rule: FloorRule


class FloorReasons:
    """It looks at the runs of one stage."""

    def __init__(self, plant: Plant, replayed: Replay, stage: Stage, slack: float) -> None:
        self.plant = plant
        self.replayed = replayed
        self.stage = stage
        self.slack = slack
        self._changeovers = [pause for pause in replayed.timelines[stage.name].pauses if pause.kind == "change-over"]

    def for_start(self, run: WholeRun, free_from: float) -> FloorReason | None:
        """Return what keeps a run from starting later, or else sooner. The run before it ends at `free_from`."""
        stage = self.stage
        if pin := self._pin_at(run, "start"):
            return FloorReason("its pin", pin)
        changeover = self._changeover_before(run, free_from)
        has_waited = run.gap > run.changeover_time + self.slack
        if has_waited or changeover:
            for reason in self._obstacles(stage.schemes[run.scheme].uses, run.start, looks_back=True):
                return reason
        if changeover and has_waited:
            for words, rule in self._obstacles(stage.changeover_uses, changeover[0].start, looks_back=True):
                return FloorReason(f"its change-over: {words}", rule)
        if changeover and stage.idle:
            for words, rule in self._obstacles(stage.changeover_uses, changeover[-1].end, looks_back=False):
                return FloorReason(f"its change-over ends as {words}", rule)
        if (
            stage.step
            and has_waited
            and run.changeover_time
            and run.gap < run.changeover_time + stage.step - self.slack
        ):
            return FloorReason("the first step after its change-over", FloorRule("step", stage.name))
        return None

    def against_going_on(self, run: WholeRun, following: WholeRun | None) -> FloorReason | None:
        """Return what leaves a run no time to go on."""
        stage = self.stage
        for reason in self._obstacles(stage.schemes[run.scheme].uses, run.end, looks_back=False):
            return reason
        if following is None:
            return None
        spare = following.gap - following.changeover_time
        if spare > max(self.unit_of(run) - self.slack, self.slack):
            return None
        if pin := self._pin_at(following, "start"):
            return FloorReason(f"the pin of {following.scheme}, which follows", pin)
        if changeover := self._changeover_before(following, run.end):
            for words, rule in self._obstacles(stage.changeover_uses, changeover[-1].end, looks_back=False):
                return FloorReason(f"the next change-over ends as {words}", rule)
        return None

    def against_stopping(self, run: WholeRun, following: WholeRun | None) -> FloorReason | None:
        """Return what has kept a run going until its end."""
        if pin := self._pin_at(run, "end"):
            return FloorReason("the end of its pin", pin)
        changeover = self._changeover_before(following, run.end) if following else []
        if changeover and changeover[0].start <= run.end + self.slack:
            for words, rule in self._obstacles(self.stage.changeover_uses, run.end, looks_back=True):
                return FloorReason(f"the next change-over: {words}", rule)
        return None

    def unit_of(self, run: WholeRun) -> float:
        """Return the least time by which a run can go on, or 0 if any will do."""
        return max(self.stage.schemes[run.scheme].batch_time or 0.0, self.stage.step or 0.0)

    def rule_of_unit(self, run: WholeRun) -> FloorRule:
        if self.unit_of(run) == self.stage.schemes[run.scheme].batch_time:
            return FloorRule("batch", self.stage.name, run.scheme)
        return FloorRule("step", self.stage.name)

    def _pin_at(self, run: WholeRun, edge: str) -> FloorRule | None:
        """Return the pin that starts with a run, or that ends with it."""
        for pin in self.stage.pinned:
            if pin.scheme == run.scheme and pin.start < run.end and run.start < pin.end:
                apart = self.stage.working_time(*sorted((getattr(pin, edge), getattr(run, edge))))
                if apart <= max((self.stage.step or 0.0) - self.slack, self.slack):
                    return FloorRule.of_pin(self.stage, pin)
        return None

    def _changeover_before(self, run: WholeRun, free_from: float) -> list[Pause]:
        first, last = (
            bisect_left(self._changeovers, time - self.slack, key=lambda pause: pause.start)
            for time in (free_from, run.start)
        )
        return self._changeovers[first:last]

    def _obstacles(self, uses: Mapping[str, float], time: float, *, looks_back: bool) -> Iterator[FloorReason]:
        """Yield the resources that the stage could not have just before this time, or else just after it."""
        probe = time - self.slack if looks_back else time + self.slack
        for name, amount in uses.items():
            if not amount:
                continue
            load = self.replayed.resources[name]
            others = [use for use in load.uses if use.start <= probe < use.end and use.stage != self.stage.name]
            if any(start <= probe < end for start, end in load.off):
                yield FloorReason(f"{name} {'comes on' if looks_back else 'goes off'}", FloorRule("off", name))
            elif amount + sum(use.amount for use in others) > self.plant.resources[name].capacity * (1 + TOLERANCE):
                other = min(others, key=lambda use: use.end) if looks_back else max(others)
                words = f"{name} {'is free from' if looks_back else 'goes to'} {other.stage}"
                yield FloorReason(words, FloorRule("capacity", name))
