"""What a search knows so far: its schedules, and its proof of how cheap any could be."""

from collections.abc import Sequence
from math import inf

from psmp.campaign.search.allowance import Allowance
from psmp.campaign.search.exact.proof import Proof
from psmp.campaign.search.lp.line import RunSequence
from psmp.campaign.search.lp.needless_runs import without_needless_runs
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.pool import OFFERED, Pool, run_count
from psmp.solver.lp import stopping_when, work_done, work_of

PROVED_GAP = 1e-7
ENTRIES_PER_RUN = 35
ENTRIES_PER_PERIOD = 10
LARGEST_LP = 0.03  # of all the work
MOST_RUNS_TO_SIMPLIFY = 60
SMALL_LP = 30.0
WORK_FOR_RUNNERS_UP = 150.0


class Incumbent:
    def __init__(
        self, scaled: ScaledPlant, fixed: Sequence[RunSequence], allowance: Allowance, any_will_do: bool
    ) -> None:
        self.scaled, self.fixed, self.allowance, self.any_will_do = scaled, fixed, allowance, any_will_do
        self.pool = Pool(scaled)
        self.proof = Proof(scaled, fixed, self.pool.add)
        self.promised = inf
        """The cost of the annealer's best schedule, which may not be in the pool yet."""
        self.closest: tuple[float, Timings | None] = (inf, None)
        """The broken schedule that is least so, and by how much."""

    @property
    def best_cost(self) -> float:
        return min(self.pool.best_cost, self.promised)

    @property
    def bound(self) -> float:
        return min(self.proof.bound, self.pool.best_cost)

    @property
    def reported_bound(self) -> float | None:
        """In the user's unit. None until the proof has had time for one, unless the best schedule costs nothing."""
        is_known = self.proof.has_bound or self.pool.best_cost == 0
        return self.bound * self.scaled.cost_unit if is_known and self.bound < inf else None

    @property
    def gap(self) -> float:
        best = self.pool.best_cost
        return 0.0 if self.bound >= best else 1.0 if best == inf else 1 - self.bound / best

    @property
    def is_settled(self) -> bool:
        return self.gap <= PROVED_GAP or (self.any_will_do and self.pool.best_cost < inf)

    def goes_on(self, until: float = 1.0) -> bool:
        return not self.is_settled and self.allowance.lasts(until)

    def step_proof(self) -> float:
        self.proof.cutoff = self.pool.best_cost
        with stopping_when(self.allowance.is_interrupted):
            return self.proof.step()

    def prove(self, until: float, most_work: float) -> None:
        """With nothing else going on, until that share of the budget is spent."""
        last = self.allowance.work + most_work
        while self.goes_on(until) and not self.proof.is_over and self.allowance.work < last:
            self.allowance.work += self.step_proof()
            self.report("proving")

    def finish(self) -> None:
        """Make the most of the schedules that will be offered."""
        if self.is_settled and self.pool.best():
            self._find_runners_up()
        for timings in self.pool.varied():
            if not self.allowance.is_interrupted():
                self.polish(timings)
        if (best := self.pool.best()) and run_count(best) <= MOST_RUNS_TO_SIMPLIFY:
            with stopping_when(self.allowance.is_interrupted):
                self.pool.add(without_needless_runs(self.scaled, self.fixed, best, self.allowance.is_interrupted))

    def _find_runners_up(self) -> None:
        """A proof passes over all but the best, so it goes on for a little with an eye for the next best."""
        self.proof.cutoff = self.pool.best_cost * 1.25
        left = WORK_FOR_RUNNERS_UP if len(self.pool.varied()) < OFFERED else 0.0
        while left > 0 and not (self.proof.is_over or self.allowance.is_interrupted()):
            left -= self.proof.step()

    def can_polish(self, runs: int) -> bool:
        """On a large plant the LP gains little for its time."""
        entries = ENTRIES_PER_RUN * runs + ENTRIES_PER_PERIOD * len(self.scaled.period_ends)
        return work_of(entries) <= max(LARGEST_LP * self.allowance.whole_work, SMALL_LP)

    def polish(self, timings: Timings, mend: bool = False) -> float:
        """Returns the work that it took."""
        if not self.can_polish(run_count(timings)):
            return 0.0
        before = work_done()
        with stopping_when(self.allowance.is_interrupted):
            better = polished(self.scaled, self.fixed, timings, self.allowance.is_interrupted, mend)
        if better:
            self.pool.add(better)
        return work_done() - before

    def report(self, activity: str = "") -> None:
        best = self.best_cost * self.scaled.cost_unit if self.best_cost < inf else None
        activity = activity or ("looking for a schedule" if best is None else "searching")
        self.allowance.budget.report(activity, best, self.reported_bound)
