"""A run is put among a stage's runs, and its neighbours give way: they move, or get shorter or longer."""

from bisect import bisect_left
from collections.abc import Sequence
from random import Random

from psmp.campaign.edit.replan.repair.stage_rules import SLACK, StageRules, TimedRun

SHARES_MOVED_WHOLE = (1.0, 1.0, 0.5, 0.0)
"""One of these is drawn for each placing: the chance that a neighbour keeps its length, and not its far end."""
SHARE_DROPPED = 0.5
"""The chance that a neighbour is dropped if too little of it would be left."""


class Placer:
    """It edits a copy of one stage's runs. The result may break a rule, which is for `StageRules` to find."""

    def __init__(self, rules: StageRules, runs: Sequence[TimedRun], random: Random) -> None:
        self.rules = rules
        self.stage = rules.stage
        self.runs = list(runs)
        self.random = random
        self.share_moved_whole = random.choice(SHARES_MOVED_WHOLE)

    def remove(self, run: TimedRun) -> None:
        """Take a run out. If the stage may not idle, its neighbours close the gap."""
        at = self.runs.index(run)
        del self.runs[at]
        if at < len(self.runs) and (not at or self.random.random() < 0.5):
            self._push_later(at)
        elif at:
            self._push_earlier(at - 1)

    def replace(self, run: TimedRun, new: TimedRun) -> None:
        """Give a run new times, in its place in the sequence."""
        at = self.runs.index(run)
        self.runs[at] = new
        self._make_room(at)

    def insert(self, run: TimedRun) -> None:
        """Put a run where its middle falls. A run that lies all round it is cut in two."""
        at = bisect_left(self.runs, run.start + run.end, key=lambda each: each.start + each.end)
        for around in range(max(at - 1, 0), min(at + 1, len(self.runs))):
            other = self.runs[around]
            least = self.stage.run_limits[other.scheme].least
            if other.start + least < run.start and run.end < other.end - least:
                parts = ((other.start, run.start), (run.end, other.end))
                self.runs[around : around + 1] = [self.rules.run(other.scheme, *part, other.level) for part in parts]
                at = around + 1
                break
        self.runs.insert(at, run)
        self._make_room(at)

    def _make_room(self, at: int) -> None:
        """The runs before give way first. If time 0 stops them, everything from there on is pushed later."""
        run = self.runs[at]
        self._push_earlier(at - 1)
        self._push_later(0)
        if run in self.runs:
            self._push_later(self.runs.index(run) + 1)

    def _push_later(self, at: int) -> None:
        """Start each run from this one on when the run before it allows, until one can stay."""
        rules, runs, uptime = self.rules, self.runs, self.stage.uptime
        while at < len(runs):
            before, run = runs[at - 1] if at else None, runs[at]
            if before and self._must_join(before, run):
                end = rules.far_end(run.scheme, before.start, max(before.end, run.end), 1)
                runs[at - 1 : at + 1] = [rules.run(run.scheme, before.start, end, before.level)]
                continue
            may_go_on = not at and run.scheme == self.stage.running
            start = rules.earliest_start(before, run.scheme)
            if may_go_on and (run.start < start - SLACK or not self.stage.may_follow(run.scheme, run.scheme)):
                start = 0.0
            if abs(run.start - start) <= SLACK or (self.stage.idle and run.start > start):
                return
            wished = self._wished_far_end(run, start, 1)
            if wished is None or start >= uptime - SLACK:
                del runs[at]
                continue
            runs[at] = rules.run(run.scheme, start, rules.far_end(run.scheme, start, wished, 1), run.level)
            at += 1
        if runs and not self.stage.idle and runs[-1].end < uptime - SLACK:
            runs[-1] = rules.run(runs[-1].scheme, runs[-1].start, uptime, runs[-1].level)

    def _push_earlier(self, at: int) -> None:
        """End each run from this one back when the run after it allows, until one can stay."""
        rules, runs = self.rules, self.runs
        while at >= 0:
            run, after = runs[at], runs[at + 1] if at + 1 < len(runs) else None
            if after and self._must_join(run, after):
                start = rules.far_end(run.scheme, after.end, min(run.start, after.start), -1)
                runs[at : at + 2] = [rules.run(run.scheme, start, after.end, after.level)]
                at -= 1
                continue
            end = self.stage.uptime
            if after:
                end = rules.moment_until(after.start - self.stage.least_gaps[run.scheme][after.scheme])
            if abs(run.end - end) <= SLACK or (self.stage.idle and run.end < end):
                return
            wished = run.start if rules.goes_on(run.scheme, run.start) else self._wished_far_end(run, end, -1)
            if wished is None or end <= SLACK:
                del runs[at]
            else:
                runs[at] = rules.run(run.scheme, max(rules.far_end(run.scheme, end, wished, -1), 0.0), end, run.level)
            at -= 1

    def _wished_far_end(self, run: TimedRun, anchor: float, direction: int) -> float | None:
        """Choose where a run should reach to, now that its near end is at `anchor`. None drops it."""
        far_end = run.end if direction > 0 else run.start
        moved_whole = anchor + direction * run.length
        if self.random.random() < self.share_moved_whole:
            return moved_whole
        if direction * (far_end - anchor) >= self.stage.run_limits[run.scheme].least:
            return far_end
        return None if self.random.random() < SHARE_DROPPED else moved_whole

    def _must_join(self, first: TimedRun, second: TimedRun) -> bool:
        if first.scheme != second.scheme:
            return False
        overlap = second.start < first.end + SLACK and self.random.random() < 0.5
        return overlap or not self.stage.may_follow(first.scheme, first.scheme)
