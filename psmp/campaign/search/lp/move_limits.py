"""Run lengths where stock always counts, by successive linear programming with move limits.

The cost is quadratic in the moments and need not be convex, so what this finds is a local optimum and proves nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from psmp.campaign.search.lp.line import INSTANT, Phases
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import Corner, Neighbourhood, Timing
from psmp.solver.lp import UndecidedError

WORTHWHILE = 1e-5  # the least gain that a step must promise, as a share of the cost
MOST_STEPS = 80
POOR, GOOD = 0.2, 0.7  # shares of the promised gain
RETREAT, ADVANCE = 0.4, 2.0  # factors for all limits after a poor step, and after a good one
TURNED, WENT_ON = 0.5, 1.3  # factors for one corner's limit
LEAST_SHARE = 0.02  # of the other corners' limits


class _MoveLimits:
    """Each corner of a stock has a limit of its own, since the cost is nearly a sum of one term for each corner."""

    def __init__(self, scaled: ScaledPlant, timings: Timings) -> None:
        self.radius = 1.0
        self._shift = 1 / min(len(timed.schemes) for timed in timings.values())
        self._swings: dict[int, float] = {}  # tank -> half of what a phase of mean length can put in or take out
        for stage, timed in timings.items():
            for scheme in set(timed.schemes):
                for tank, rate in scaled.lines[stage].flows(scheme, 1.0).items():
                    self._swings[tank] = max(self._swings.get(tank, 0.0), abs(rate) / len(timed.schemes) / 2)
        self._shares: dict[Corner, float] = {}
        self._moves: dict[Corner, float] = {}

    def around(self, timings: Timings) -> Neighbourhood:
        return Neighbourhood(timings, self.radius * self._shift, self._reach)

    def _reach(self, corner: Corner) -> float:
        return self.radius * self._swings.get(corner.tank, 1.0) * self._shares.get(corner, 1.0)

    def follow(self, step: Timing) -> None:
        """Narrow the limit of a corner that turned back, and widen that of one that went as far as it could."""
        for corner, move in step.moves.items():
            if abs(move) > INSTANT:
                share = self._shares.get(corner, 1.0)
                if move * self._moves.get(corner, 0.0) < 0:
                    share *= TURNED
                elif abs(move) > 0.9 * self._reach(corner):
                    share *= WENT_ON
                self._shares[corner], self._moves[corner] = min(max(share, LEAST_SHARE), 1.0), move


def local_optimum(
    scaled: ScaledPlant, orders: Sequence[Phases], start: Timing, should_stop: Callable[[], bool]
) -> Timing:
    """Never dearer than the start, which must be valid."""
    best, limits = _priced(scaled, start), _MoveLimits(scaled, start.stages)
    untried = best.alike()
    layout = next(untried)
    for _ in range(MOST_STEPS):
        if should_stop() or limits.radius < INSTANT:
            break
        try:
            estimated = SequenceLP(scaled, orders, layout, near=limits.around(best.stages)).cheapest()
        except UndecidedError:
            break
        if estimated is None:
            break
        step = _priced(scaled, estimated)
        promised, gained = best.objective - estimated.objective, best.objective - step.objective
        if promised <= WORTHWHILE * best.objective:
            if (following := next(untried, None)) is None:
                return step if gained > 0 else best
            layout = following
            continue
        if gained > 0:
            limits.follow(step)
            best, untried = step, step.alike()
            layout = next(untried)
        limits.radius *= RETREAT if gained < POOR * promised else ADVANCE if gained > GOOD * promised else 1.0
    return best


def _priced(scaled: ScaledPlant, timing: Timing) -> Timing:
    """With its true cost, change-overs aside, in place of the program's estimate."""
    return replace(timing, objective=timing.operating + scaled.stock_cost_of(timing.stages))
