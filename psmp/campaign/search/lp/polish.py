"""Polishing: the whole plant's sequence LP, applied to a schedule that was found in some other way."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.phases import Phases, RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.descent import WORK_PER_DESCENT, descend
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.solver.lp import stopping_when

HUGE_PRICE = 1e6
"""If lacking a whole tank costs more than this, then rounding could cost something too."""
MARGIN = 4e-9
"""Such a tank is kept this much fuller, which is beyond the LP's tolerance and far within the replay's."""
MOST_COST_OF_MARGINS = 1e-7
"""The margins may add this share to a schedule's cost."""


def polished(
    scaled: ScaledPlant,
    fixed: Sequence[RunSequence],
    timing: PlantTiming,
    should_stop: Callable[[], bool],
    *,
    mend: bool = False,
    work_limit: float = WORK_PER_DESCENT,
) -> PlantTiming | None:
    """Return the same sequences with their cheapest valid lengths, if such lie nearby.

    With `mend`, broken limits are undone first. A valid timing never comes back dearer.
    """
    phases = scaled.phases_keeping(fixed, timing)
    if not all(phases) or scaled.fails_at_start:
        return None
    event_order = event_order_of(scaled, timing)
    careful = with_margins(scaled)
    with stopping_when(should_stop):
        if mend:
            mended = descend(scaled, phases, event_order, should_stop, elastic=True, work_limit=work_limit)
            if mended is None or mended.objective > INSTANT:
                return None
            event_order = mended.event_order
        solution = descend(careful, phases, event_order, should_stop, guess=timing, work_limit=work_limit)
    if solution is None:
        return None
    most_cost = scaled.cost_of(timing)
    if careful is not scaled:
        most_cost *= 1 + MOST_COST_OF_MARGINS
    if scaled.cost_of(solution.timing) > most_cost and _is_valid(scaled, phases, timing):
        return timing
    return solution.timing


def with_margins(scaled: ScaledPlant) -> ScaledPlant:
    """Return the plant with a margin on each stock whose lack has a huge price, or itself if it has none."""
    dear = [
        tank
        for tank, prices in scaled.prices.items()
        if max(prices.backlog, prices.safety, prices.shortfall) > HUGE_PRICE
    ]
    if not dear:
        return scaled
    initial = list(scaled.initial)
    for tank in dear:
        initial[tank] -= MARGIN
    return replace(scaled, initial=initial)


def _is_valid(scaled: ScaledPlant, phases: Sequence[Phases], timing: PlantTiming) -> bool:
    for number, (stage, of_stage) in enumerate(zip(scaled.stages, phases, strict=True)):
        lengths = np.diff([stage.clock(moment) for moment in timing[number].moments])
        least = [*(phase.least for phase in of_stage[:-1]), of_stage[-1].least_if_last]
        most = [phase.most for phase in of_stage]
        if (lengths + INSTANT < least).any() or (lengths - INSTANT > most).any():
            return False
    curves = StockCurves(scaled, timing, scaled.tanks)
    return all(excess.amount <= INSTANT for excess in curves.excesses(scaled.tanks))
