"""Run lengths where stock always counts, by successive linear programming with move limits.

The cost is quadratic in the times and need not be convex, so what this finds is a local optimum and proves nothing.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.linearised import TrustRegion, cheapest_within
from psmp.campaign.search.lp.solution import Breakpoint, LPSolution
from psmp.solver.lp import UndecidedError, log_undecided

logger = logging.getLogger(__name__)

MOST_STEPS = 80
LEAST_PROMISE = 1e-5
"""A step must promise to gain this share of the cost."""
POOR_STEP, SHRINK_ALL = 0.2, 0.4
"""If a step gains less than that share of its promise, all limits are multiplied by this factor."""
GOOD_STEP, GROW_ALL = 0.7, 2.0
"""If a step gains more than that share of its promise, all limits are multiplied by this factor."""
SHRINK_ONE = 0.5
"""The limit of a breakpoint that turned back is multiplied by this."""
FULL_MOVE, GROW_ONE = 0.9, 1.3
"""If a breakpoint moved by more than that share of its limit, the limit is multiplied by this factor."""
NARROWEST_LIMIT = 0.02
"""One breakpoint's limit is at least this share of the others'."""


class _MoveLimits:
    """Each breakpoint of a stock has a limit of its own, since the cost is nearly a sum of one term for each."""

    def __init__(self, scaled: ScaledPlant, timing: PlantTiming) -> None:
        self.radius = 1.0
        """The factor of all limits."""
        self._mean_phase = 1 / min(len(stage_timing.schemes) for stage_timing in timing.values())
        self._swings: dict[int, float] = {}
        """For each tank, half of what a phase of mean length can put in or take out."""
        for number, stage_timing in timing.items():
            for scheme in set(stage_timing.schemes):
                for tank, rate in scaled.stages[number].flows(scheme, 1.0).items():
                    swing = abs(rate) / len(stage_timing.schemes) / 2
                    self._swings[tank] = max(self._swings.get(tank, 0.0), swing)
        self._factors: dict[Breakpoint, float] = {}
        self._last_moves: dict[Breakpoint, float] = {}

    def around(self, timing: PlantTiming) -> TrustRegion:
        return TrustRegion(timing, self.radius * self._mean_phase, self._limit_of)

    def _limit_of(self, point: Breakpoint) -> float:
        return self.radius * self._swings.get(point.tank, 1.0) * self._factors.get(point, 1.0)

    def adapt_each(self, step: LPSolution) -> None:
        """Narrow the limit of a breakpoint that turned back, and widen that of one that went as far as it could."""
        for point, move in step.moves.items():
            if abs(move) <= INSTANT:
                continue
            factor = self._factors.get(point, 1.0)
            if move * self._last_moves.get(point, 0.0) < 0:
                factor *= SHRINK_ONE
            elif abs(move) > FULL_MOVE * self._limit_of(point):
                factor *= GROW_ONE
            self._factors[point] = min(max(factor, NARROWEST_LIMIT), 1.0)
            self._last_moves[point] = move

    def adapt_all(self, gained: float, promised: float) -> None:
        if gained < POOR_STEP * promised:
            self.radius *= SHRINK_ALL
        elif gained > GOOD_STEP * promised:
            self.radius *= GROW_ALL


def local_optimum(
    scaled: ScaledPlant, phases: Sequence[Phases], start: LPSolution, should_stop: Callable[[], bool]
) -> LPSolution:
    """Return a solution that is no dearer than the start, which must be valid."""
    best = _with_true_cost(scaled, start)
    limits = _MoveLimits(scaled, start.timing)
    untried = best.equivalent_event_orders()
    event_order = next(untried)
    for _ in range(MOST_STEPS):
        if should_stop() or limits.radius < INSTANT:
            break
        try:
            estimate = cheapest_within(scaled, phases, event_order, limits.around(best.timing))
        except UndecidedError as error:
            log_undecided(logger, error, "the best run lengths so far stand")
            break
        if estimate is None:
            break
        step = _with_true_cost(scaled, estimate)
        promised = best.objective - estimate.objective
        gained = best.objective - step.objective
        if promised <= LEAST_PROMISE * best.objective:
            following = next(untried, None)
            if following is None:
                return step if gained > 0 else best
            event_order = following
            continue
        if gained > 0:
            limits.adapt_each(step)
            best = step
            untried = step.equivalent_event_orders()
            event_order = next(untried)
        limits.adapt_all(gained, promised)
    return best


def _with_true_cost(scaled: ScaledPlant, solution: LPSolution) -> LPSolution:
    """Put the true cost, change-overs aside, in place of the program's estimate."""
    return replace(solution, objective=solution.operating_cost + scaled.stock_cost_of(solution.timing))
