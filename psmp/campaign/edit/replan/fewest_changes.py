"""This module has the local search in `repair/` find the remainder's schedule that is nearest to an old one."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.edit.replan.cut_point import CutPoint, runs_between
from psmp.campaign.edit.replan.repair.old_plan import OldPlan
from psmp.campaign.edit.replan.repair.search import Repair
from psmp.campaign.edit.replan.repair.stage_rules import Opening, StageRules, TimedRun
from psmp.campaign.edit.replan.repair.state import State
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Run, Schedule, Sequences
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import Piece
from psmp.campaign.search.lp.mending import mended
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, counting_work, log_undecided, stopping_when

logger = logging.getLogger(__name__)

MOST_RUNS_FOR_THE_LP = 30
SHARE_FOR_THE_LP = 0.2
"""A plan with no more runs than that is first mended by edits that the LP times, with this share of the budget."""


def is_small(schedule: Schedule) -> bool:
    return sum(map(len, schedule.values())) <= MOST_RUNS_FOR_THE_LP


class Mended(NamedTuple):
    schedule: Schedule
    is_valid: bool
    """If not, the schedule is the least broken one that was found."""


class Mender:
    def __init__(self, remainder: Plant, cut: CutPoint, old: Schedule, fixed: Sequences, seed: int) -> None:
        """The old schedule is a whole one, with its past."""
        self.plant = remainder
        self.scaled = ScaledPlant.of(remainder)
        self.fixed = fixed
        self.seed = seed
        self.rules = []
        for number, stage in enumerate(remainder.stages):
            work = cut.work[stage.name]
            is_between_steps = work.next_step is not None and not any(stage.down_between(cut.time, work.next_step))
            opening = Opening(stage.changing_to is not None, is_between_steps, work.level)
            self.rules.append(StageRules(number, self.scaled.stages[number], opening))
        runs = [run for of_stage in self._timed(old) for run in of_stage]
        self.old = OldPlan(runs, spoilt=[run for run in runs if self._is_spoilt(run, old, cut.time)])

    def nearest(self, start: Schedule, budget: Budget, share_to_find: float = 1.0) -> Mended:
        """Search from a schedule, which must begin with the runs that were fixed by hand."""
        repair = self._repair(start)
        if repair.best.excess and is_small(start):
            for schedule in self._after_few_edits(start, budget.part(SHARE_FOR_THE_LP)):
                repair.consider(self._with_old_runs(schedule))
        repair.search(budget, share_to_find)
        return self._best_of(repair)

    def first_valid(self, start: Schedule, budget: Budget) -> Mended:
        repair = self._repair(start)
        repair.find_any(budget)
        return self._best_of(repair)

    def _repair(self, start: Schedule) -> Repair:
        state = State(self.scaled, self.rules, self.old)
        state.go_to(self._with_old_runs(start))
        return Repair(state, self.seed, held=self._held_counts())

    def _best_of(self, repair: Repair) -> Mended:
        return Mended(self._schedule(repair.best_runs), is_valid=not repair.best.excess)

    def _after_few_edits(self, start: Schedule, budget: Budget) -> list[Schedule]:
        """The LP moves many switches at once, which a tight plant may need and the local search seldom finds."""
        scaled = self.scaled
        fixed, timing = scaled.fixed_from(self.fixed), scaled.timing_from(start)
        try:
            with stopping_when(budget.should_stop), counting_work(budget.work_limit) as work:
                timings = mended(scaled, fixed, timing, lambda: budget.should_stop() or work.is_spent())
        except UndecidedError as error:
            log_undecided(logger, error, "the search for a few edits is given up")
            return []
        budget.charge(work.work_done)
        return list(map(scaled.schedule_from, timings))

    def _with_old_runs(self, schedule: Schedule) -> list[list[TimedRun]]:
        return [list(map(self.old.same_as, runs)) for runs in self._timed(schedule)]

    def _held_counts(self) -> dict[int, int]:
        """Return how many of each stage's first runs must stay as they are, for the sequences fixed by hand to hold."""
        counts = {}
        for number, sequence in enumerate(self.scaled.fixed_from(self.fixed)):
            if self.plant.stages[number].name in self.fixed and sequence:
                ends_in_a_pause = sequence[-1].scheme == REST
                counts[number] = sum(item.scheme != REST for item in sequence) + ends_in_a_pause
        return counts

    def _timed(self, schedule: Schedule) -> list[list[TimedRun]]:
        horizon, schedule, timed = self.plant.horizon, runs_between(self.plant, schedule, 0.0), []
        for stage, rules in zip(self.plant.stages, self.rules, strict=True):
            numbers = {name: number for number, name in enumerate(stage.schemes)}
            runs = (run for run in schedule[stage.name] if run.scheme in numbers)
            pieces = [Piece(numbers[name], start / horizon, end / horizon, level) for name, start, end, level in runs]
            timed.append(rules.runs_of(pieces))
        return timed

    def _is_spoilt(self, run: TimedRun, old: Schedule, since: float) -> bool:
        """Say whether a run's old start or end falls in new down time."""
        horizon, pieces = self.plant.horizon, old.get(self.plant.stages[run.stage].name, ())
        slack, start, end = TOLERANCE * horizon, run.pieces[0].start * horizon, run.pieces[-1].end * horizon
        return any(
            since <= piece.start < start - slack < piece.end - 2 * slack
            or piece.start < end - slack < piece.end - 2 * slack
            for piece in pieces
        )

    def _schedule(self, timed: Sequence[Sequence[TimedRun]]) -> Schedule:
        horizon, schedule = self.plant.horizon, {}
        for stage, runs in zip(self.plant.stages, timed, strict=True):
            names = list(stage.schemes)
            pieces = (piece for run in runs for piece in run.pieces)
            schedule[stage.name] = [
                Run(names[scheme], start * horizon, end * horizon, level) for scheme, start, end, level in pieces
            ]
        return schedule
