"""This module solves a remainder: for the least cost or the fewest changes, once its stocks have their deadlines."""

from dataclasses import replace
from functools import cached_property
from math import inf

from psmp.campaign.check.differences import Distance, differences, distance
from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.check.result import Result
from psmp.campaign.edit.replan.cut_point import (
    CutPoint,
    runs_between,
    with_changeovers_begun_again,
    with_interrupted_runs_broken_off,
)
from psmp.campaign.edit.replan.deadlines import earliest_recovery
from psmp.campaign.edit.replan.fewest_changes import Mended, Mender, is_small
from psmp.campaign.edit.replan.joining import Joiner, Whole
from psmp.campaign.edit.replan.measurements import (
    UNKNOWN_YET,
    overfull_stores,
)
from psmp.campaign.edit.replan.no_schedule import between_steps, for_real_plant, no_recovery
from psmp.campaign.edit.replan.remainder import remainder_of
from psmp.campaign.edit.replan.widening import ever_freer
from psmp.campaign.explain.diagnosis.inquiry import diagnose
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.diagnosis.recovering import excusing, with_excuse
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Outcome, Schedule, SequenceItem, Sequences
from psmp.campaign.scaled.constants import COST_TIE
from psmp.campaign.scaled.recovery import for_search, recovering
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget

SHARE_FOR_RECOVERY = 0.55
"""The trials that find how soon stocks can be back end at this share of the time limit."""
SHARE_OF_A_TRIAL = 0.06
"""Each of those trials gets this share of the limits."""
SHARE_FOR_WORK_IN_PROGRESS = 0.25
"""Each trial of whether the work in progress can be finished gets this share of the limits."""
LAST_SHARE = 0.1
"""This share of the budget is kept for the local search, where it must go over what another search has found."""
SHARE_FOR_MENDING = 0.4
"""Mending the old schedule is given up if it is not valid by this share of the budget."""
SHARE_WITH_SOME_FREE, SHARE_WITH_ALL_FREE = 0.1, 0.25
"""Each search for any valid schedule then gets one of these shares of the limits."""


