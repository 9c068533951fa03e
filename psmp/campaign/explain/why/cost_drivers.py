"""What holds a schedule's cost up: the change-overs that tanks force on a stage, and the prices of tank limits."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from math import nan
from typing import Literal, NamedTuple

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.bounds.relaxation import most_work
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Result
from psmp.campaign.explain.diagnosis import Case
from psmp.campaign.explain.diagnosis.adjustments import moved, put
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.retime import layout_of
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.errors import CancelledError
from psmp.files.schema import LARGEST_NUMBER
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, stopping_when

MOST_STEPS = 300  # of a stage's bound, which holds after any number of them
MOST_SCHEMES_BOUNDED = 150  # the bound has a column for every change-over
ROOM = 1e-3  # of a tank's usable range
NO_PRICE = 1e-5
NEARLY = 1.02
LARGER = 0.25  # of a tank's or a store's max
WORK_FOR_A_TANK = 400
SECONDS_FOR_A_TANK = 1.5
STORINGS_PER_SEARCH = 3  # to build the larger plant, and to replay what is found

Place = tuple[Literal["tanks", "stores"], str]
Prices = Mapping[tuple[str, bool], float]
"""By tank, and by whether it is the upper limit: what one more unit of room saves."""


@dataclass(frozen=True)
class ForcedRuns:
    scheme: str
    fewest: int
    longest: float
    tank: str | None
    """The one that keeps a run so short, unless that takes several."""
    is_max_run: bool


@dataclass(frozen=True)
class StageFloor:
    """What no schedule can avoid."""

    changeover_cost: float
    runs: Sequence[ForcedRuns]


class Enlarged(NamedTuple):
    max: float
    saving: float


def stage_floors(case: Case, budget: Budget) -> dict[str, StageFloor]:
    """A bound holds after any number of steps, so each stage simply has its share of the time."""
    floors, stages = {}, case.plant.stages
    for number, stage in enumerate(stages):
        floors[stage.name] = StageFloor(0.0, [])
        if budget.should_stop() or len(stage.schemes) > MOST_SCHEMES_BOUNDED:
            continue
        until = budget.elapsed + budget.seconds_left / (len(stages) - number)
        bound = ChangeoverBound(case.scaled, number, case.pins[number])
        with suppress(UndecidedError), stopping_when(budget.should_stop):
            for _ in islice(bound.improve(), MOST_STEPS):
                _check(budget, f"stage {stage.name}")
                if budget.elapsed > until:
                    break
        floors[stage.name] = StageFloor(bound.value * case.scaled.cost_unit, list(_forced_runs(case, bound, budget)))
    return floors


def _check(budget: Budget, subject: str) -> None:
    if budget.cancel.is_set():
        raise CancelledError("stopped")
    budget.report(f"weighing {subject}")


def _forced_runs(case: Case, bound: ChangeoverBound, budget: Budget) -> Iterator[ForcedRuns]:
    scaled, line, stage = case.scaled, bound.line, case.plant.stages[bound.stage]
    for scheme, name in enumerate(stage.schemes):
        if bound.least_runs[scheme] < 2 or budget.should_stop():
            continue
        _check(budget, f"stage {stage.name}")
        longest, cause = bound.longest[scheme], None
        if not (is_max_run := line.run_limits[scheme][1] <= longest * (1 + 1e-4)):
            enough = NEARLY * most_work(scaled, bound.stage, [scheme])
            tanks = dict.fromkeys([*line.rates[scheme], *sorted(line.tanks)])
            alone = (tank for tank in tanks if most_work(scaled.watching({tank}), bound.stage, [scheme]) <= enough)
            cause = next(map(scaled.tank_name, alone), None)
        yield ForcedRuns(name, bound.least_runs[scheme], longest * case.plant.horizon, cause, is_max_run)


def limit_prices(case: Case, schedule: Schedule, limits: Collection[tuple[str, bool]], budget: Budget) -> Prices:
    """By timing the same orders again with a little more room, so they leave the change-overs as they are."""
    scaled, names, prices = case.scaled, list(case.plant.tanks), {}
    timings = scaled.timings_from(schedule)
    phases, layout = case.phases_of(timings), layout_of(scaled, timings)

    def cost_with(tank: int, full: bool, room: float) -> float:
        _check(budget, "the tanks")
        low, high = list(scaled.low), list(scaled.high)
        high[tank], low[tank] = (high[tank] + room, low[tank]) if full else (high[tank], low[tank] - room)
        roomier = replace(scaled, low=low, high=high)
        if scaled.is_quadratic:  # one LP cannot price stock that always counts
            better = polished(roomier, case.pins, timings, budget.should_stop)
            return roomier.cost_of(better) if better and not budget.should_stop() else nan
        timing = SequenceLP(roomier, phases, layout).cheapest()
        return timing.objective if timing else nan

    with suppress(UndecidedError), stopping_when(budget.should_stop):
        cost = cost_with(0, True, 0.0) if limits else nan
        for name, full in takewhile(lambda _: not budget.should_stop(), limits):
            tank = names.index(name)
            if (price := (cost - cost_with(tank, full, ROOM)) / ROOM) > NO_PRICE:
                prices[name, full] = price * scaled.cost_unit / scaled.amount_units[tank]
    return prices


def savings_with_room(case: Case, result: Result, places: Sequence[Place], budget: Budget) -> dict[Place, Enlarged]:
    """By a short search from this schedule. What such a search gains on the plant as it is does not count."""

    def cost_on(variant: Case, subject: str) -> float:
        _check(budget, subject)
        search = SearchOptions(fixed=case.fixed, start=result.schedule, may_compile=False)
        outcome = solve_auto(variant.plant, search, Budget(SECONDS_FOR_A_TANK, WORK_FOR_A_TANK, budget.cancel))
        replays = (replay(variant.plant, proposal.schedule) for proposal in outcome.proposals[:1])
        return min([result.objective or 0.0, *(replayed.cost for replayed in replays if not replayed.faults)])

    def has_time(searches: int) -> bool:
        return budget.seconds_left > searches * (
            SECONDS_FOR_A_TANK + STORINGS_PER_SEARCH * seconds_to_store(case.plant)
        )

    cost, savings = result.objective or 0.0, dict[Place, Enlarged]()
    if places and result.status != "optimal":
        if not has_time(2):
            return savings
        cost = cost_on(case, "the schedule")
    for table, name in takewhile(lambda _: has_time(1), places):
        room = getattr(case.plant, table)[name].max
        size = moved(room, LARGER * room, LARGEST_NUMBER)
        larger = case.changed([put(case.path(table, name, "max"), size)])
        savings[table, name] = Enlarged(size, max(cost - cost_on(larger, f"{table.removesuffix('s')} {name}"), 0.0))
    return savings
