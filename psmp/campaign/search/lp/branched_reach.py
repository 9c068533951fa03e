"""How long phases that do not fit can last under the shop floor's rules.

A timing that breaks one of them is good until then. So each branch gives a reach, and the longest of those is kept.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from psmp.campaign.scaled.breaches import Breach, breaches
from psmp.campaign.scaled.constants import INSTANT, TIME_DIGITS
from psmp.campaign.scaled.holding import held
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.lp.branching import Branching
from psmp.campaign.search.lp.event_order_search import RetimeResult, best_in_any_order
from psmp.campaign.search.lp.snapping import shifted
from psmp.campaign.search.lp.solution import LPSolution

SHARE_FOR_REACH = 0.3
"""The reach only shows how far a draft has got, so it takes just this share of the work."""


class _Reach(NamedTuple):
    result: RetimeResult

    @property
    def timing(self) -> PlantTiming:
        return self.result.solution.timing

    @property
    def objective(self) -> float:
        return -self.result.solution.end - self.result.fits


def longest_reach(scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, most_work: float) -> RetimeResult:
    """Return the run lengths that last longest with no breach. They may turn out to fit after all."""
    reaches: list[RetimeResult] = []

    def solve(branch: Sequence[Phases], _: PlantTiming) -> _Reach:
        moved = shifted(scaled, branch, guess)
        return _Reach(best_in_any_order(scaled, branch, moved.timing if moved else guess, thorough=False))

    def cut_short(reach: _Reach, breach: Breach) -> None:
        solution = _until(reach.result.solution, breach.time)
        reaches.append(RetimeResult(solution, fits=False, exhaustive=False, obstacle=breach))

    # If the guess keeps the rules, then with its choices held only a tank can stop it.
    first = None if breaches(scaled, guess) else solve(held(scaled, phases, guess), guess)
    best = None if first is None or breaches(scaled, first.timing) else first
    if unbroken := Branching(scaled, solve, SHARE_FOR_REACH * most_work, best, cut_short).run(phases, guess):
        reaches.append(replace(unbroken.result, exhaustive=False))
    return max(reaches, key=_rank)


def _rank(reach: RetimeResult) -> tuple[bool, float, bool, bool]:
    """Of those that last equally long, one with a tank or a rule to blame is best."""
    return reach.fits, round(reach.solution.end, TIME_DIGITS), bool(reach.solution.limit), bool(reach.obstacle)


def _until(solution: LPSolution, end: float) -> LPSolution:
    end = min(end, solution.end)
    timing = {}
    for number, of_stage in solution.timing.items():
        begun = bisect_left(of_stage.switches, end - INSTANT) + 1
        timing[number] = StageTiming(of_stage.schemes[:begun], (*of_stage.moments[:begun], end), of_stage.levels)
    events = [
        (time, event)
        for time, event in zip(solution.event_times, solution.event_order, strict=True)
        if time < end - INSTANT
    ]
    event_order = tuple(event for _, event in events)
    times = [time for time, _ in events]
    return LPSolution(event_order, end, timing, -end, limit=None, next_event_order=event_order, event_times=times)
