"""A round of the search: chains advance on all cores, with the LPs beside them as one more task."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future, wait
from math import inf
from time import monotonic
from typing import Any

import numpy as np

from psmp.campaign.search.allowance import MOVES_PER_UNIT
from psmp.campaign.search.annealing.chain import Chain, Snapshot
from psmp.campaign.search.annealing.kernel import arrays
from psmp.campaign.search.annealing.move_mix import MoveMix
from psmp.campaign.search.annealing.params import AnnealingParams
from psmp.campaign.search.annealing.plant_arrays import PlantArrays
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.lp.scaled_plant import Timings
from psmp.campaign.search.pool import OFFERED
from psmp.solver.cores import core_count

GLANCE = 0.03  # seconds between two looks at the clock
FIRST_PACE = 4e5  # moves a second on each core, until that has been measured
NEAR_MISS = 0.1  # in typical lots, summed over all tanks that break a limit
MENDING = 0.06  # the most of the work that goes on near misses
SMALL_SCHEDULE = 60  # segments; a larger one waits as a snapshot until the end of a cooling


class Rounds:
    """Tasks share nothing that they change, so the outcome does not depend on which thread is quicker."""

    def __init__(self, incumbent: Incumbent, plant: PlantArrays, threads: Executor) -> None:
        self.incumbent, self.allowance, self.plant, self.threads = incumbent, incumbent.allowance, plant, threads
        self.mix = MoveMix(plant)
        self.cores = core_count() if self.allowance.is_timed else 2
        """What the search plans for. Under a work limit that is the same on every machine."""
        self.confirmations = 0
        """How many coolings have ended at the cost that was already the best."""
        self.is_proving = incumbent.proof.has_bound
        """Whether the bound gets its share. A first schedule comes before that."""
        self._moves_per_second = FIRST_PACE * self.cores
        self._proof_credit = 0.0
        self._mending, self._mended = 0.0, set[int]()
        self._waiting: list[Snapshot] = []

    def moves_in(self, share: float) -> float:
        """Of the whole budget."""
        if self.allowance.budget.work_limit:
            return share * self.allowance.budget.work_limit * MOVES_PER_UNIT
        return share * self.allowance.seconds * self._moves_per_second

    def play(self, chains: Sequence[Chain], steps: Sequence[AnnealingParams], moves: float) -> list[float]:
        """Take each chain through the steps, with so many moves in all. Returns the chains' energies."""
        incumbent, began, share = self.incumbent, monotonic(), self._share_of_proof()
        table = _fitted(steps, moves * (1 - share) / len(chains))
        solving = self.threads.submit(self._solve_lps, self._near_misses(chains), moves * share)
        advancing = [self.threads.submit(chain.advance, table) for chain in chains]
        self._wait_for([solving, *advancing])
        self.mix.learn([chain.state.tallies for chain in chains])
        made = len(chains) * int((table["updates"] * table["moves_per_update"]).sum())
        self.allowance.work += made / MOVES_PER_UNIT + solving.result()
        pace = made / (1 - share) / (monotonic() - began + 1e-4)
        self._moves_per_second = max((self._moves_per_second * pace) ** 0.5, 0.8 * self._moves_per_second)
        self._moves_per_second = min(self._moves_per_second, 3 * pace)
        best = min(chains, key=lambda chain: chain.best_cost)
        if best.best_cost < incumbent.best_cost * 1.05 and self.harvest(best) and incumbent.gap < 0.02:
            self.allowance.work += incumbent.polish(
                best.best().timings(incumbent.scaled)
            )  # the proof may lack only that
        incumbent.report()
        return [future.result() for future in advancing]

    def _wait_for(self, tasks: Sequence[Future[Any]]) -> None:
        try:
            while wait(tasks, GLANCE).not_done:
                self.plant.stop[0] = self.allowance.is_interrupted()
                self.incumbent.report()
        except BaseException:
            self.plant.stop[0] = True
            raise

    def harvest(self, chain: Chain) -> bool:
        """Whether the chain had a schedule that was new and worth keeping."""
        incumbent = self.incumbent
        is_new = incumbent.pool.would_keep(chain.best_cost) and chain.best_cost < chain.harvested
        if is_new:
            chain.harvested, incumbent.promised = chain.best_cost, min(incumbent.promised, chain.best_cost)
            self._waiting = sorted([*self._waiting, chain.best()], key=lambda snapshot: snapshot.cost)[: 2 * OFFERED]
            if chain.size <= SMALL_SCHEDULE or incumbent.pool.best_cost == inf:
                self.fill_pool()
        return is_new

    def fill_pool(self) -> None:
        """Once time is up, only the best of the waiting schedules gets in."""
        waiting, self._waiting = self._waiting, []
        for at, snapshot in enumerate(waiting):
            if not (at and self.allowance.is_interrupted()):
                self.incumbent.pool.add(snapshot.timings(self.incumbent.scaled))

    def _share_of_proof(self) -> float:
        """It grows as the bound nears the best schedule, and as one cooling after another ends at that cost."""
        proof, gap = self.incumbent.proof, self.incumbent.gap
        if proof.is_over or not self.is_proving:
            return 0.0
        if proof.is_bounding:
            return 0.08
        return min(0.01 + 0.25 * (gap < 0.06) + 0.15 * self.confirmations, 0.9 / self.cores)

    def _near_misses(self, chains: Sequence[Chain]) -> list[Timings]:
        """Schedules that would be the best, but for limits that they only just break. Each sequence is offered once."""
        incumbent, misses = self.incumbent, list[Timings]()
        for chain in chains if self._mending < MENDING * self.allowance.work else ():
            is_cheap = chain.cost < incumbent.best_cost * (1 - 1e-4) and incumbent.can_polish(chain.size)
            if len(misses) < 2 and is_cheap and 0 < chain.breach < NEAR_MISS:
                timings = chain.current().timings(incumbent.scaled)
                if (sequences := hash(tuple(timed.schemes for timed in timings.values()))) not in self._mended:
                    self._mended.add(sequences)
                    misses.append(timings)
        return misses

    def _solve_lps(self, near_misses: list[Timings], moves: float) -> float:
        """Mend, and then go on with the proof for as long as so many moves would take. Returns the work done."""
        incumbent, proving = self.incumbent, 0.0
        mending = sum(incumbent.polish(timings, mend=True) for timings in near_misses)
        self._mending += mending
        self._proof_credit += moves  # one step can take longer than many rounds allow
        while self._proof_credit > 0 and not (
            incumbent.proof.is_over or incumbent.is_settled or self.allowance.is_interrupted()
        ):
            began, work = monotonic(), incumbent.step_proof()
            timed = (monotonic() - began) * self._moves_per_second / self.cores
            self._proof_credit -= timed if self.allowance.is_timed else work * MOVES_PER_UNIT
            proving += work
        return mending + proving


def _fitted(steps: Sequence[AnnealingParams], moves: float) -> arrays.Records:
    """The steps as the kernel reads them, with about so many moves in all."""
    table = np.array([tuple(step) for step in steps], arrays.PARAMS)
    each = max(moves / len(steps), 1.0)
    table["updates"] = np.maximum(np.round(each / table["moves_per_update"]), 1)
    table["moves_per_update"] = np.ceil(each / table["updates"])
    return table
