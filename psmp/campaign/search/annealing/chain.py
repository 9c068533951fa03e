"""One annealing chain: the kernel's state, and the schedules that are in it."""

from typing import NamedTuple

import numpy as np

from psmp.campaign.search.annealing.kernel.anneal import anneal
from psmp.campaign.search.annealing.kernel.arrays import Records, State
from psmp.campaign.search.annealing.params import Scale
from psmp.campaign.search.annealing.plant_arrays import records
from psmp.campaign.search.lp.line import Piece
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings

OWN_ARRAYS = State._fields[State._fields.index("segments") : State._fields.index("params")]
SCRATCH_ARRAYS = State._fields[State._fields.index("params") :]


class Snapshot(NamedTuple):
    """A schedule as the kernel holds it. It is quick to take, and slow to turn into timings."""

    cost: float
    segments: Records

    def timings(self, scaled: ScaledPlant) -> Timings:
        rows = self.segments[["start", "length", "level", "scheme", "after"]].tolist()
        timings, first_scheme = {}, 0
        for stage, line in enumerate(scaled.lines):
            pieces, at = [], rows[2 * stage][-1]
            while at != 2 * stage + 1:
                start, length, level, scheme, at = rows[at]
                pieces.append(Piece(scheme - first_scheme, line.time_at(start), line.time_at(start + length), level))
            timings[stage], first_scheme = line.timed(pieces), first_scheme + len(line.rates) + 1
        return timings


class Chain:
    def __init__(self, state: State) -> None:
        self.state = state
        self.harvested = self.best_cost
        """The cost of its best schedule when that was last taken out."""

    def copy(self, seed: int, retired: "Chain | None" = None) -> "Chain":
        """The copy takes over the memory of a chain that is no longer needed, where that has the right size."""
        arrays: dict[str, Records] = {}
        for name in (*OWN_ARRAYS, *SCRATCH_ARRAYS):
            own, spare = getattr(self.state, name), getattr(retired.state, name) if retired else None
            arrays[name] = spare if spare is not None and len(spare) == len(own) else records(own.dtype, len(own))
            if name in OWN_ARRAYS:
                arrays[name].view(np.uint8)[:] = own.view(np.uint8)  # far quicker than field by field
        state = self.state._replace(**arrays)
        state.random[0], state.tanks["is_touched"], state.move["tanks"] = seed | 1, False, 0
        return Chain(state)

    def advance(self, steps: Records) -> float:
        """Returns its mean energy in the later steps, when it has had time to part from its copies."""
        energies = np.zeros(len(steps))
        anneal(self.state, steps, energies)
        return float(energies[len(steps) * 2 // 5 :].mean())

    @property
    def size(self) -> int:
        return int(self.state.totals[0]["segments"])

    @property
    def moves(self) -> int:
        return int(self.state.totals[0]["moves"])

    @property
    def breach(self) -> float:
        """How badly it breaks limits and rules just now, in typical lots."""
        totals, tanks, excess = self.state.totals[0], self.state.tanks, 0.0
        troubled = tanks[tanks["penalty"] > 1e-12][["base", "points", "low", "high", "final", "per_lot"]]
        for base, points, low, high, final, per_lot in troubled.tolist():
            stock = self.state.curves["stock"][base : base + points]
            excess += per_lot * max(stock.max() - high, low - stock.min(), final - stock[-1], 0.0)
        return float(excess + 1e3 * totals["fault"] + totals["barred"] + 1e9 * totals["is_stuck"])

    @property
    def cost(self) -> float:
        """Without barred change-overs."""
        return float(self.state.totals[0]["cost"] + self.state.totals[0]["stock_cost"])

    @property
    def scale(self) -> Scale:
        totals = self.state.totals[0]
        segments = self.state.segments[2 * totals["stages"] : totals["used"]]
        paid = np.where(segments["is_barred"], 0.0, segments["changeover"])[segments["is_live"]]
        return Scale.of(paid, max(float(totals["stock_cost"]), 0.0))

    @property
    def best_cost(self) -> float:
        """Of the valid schedules that it has passed through."""
        return float(self.state.totals[0]["best_cost"])

    def current(self) -> Snapshot:
        return Snapshot(self.cost, self._in_use(self.state.segments))

    def best(self) -> Snapshot:
        return Snapshot(self.best_cost, self._in_use(self.state.best))

    def _in_use(self, segments: Records) -> Records:
        return segments[: self.state.totals[0]["used"]].view(np.uint8).copy().view(segments.dtype)
