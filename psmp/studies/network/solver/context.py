"""The time and work that are left, and their sharing out among searches."""

from dataclasses import dataclass
from math import inf
from time import monotonic

from psmp.solver.budget import Budget
from psmp.solver.milp import MilpOptions, Settings, Solution

WORK_PER_MILP = 20
"""Beside its nodes."""
KEPT_FOR_THE_END = 0.06


@dataclass
class Run:
    """What all the searches of one run share."""

    budget: Budget
    seed: int
    work_done: float = 0.0
    best: float | None = None
    bound: float | None = None

    def allowance(self) -> "Allowance":
        seconds = self.budget.seconds_left * (1 - KEPT_FOR_THE_END)
        return Allowance(self, monotonic() + seconds, self.budget.work_limit or inf)

    def report(self, activity: str) -> None:
        self.budget.report(activity, self.best, self.bound)


@dataclass(frozen=True)
class Allowance:
    run: Run
    deadline: float
    last_work: float

    def is_spent(self) -> bool:
        return self.run.budget.should_stop() or monotonic() >= self.deadline or self.run.work_done >= self.last_work

    def left(self) -> float:
        """In work if that is limited, and otherwise in seconds."""
        return self.last_work - self.run.work_done if self.last_work < inf else self.deadline - monotonic()

    def part(self, share: float) -> "Allowance":
        """Of what is left."""
        now, done = monotonic(), self.run.work_done
        return Allowance(self.run, now + share * (self.deadline - now), done + share * (self.last_work - done))

    def effort(self, nodes: float = inf, options: Settings | None = None) -> MilpOptions:
        nodes = min(nodes, self.last_work - self.run.work_done)
        return MilpOptions(self.deadline, max(int(nodes), 1) if nodes < inf else None, self.run.seed, options)

    def charge(self, solution: Solution) -> Solution:
        self.run.work_done += solution.nodes + WORK_PER_MILP
        return solution
