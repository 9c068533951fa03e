"""One annealing chain: the kernel's state, and the schedules that are in it."""

from collections.abc import Sequence
from itertools import pairwise

from psmp.campaign.search.annealing.first_guess import Stint
from psmp.campaign.search.annealing.kernel.anneal import Climate, anneal
from psmp.campaign.search.annealing.kernel.arrays import Ints, Records, State
from psmp.campaign.search.annealing.packing import pack
from psmp.campaign.search.lp.line import Piece, RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings


class Chain:
    def __init__(self, scaled: ScaledPlant, state: State) -> None:
        self.scaled, self.state = scaled, state
        self.harvested = self.best_cost
        """The cost of its best schedule when that was last taken out."""

    @classmethod
    def starting(
        cls,
        scaled: ScaledPlant,
        fixed: Sequence[RunSequence],
        stints: Sequence[Sequence[Stint]],
        stretches: int,
        seed: int,
    ) -> "Chain":
        """Limits are priced apart in so many stretches of the horizon."""
        return cls(scaled, pack(scaled, fixed, stints, stretches, seed))

    def copy(self, seed: int) -> "Chain":
        state = State._make(array.copy() for array in self.state)
        state.random[0] = seed | 1
        return Chain(self.scaled, state)

    def advance(self, climate: Climate, pricings: int) -> float:
        """Returns its mean energy on the way."""
        return float(anneal(self.state, climate, pricings)[0]) / pricings

    @property
    def size(self) -> int:
        return int(self.state.stages["size" if self.state.totals[0]["unstarted"] else "stints"].sum())

    @property
    def breach(self) -> float:
        """How badly it breaks limits and rules just now."""
        curve, tanks = self.state.curve["stock"], self.state.tanks[["base", "points", "low", "high"]].tolist()
        stocks = [(curve[base : base + points], low, high) for base, points, low, high in tanks]
        excess = sum(max(stock.max() - high, low - stock.min(), 0.0) for stock, low, high in stocks)
        return float(excess + 1e3 * self.state.totals[0]["fault"])

    @property
    def cost(self) -> float:
        """With the kernel's own charge for free restarts and changes of level."""
        return float(self.state.totals[0]["cost"])

    @property
    def best_cost(self) -> float:
        """Of the valid schedules that it has passed through."""
        return float(self.state.totals[0]["best_cost"])

    def current(self) -> Timings:
        return self._timings(self.state.stints, self.state.stages["stints"])

    def best(self) -> Timings:
        return self._timings(self.state.best, self.state.stages["best_stints"])

    def _timings(self, stints: Records, counts: Ints) -> Timings:
        timings = {}
        for number, (line, stage) in enumerate(zip(self.scaled.lines, self.state.stages, strict=True)):
            rows, first = stints[number, : counts[number] + 1].tolist(), int(stage["first_scheme"])
            pieces = [
                Piece(scheme - first, line.time_at(moment + lead), line.time_at(end), level)
                for (moment, lead, _, level, _, _, scheme), (end, *_) in pairwise(rows)
                if scheme - first in line.schemes
            ]
            timings[number] = line.timed(pieces)
        return timings
