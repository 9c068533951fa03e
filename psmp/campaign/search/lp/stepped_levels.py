"""Levels that change only at steps. The sequence LP lets them change at any event, so they are found again here.

With the switches fixed and a moment at every step, the spans' lengths are known, and to keep a level is linear.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from psmp.campaign.scaled.breaches import breaches, step_at
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.formulation import Formulation
from psmp.campaign.search.lp.reading import read_solution
from psmp.campaign.search.lp.solution import LPSolution


def has_stepped_levels(scaled: ScaledPlant) -> bool:
    return any(stage.step and any(map(stage.is_flexible, stage.schemes)) for stage in scaled.stages)


def with_stepped_levels(scaled: ScaledPlant, phases: Sequence[Phases], solution: LPSolution) -> LPSolution | None:
    """If levels are all that a whole solution has wrong, return it with valid ones, or None if its times allow none."""
    broken = breaches(scaled, solution.timing) if has_stepped_levels(scaled) else []
    if not broken or broken[0].has_every_way:
        return solution
    finer = scaled.with_period_ends(_steps_near_events(scaled, solution))
    lp = Formulation(
        finer, phases, event_order_of(finer, solution.timing), may_skip=False, elastic=False, loose=None, traced=()
    )
    lp.require_whole_schedule()
    for number, switches in lp.switches.items():
        for moment, time in zip(switches, solution.timing[number].moments, strict=True):
            lp.program.low[moment] = lp.program.high[moment] = time
    for number in lp.switches:
        _keep_levels_between_steps(lp, number)
    optimum = lp.program.minimise(lp.cost)
    if optimum is None:
        return None
    found = read_solution(lp, optimum).timing
    return replace(solution, timing=_settled(scaled, found))


def _steps_near_events(scaled: ScaledPlant, solution: LPSolution) -> set[float]:
    """Return the steps on both sides of each event. Between two events, no level has a reason to change."""
    steps: set[float] = set()
    for stage in scaled.stages:
        for time in solution.event_times if any(map(stage.is_flexible, stage.schemes)) and stage.step else ():
            after = bisect_left(stage.grid, stage.clock(time) - INSTANT)
            steps.update(map(stage.time_at, stage.grid[max(after - 1, 0) : after + 1]))
    return steps


def _keep_levels_between_steps(lp: Formulation, number: int) -> None:
    stage, times = lp.scaled.stages[number], lp.program.low
    spans = ((mix, times[mix.moment + 1] - times[mix.moment]) for mix in lp.flows.level_mixes[number])
    for (before, first), (after, second) in pairwise(span for span in spans if span[1] > INSTANT) if stage.step else ():
        if step_at(stage, stage.clock(times[after.moment])) is None:
            # A span's level is the sum of its modes' levels times their shares of it.
            weights = [level / first for level in before.levels.values()]
            weights += [-level / second for level in after.levels.values()]
            lp.program.row([*before.levels, *after.levels], weights, 0.0, 0.0)


def _settled(scaled: ScaledPlant, timing: PlantTiming) -> dict[int, StageTiming]:
    """Drop the changes of level between steps, which are mere rounding."""
    settled = {}
    for number, of_stage in timing.items():
        stage = scaled.stages[number]
        levels = (
            each for each in of_stage.levels if not stage.step or step_at(stage, stage.clock(each[0])) is not None
        )
        settled[number] = of_stage._replace(levels=tuple(levels))
    return settled
