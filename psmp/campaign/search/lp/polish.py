"""The whole-plant LP, applied to a schedule that was found some other way."""

from collections.abc import Callable, Sequence

import numpy as np

from psmp.campaign.search.lp.line import INSTANT, Phases, RunSequence
from psmp.campaign.search.lp.pinning import pinned_phases
from psmp.campaign.search.lp.retime import MOST_EFFORT, descend, layout_of
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.solver.lp import UndecidedError


def polished(
    scaled: ScaledPlant,
    fixed: Sequence[RunSequence],
    timings: Timings,
    should_stop: Callable[[], bool],
    mend: bool = False,
    most_effort: float = MOST_EFFORT,
) -> Timings | None:
    """The same orders with their cheapest valid lengths, if such lie nearby. `mend` first undoes broken limits.

    A valid schedule never comes back dearer.
    """
    orders = [pinned_phases(line, timings.get(stage), fixed[stage]) for stage, line in enumerate(scaled.lines)]
    if not all(orders) or scaled.broken_at_start or scaled.overfull_at_start:
        return None
    layout = layout_of(scaled, timings)
    try:
        if mend:
            mended = descend(scaled, orders, layout, should_stop, elastic=True, most_effort=most_effort)
            if mended is None or mended.objective > INSTANT:
                return None
            layout = mended.layout
        timing = descend(scaled, orders, layout, should_stop, guess=timings, most_effort=most_effort)
    except UndecidedError:
        return None
    if timing and scaled.cost_of(timing.stages) > scaled.cost_of(timings) and _is_valid(scaled, orders, timings):
        return timings
    return timing.stages if timing else None


def _is_valid(scaled: ScaledPlant, orders: Sequence[Phases], timings: Timings) -> bool:
    for stage, (line, phases) in enumerate(zip(scaled.lines, orders, strict=True)):
        lengths = np.diff([line.clock(moment) for moment in timings[stage].moments])
        least = [*(phase.least for phase in phases[:-1]), phases[-1].least_if_last]
        if (lengths + INSTANT < least).any() or (lengths - INSTANT > [phase.most for phase in phases]).any():
            return False
    tanks = range(len(scaled.low))
    return all(excess <= INSTANT for _, excess in StockCurves(scaled, timings, tanks).excesses(tanks))
