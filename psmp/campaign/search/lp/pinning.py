"""The runs that were fixed by hand, laid over an order that was found."""

from psmp.campaign.search.lp.line import REST, Entry, Line, Phases, RunSequence, Timed


def pinned_phases(line: Line, timed: Timed | None, fixed: RunSequence) -> Phases:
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
