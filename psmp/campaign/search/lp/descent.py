"""From one layout to cheaper ones, by letting coinciding moments pass each other."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from psmp.campaign.search.lp.line import INSTANT, Phases
from psmp.campaign.search.lp.move_limits import local_optimum
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import Layout, Timing
from psmp.solver.lp import UndecidedError, work_done

MOST_EFFORT = 2000  # units of work over all the LPs of one descent or climb: a second or two
TIE = 1e-9  # costs that differ by less than this share are equal
STALLS_TO_TURN = 3  # LPs in a row that gain nothing, after which runs lean the other way


def descend(
    scaled: ScaledPlant,
    orders: Sequence[Phases],
    layout: Layout,
    should_stop: Callable[[], bool] = lambda: False,
    elastic: bool = False,
    guess: Timings | None = None,
    most_effort: float = MOST_EFFORT,
) -> Timing | None:
    """The cheapest lengths in a full layout, or in a neighbouring one; if elastic, those that break limits least.

    Where stock always counts, it is the local optimum that is reached from the valid timing nearest to the `guess`.
    An LP that is given up ends the descent with the best so far.
    """
    last_work = work_done() + most_effort

    def is_over() -> bool:
        return work_done() >= last_work or should_stop()

    best = None
    with suppress(UndecidedError):
        if scaled.is_quadratic and not elastic and (decided := _pricing_decided(scaled, orders)).is_quadratic:
            lp = SequenceLP(decided, orders, layout)
            targets = {stage: dict(enumerate(timed.moments[1:-1], 1)) for stage, timed in (guess or {}).items()}
            start = lp.nearest(targets) if targets else lp.cheapest()
            return start and local_optimum(decided, orders, start, is_over)
        if scaled.counted and scaled.prices and not elastic:
            return _across_period_ends(scaled, orders, layout, is_over)
        while timing := SequenceLP(scaled, orders, layout, elastic=elastic).cheapest():
            if best and not _is_cheaper(timing, best, INSTANT if elastic else 0.0):
                break
            best, layout = timing, timing.relaxed
            if layout == timing.layout or is_over() or (elastic and timing.objective < INSTANT):
                break
    return best


def _across_period_ends(
    scaled: ScaledPlant, orders: Sequence[Phases], layout: Layout, is_over: Callable[[], bool]
) -> Timing | None:
    """Stock costs the same wherever a run lies within a period, so runs are leant against its ends and let past."""
    best, stalled, direction = None, 0, 1.0
    with suppress(UndecidedError):
        while timing := SequenceLP(scaled, orders, layout).leaning(direction):
            if best is None or _is_cheaper(timing, best):
                best, stalled = timing, 0
            elif (stalled := stalled + 1) == STALLS_TO_TURN:
                direction = -direction
            if stalled == 2 * STALLS_TO_TURN or is_over():
                break
            is_last_try = (stalled + 1) % STALLS_TO_TURN == 0
            layout = [*timing.alike()][-1] if is_last_try else timing.relaxed
    return best


def _is_cheaper(timing: Timing, best: Timing, margin: float = 0.0) -> bool:
    return timing.objective < best.objective - TIE * abs(best.objective) - margin


def _pricing_decided(scaled: ScaledPlant, orders: Sequence[Phases]) -> ScaledPlant:
    """A stock that a stage without an order has a hand in is not known from moment to moment, and goes unpriced."""
    undecided = {tank for line, order in zip(scaled.lines, orders, strict=True) if not order for tank in line.tanks}
    if undecided.isdisjoint(scaled.prices):
        return scaled
    return replace(scaled, prices={tank: prices for tank, prices in scaled.prices.items() if tank not in undecided})
