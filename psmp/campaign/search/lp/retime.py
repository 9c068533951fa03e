"""Run lengths for given sequences, under all rules.

Under the shop floor's rules the guess is first snapped to them and held there, which is all that a large plant has
time for. A branch and bound then looks for cheaper steps, batches and turns.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.lp.branched_reach import longest_reach
from psmp.campaign.search.lp.branching import Branching
from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.event_order_search import RetimeResult, best_in_any_order, has_few_event_orders
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.rule_keeping import nearest_valid, solve_held
from psmp.campaign.search.lp.snapping import shifted, snapped
from psmp.campaign.search.lp.solution import LPSolution
from psmp.campaign.search.lp.stepped_levels import has_stepped_levels, with_stepped_levels
from psmp.solver.lp import is_stopped

__all__ = ["RetimeResult", "matching_starts", "retime"]

WORK_TO_BRANCH, WORK_TO_BRANCH_QUICKLY = 1000, 150
"""Each search among the branches may take that much work, or this much if it need not be thorough."""
SHARE_PER_START = 0.5
"""The search for a valid timing near one start may take this share of it."""
SHARE_PER_BRANCH = 0.1
"""The descent in one branch may take this share of it."""


def retime(scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, thorough: bool = True) -> RetimeResult:
    """Return the cheapest run lengths if the phases can reach the horizon, or else those that last longest."""
    aligned = {number: _aligned(of_stage, guess.get(number)) for number, of_stage in enumerate(phases) if of_stage}
    if not scaled.has_shop_floor_rules:
        return best_in_any_order(scaled, phases, aligned, thorough)
    most_work = WORK_TO_BRANCH if thorough else WORK_TO_BRANCH_QUICKLY
    start, is_exhaustive = snapped(scaled, phases, aligned)
    if start is not None or not is_exhaustive:
        best = _cheapest_held(scaled, phases, start) if start is not None else None
        best = best or _any_valid(scaled, phases, _starts(scaled, phases, aligned, start, thorough), most_work)
        best, is_exhaustive = _cheapest_branch(scaled, phases, start or aligned, best, most_work)
        if best:
            return RetimeResult(best, fits=True, exhaustive=is_exhaustive)
    reach = longest_reach(scaled, phases, start or aligned, most_work)
    return reach if reach.fits else replace(reach, exhaustive=is_exhaustive)


def _starts(
    scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, on_time: PlantTiming | None, thorough: bool
) -> Iterator[PlantTiming]:
    """Yield timings to search from: the snapped guess, the guess itself, and one that keeps the limits of tanks."""
    if on_time:
        yield on_time
    if thorough:
        yield guess
        moved = shifted(scaled, phases, guess)
        relaxed = best_in_any_order(scaled, phases, moved.timing if moved else guess, thorough)
        if relaxed.fits:
            yield relaxed.solution.timing


def _any_valid(
    scaled: ScaledPlant, phases: Sequence[Phases], starts: Iterable[PlantTiming], most_work: float
) -> LPSolution | None:
    for start in starts:
        if valid := nearest_valid(scaled, phases, start, SHARE_PER_START * most_work):
            return _cheapest_held(scaled, phases, valid.timing) or _priced(scaled, valid)
    return None


def _cheapest_held(scaled: ScaledPlant, phases: Sequence[Phases], start: PlantTiming) -> LPSolution | None:
    solution = solve_held(scaled, phases, start, lambda held: _descend_from(scaled, held, start, WORK_TO_BRANCH))
    return solution and _priced(scaled, solution)


def _priced(scaled: ScaledPlant, solution: LPSolution) -> LPSolution:
    """Give a solution its whole cost as its objective. Where a stage has no phases, only the LP knows a cost."""
    has_every_stage = len(solution.timing) == len(scaled.stages)
    return replace(solution, objective=scaled.cost_of(solution.timing)) if has_every_stage else solution


def _descend_from(
    scaled: ScaledPlant, phases: Sequence[Phases], start: PlantTiming, work_limit: float
) -> LPSolution | None:
    """The start keeps the phases' lengths and lags, but may break the limits of tanks."""
    event_order = event_order_of(scaled, start)
    if solution := descend(scaled, phases, event_order, is_stopped, guess=start, work_limit=work_limit):
        return solution
    mended = descend(scaled, phases, event_order, is_stopped, elastic=True, work_limit=work_limit)
    if mended is None or mended.objective > INSTANT:
        return None
    return descend(scaled, phases, mended.event_order, is_stopped, guess=start, work_limit=work_limit)


def _cheapest_branch(
    scaled: ScaledPlant, phases: Sequence[Phases], start: PlantTiming, best: LPSolution | None, most_work: float
) -> tuple[LPSolution | None, bool]:
    """Return the cheapest solution, which may be the best so far, and whether nothing was left untried."""
    tries_every_order = has_few_event_orders(scaled, phases)

    def solve(branch: Sequence[Phases], near: PlantTiming) -> LPSolution | None:
        moved = shifted(scaled, branch, near)
        if moved is None:
            return None
        if not tries_every_order:
            solution = _descend_from(scaled, branch, moved.timing, SHARE_PER_BRANCH * most_work)
        else:
            found = best_in_any_order(scaled, branch, moved.timing, thorough=True)
            solution = found.solution if found.fits else None
        solution = solution and with_stepped_levels(scaled, branch, solution)
        return solution and _priced(scaled, solution)

    search = Branching(scaled, solve, most_work, best)
    search.run(phases, best.timing if best else start)
    return search.best, search.is_exhaustive and tries_every_order and not has_stepped_levels(scaled)


def matching_starts(schemes: Sequence[int], earlier: StageTiming) -> dict[int, float]:
    """Return when each phase but the first began in an earlier timing, for the phases that this has too."""
    starts = {}
    for old, new, size in SequenceMatcher(None, earlier.schemes, schemes, autojunk=False).get_matching_blocks():
        for offset in range(size):
            starts[new + offset] = earlier.moments[old + offset]
    starts.pop(0, None)
    return starts


def _aligned(phases: Phases, earlier: StageTiming | None) -> StageTiming:
    """Guess the phases' times. Those that the earlier timing has too start as they did, and the rest evenly between."""
    schemes = tuple(phase.scheme for phase in phases)
    known = {0: 0.0, len(phases): 1.0}
    if earlier:
        known |= matching_starts(schemes, earlier)
    positions = sorted(known)
    moments = np.interp(range(len(phases) + 1), positions, [known[position] for position in positions])
    return StageTiming(schemes, tuple(moments.tolist()))
