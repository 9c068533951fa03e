"""Polishing: the whole plant's sequence LP, applied to a schedule that was found in some other way."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from psmp.campaign.scaled.breaches import breaches
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.phases import Phases, RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.descent import WORK_PER_DESCENT, descend
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.rule_keeping import nearest_valid, solve_held
from psmp.campaign.search.lp.snapping import snapped
from psmp.campaign.search.lp.solution import LPSolution
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.solver.lp import stopping_when

HUGE_PRICE = 1e6
"""If lacking a whole tank costs more than this, then rounding could cost something too."""
MARGIN = 4e-9
"""Such a tank is kept this much fuller, which is beyond the LP's tolerance and far within the replay's."""
MOST_COST_OF_MARGINS = 1e-7
"""The margins may add this share to a schedule's cost."""
SHARE_TO_BRANCH = 0.1
"""Mending may spend this share of its work on other steps, batches and turns than the timing has."""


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

    With `mend`, broken limits and rules are undone first. A valid timing never comes back dearer.
    """
    phases = scaled.phases_keeping(fixed, timing)
    if not all(phases) or scaled.fails_at_start:
        return None
    careful = with_margins(scaled)

    def cheapest_from(start: PlantTiming) -> LPSolution | None:
        def solve(held: Sequence[Phases]) -> LPSolution | None:
            event_order = event_order_of(scaled, start)
            if mend:
                mended = descend(scaled, held, event_order, should_stop, elastic=True, work_limit=work_limit)
                if mended is None or mended.objective > INSTANT:
                    return None
                event_order = mended.event_order
            return descend(careful, held, event_order, should_stop, guess=start, work_limit=work_limit)

        return solve_held(scaled, phases, start, solve)

    with stopping_when(should_stop):
        start = snapped(scaled, phases, timing).timing if breaches(scaled, timing) else timing
        solution = cheapest_from(start) if start else None
        if solution is None and start and scaled.has_shop_floor_rules:
            if _is_valid(scaled, phases, timing):
                return timing
            if mend and (valid := nearest_valid(scaled, phases, timing, SHARE_TO_BRANCH * work_limit)):
                solution = cheapest_from(valid.timing) or valid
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
    return all(excess.amount <= INSTANT for excess in curves.excesses(scaled.tanks)) and not breaches(scaled, timing)
