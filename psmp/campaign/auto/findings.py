"""What a search knows so far: its schedules, and its proof of how cheap any could be."""

from collections.abc import Sequence
from math import inf

from psmp.campaign.auto.budget import Budget
from psmp.campaign.auto.polish import polished
from psmp.campaign.auto.pool import Pool
from psmp.campaign.auto.proof import Proof
from psmp.campaign.timing.flowsheet import Flowsheet, Timings
from psmp.campaign.timing.line import Order

PROVED_GAP = 1e-7
WORK_OF_POLISHING = 5


class Findings:
    def __init__(self, sheet: Flowsheet, fixed: Sequence[Order], budget: Budget, any_will_do: bool) -> None:
        self.sheet, self.fixed, self.budget, self.any_will_do = sheet, fixed, budget, any_will_do
        self.pool = Pool(sheet)
        self.proof = Proof(sheet, fixed, self.pool.add)
        self.closest: tuple[float, Timings | None] = (inf, None)
        """The broken schedule that is least so, and by how much."""

    @property
    def bound(self) -> float:
        return min(self.proof.bound, self.pool.best_cost)

    @property
    def gap(self) -> float:
        best = self.pool.best_cost
        return 0.0 if self.bound >= best - 1e-12 else 1.0 if best == inf else 1 - self.bound / best

    @property
    def is_settled(self) -> bool:
        return self.gap <= PROVED_GAP or (self.any_will_do and self.pool.best_cost < inf)

    def goes_on(self, until: float = 1.0) -> bool:
        return not self.is_settled and self.budget.lasts(until)

    def step_proof(self) -> None:
        self.proof.cutoff = self.pool.best_cost * (1 - PROVED_GAP / 2)
        self.proof.step()

    def polish(self, timings: Timings, mend: bool = False) -> None:
        self.budget.work += WORK_OF_POLISHING
        if better := polished(self.sheet, self.fixed, timings, self.budget.is_interrupted, mend):
            self.pool.add(better)

    def report(self, activity: str) -> None:
        best, bound = (
            cost * self.sheet.cost_unit if cost < inf else None for cost in (self.pool.best_cost, self.bound)
        )
        self.budget.control.report(activity, best, bound)
