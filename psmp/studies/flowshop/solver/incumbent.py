"""The incumbent is the best sequence so far. It also keeps the bound, and says whether a search should go on."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.flowshop.solver.bounds import lower_bound, rounded_up
from psmp.studies.flowshop.solver.line import Line
from psmp.studies.flowshop.solver.params import METHOD
from psmp.studies.flowshop.solver.timing import empty_timetable, objective_of

PROVED_GAP = 3e-7
"""Where times are not whole ticks, this gap counts as none. It is well inside what a result may call optimal."""


class Incumbent:
    """All searches of one line share this. The objective and the bound are in ticks."""

    def __init__(self, line: Line, tick: Fraction, budget: Budget) -> None:
        self.line = line
        self.tick = tick
        self.budget = budget
        self.sequence: list[int] = []
        self.objective = inf
        self.bound = lower_bound(line)
        self._table = empty_timetable(line)

    def offer(self, sequence: Sequence[int], objective: float | None = None) -> None:
        """Keep a sequence if it is the best so far. Without its objective, it is timed here."""
        if objective is None:
            objective = objective_of(self.line, self._table, sequence, 0)
        if objective < self.objective:
            self.sequence, self.objective = list(sequence), objective

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            tightened = self.objective if bound >= self.objective else rounded_up(self.line, bound)
            self.bound = max(self.bound, tightened)

    def declare_optimal(self) -> None:
        """Note that a search has ruled out every better sequence."""
        self.raise_bound(self.objective)

    @property
    def is_proved(self) -> bool:
        tolerance = self.line.least_gain
        if not self.line.has_whole_values:
            tolerance = max(tolerance, PROVED_GAP * self.bound)
        return self.objective - self.bound < tolerance

    def charge_steps(self, steps: float) -> None:
        self.budget.charge(steps / METHOD.steps_per_work_unit)

    def goes_on(self, activity: str) -> bool:
        """Report progress, and return whether there is both reason and budget to search further."""
        self.budget.report(activity, self.objective * float(self.tick), self.bound * float(self.tick))
        return not (self.is_proved or self.budget.is_spent())
