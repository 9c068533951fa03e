"""Why this schedule? What ends each run, and which stages and tanks hold the cost up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from psmp.campaign.diagnosis import Case
from psmp.campaign.insight.cost_drivers import (
    LARGER,
    Enlarged,
    Prices,
    StageFloor,
    limit_prices,
    savings_with_room,
    stage_floors,
)
from psmp.campaign.insight.run_ends import RunEnd, run_ends, touches
from psmp.campaign.plant import Plant
from psmp.campaign.recovery import recovering
from psmp.campaign.replay import Replay
from psmp.campaign.result import Result, fixed_runs_of
from psmp.errors import PsmpError
from psmp.files.results import CLOSED_GAP
from psmp.solver.control import Control

MOST_TANKS = 10
MOST_ENLARGED = 5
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
    """Those that end a run or cost something, the tightest first."""


def reasons_for(result: Result, control: Control) -> Reasons:
    assert result.replay
    if result.facts or recovering(result.plant):
        raise PsmpError("WHY needs stocks that follow from the plant's file and keep within limits from the start")
    plant, case = result.plant, Case(result.plant, fixed_runs_of(result))
    tight = touches(plant, result.replay)
    ends, floors = run_ends(plant, result.replay, tight, case.fixed), stage_floors(case, control)
    # A tank weighs as much as the change-overs after the runs that it ends.
    weights = {touch.tank: 0.0 for touch in tight}
    for of_stage in ends.values():
        for end, following in pairwise(of_stage):
            if end.touch:
                weights[end.touch.tank] += following.run.changeover_cost
    forcing = {forced.tank for floor in floors.values() for forced in floor.runs}
    ranked = sorted(weights, key=lambda name: (name not in forcing, -weights[name]))[:MOST_TANKS]
    limits = dict.fromkeys((touch.tank, touch.side == "max") for touch in tight if touch.tank in ranked)
    if sum(map(len, ends.values())) > MOST_RUNS_PRICED:
        limits = {}
    prices = limit_prices(case, result.schedule, limits, control)
    full = [name for name in ranked if (name, True) in limits]
    enlarged = savings_with_room(case, result, full[:MOST_ENLARGED], control)

    def worth(name: str) -> float:
        """Of the same share more room at either limit."""
        lower = prices.get((name, False), 0.0) * LARGER * (plant.tanks[name].final or plant.tanks[name].min)
        return max(lower, enlarged[name].saving if name in enlarged else 0.0)

    ending = {end.touch.tank for of_stage in ends.values() for end in of_stage if end.touch}
    tanks = [name for name in ranked if name in ending or worth(name) > CLOSED_GAP * result.replay.cost]
    return Reasons(plant, result.replay, ends, floors, prices, enlarged, sorted(tanks, key=worth, reverse=True))
