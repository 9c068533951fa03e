"""The whole-plant LP, applied to a schedule that was found some other way."""

from collections.abc import Callable, Sequence

from psmp.campaign.timing.flowsheet import Flowsheet, Timings
from psmp.campaign.timing.line import INSTANT, Order
from psmp.campaign.timing.pinning import pinned_phases
from psmp.campaign.timing.retime import descend, layout_of
from psmp.solver.lp import UndecidedError


def polished(
    sheet: Flowsheet, fixed: Sequence[Order], timings: Timings, should_stop: Callable[[], bool], mend: bool = False
) -> Timings | None:
    """The same orders with their cheapest valid lengths, if such lie nearby. `mend` first undoes broken limits."""
    orders = [pinned_phases(line, timings.get(stage), fixed[stage]) for stage, line in enumerate(sheet.lines)]
    if not all(orders):
        return None
    layout = layout_of(sheet, timings)
    try:
        if mend:
            mended = descend(sheet, orders, layout, should_stop, elastic=True)
            if mended is None or mended.objective > INSTANT:
                return None
            layout = mended.layout
        timing = descend(sheet, orders, layout, should_stop)
    except UndecidedError:
        return None
    return timing.stages if timing else None
