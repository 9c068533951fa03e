"""What holds a schedule's cost up: the change-overs that tanks force on a stage, and the prices of tank limits."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import nan
from typing import NamedTuple

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.bounds.relaxation import most_work
from psmp.campaign.diagnosis import Case
from psmp.campaign.diagnosis.levers import moved, put
from psmp.campaign.replay import replay
from psmp.campaign.result import Result
from psmp.campaign.schedule import Schedule
from psmp.campaign.search.lp.retime import layout_of
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.errors import CancelledError
from psmp.files.schema import LARGEST_NUMBER
from psmp.solver.control import Control
from psmp.solver.lp import UndecidedError

MOST_STEPS = 300  # of a stage's bound, which holds after any number of them
ROOM = 1e-3  # of a tank's usable range
NO_PRICE = 1e-5
NEARLY = 1.02
LARGER = 0.25  # of a tank's max
WORK_FOR_A_TANK = 400
SECONDS_FOR_A_TANK = 1.5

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


def stage_floors(case: Case, control: Control) -> dict[str, StageFloor]:
    floors = {}
    for number, stage in enumerate(case.plant.stages):
        bound = ChangeoverBound(case.scaled, number, case.pins[number])
        with suppress(UndecidedError):
            for _ in islice(bound.improve(), MOST_STEPS):
                _check(control, f"stage {stage.name}")
        floors[stage.name] = StageFloor(bound.value * case.scaled.cost_unit, list(_forced_runs(case, bound, control)))
    return floors


def _check(control: Control, subject: str) -> None:
    if control.cancel.is_set():
        raise CancelledError("stopped")
    control.report(f"weighing {subject}")


def _forced_runs(case: Case, bound: ChangeoverBound, control: Control) -> Iterator[ForcedRuns]:
    scaled, line, stage = case.scaled, bound.line, case.plant.stages[bound.stage]
    for scheme, name in enumerate(stage.schemes):
        if bound.least_runs[scheme] < 2:
            continue
        _check(control, f"stage {stage.name}")
        longest, cause = bound.longest[scheme], None
        if not (is_max_run := line.run_limits[scheme][1] <= longest * (1 + 1e-4)):
            enough = NEARLY * most_work(scaled, bound.stage, [scheme])
            tanks = dict.fromkeys([*line.rates[scheme], *sorted(line.tanks)])
            alone = (tank for tank in tanks if most_work(scaled.watching({tank}), bound.stage, [scheme]) <= enough)
            cause = next(map(scaled.tank_name, alone), None)
        yield ForcedRuns(name, bound.least_runs[scheme], longest * case.plant.horizon, cause, is_max_run)


def limit_prices(case: Case, schedule: Schedule, limits: Collection[tuple[str, bool]], control: Control) -> Prices:
    """By timing the same orders again with a little more room, so they count operating cost alone."""
    scaled, names, prices = case.scaled, list(case.plant.tanks), {}
    timings = scaled.timings_from(schedule)
    phases, layout = case.phases_of(timings), layout_of(scaled, timings)

    def cost_with(tank: int, full: bool, room: float) -> float:
        _check(control, "the tanks")
        low, high = list(scaled.low), list(scaled.high)
        high[tank], low[tank] = (high[tank] + room, low[tank]) if full else (high[tank], low[tank] - room)
        timing = SequenceLP(replace(scaled, low=low, high=high), phases, layout).cheapest()
        return timing.objective if timing else nan

    with suppress(UndecidedError):
        cost = cost_with(0, True, 0.0) if limits else nan
        for name, full in limits:
            tank = names.index(name)
            if (price := (cost - cost_with(tank, full, ROOM)) / ROOM) > NO_PRICE:
                prices[name, full] = price * scaled.cost_unit / scaled.amount_units[tank]
    return prices


def savings_with_room(case: Case, result: Result, tanks: Sequence[str], control: Control) -> dict[str, Enlarged]:
    """By a short search from this schedule. What such a search gains on the plant as it is does not count."""

    def cost_on(variant: Case, subject: str) -> float:
        _check(control, subject)
        search = SearchOptions(fixed=case.fixed, start=result.schedule, may_compile=False)
        outcome = solve_auto(variant.plant, search, Control(SECONDS_FOR_A_TANK, WORK_FOR_A_TANK, control.cancel))
        replays = (replay(variant.plant, proposal.schedule) for proposal in outcome.proposals[:1])
        return min([result.objective or 0.0, *(replayed.cost for replayed in replays if not replayed.faults)])

    cost = (result.objective or 0.0) if result.status == "optimal" or not tanks else cost_on(case, "the schedule")
    savings = {}
    for name in tanks:
        size = moved(case.plant.tanks[name].max, LARGER * case.plant.tanks[name].max, LARGEST_NUMBER)
        larger = case.changed([put(case.path("tanks", name, "max"), size)])
        savings[name] = Enlarged(size, max(cost - cost_on(larger, f"tank {name}"), 0.0))
    return savings
