"""This module gathers WHY's answer: what ends each run, and which stages, tanks and stores hold the cost up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

from psmp.campaign.check.replay import Replay
from psmp.campaign.check.result import Result
from psmp.campaign.explain.why.binding_limits import BindingLimit, binding_limits
from psmp.campaign.explain.why.more_room import (
    ENLARGEMENT,
    Enlarged,
    Place,
    Prices,
    TankLimit,
    enlargement,
    limit_prices,
    savings,
)
from psmp.campaign.explain.why.rule_costs import RuleCost, rules_that_hold
from psmp.campaign.explain.why.run_ends import RunEnd, run_ends
from psmp.campaign.explain.why.stage_bounds import StageBound, stage_bounds
from psmp.campaign.explain.why.subject import Subject
from psmp.campaign.model.plant import Plant
from psmp.files.results import CLOSED_GAP
from psmp.solver.budget import Budget

MOST_LISTED = 10
"""At most so many tanks are explained, and as many stores."""
MOST_ENLARGED = 5
"""At most so many tanks and stores are tried with more room, since each takes a search."""
MOST_RUNS_PRICED = 250
"""A schedule with more runs gets no prices and no savings, because its LP takes seconds."""
SHARE_FOR_BOUNDS = 0.35
"""The stages' bounds get this share of the time limit."""
SHARE_FOR_PRICES = 0.2
"""The prices of limits get this share of the time limit. The searches with more room get what is left."""

RunEnds = Mapping[str, Sequence[RunEnd]]
"""What ends each run, by stage."""


@dataclass(frozen=True)
class Reasons:
    """This is all that WHY says about a schedule."""

    plant: Plant
    replay: Replay
    ends: RunEnds
    bounds: Mapping[str, StageBound]
    prices: Prices
    enlarged: Mapping[str, Enlarged]
    """What more room saved, for the tanks that were tried with it."""
    tanks: Sequence[str]
    """The tanks whose limits end a run or cost something, the dearest first."""
    stores: Mapping[str, Enlarged | None]
    """The stores that get full, each with what more room saved if that was tried."""
    rules: Sequence[RuleCost] = ()
    """The rules of the shop floor that may hold the cost up."""
    settled_until: float = 0.0
    """The runs before this time, and the stocks at it, are taken as given."""


def reasons_for(result: Result, budget: Budget, subject: Subject | None = None) -> Reasons:
    """Explain a result that has a schedule. A replanned one needs a `subject`, which is its open part."""
    plant, replayed = result.plant, result.replay
    assert replayed
    subject = subject or Subject.of(result, plant, result.schedule)
    scenario, since = subject.scenario, subject.settled_until
    binding = binding_limits(plant, replayed, since)
    ends = run_ends(plant, replayed, binding, scenario.fixed, since)
    bounds = _with_past(stage_bounds(scenario, _watched_part(budget, SHARE_FOR_BOUNDS)), replayed, since)

    stores = list(dict.fromkeys(limit.name for limit in binding if limit.is_of_store))[:MOST_LISTED]
    tanks = _tightest_tanks(binding, ends, bounds)
    limits = _limits_of(tanks, binding)
    places = [Place("stores", name) for name in stores]
    places += [Place("tanks", name) for name in tanks if TankLimit(name, is_upper=True) in limits]
    rules = rules_that_hold(scenario, chain.from_iterable(ends.values()))
    larger = {place: enlargement(scenario, place) for place in places[:MOST_ENLARGED]}
    trials = {rule.name: rule.changes for rule in rules} | {
        str(place): [change] for place, (_, change) in larger.items()
    }
    if sum(len(line.runs) for line in subject.replay.timelines.values()) > MOST_RUNS_PRICED or subject.replay.faults:
        limits, trials = [], {}
    prices = limit_prices(scenario, subject.schedule, limits, _watched_part(budget, SHARE_FOR_PRICES))
    saved = savings(subject, trials, budget)
    roomier = {place: Enlarged(room, saved[str(place)]) for place, (room, _) in larger.items() if str(place) in saved}
    enlarged = {place.name: saving for place, saving in roomier.items() if place.table == "tanks"}

    worth = {name: _worth_of_room(plant, name, prices, enlarged) for name in tanks}
    ending_runs = {_ending_tank(end) for of_stage in ends.values() for end in of_stage}
    tanks = [name for name in tanks if name in ending_runs or worth[name] > CLOSED_GAP * replayed.cost]
    return Reasons(
        plant=plant,
        replay=replayed,
        ends=ends,
        bounds=bounds,
        prices=prices,
        enlarged=enlarged,
        tanks=sorted(tanks, key=worth.__getitem__, reverse=True),
        stores={name: roomier.get(Place("stores", name)) for name in stores},
        rules=[rule._replace(saving=saved.get(rule.name)) for rule in rules],
        settled_until=since,
    )


def _with_past(bounds: Mapping[str, StageBound], replayed: Replay, until: float) -> dict[str, StageBound]:
    """Add the change-overs that have been made already, which no schedule can avoid any more."""
    with_past = {}
    for name, bound in bounds.items():
        spent = sum(run.changeover_cost for run in replayed.timelines[name].runs if run.start < until)
        with_past[name] = replace(bound, changeover_cost=bound.changeover_cost + spent)
    return with_past


def _watched_part(budget: Budget, share: float) -> Budget:
    """Return a share of the whole limits for a step whose progress the user sees."""
    part = budget.part_of_limits(share)
    return budget.for_step(part.time_limit, part.work_limit)


def _ending_tank(end: RunEnd) -> str | None:
    return end.limit.name if end.limit and not end.limit.is_of_store else None


def _tightest_tanks(binding: Sequence[BindingLimit], ends: RunEnds, bounds: Mapping[str, StageBound]) -> list[str]:
    """Rank the tanks that meet a limit: first those that force runs, then by the change-overs after runs they end."""
    changeover_costs = {limit.name: 0.0 for limit in binding if not limit.is_of_store}
    for of_stage in ends.values():
        for end, following in pairwise(of_stage):
            if tank := _ending_tank(end):
                changeover_costs[tank] += following.run.changeover_cost
    forcing = {forced.tank for bound in bounds.values() for forced in bound.runs}
    return sorted(changeover_costs, key=lambda tank: (tank not in forcing, -changeover_costs[tank]))[:MOST_LISTED]


def _limits_of(tanks: Sequence[str], binding: Sequence[BindingLimit]) -> list[TankLimit]:
    """Return each limit of these tanks that binds, once."""
    own = (limit for limit in binding if not limit.is_of_store and limit.name in tanks)
    return list(dict.fromkeys(TankLimit(limit.name, is_upper=limit.side == "max") for limit in own))


def _worth_of_room(plant: Plant, name: str, prices: Prices, enlarged: Mapping[str, Enlarged]) -> float:
    """Return what the same share more room saves at a tank's lower or upper limit, whichever is more."""
    tank = plant.tanks[name]
    at_lower = prices.get(TankLimit(name, is_upper=False), 0.0) * ENLARGEMENT * (tank.final or tank.min)
    at_upper = enlarged[name].saving if name in enlarged else 0.0
    return max(at_lower, at_upper)
