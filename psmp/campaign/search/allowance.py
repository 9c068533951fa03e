"""How much of its time or work a search has used."""

from dataclasses import dataclass
from math import inf

from psmp.solver.budget import Budget

MOVES_PER_UNIT = 1000  # a unit of work is this many moves, or one small LP
UNITS_PER_SECOND = 1500  # roughly
USABLE = 0.98  # of the time limit; the rest, and some seconds more, are for replaying, storing and printing
WINDING_UP = 0.1
MOMENT = 0.4  # seconds; most plants have a first schedule by then


@dataclass
class Allowance:
    """Under a work limit nothing depends on the clock, unless a time limit ends the search as well."""

    budget: Budget
    reserve: float = 0.0
    """Seconds that a plant of this size needs after the search, on top of what any plant does."""
    work: float = 0.0

    @property
    def is_timed(self) -> bool:
        return self.budget.work_limit is None

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        if self.budget.work_limit is not None:
            return self.work / self.budget.work_limit
        return self.budget.elapsed / self.seconds

    @property
    def seconds(self) -> float:
        limit = self.budget.time_limit or inf
        return max(USABLE * limit - WINDING_UP - self.reserve, 0.8 * limit)

    @property
    def whole_work(self) -> float:
        return self.budget.work_limit or self.seconds * UNITS_PER_SECOND

    def is_interrupted(self) -> bool:
        """Safe to ask from any thread."""
        return self.budget.cancel.is_set() or self.budget.elapsed >= self.seconds

    def spare_a_moment(self, before_loading: float) -> None:
        """Where slow imports have used up the time, some of theirs is not counted, lest the run end with nothing."""
        if self.budget.elapsed > (latest := max(self.seconds - MOMENT, before_loading)):
            self.budget.set_clock(latest)

    def lasts(self, until: float = 1.0) -> bool:
        return self.spent < until and not self.is_interrupted()