class Replanner:
    """It gathers schedules for the remainder, and chooses among the whole schedules that they make."""

    def __init__(self, joiner: Joiner, old: Schedule, options: Options, budget: Budget) -> None:
        self.joiner = joiner
        self.plant = joiner.plant
        self.old = old
        self.options = options
        self.budget = budget
        self.to_solve = joiner.remainder
        """The remainder, with the deadlines by which its stocks must be back."""
        self.is_restricted = any(work.skips_a_start for work in self.cut.work.values())
        """If so, it rules out schedules that the real plant has, and its bounds and proofs do not hold."""
        self.old_rest = runs_between(self.plant, old, self.cut.time)
        self.in_hand: list[Schedule] = [] if options.fixed else [self.old_rest]
        """Schedules of the remainder that may do if the search finds nothing cheaper."""
        self.least_broken: Schedule = self.old_rest
        """Until a local trial has found a schedule, each goes on from where the last one got to."""

    @property
    def cut(self) -> CutPoint:
        return self.joiner.cut

    def result(self, fewest_changes: bool) -> Result:
        if hopeless := self._hopeless_anyway():
            return hopeless
        self._settle_work_in_progress(fewest_changes)
        self._bring_stocks_back(fewest_changes)
        wholes = [whole for schedule in self.in_hand if (whole := self.joiner.whole_if_valid(schedule))]
        if fewest_changes and (nearest := self._nearest_to_old(wholes)):
            return nearest.result
        start = self.in_hand[-1] if self.in_hand else self.old_rest
        may_need_mending = any(work.next_step for work in self.cut.work.values())
        budget = self.budget.part(1 - LAST_SHARE) if may_need_mending else self.budget
        solved = solve(self.to_solve, replace(self.options, fixed=self._fixed(), start=start), budget)
        if solved.objective is not None:
            found = self._keeping_steps(solved.schedule) if may_need_mending else self.joiner.whole(solved.schedule)
            if found:
                wholes = [*(whole for whole in wholes if _cost(whole) <= _cost(found) * (1 + COST_TIE)), found]
        if not wholes:
            return self._no_schedule(solved)
        if solved.bound is None or self.joiner.deadlines or self.is_restricted:
            return wholes[0].result
        return self.joiner.with_bound(wholes[0], solved.bound)

    def _hopeless_anyway(self) -> Result | None:
        """Diagnose what fails however long the stocks stay below their min, before trials spend the time on those.

        After a mishap such a stock may even run dry, so only the other tanks count then.
        """
        low, options = recovering(self.to_solve), self.options
        if not (low and (excused := excusing(self.to_solve))):
            return None
        scenario = Scenario(excused, self._fixed())
        if self.cut.time:
            is_lost = any(single_tank_failures(scenario.watching(set(excused.tanks) - set(low))))
        else:
            is_lost = is_hopeless(scenario, self.budget, ask_relaxation=True)
        if not is_lost:
            return None
        diagnosis = diagnose(
            scenario, Outcome(proved_infeasible=True), options.seed, self.budget, options.with_remedies
        )
        diagnosis = for_real_plant(with_excuse(diagnosis, self.to_solve), self.plant, self.cut)
        return Result(self.plant, "infeasible", diagnosis=diagnosis, settings=self.joiner.settings)

    def _settle_work_in_progress(self, fewest_changes: bool) -> None:
        """Change-overs that hold a resource and interrupted runs are finished, unless no schedule does that."""
        if recovering(self.to_solve):
            return
        if any(work.holds_a_resource for work in self.cut.work.values()) and not (trial := self._trial()).proposals:
            self.is_restricted |= not trial.proved_infeasible
            self._go_on_from(with_changeovers_begun_again(self.plant, self.cut))
        if any(work.is_interrupted for work in self.cut.work.values()):
            can_be_finished = (fewest_changes and self._old_is_mended()) or self._trial().proposals
            if not can_be_finished:
                self._go_on_from(with_interrupted_runs_broken_off(self.cut))

    def _trial(self) -> Outcome:
        """Find out whether the remainder has a schedule, and take one in hand."""
        if whole := next(filter(None, map(self.joiner.whole_if_valid, self.in_hand)), None):
            return Outcome([whole.proposal])
        outcome = self._first_found(self.to_solve, self.old_rest, SHARE_FOR_WORK_IN_PROGRESS)
        self.in_hand += [proposal.schedule for proposal in outcome.proposals[:1]]
        return outcome

    def _old_is_mended(self) -> bool:
        """A large plan that should stay as it is must not go on from a wholly new one."""
        if self.options.fixed or is_small(self.old_rest):
            return False
        trial = self.budget.part_of_limits(SHARE_FOR_WORK_IN_PROGRESS)
        return self._mender(self.to_solve, self.old).first_valid(self.old_rest, trial).is_valid

    def _go_on_from(self, cut: CutPoint) -> None:
        self.to_solve = remainder_of(self.plant, cut)
        self.joiner = replace(self.joiner, cut=cut, remainder=self.to_solve)

    def _bring_stocks_back(self, fewest_changes: bool) -> None:
        """Give the earliest deadlines that can be met to the tanks and stores that are beyond a limit."""
        still_beyond = [one.tank for one in self.joiner.facts.measured if one.recover_by == UNKNOWN_YET]
        stores = overfull_stores(self.plant, self.cut.stocks, self.cut.time, still_beyond)
        if recovering(self.to_solve) or stores:
            stays_local = fewest_changes and not self.options.fixed and not is_small(self.old_rest)
            attempt = self._any_near_old if stays_local else self._any_schedule
            recovery = earliest_recovery(self.to_solve, stores, self.cut.time, attempt)
            self.to_solve = recovery.plant
            self.joiner = replace(self.joiner, deadlines=recovery.deadlines)
            if recovery.schedule:
                self.in_hand.append(recovery.schedule)

    def _any_schedule(self, plant: Plant, start: Schedule | None) -> Schedule | None:
        budget = self.budget
        if budget.cancel.is_set() or budget.elapsed > SHARE_FOR_RECOVERY * (budget.time_limit or inf):
            return None
        budget.report("bringing the stocks back")
        proposals = self._first_found(plant, start or {}, SHARE_OF_A_TRIAL).proposals
        return proposals[0].schedule if proposals else None

    def _any_near_old(self, plant: Plant, start: Schedule | None) -> Schedule | None:
        """A deadline that only a wholly new plan meets is too early for one that should stay as it is."""
        budget = self.budget
        if budget.cancel.is_set() or budget.share_spent > SHARE_FOR_RECOVERY:
            return None
        budget.report("bringing the stocks back")
        trial = budget.part_of_limits(SHARE_OF_A_TRIAL)
        mended = self._mender(plant, self.old).first_valid(start or self.least_broken, trial)
        self.least_broken = mended.schedule
        return mended.schedule if mended.is_valid else None

    def _first_found(self, plant: Plant, start: Schedule, share: float) -> Outcome:
        search = SearchOptions(self.options.seed, self._fixed(), start, any_will_do=True)
        return solve_auto(for_search(plant), search, self.budget.part_of_limits(share))

    def _fixed(self) -> Sequences:
        """A stage that could idle to the end must still make the run that its change-over has been paid for."""
        stages = self.to_solve.stages
        begun = {stage.name: (SequenceItem(stage.changing_to),) for stage in stages if stage.idle and stage.changing_to}
        return {**begun, **self.options.fixed}

    def _mender(self, plant: Plant, old: Schedule) -> Mender:
        return Mender(for_search(plant), self.cut, old, self.options.fixed, self.options.seed)

    def _keeping_steps(self, rest: Schedule) -> Whole | None:
        """The solvers take the cut for a step. If they have changed a level or started a run there, undo that."""
        if whole := self.joiner.whole_if_valid(rest):
            return whole
        mended = self._mender(self.to_solve, self.joiner.joined(rest)).nearest(rest, self._what_is_left())
        return self.joiner.whole_if_valid(mended.schedule) if mended.is_valid else None

    def _nearest_to_old(self, in_hand: list[Whole]) -> Whole | None:
        """Mend the old schedule. If that fails, take a valid one, and put as many old runs back as will go."""
        budget = self.budget
        if in_hand and in_hand[0].proposal.schedule == self.joiner.joined(self.old_rest):
            return in_hand[0]
        if not in_hand and not self.joiner.deadlines and is_hopeless(Scenario(self.to_solve, self._fixed()), budget):
            return None
        budget.report("looking for the fewest changes")
        mender = self._mender(self.to_solve, self.old)
        valid = next((schedule for schedule in reversed(self.in_hand) if schedule is not self.old_rest), None)
        mended = Mended(self.old_rest, is_valid=False)
        if not self.options.fixed and (valid is None or is_small(self.old_rest)):
            mended = mender.nearest(self.old_rest, self._what_is_left(), share_to_find=SHARE_FOR_MENDING)
        wholes = list(in_hand)
        if not mended.is_valid and (valid := valid or self._first_by_widening(mended.schedule)):
            wholes += filter(None, [self.joiner.whole_if_valid(valid)])
            mended = mender.nearest(valid, self._what_is_left())
        if mended.is_valid:
            wholes += filter(None, [self.joiner.whole_if_valid(mended.schedule)])
        return wholes[0] if len(wholes) == 1 else min(wholes, key=self._distance, default=None)

    def _first_by_widening(self, broken: Schedule) -> Schedule | None:
        plants = [self.to_solve] if is_small(self.old_rest) else ever_freer(self.to_solve, broken, self.cut.time)
        for plant in plants:
            share = SHARE_WITH_ALL_FREE if plant is self.to_solve else SHARE_WITH_SOME_FREE
            outcome = self._first_found(plant, broken, share)
            if outcome.proposals:
                return outcome.proposals[0].schedule
        return None

    def _what_is_left(self) -> Budget:
        """The trials before may have used more work than there was, so some is always granted."""
        budget = self.budget
        return budget.part(1.0) if budget.share_spent < 1 - LAST_SHARE else budget.part_of_limits(LAST_SHARE)

    @cached_property
    def _old_replay(self) -> Replay:
        return replay(self.plant, self.old)

    def _distance(self, whole: Whole) -> tuple[int, Distance]:
        assert whole.result.replay
        found = differences(self._old_replay, whole.result.replay, self.plant.horizon)
        return len(found), distance(found)

    def _no_schedule(self, solved: Result) -> Result:
        settings, deadlines = self.joiner.settings, self.joiner.deadlines
        if deadlines:
            return Result(self.plant, "not_found", diagnosis=no_recovery(self.plant, deadlines), settings=settings)
        if solved.diagnosis is None:
            return Result(self.plant, "not_found", diagnosis=between_steps(self.plant, self.cut), settings=settings)
        diagnosis = for_real_plant(solved.diagnosis, self.plant, self.cut)
        status = "not_found" if self.is_restricted else solved.status
        return Result(self.plant, status, diagnosis=diagnosis, settings=settings)


def _cost(whole: Whole) -> float:
    return whole.result.objective or 0.0
