"""Why this schedule? What ends each run, and which stages, tanks and stores hold the cost up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from psmp.campaign.check.replay import Replay
from psmp.campaign.check.result import Result, fixed_runs_of
from psmp.campaign.explain.diagnosis import Case
from psmp.campaign.explain.why.cost_drivers import (
    LARGER,
    Enlarged,
    Place,
    Prices,
    StageFloor,
    limit_prices,
    savings_with_room,
    stage_floors,
)
from psmp.campaign.explain.why.run_ends import RunEnd, run_ends, touches
from psmp.campaign.model.plant import Plant
from psmp.campaign.search.recovery import recovering
from psmp.errors import PsmpError
from psmp.files.results import CLOSED_GAP
from psmp.solver.budget import Budget

MOST_TANKS = 10
MOST_ENLARGED = 5
SHARE_FOR_FLOORS, SHARE_FOR_PRICES = 0.35, 0.2  # of the time limit, if there is one
MOST_RUNS_PRICED = 250  # the LP of a longer schedule takes seconds


@dataclass(frozen=True)
class Reasons:
    plant: Plant
    replay: Replay
    ends: Mapping[str, Sequence[RunEnd]]
    floors: Mapping[str, StageFloor]
    prices: Prices
    enlarged: Mapping[str, Enlarged]
    tanks: Sequence[str]
    """Those whose limits end a run or cost something, the tightest first."""
    stores: Mapping[str, Enlarged | None]
    """Those that get full, with what more room saved if that was tried."""


def reasons_for(result: Result, budget: Budget) -> Reasons:
    assert result.replay
    if result.facts or recovering(result.plant):
        raise PsmpError("WHY needs stocks that follow from the plant's file and keep within limits from the start")
    plant, case = result.plant, Case(result.plant, fixed_runs_of(result))
    tight = touches(plant, result.replay)
    ends = run_ends(plant, result.replay, tight, case.fixed)
    part = budget.part_of_limits(SHARE_FOR_FLOORS)
    floors = stage_floors(case, replace(part, watcher=budget.watcher))
    stores = list(dict.fromkeys(touch.tank for touch in tight if touch.side == "store"))[:MOST_TANKS]
    tight = [touch for touch in tight if touch.side != "store"]
    # A tank weighs as much as the change-overs after the runs that it ends.
    weights = {touch.tank: 0.0 for touch in tight}
    for of_stage in ends.values():
        for end, following in pairwise(of_stage):
            if end.touch and end.touch.side != "store":
                weights[end.touch.tank] += following.run.changeover_cost
    forcing = {forced.tank for floor in floors.values() for forced in floor.runs}
    ranked = sorted(weights, key=lambda name: (name not in forcing, -weights[name]))[:MOST_TANKS]
    limits = dict.fromkeys((touch.tank, touch.side == "max") for touch in tight if touch.tank in ranked)
    places: list[Place] = [("stores", name) for name in stores[:MOST_ENLARGED]]
    places += [("tanks", name) for name in ranked if (name, True) in limits]
    if sum(map(len, ends.values())) > MOST_RUNS_PRICED:
        limits, places = {}, []
    part = budget.part_of_limits(SHARE_FOR_PRICES)
    prices = limit_prices(case, result.schedule, limits, replace(part, watcher=budget.watcher))
    savings = savings_with_room(case, result, places[:MOST_ENLARGED], budget)
    enlarged = {name: larger for (table, name), larger in savings.items() if table == "tanks"}

    def worth(name: str) -> float:
        """Of the same share more room at either limit."""
        lower = prices.get((name, False), 0.0) * LARGER * (plant.tanks[name].final or plant.tanks[name].min)
        return max(lower, enlarged[name].saving if name in enlarged else 0.0)

    ending = {
        end.touch.tank for of_stage in ends.values() for end in of_stage if end.touch and end.touch.side != "store"
    }
    tanks = [name for name in ranked if name in ending or worth(name) > CLOSED_GAP * result.replay.cost]
    tanks.sort(key=worth, reverse=True)
    full_stores = {name: savings.get(("stores", name)) for name in stores}
    return Reasons(plant, result.replay, ends, floors, prices, enlarged, tanks, full_stores)
