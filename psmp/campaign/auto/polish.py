"""The whole-plant LP, applied to a schedule that was found some other way."""

from collections.abc import Callable, Sequence

from psmp.campaign.timing.flowsheet import Flowsheet, Timings
from psmp.campaign.timing.line import INSTANT, REST, Entry, Line, Order, Phases, Timed
from psmp.campaign.timing.retime import descend, layout_of
from psmp.solver.lp import UndecidedError


def polished(
    sheet: Flowsheet, fixed: Sequence[Order], timings: Timings, should_stop: Callable[[], bool], mend: bool = False
) -> Timings | None:
    """The same orders with their cheapest valid lengths, if such lie nearby. `mend` first undoes broken limits."""
    orders = [_phases(line, timings.get(stage), fixed[stage]) for stage, line in enumerate(sheet.lines)]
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


def _phases(line: Line, timed: Timed | None, fixed: Order) -> Phases:
    """None at all if the order breaks a rule, or does not begin as was fixed."""
    if timed is None:
        return ()
    order, pins = list[Entry](), list(fixed)
    for entry in timed.order:
        is_pinned = pins and pins[0].scheme == entry.scheme
        if pins and not is_pinned and (entry.scheme != REST or (not order and pins[0].scheme == line.running)):
            return ()
        order.append(pins.pop(0) if is_pinned else entry)
    if pins or not all(line.may_follow(before, after) for before, after in line.changeovers(timed.schemes)):
        return ()
    return line.phases(tuple(order))
