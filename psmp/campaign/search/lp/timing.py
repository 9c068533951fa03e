"""What a sequence LP is given and what it finds: layouts, neighbourhoods and timings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from psmp.campaign.search.lp.line import INSTANT, Timed
from psmp.campaign.search.lp.scaled_plant import Timings

SHUFFLES = 3
PERIOD_END = -1
Layout = tuple[int, ...]
"""What happens at each moment in turn: that stage goes on to its next phase, or a period ends."""


class Limit(NamedTuple):
    """A tank's limit that stands in the way."""

    tank: int
    full: bool
    time: float
    store: int | None = None
    """Set if the limit is that of a store, of which the tank is one."""


class Corner(NamedTuple):
    """Where a priced stock bends or jumps, in terms that hold in any layout."""

    tank: int
    chain: int
    """The stage that switches there, or `PERIOD_END`."""
    number: int
    """Which of that chain's moments it is."""


class Neighbourhood(NamedTuple):
    """A timing of the same orders, and how far a new one may be from it."""

    centre: Timings
    shift: float
    """How far any moment may move."""
    reach: Callable[[Corner], float]
    """How far the stock at a corner may move."""


@dataclass(frozen=True)
class Timing:
    layout: Layout
    end: float
    stages: dict[int, Timed]
    objective: float
    limit: Limit | None
    relaxed: Layout
    """The layout with those coinciding moments exchanged that would rather pass each other."""
    operating: float = 0.0
    """The operating cost of all stages, whatever the objective was."""
    times: Sequence[float] = ()
    """Those of the layout's moments."""
    moves: Mapping[Corner, float] = field(default_factory=dict)
    """How far the stocks are from those at the centre of a neighbourhood."""

    @property
    def complete(self) -> bool:
        return self.end >= 1 - INSTANT

    def alike(self) -> Iterator[Layout]:
        """Layouts that this timing has as well, since they differ only in the order of coinciding moments.

        Prices do not tell what lies beyond a kink, so `relaxed` is followed by the reverse and by shuffled ones.
        """
        yield self.relaxed
        seen, random, ranks = {self.relaxed}, Random(len(self.layout)), list(range(len(self.layout), 0, -1))
        for _ in range(SHUFFLES + 1):
            moments = zip((round(time, 9) for time in self.times), ranks, self.layout, strict=True)
            if (layout := tuple(chain for *_, chain in sorted(moments))) not in seen:
                seen.add(layout)
                yield layout
            random.shuffle(ranks)
