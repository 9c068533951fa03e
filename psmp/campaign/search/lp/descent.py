"""A local search from one event order to cheaper ones, which lets coinciding events pass each other."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from psmp.campaign.scaled.constants import COST_TIE, INSTANT
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.events import EventOrder
from psmp.campaign.search.lp.move_limits import local_optimum
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.solution import LPSolution
from psmp.solver.lp import UndecidedError, counting_work, log_undecided

logger = logging.getLogger(__name__)

WORK_PER_DESCENT = 2000
"""All the LPs of one descent may take this much work, which is a second or two."""
STALLS_TO_TURN = 3
"""After so many LPs in a row that gain nothing, runs are pushed the other way."""


def descend(
    scaled: ScaledPlant,
    phases: Sequence[Phases],
    event_order: EventOrder,
    should_stop: Callable[[], bool] = lambda: False,
    *,
    elastic: bool = False,
    guess: PlantTiming | None = None,
    work_limit: float = WORK_PER_DESCENT,
) -> LPSolution | None:
    """Return the cheapest run lengths in this whole event order or a neighbouring one, if there are valid ones.

    If `elastic`, return those that break the limits least. Where stock always counts, return the local optimum that is
    reached from the valid timing nearest to the `guess`.
    """
    with counting_work(work_limit) as work:

        def is_over() -> bool:
            return work.is_spent() or should_stop()

        if scaled.is_quadratic and not elastic:
            decided = _without_undecided_prices(scaled, phases)
            if decided.is_quadratic:
                start = _valid_start(decided, phases, event_order, guess)
                return local_optimum(decided, phases, start, is_over) if start else None
        if scaled.counted and scaled.prices and not elastic:
            return _across_period_ends(scaled, phases, event_order, is_over)
        return _along_dual_values(scaled, phases, event_order, is_over, elastic)


def _valid_start(
    scaled: ScaledPlant, phases: Sequence[Phases], event_order: EventOrder, guess: PlantTiming | None
) -> LPSolution | None:
    targets = {number: dict(enumerate(timing.switches, 1)) for number, timing in (guess or {}).items()}
    try:
        lp = SequenceLP(scaled, phases, event_order)
        return lp.nearest(targets) if targets else lp.cheapest()
    except UndecidedError as error:
        log_undecided(logger, error, "these sequences are left without run lengths")
        return None


def _along_dual_values(
    scaled: ScaledPlant, phases: Sequence[Phases], event_order: EventOrder, is_over: Callable[[], bool], elastic: bool
) -> LPSolution | None:
    best = None
    try:
        while solution := SequenceLP(scaled, phases, event_order, elastic=elastic).cheapest():
            if best and not _is_cheaper(solution, best, margin=INSTANT if elastic else 0.0):
                break
            best = solution
            event_order = solution.next_event_order
            is_mended = elastic and solution.objective < INSTANT
            if event_order == solution.event_order or is_over() or is_mended:
                break
    except UndecidedError as error:
        log_undecided(logger, error, "the descent ends with what it has")
    return best


def _across_period_ends(
    scaled: ScaledPlant, phases: Sequence[Phases], event_order: EventOrder, is_over: Callable[[], bool]
) -> LPSolution | None:
    """Push the runs against the ends of their periods, and let them past.

    Counted stock costs the same wherever a run lies within a period, so no dual value would lead there.
    """
    best = None
    stalls = 0
    late = True
    try:
        while solution := SequenceLP(scaled, phases, event_order).cheapest_justified(late):
            if best is None or _is_cheaper(solution, best):
                best = solution
                stalls = 0
            else:
                stalls += 1
                if stalls == STALLS_TO_TURN:
                    late = not late
            if stalls == 2 * STALLS_TO_TURN or is_over():
                break
            is_last_try = (stalls + 1) % STALLS_TO_TURN == 0
            event_order = list(solution.equivalent_event_orders())[-1] if is_last_try else solution.next_event_order
    except UndecidedError as error:
        log_undecided(logger, error, "the descent ends with what it has")
    return best


def _is_cheaper(solution: LPSolution, best: LPSolution, margin: float = 0.0) -> bool:
    return solution.objective < best.objective - COST_TIE * abs(best.objective) - margin


def _without_undecided_prices(scaled: ScaledPlant, phases: Sequence[Phases]) -> ScaledPlant:
    """Leave unpriced the tanks of stages that have no phases, since their stocks are not known between moments."""
    undecided: set[int] = set()
    for stage, of_stage in zip(scaled.stages, phases, strict=True):
        if not of_stage:
            undecided |= stage.tanks
    if undecided.isdisjoint(scaled.prices):
        return scaled
    return replace(scaled, prices={tank: prices for tank, prices in scaled.prices.items() if tank not in undecided})
