"""What a sequence LP finds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from psmp.campaign.scaled.constants import INSTANT, TIME_DIGITS
from psmp.campaign.scaled.timing import StageTiming
from psmp.campaign.search.lp.events import EventOrder

SHUFFLES = 3
"""So many random orders of coinciding events are tried."""


class TightLimit(NamedTuple):
    """A tank's limit that stands in the way of a better solution."""

    tank: int
    is_upper: bool
    time: float
    store: int | None = None
    """Set if the limit is that of a store, of which the tank is one."""


class Breakpoint(NamedTuple):
    """A point where a priced stock bends or jumps, named so that it is the same in any event order."""

    tank: int
    event: int
    """The stage that switches there, or `PERIOD_END`."""
    occurrence: int
    """Which of that stage's switches, or which period end, it is."""


@dataclass(frozen=True)
class LPSolution:
    """The timing that a sequence LP found, with what its dual values say of how to do better."""

    event_order: EventOrder
    end: float
    """How long the timing lasts."""
    timing: dict[int, StageTiming]
    objective: float
    limit: TightLimit | None
    """The last limit that has a dual value."""
    next_event_order: EventOrder
    """The event order with those coinciding events exchanged whose dual values say that they should pass each other."""
    operating_cost: float = 0.0
    """What all stages cost to run, whatever the objective was."""
    event_times: Sequence[float] = ()
    moves: Mapping[Breakpoint, float] = field(default_factory=dict)
    """How far the stocks are from those at the centre of a trust region."""

    @property
    def reaches_horizon(self) -> bool:
        return self.end >= 1 - INSTANT

    def equivalent_event_orders(self) -> Iterator[EventOrder]:
        """Yield event orders that fit this timing too, since they differ only among coinciding events.

        Dual values do not tell what lies beyond a kink. So `next_event_order` is followed by the order with all
        coinciding events reversed, and by shuffled ones.
        """
        yield self.next_event_order
        seen = {self.next_event_order}
        random = Random(len(self.event_order))
        times = [round(time, TIME_DIGITS) for time in self.event_times]
        ranks = list(range(len(self.event_order), 0, -1))
        for _ in range(SHUFFLES + 1):
            event_order = tuple(event for _, _, event in sorted(zip(times, ranks, self.event_order, strict=True)))
            if event_order not in seen:
                seen.add(event_order)
                yield event_order
            random.shuffle(ranks)
