"""This module leads REPLAN: it goes from an old schedule and the plant as it is now to a whole new result."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from psmp.campaign.check.differences import Distance, differences, distance
from psmp.campaign.check.replay import Facts, Replay, replay
from psmp.campaign.check.result import Plan, Result
from psmp.campaign.check.stage_rules import UNKNOWN_SCHEME
from psmp.campaign.edit.replan.cut_point import CutPoint, cut_point_at, runs_between, with_changeovers_begun_again
from psmp.campaign.edit.replan.deadlines import earliest_recovery
from psmp.campaign.edit.replan.fewest_changes import Mended, Mender
from psmp.campaign.edit.replan.joining import Joiner, Whole
from psmp.campaign.edit.replan.measurements import (
    UNKNOWN_YET,
    is_beyond,
    overfull_stores,
    with_measurements,
    with_recovery_times,
)
from psmp.campaign.edit.replan.no_schedule import between_steps, for_real_plant, no_recovery
from psmp.campaign.edit.replan.remainder import remainder_of
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Outcome, Schedule, SequenceItem, Sequences
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.scaled.constants import COST_TIE
from psmp.campaign.scaled.recovery import for_search, recovering
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.campaign.solve import Options, solve
from psmp.errors import NoScheduleError, PsmpError
from psmp.solver.budget import Budget

SHARE_FOR_RECOVERY = 0.55
"""The trials that find how soon stocks can be back end at this share of the time limit."""
SHARE_OF_A_TRIAL = 0.06
"""Each of those trials gets this share of the limits."""
STORINGS_AFTERWARDS = 3
"""Replaying the whole schedule and comparing it with the old one take as long as storing the plant so many times."""
SHARE_FOR_CHANGEOVERS = 0.25
"""The trial of whether the change-overs that hold a resource can be finished at once gets this share of the limits."""
SHARE_FOR_STEPS = 0.1
"""After a cut between two steps, this share of the budget is kept for mending what the search does at the cut."""
SHARE_FOR_MENDING = 0.4
"""Mending the old schedule is given up if it is not valid by this share of the budget."""
SHARE_FOR_A_START = 0.35
"""The search for any valid schedule then gets this share of the limits."""


@dataclass(frozen=True)
class Request:
    """This is what the planner asks of REPLAN."""

    at: float
    stocks: Mapping[str, float] = field(default_factory=dict)
    """The stocks that were measured at that time."""
    frozen_until: float = 0.0
    """The old schedule is kept until then, if that is after `at`."""
    fewest_changes: bool = False


class PresentState(NamedTuple):
    cut: CutPoint
    facts: Facts


def replan(plant: Plant, old: Plan, request: Request, options: Options, budget: Budget) -> Result:
    if options.method != "auto":
        raise PsmpError("only the default method, auto, can replan")
    budget.limit_by_default()
    settings = options.settings(budget) | _settings_of(request)
    cut, facts = present_state(plant, old, request)
    if budget.time_limit:
        reserve = min(STORINGS_AFTERWARDS * seconds_to_store(plant), budget.seconds_left / 2)
        budget = replace(budget, time_limit=budget.time_limit - reserve)
    joiner = Joiner(plant, cut, facts, remainder_of(plant, cut), settings)
    return _Replanner(joiner, old.schedule, options, budget).result(request.fewest_changes)


def present_state(plant: Plant, old: Plan, request: Request) -> PresentState:
    """Return the end of what is kept. A stock that the past has left beyond a limit counts as measured there."""
    time, planned_for = request.at, old.plant or plant
    cut = cut_point_at(
        plant, old.schedule, planned_for, time, with_measurements(plant, old.facts, time, request.stocks)
    )
    if unknown := [fault for fault in cut.replayed.faults if fault.rule == UNKNOWN_SCHEME]:
        raise PsmpError(f"the old schedule does not fit the plant: {unknown[0].message}")
    beyond = {name: stock for name, stock in cut.stocks.items() if is_beyond(plant.tanks[name], stock)}
    for_stores = {name: cut.stocks[name] for name in _tanks_for_overfull_stores(plant, cut, old.facts, request)}
    facts = with_measurements(plant, old.facts, time, {**for_stores, **request.stocks, **beyond}, for_stores)
    facts = replace(facts, excused_until=time)
    if request.frozen_until > time:
        return _after_frozen_stretch(plant, old, request.frozen_until, facts)
    return PresentState(cut, facts)


def _after_frozen_stretch(plant: Plant, old: Plan, until: float, facts: Facts) -> PresentState:
    kept = runs_between(plant, old.schedule, 0.0, until)
    facts = with_recovery_times(plant, facts, replay(plant, kept, until, facts), deadlines={})
    cut = cut_point_at(plant, old.schedule, old.plant or plant, until, facts)
    if cut.replayed.faults:
        fault = cut.replayed.faults[0]
        advice = f"freeze it to before {plant.spell_time(fault.time)} only"
        raise NoScheduleError(f"the frozen stretch breaks a rule: {fault.message}; {advice}")
    return PresentState(cut, facts)


def _tanks_for_overfull_stores(plant: Plant, cut: CutPoint, earlier: Facts, request: Request) -> list[str]:
    """Choose a tank to carry each overfull store's deadline: the fullest, among the measured ones if there are any."""
    still_open = (one.tank for one in earlier.measured if (one.recover_by or one.time) >= cut.time)
    measured = {*request.stocks, *still_open}
    chosen = []
    for name in overfull_stores(plant, cut.stocks, cut.time, measured):
        store = plant.stores[name]
        ranks = {tank: (tank in measured, store.space_of(tank) * cut.stocks[tank], tank) for tank in store.tanks}
        chosen.append(max(ranks, key=ranks.__getitem__))
    return chosen


