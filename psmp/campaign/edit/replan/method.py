"""From an old schedule and the plant as it is now to a whole new result."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any

from psmp.campaign.check.differences import differences, distance
from psmp.campaign.check.replay import Facts, replay
from psmp.campaign.check.result import Plan, Result, accept
from psmp.campaign.edit.replan.cut_point import CutPoint, between, seam_at, sewn
from psmp.campaign.edit.replan.measurements import (
    Deadlines,
    carried_on,
    deadline_of,
    is_beyond,
    overfull_stores,
    with_returns,
)
from psmp.campaign.edit.replan.remainder import cost_before, periods_left, remainder, renumbered
from psmp.campaign.edit.replan.soonest import soonest
from psmp.campaign.edit.replan.steady import steady_plans
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Diagnosis, Proposal, Remedy, Schedule, Sequences, Step
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.campaign.search.recovery import for_search, recovering
from psmp.campaign.solve import Options, settings_of, solve
from psmp.errors import NoScheduleError, PsmpError
from psmp.files.edits import split_assignment
from psmp.files.paths import spell
from psmp.solver.budget import Budget

SHARE_OF_A_TRIAL = 0.06
SHARE_FOR_RECOVERY = 0.55
STORINGS_AFTERWARDS = 3
PRICE_KEYS = ("backlog_cost", "shortfall_cost", "safety_stock", "safety_cost")
TIMELESS_KEYS = ("max", "min", "final", "idle", "max_run", "min_run", *PRICE_KEYS)
"""Changing these leaves the stocks of the past as they were."""


@dataclass(frozen=True)
class Request:
    at: float
    stocks: Mapping[str, float] = field(default_factory=dict)
    frozen_until: float = 0.0
    fewest_changes: bool = False


def present_state(plant: Plant, old: Plan, request: Request) -> tuple[CutPoint, Facts]:
    """The end of what is kept. A stock that the past has left beyond a limit counts as measured there."""
    at, planned_for = request.at, old.plant or plant
    facts = carried_on(plant, old.facts, at, request.stocks)
    seam = seam_at(plant, old.schedule, planned_for, at, facts)
    if unknown := [f.message for f in seam.replayed.faults if f.rule == "unknown scheme"]:
        raise PsmpError(f"the old schedule does not fit the plant: {unknown[0]}")
    beyond = {name: stock for name, stock in seam.stocks.items() if is_beyond(plant.tanks[name], stock)}
    crowded = _crowded(plant, seam, old.facts, request)
    found = {**{name: seam.stocks[name] for name in crowded}, **request.stocks, **beyond}
    facts = replace(carried_on(plant, old.facts, at, found, crowded), excused_until=at)
    if request.frozen_until <= at:
        return seam, facts
    kept = between(plant, old.schedule, 0.0, request.frozen_until)
    facts = with_returns(plant, facts, replay(plant, kept, request.frozen_until, facts), {})
    seam = seam_at(plant, old.schedule, planned_for, request.frozen_until, facts)
    for fault in seam.replayed.faults[:1]:
        advice = f"freeze it to before {plant.spell_time(fault.time)} only"
        raise NoScheduleError(f"the frozen stretch breaks a rule: {fault.message}; {advice}")
    return seam, facts


def _crowded(plant: Plant, seam: CutPoint, earlier: Facts, request: Request) -> list[str]:
    """A tank for each overfull store, to carry its deadline: one that was measured if there is one, and the fullest."""
    measured = {*request.stocks, *(one.tank for one in earlier.measured if (one.recover_by or one.time) >= seam.time)}
    stores = (plant.stores[name] for name in overfull_stores(plant, seam.stocks, seam.time, measured))
    return [
        max((name in measured, store.space_of(name) * seam.stocks[name], name) for name in store.tanks)[-1]
        for store in stores
    ]


def replan(plant: Plant, old: Plan, request: Request, options: Options, budget: Budget) -> Result:
    if options.method != "auto":
        raise PsmpError("only the default method, auto, can replan")
    budget.limit_by_default()
    settings = settings_of(options, budget) | {"replanned_at": request.at}
    settings |= {"frozen_until": request.frozen_until} if request.frozen_until else {}
    settings |= {"changes": "fewest"} if request.fewest_changes else {}
    seam, facts = present_state(plant, old, request)
    if budget.time_limit:  # the whole schedule has yet to be replayed, and compared with the old one
        reserve = min(STORINGS_AFTERWARDS * seconds_to_store(plant), budget.seconds_left / 2)
        budget = replace(budget, time_limit=budget.time_limit - reserve)
    work = _Replanning(plant, seam, facts, settings, options, budget)
    return work.result(old.schedule, request.fewest_changes)


@dataclass
class _Replanning:
    plant: Plant
    seam: CutPoint
    facts: Facts
    settings: Mapping[str, Any]
    options: Options
    budget: Budget
    deadlines: Deadlines = field(default_factory=dict)

    def result(self, old: Schedule, fewest_changes: bool) -> Result:
        rest, planned = remainder(self.plant, self.seam), between(self.plant, old, self.seam.time)
        fixed = self._fixed(rest)
        spares: list[Schedule] = [] if self.options.fixed else [planned]
        still_out = [one.tank for one in self.facts.measured if one.recover_by == inf]
        stores = overfull_stores(self.plant, self.seam.stocks, self.seam.time, still_out)
        if recovering(rest) or stores:
            recovery = soonest(rest, stores, self.seam.time, self._attempt)
            rest, self.deadlines = recovery.plant, recovery.deadlines
            spares += [recovery.schedule] if recovery.schedule else []
        candidates = [whole for schedule in spares if (whole := self._whole_if_valid(schedule))]
        if fewest_changes and not (candidates and self._distance(old, candidates[0]) == (0, 0.0)):
            plans = steady_plans(for_search(rest), fixed, planned, self.options.seed, self.budget)
            candidates += [whole for schedule in plans if (whole := self._whole_if_valid(schedule))]
        if fewest_changes and candidates:
            return min(candidates, key=lambda each: (*self._distance(old, each), each.objective))
        start = spares[-1] if spares else planned
        solved = solve(rest, replace(self.options, fixed=fixed, start=start), self.budget)
        if solved.objective is not None:
            candidates.append(self._whole(solved.schedule))
        if not candidates:
            return self._no_schedule(solved)
        cheapest = candidates[-1].objective if solved.objective is not None else inf
        chosen = next(each for each in candidates if (each.objective or 0.0) <= (cheapest or 0.0) * (1 + 1e-9))
        if solved.bound is None or self.deadlines:
            return chosen
        return self._with_bound(chosen, max(solved.bound + cost_before(rest, self.seam), self.seam.cost))

    def _fixed(self, rest: Plant) -> Sequences:
        """A stage that could idle to the end must still make the run that its change-over has been paid for."""
        begun = {s.name: (Step(s.changing_to),) for s in rest.stages if s.idle and s.changing_to}
        return {**begun, **self.options.fixed}

    def _attempt(self, plant: Plant, start: Schedule | None) -> Schedule | None:
        budget = self.budget
        if budget.cancel.is_set() or budget.elapsed > SHARE_FOR_RECOVERY * (budget.time_limit or inf):
            return None
        budget.report("bringing the stocks back")
        search = SearchOptions(self.options.seed, self._fixed(plant), start or {}, any_will_do=True)
        part = budget.part_of_limits(SHARE_OF_A_TRIAL)
        return next((proposal.schedule for proposal in solve_auto(for_search(plant), search, part).proposals), None)

    def _distance(self, old: Schedule, result: Result) -> tuple[int, float]:
        assert result.replay
        count, shift = distance(differences(replay(self.plant, old), result.replay, self.plant.horizon))
        return count, round(shift / self.plant.horizon, 6)

    def _whole(self, rest: Schedule) -> Result:
        """The past is excused only if it needs to be."""
        schedule = sewn(self.seam, rest, self.plant.horizon)
        replayed = replay(self.plant, schedule, facts=self.facts)
        facts = with_returns(self.plant, self.facts, replayed, self.deadlines)
        if not replay(self.plant, schedule, facts=replace(facts, excused_until=0.0)).faults:
            facts = replace(facts, excused_until=0.0)
        return accept(self.plant, Proposal(schedule, replayed.cost), self.settings, None, facts)

    def _whole_if_valid(self, rest: Schedule) -> Result | None:
        with suppress(NoScheduleError):
            result = self._whole(rest)
            late = 1e-6 * self.plant.horizon
            due = partial(deadline_of, self.plant, deadlines=self.deadlines, default=self.seam.time)
            if all((one.recover_by or 0) <= due(one.tank) + late for one in result.facts.measured):
                return result
        return None

    def _with_bound(self, result: Result, bound: float) -> Result:
        cost = result.objective or 0.0
        if bound > cost * (1 + 1e-6):  # the old plan may keep a limit only to within rounding
            return result
        return accept(self.plant, Proposal(result.schedule, cost), self.settings, bound, result.facts)

    def _no_schedule(self, solved: Result) -> Result:
        assert solved.diagnosis
        message, tanks = renumbered(solved.diagnosis.message, self.plant, self.seam.time), solved.diagnosis.tanks
        if self.deadlines:
            names, closing = ", ".join(self.deadlines), any(tank.final for tank in self.plant.tanks.values())
            tanks = tuple(self.plant.tanks_among(list(self.deadlines)))
            kept = "the other limits" + " and the closing stocks" * closing
            message = f"No schedule was found that keeps {kept}, even with {names} beyond limits for longer."
            return Result(self.plant, "not_found", diagnosis=Diagnosis(message, tanks), settings=self.settings)
        message += (
            f" That is for the time from {self.plant.spell_time(self.seam.time)} on, with the stocks as they are then."
        )
        diagnosis = Diagnosis(message, tanks, tuple(self._applicable(solved.diagnosis.remedies)))
        return Result(self.plant, solved.status, diagnosis=diagnosis, settings=self.settings)

    def _applicable(self, remedies: tuple[Remedy, ...]) -> Iterator[Remedy]:
        """Those that leave the past as it is, and whose paths mean the same in the real plant."""
        plant, time = self.plant, self.seam.time
        data, begun = plant.as_data(), range(min(periods_left(plant, time)) + 1 if time else 0)
        past = (
            *(f"periods.{at + 1}." for at in begun),
            *(f"{spell(data, ('periods', at))}." for at in begun),
        )

        def is_safe(path: str) -> bool:
            first, *middle, last = path.split(".")
            if first == "periods":
                return not path.startswith(past)
            return last in TIMELESS_KEYS or first == "orders" or "forbidden" in middle

        for remedy in remedies:
            changes = tuple(renumbered(change, plant, time) for change in remedy.changes)
            if changes and all(is_safe(split_assignment(change)[0]) for change in changes):
                yield replace(remedy, description=renumbered(remedy.description, plant, time), changes=changes)
