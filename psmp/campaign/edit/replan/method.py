"""This module leads REPLAN: it goes from an old schedule and the plant as it is now to a whole new result."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from psmp.campaign.check.replay import Facts, replay
from psmp.campaign.check.result import Plan, Result
from psmp.campaign.check.stage_rules import UNKNOWN_SCHEME
from psmp.campaign.edit.replan.cut_point import CutPoint, cut_point_at, runs_between
from psmp.campaign.edit.replan.joining import Joiner
from psmp.campaign.edit.replan.measurements import (
    is_beyond,
    overfull_stores,
    with_measurements,
    with_recovery_times,
)
from psmp.campaign.edit.replan.remainder import remainder_of
from psmp.campaign.edit.replan.replanner import Replanner
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.solve import Options
from psmp.errors import NoScheduleError, PsmpError
from psmp.solver.budget import Budget

STORINGS_AFTERWARDS = 3
"""Replaying the whole schedule and comparing it with the old one take as long as storing the plant so many times."""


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
    return Replanner(joiner, old.schedule, options, budget).result(request.fewest_changes)


def present_state(plant: Plant, old: Plan, request: Request) -> PresentState:
    """Return the end of what is kept. A stock that the past has left beyond a limit counts as measured there."""
    time, planned_for = request.at, old.plant or plant
    known = with_measurements(plant, old.facts, time, request.stocks)
    known = replace(known, excused_until=min(old.facts.excused_until, time))
    cut = cut_point_at(plant, old.schedule, planned_for, time, known)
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