def _settings_of(request: Request) -> dict[str, Any]:
    settings: dict[str, Any] = {"replanned_at": request.at}
    if request.frozen_until:
        settings["frozen_until"] = request.frozen_until
    if request.fewest_changes:
        settings["changes"] = "fewest"
    return settings


class _Replanner:
    """It gathers schedules for the remainder, and chooses among the whole schedules that they make."""

    def __init__(self, joiner: Joiner, old: Schedule, options: Options, budget: Budget) -> None:
        self.joiner = joiner
        self.plant = joiner.plant
        self.old = old
        self.options = options
        self.budget = budget
        self.to_solve = joiner.remainder
        """The remainder, with the deadlines by which its stocks must be back."""
        self.is_restricted = False
        """If so, it rules out schedules that the real plant has, and its bounds and proofs do not hold."""
        self.old_rest = runs_between(self.plant, old, self.cut.time)
        self.in_hand: list[Schedule] = [] if options.fixed else [self.old_rest]
        """Schedules of the remainder that may do if the search finds nothing cheaper."""

    @property
    def cut(self) -> CutPoint:
        return self.joiner.cut

    def result(self, fewest_changes: bool) -> Result:
        self._settle_changeovers()
        self._bring_stocks_back()
        wholes = [whole for schedule in self.in_hand if (whole := self.joiner.whole_if_valid(schedule))]
        if fewest_changes and (nearest := self._nearest_to_old(wholes)):
            return nearest.result
        start = self.in_hand[-1] if self.in_hand else self.old_rest
        may_need_mending = any(work.next_step for work in self.cut.work.values())
        budget = self.budget.part(1 - SHARE_FOR_STEPS) if may_need_mending else self.budget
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

    def _settle_changeovers(self) -> None:
        """The change-overs that hold a resource are finished at once. If no schedule does that, they begin again."""
        if not any(work.holds_a_resource for work in self.cut.work.values()) or recovering(self.to_solve):
            return
        if any(map(self.joiner.whole_if_valid, self.in_hand)):
            return
        outcome = self._first_found(self.to_solve, self.old_rest, SHARE_FOR_CHANGEOVERS)
        if outcome.proposals:
            self.in_hand.append(outcome.proposals[0].schedule)
            return
        cut = with_changeovers_begun_again(self.plant, self.cut)
        self.to_solve, self.is_restricted = remainder_of(self.plant, cut), not outcome.proved_infeasible
        self.joiner = replace(self.joiner, cut=cut, remainder=self.to_solve)

    def _bring_stocks_back(self) -> None:
        """Give the earliest deadlines that can be met to the tanks and stores that are beyond a limit."""
        still_beyond = [one.tank for one in self.joiner.facts.measured if one.recover_by == UNKNOWN_YET]
        stores = overfull_stores(self.plant, self.cut.stocks, self.cut.time, still_beyond)
        if recovering(self.to_solve) or stores:
            recovery = earliest_recovery(self.to_solve, stores, self.cut.time, self._any_schedule)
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

    def _first_found(self, plant: Plant, start: Schedule, share: float) -> Outcome:
        search = SearchOptions(self.options.seed, self._fixed(), start, any_will_do=True)
        return solve_auto(for_search(plant), search, self.budget.part_of_limits(share))

    def _fixed(self) -> Sequences:
        """A stage that could idle to the end must still make the run that its change-over has been paid for."""
        stages = self.to_solve.stages
        begun = {stage.name: (SequenceItem(stage.changing_to),) for stage in stages if stage.idle and stage.changing_to}
        return {**begun, **self.options.fixed}

    def _mender(self, old: Schedule) -> Mender:
        return Mender(for_search(self.to_solve), self.cut, old, self.options.fixed, self.options.seed)

    def _keeping_steps(self, rest: Schedule) -> Whole | None:
        """The solvers take the cut for a step. If they have changed a level or started a run there, undo that."""
        if whole := self.joiner.whole_if_valid(rest):
            return whole
        mended = self._mender(self.joiner.joined(rest)).nearest(rest, self.budget.part(1))
        return self.joiner.whole_if_valid(mended.schedule) if mended.is_valid else None

    def _nearest_to_old(self, in_hand: list[Whole]) -> Whole | None:
        """Mend the old schedule. If that fails, take any valid one, and put as many old runs back as will go."""
        budget, wholes = self.budget, list(in_hand)
        if wholes and wholes[0].proposal.schedule == self.joiner.joined(self.old_rest):
            return wholes[0]
        if not wholes and not self.joiner.deadlines and is_hopeless(Scenario(self.to_solve, self._fixed()), budget):
            return None
        budget.report("looking for the fewest changes")
        mender = self._mender(self.old)
        mended = Mended(self.old_rest, is_valid=False)
        if not self.options.fixed:
            mended = mender.nearest(self.old_rest, budget.part(1), share_to_find=SHARE_FOR_MENDING)
        if not mended.is_valid:
            starts = [schedule for schedule in self.in_hand if schedule is not self.old_rest]
            if not starts:
                proposals = self._first_found(self.to_solve, mended.schedule, SHARE_FOR_A_START).proposals
                starts = [proposal.schedule for proposal in proposals]
                wholes += filter(None, map(self.joiner.whole_if_valid, starts[:1]))
            if starts:
                mended = mender.nearest(starts[0], budget.part(1))
        if mended.is_valid and (whole := self.joiner.whole_if_valid(mended.schedule)):
            wholes.append(whole)
        return min(wholes, key=self._distance, default=None) if len(wholes) != 1 else wholes[0]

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
