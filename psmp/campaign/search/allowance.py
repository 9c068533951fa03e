# ALIAS: use `incumbent.budget`
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from psmp.solver.budget import Budget

MOVES_PER_UNIT = 1000


@dataclass
class Allowance:
    budget: Budget
    spare_a_moment: Callable[[float], None]

    @property
    def work(self) -> float:
        return self.budget.work_done

    @work.setter
    def work(self, work: float) -> None:
        self.budget.charge(work - self.work)

    @property
    def is_timed(self) -> bool:
        return not self.budget.is_paced_by_work

    @property
    def spent(self) -> float:
        return self.budget.share_spent

    @property
    def seconds(self) -> float:
        return self.budget.time_limit or inf

    def is_interrupted(self) -> bool:
        return self.budget.should_stop()
