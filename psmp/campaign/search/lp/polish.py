"""The whole-plant LP, applied to a schedule that was found some other way."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from psmp.campaign.search.lp.descent import MOST_EFFORT, descend
from psmp.campaign.search.lp.line import INSTANT, Phases, RunSequence
from psmp.campaign.search.lp.retime import layout_of
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.solver.lp import stopping_when

HUGE_PRICE = 1e6  # in the plant's unit of cost, for a whole tank
MARGIN = 4e-9  # of a tank: beyond the LP's tolerance, and far within the replay's
MARGINS_COST = 1e-7  # at the most, as a share of the whole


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
    orders = scaled.phases_keeping(fixed, timings)
    if not all(orders) or scaled.broken_at_start or scaled.overfull_at_start:
        return None
    layout, careful = layout_of(scaled, timings), with_margins(scaled)
    with stopping_when(should_stop):
        if mend:
            mended = descend(scaled, orders, layout, should_stop, elastic=True, most_effort=most_effort)
            if mended is None or mended.objective > INSTANT:
                return None
            layout = mended.layout
        timing = descend(careful, orders, layout, should_stop, guess=timings, most_effort=most_effort)
    most = scaled.cost_of(timings) * (1 if careful is scaled else 1 + MARGINS_COST)
    if timing and scaled.cost_of(timing.stages) > most and _is_valid(scaled, orders, timings):
        return timings
    return timing.stages if timing else None


def with_margins(scaled: ScaledPlant) -> ScaledPlant:
    """Stocks whose lack has a huge price are kept a hair above the mark, where no one's rounding can cost anything."""
    dear = {
        tank
        for tank, prices in scaled.prices.items()
        if max(prices.backlog, prices.safety, prices.shortfall) > HUGE_PRICE
    }
    if not dear:
        return scaled
    return replace(scaled, initial=[level - MARGIN * (tank in dear) for tank, level in enumerate(scaled.initial)])


def _is_valid(scaled: ScaledPlant, orders: Sequence[Phases], timings: Timings) -> bool:
    for stage, (line, phases) in enumerate(zip(scaled.lines, orders, strict=True)):
        lengths = np.diff([line.clock(moment) for moment in timings[stage].moments])
        least = [*(phase.least for phase in phases[:-1]), phases[-1].least_if_last]
        if (lengths + INSTANT < least).any() or (lengths - INSTANT > [phase.most for phase in phases]).any():
            return False
    tanks = range(len(scaled.low))
    return all(excess <= INSTANT for _, excess in StockCurves(scaled, timings, tanks).excesses(tanks))
