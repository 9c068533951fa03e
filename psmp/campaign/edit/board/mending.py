"""MEND makes a broken draft valid with REPLAN's search for the fewest changes, which leaves the edited runs alone."""

from collections.abc import Collection

from psmp.campaign.check.differences import SAME_TIME
from psmp.campaign.check.replay import WholeRun
from psmp.campaign.edit.board.layout import require_times
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.replan.cut_point import cut_point_at
from psmp.campaign.edit.replan.fewest_changes import Mender
from psmp.campaign.edit.replan.repair.search import Found, Repair
from psmp.campaign.edit.replan.repair.stage_rules import TimedRun
from psmp.campaign.edit.replan.repair.state import Edit
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.scaled.recovery import for_search
from psmp.solver.budget import Budget


def mended(draft: Draft, budget: Budget, seed: int) -> Draft | None:
    """Return a valid draft that has the edited runs as they are, and as many of the others as the search can keep."""
    require_times(draft)
    runs = draft.whole.runs
    part = draft.past.open_part(draft.plant, runs)
    cut = part.joiner.cut if part.joiner else cut_point_at(draft.plant, runs, draft.plant, 0.0, draft.facts)
    mender = _MenderAround(for_search(part.plant), cut, runs, {}, seed)
    mender.edited = [(draft.plant.stage_names.index(run.stage), _run(draft, run)) for run in draft.edited_runs]
    found = mender.nearest(part.schedule, budget)
    timed = draft.with_times(part.whole(found.schedule))
    if not timed.is_schedule:  # the replay has the last word
        return None
    fixed = [same for run in draft.fixed_runs if (same := _same_run(draft, run, timed))]
    subject = draft.subject and _same_run(draft, draft.subject, timed)
    timed = timed.with_times(timed.guess, fixed, timed.whole.replay)
    return timed.noting(has_edits=True, previous=draft, is_retimed=True, subject=subject)


def _run(draft: Draft, run: RunNumber) -> WholeRun:
    return draft.runs(run.stage)[run.number - 1]


def _same_run(draft: Draft, run: RunNumber, other: Draft) -> RunNumber | None:
    """Return the number that a run has in another draft."""
    near = SAME_TIME * draft.plant.horizon
    starts = [each.start for each in draft.runs(run.stage)[run.number - 1 : run.number]]
    for number, each in enumerate(other.runs(run.stage), 1):
        if any(abs(each.start - start) <= near for start in starts):
            return RunNumber(run.stage, number)
    return None


class _MenderAround(Mender):
    edited: Collection[tuple[int, WholeRun]] = ()
    """The runs that must stay, each with its stage's number."""

    def _repair(self, start: Schedule) -> Repair:
        repair = _RepairAround(super()._repair(start).state, self.seed, held={})
        horizon = self.plant.horizon
        repair.staying = [
            timed
            for stage, run in self.edited
            for timed in repair.start[stage]
            if abs(timed.pieces[-1].end - run.end / horizon) <= SAME_TIME
        ]
        return repair


class _RepairAround(Repair):
    staying: Collection[TimedRun] = ()

    def _keeps_held(self, edit: Edit) -> bool:
        return all(run in edit[run.stage] for run in self.staying if run.stage in edit)

    def _round(self, budget: Budget) -> Found:
        budget.report("mending" if self.best.excess else "valid; looking for fewer changes")
        return super()._round(budget)
