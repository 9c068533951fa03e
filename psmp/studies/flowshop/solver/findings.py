"""The best order and bound so far, and whether there is reason and leave to go on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.flowshop.solver.bounds import rounded_up
from psmp.studies.flowshop.solver.line import Line
from psmp.studies.flowshop.solver.timing import Board, value

STEPS_PER_UNIT = 100_000  # a unit of work is this many operations timed
NEAR = 3e-7  # for times that are not whole ticks; well inside what a result may call optimal
USABLE = 0.97  # of the time limit; the rest is for checking, storing and printing
SECONDS_PER_OPERATION = 2e-5  # that those take


@dataclass
class Findings:
    line: Line
    board: Board
    tick: Fraction
    budget: Budget
    bound: float
    order: list[int] = field(default_factory=list)
    best: float = inf
    steps: float = 0.0

    def offer(self, order: Sequence[int]) -> None:
        self.take(order, value(self.line, self.board, order, 0))

    def take(self, order: Sequence[int], found: float) -> None:
        if found < self.best:
            self.order, self.best = list(order), found

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = max(self.bound, self.best if bound >= self.best else rounded_up(self.line, bound))

    @property
    def is_proved(self) -> bool:
        is_whole = self.line.least_gain == 1
        return self.best - self.bound < max(self.line.least_gain, 0.0 if is_whole else NEAR * self.bound)

    @property
    def seconds_left(self) -> float:
        limit = self.budget.time_limit or inf
        usable = max(USABLE * limit - SECONDS_PER_OPERATION * len(self.board.start), 0.5 * limit)
        return usable - self.budget.elapsed

    @property
    def spent(self) -> float:
        """From 0 to 1. Under a work limit it does not depend on the clock."""
        if self.budget.work_limit:
            return self.steps / (STEPS_PER_UNIT * self.budget.work_limit)
        elapsed = self.budget.elapsed
        return elapsed / (elapsed + max(self.seconds_left, 1e-9))

    def goes_on(self, activity: str) -> bool:
        self.budget.report(activity, self.best * float(self.tick), self.bound * float(self.tick))
        is_over = self.budget.cancel.is_set() or self.seconds_left <= 0
        return not (self.is_proved or is_over or (self.budget.work_limit and self.spent >= 1))
