"""A chain is one run of the annealing kernel. This module holds its state, and reads the schedules out of it."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import Piece, PlantTiming, timing_of
from psmp.campaign.search.annealing.cooling import CostScale
from psmp.campaign.search.annealing.kernel.anneal import NEGLIGIBLE_FAULT, anneal
from psmp.campaign.search.annealing.kernel.arrays import Segment, State, StepParams, Totals
from psmp.campaign.search.annealing.params import POPULATION
from psmp.solver.compiled.records import Rows, padded_zeros
from psmp.solver.compiled.xorshift import new_generator

SCHEDULE_ARRAYS = State._fields[State._fields.index("segments") : State._fields.index("random")]
SCRATCH_ARRAYS = State._fields[State._fields.index("params") :]

# In a chain's violation, these count for so many typical lots.
LOTS_PER_LENGTH_FAULT = 1e3
LOTS_IF_UNUSABLE = 1e9


class Snapshot(NamedTuple):
    """A schedule as the kernel holds it. It is quick to take, and slow to turn into a `PlantTiming`."""

    cost: float
    segments: Rows[Segment]

    def timing(self, scaled: ScaledPlant) -> PlantTiming:
        rows = self.segments[["start", "length", "level", "scheme", "next"]].tolist()
        timing, first_scheme = {}, 0
        for number, stage in enumerate(scaled.stages):
            head, tail = 2 * number, 2 * number + 1
            pieces = []
            *_, index = rows[head]
            while index != tail:
                start, length, level, scheme, index = rows[index]
                since = stage.time_at(max(start, 0.0))  # rounding may have left a first run just before time 0
                pieces.append(Piece(scheme - first_scheme, since, stage.time_at(start + length), level))
            timing[number] = timing_of(stage, pieces)
            first_scheme += len(stage.rates) + 1
        return timing


class Chain:
    """A chain has a current schedule, which may be invalid, and the best valid one that it has passed through."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.totals: Totals = state.totals[0]
        self.harvested_cost = self.best_cost
        """The cost of the best schedule when that was last taken out."""

    def copy(self, seed: int, retired: "Chain | None" = None) -> "Chain":
        """Return a copy with another seed. It takes over the arrays of a retired chain that have the right size."""
        arrays: dict[str, Any] = {}
        for name in (*SCHEDULE_ARRAYS, *SCRATCH_ARRAYS):
            own = getattr(self.state, name)
            if retired and len(getattr(retired.state, name)) == len(own):
                arrays[name] = getattr(retired.state, name)
            else:
                arrays[name] = padded_zeros(own.dtype, len(own))
            if name in SCHEDULE_ARRAYS:
                arrays[name].view(np.uint8)[:] = own.view(np.uint8)  # far quicker than field by field
        state = self.state._replace(random=new_generator(seed), **arrays)
        # The scratch space no longer says which tanks the last move touched.
        state.tanks["is_touched"] = False
        state.move[0].touched_tank_count = 0
        return Chain(state)

    def advance(self, steps: Rows[StepParams]) -> float:
        """Make the steps' moves, and return the mean energy in the later steps."""
        energies = np.zeros(len(steps))
        anneal(self.state, steps, energies)
        return float(energies[int(len(steps) * POPULATION.unranked_share) :].mean())

    @property
    def segment_count(self) -> int:
        return int(self.totals.segment_count)

    @property
    def violation(self) -> float:
        """How badly the current schedule breaks limits and rules, in typical lots."""
        tanks, totals = self.state.tanks, self.totals
        columns = ["first_point", "point_count", "low", "high", "final", "lots_per_unit", "is_resource"]
        violated = tanks[tanks["penalty"] > NEGLIGIBLE_FAULT][columns]
        lots = 0.0
        for first_point, point_count, low, high, final, lots_per_unit, is_resource in violated.tolist():
            curve = self.state.curves[first_point : first_point + point_count]
            stock = curve["stock"]
            if is_resource:
                lots += lots_per_unit * curve["span"][curve["penalty"] > 0].sum()
            else:
                lots += lots_per_unit * max(stock.max() - high, low - stock.min(), final - stock[-1], 0.0)
        lots = lots + LOTS_PER_LENGTH_FAULT * totals.length_fault + totals.barred_count
        return float(lots + LOTS_IF_UNUSABLE if totals.is_unusable else lots)

    @property
    def cost(self) -> float:
        """The cost of the current schedule, without its barred change-overs."""
        return float(self.totals.stage_cost + self.totals.stock_cost)

    @property
    def scale(self) -> CostScale:
        segments = self.state.segments[2 * self.totals.stage_count : self.totals.segments_used]
        paid = np.where(segments["is_barred"], 0.0, segments["changeover_cost"])[segments["is_live"]]
        return CostScale.of(paid, max(float(self.totals.stock_cost), 0.0))

    @property
    def best_cost(self) -> float:
        """The cost of the best valid schedule, which is infinite while there is none."""
        return float(self.totals.best_cost)

    def current(self) -> Snapshot:
        return self._snapshot(self.cost, self.state.segments)

    def best(self) -> Snapshot:
        if self.best_cost == inf:  # the array is then all zeros, which as a linked list has no end
            raise ValueError("the chain has not had a valid schedule")
        return self._snapshot(self.best_cost, self.state.best)

    def _snapshot(self, cost: float, segments: Rows[Segment]) -> Snapshot:
        used = segments[: self.totals.segments_used]
        return Snapshot(cost, used.view(np.uint8).copy().view(segments.dtype))
