"""Event orders: the succession in which the stages switch and the periods end.

The sequence LP has a *moment* for each event. Moment 0 is time 0, moment k is the k-th event, and one more moment
is the end.
"""

from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming

PERIOD_END = -1
"""This event ends a period. Any other event is the number of a stage, which goes on to its next phase."""

EventOrder = tuple[int, ...]


def event_order_of(scaled: ScaledPlant, timing: PlantTiming) -> EventOrder:
    events = [(end, PERIOD_END) for end in scaled.period_ends[:-1]]
    events += [(time, number) for number, stage_timing in timing.items() for time in stage_timing.switches]
    return tuple(event for _, event in sorted(events))


def periods_of_moments(event_order: EventOrder) -> list[int]:
    """Return each moment's period, and that of the end once more. A period's end belongs to the period that it ends."""
    periods = [0, 0]
    for event in event_order:
        periods.append(periods[-1] + 1 if event == PERIOD_END else periods[-1])
    return [*periods, periods[-1]]
