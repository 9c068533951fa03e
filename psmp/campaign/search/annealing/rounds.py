"""A round of the search: chains advance on all cores, with the LPs beside them as one more task."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from math import inf
from time import monotonic
from typing import Any

import numpy as np

from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.annealing.chain import Chain, Snapshot
from psmp.campaign.search.annealing.kernel.arrays import StepParams
from psmp.campaign.search.annealing.move_mix import MoveMix
from psmp.campaign.search.annealing.params import ROUNDS
from psmp.campaign.search.annealing.plant_arrays import PlantArrays
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.pool import OFFERED
from psmp.solver.compiled.records import Rows, rows_of
from psmp.solver.cores import cores_to_plan_for, wait_for

CLOCK_RESOLUTION = 1e-4
"""These seconds are added to a round's time, which a coarse clock may give as 0."""
MOST_WAITING = 2 * OFFERED
"""No more snapshots than this wait to enter the pool."""


class Rounds:
    """This class plays rounds. Their tasks share nothing that they change, so no result depends on a thread's speed."""

    def __init__(self, incumbent: Incumbent, plant: PlantArrays, threads: Executor) -> None:
        self.incumbent = incumbent
        self.budget = incumbent.budget
        self.plant = plant
        self.mix = MoveMix(plant)
        self.cores = cores_to_plan_for(self.budget)
        self.confirmations = 0
        """How many coolings have ended at the cost that was already the best."""
        self.is_proving = incumbent.proof.has_bound
        """Whether the bound gets its share. A first schedule comes before that."""
        self._threads = threads
        self._moves_per_second = ROUNDS.first_pace * self.cores
        self._proof_credit = 0.0
        """The work that the proof is owed, in moves. One of its steps can take longer than many rounds allow."""
        self._mending_work = 0.0
        self._mended: set[int] = set()
        """The hashes of the sequences that the LP has been given to mend."""
        self._waiting: list[Snapshot] = []

    def moves_in(self, share: float) -> float:
        """Return how many moves can be made in a share of the whole budget."""
        if self.budget.work_limit:
            return share * self.budget.work_limit * ROUNDS.moves_per_work_unit
        return share * (self.budget.time_limit or inf) * self._moves_per_second

    def play(self, chains: Sequence[Chain], steps: Sequence[StepParams], moves: float) -> list[float]:
        """Take each chain through the steps, with so many moves in all. Return the chains' energies."""
        began, proof_share = monotonic(), self._proof_share()
        table = step_table(steps, moves * (1 - proof_share) / len(chains))
        solving = self._threads.submit(self._solve_lps, self._near_misses(chains), moves * proof_share)
        advancing = [self._threads.submit(chain.advance, table) for chain in chains]
        self._wait_for([solving, *advancing])
        self.mix.learn([chain.state.tallies for chain in chains])
        moves_made = len(chains) * int((table["updates"] * table["moves_per_update"]).sum())
        self.budget.charge(moves_made / ROUNDS.moves_per_work_unit + solving.result())
        self._note_pace(moves_made / (1 - proof_share) / (monotonic() - began + CLOCK_RESOLUTION))
        self._take_best(min(chains, key=lambda chain: chain.best_cost))
        self.incumbent.report()
        return [future.result() for future in advancing]

    def harvest(self, chain: Chain) -> bool:
        """Take a chain's best schedule for the pool, if it is new and worth keeping. Return whether it was."""
        incumbent = self.incumbent
        if not (incumbent.pool.would_keep(chain.best_cost) and chain.best_cost < chain.harvested_cost):
            return False
        chain.harvested_cost = chain.best_cost
        incumbent.promised = min(incumbent.promised, chain.best_cost)
        self._waiting = sorted([*self._waiting, chain.best()], key=lambda snapshot: snapshot.cost)[:MOST_WAITING]
        if chain.segment_count <= ROUNDS.most_segments_pooled_at_once or incumbent.pool.best_cost == inf:
            self.fill_pool()
        return True

    def fill_pool(self) -> None:
        """Put the waiting schedules into the pool. Once time is up, only the best of them gets in."""
        waiting, self._waiting = self._waiting, []
        for snapshot in waiting:
            self.incumbent.pool.add(snapshot.timing(self.incumbent.scaled))
            if self.budget.should_stop():
                break

    def _wait_for(self, tasks: Sequence[Future[Any]]) -> None:
        def watch() -> None:
            self.plant.stop[0] = self.budget.should_stop()
            self.incumbent.report()

        try:
            wait_for(tasks, meanwhile=watch)
        except BaseException:
            self.plant.stop[0] = True  # or leaving the thread pool would wait for the whole round
            raise

    def _note_pace(self, measured: float) -> None:
        """Move the assumed moves per second towards those that a round has made."""
        mean = (self._moves_per_second * measured) ** 0.5
        lowest = ROUNDS.most_pace_drop * self._moves_per_second
        self._moves_per_second = min(max(mean, lowest), ROUNDS.most_pace_excess * measured)

    def _take_best(self, chain: Chain) -> None:
        incumbent = self.incumbent
        is_close = chain.best_cost < incumbent.best_cost * ROUNDS.polished_within
        if is_close and self.harvest(chain) and incumbent.gap < ROUNDS.nearly_proved_gap:
            self.budget.charge(incumbent.polish(chain.best().timing(incumbent.scaled)))

    def _proof_share(self) -> float:
        """Return the share of a round that goes to the bound and the proof."""
        proof = self.incumbent.proof
        if proof.is_over or not self.is_proving:
            return 0.0
        if proof.is_bounding:
            return ROUNDS.bounding_share
        share = ROUNDS.least_proof_share
        if self.incumbent.gap < ROUNDS.promising_gap:
            share += ROUNDS.promising_proof_share
        share += ROUNDS.confirmed_proof_share * self.confirmations
        return min(share, ROUNDS.most_proof_share_of_a_core / self.cores)

    def _near_misses(self, chains: Sequence[Chain]) -> list[PlantTiming]:
        """Return schedules that would be the best but for limits that they only just violate; each sequence once."""
        incumbent = self.incumbent
        if self._mending_work >= ROUNDS.mending_share * self.budget.work_done:
            return []
        misses: list[PlantTiming] = []
        for chain in chains:
            if len(misses) == ROUNDS.most_near_misses:
                break
            is_cheap = chain.cost < incumbent.best_cost * (1 - ROUNDS.near_miss_gain)
            if (
                is_cheap
                and incumbent.can_polish(chain.segment_count)
                and 0 < chain.violation < ROUNDS.near_miss_violation
            ):
                timing = chain.current().timing(incumbent.scaled)
                sequences = hash(tuple(of_stage.schemes for of_stage in timing.values()))
                if sequences not in self._mended:
                    self._mended.add(sequences)
                    misses.append(timing)
        return misses

    def _solve_lps(self, near_misses: list[PlantTiming], moves: float) -> float:
        """Mend, and then go on with the proof for as long as so many moves would take. Return the work done."""
        incumbent = self.incumbent
        mending_work = sum(incumbent.polish(timing, mend=True) for timing in near_misses)
        self._mending_work += mending_work
        self._proof_credit += moves
        proving_work = 0.0
        while self._proof_credit > 0:
            if incumbent.proof.is_over or incumbent.is_settled or self.budget.should_stop():
                break
            began = monotonic()
            work = incumbent.step_proof()
            if self.budget.is_paced_by_work:
                self._proof_credit -= work * ROUNDS.moves_per_work_unit
            else:
                self._proof_credit -= (monotonic() - began) * self._moves_per_second / self.cores
            proving_work += work
        return mending_work + proving_work


def step_table(steps: Sequence[StepParams], moves: float) -> Rows[StepParams]:
    """Return the steps as the kernel reads them, stretched to about so many moves in all."""
    table = rows_of(StepParams, [tuple(step) for step in steps])
    moves_per_step = max(moves / len(steps), 1.0)
    table["updates"] = np.maximum(np.round(moves_per_step / table["moves_per_update"]), 1)
    table["moves_per_update"] = np.ceil(moves_per_step / table["updates"])
    return table
