"""The whole-plant LP, applied to a schedule that was found some other way."""

from collections.abc import Callable, Sequence

from psmp.campaign.search.lp.line import INSTANT, RunSequence
from psmp.campaign.search.lp.pinning import pinned_phases
from psmp.campaign.search.lp.retime import descend, layout_of
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.solver.lp import UndecidedError


def polished(
    scaled: ScaledPlant,
    fixed: Sequence[RunSequence],
    timings: Timings,
    should_stop: Callable[[], bool],
    mend: bool = False,
) -> Timings | None:
    """The same orders with their cheapest valid lengths, if such lie nearby. `mend` first undoes broken limits."""
    orders = [pinned_phases(line, timings.get(stage), fixed[stage]) for stage, line in enumerate(scaled.lines)]
    if not all(orders):
        return None
    layout = layout_of(scaled, timings)
    try:
        if mend:
            mended = descend(scaled, orders, layout, should_stop, elastic=True)
            if mended is None or mended.objective > INSTANT:
                return None
            layout = mended.layout
        timing = descend(scaled, orders, layout, should_stop)
    except UndecidedError:
        return None
    return timing.stages if timing else None
