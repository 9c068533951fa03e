"""The compiled search for a plain line, where moves can be valued far faster than by timing each sequence."""

from math import ceil
from random import Random
from typing import Any

import numpy as np

from psmp.solver.compiled.kernel import Kernel
from psmp.solver.compiled.park_miller import MODULUS, new_generator
from psmp.solver.compiled.records import zeros
from psmp.studies.flowshop.solver.beam import beam_sequence
from psmp.studies.flowshop.solver.bounds import least_heads, least_tails
from psmp.studies.flowshop.solver.branching import FINISHED
from psmp.studies.flowshop.solver.incumbent import Incumbent
from psmp.studies.flowshop.solver.kernel.greedy import LARGEST, TIE_BITS, GreedyState, GreedyStatus, PlainLine, improve
from psmp.studies.flowshop.solver.kernel.lanes import WIDTH, aligned_zeros
from psmp.studies.flowshop.solver.kernel.proof import ProofState, ProofStatus, prove
from psmp.studies.flowshop.solver.line import Line
from psmp.studies.flowshop.solver.params import BEAM, GREEDY, METHOD, PROOF
from psmp.studies.flowshop.solver.workers import run_workers, thread_count

MOST_GREEDY_TICKS = LARGEST >> (TIE_BITS + 1)
"""All processing times together may have so many ticks, which leaves bits for breaking ties."""
MOST_PROOF_TICKS = LARGEST // 3
"""The same for the proof, whose bounds add up a head, work and a tail."""


def search_plain(incumbent: Incumbent, seed: int, before_loading: float) -> None:
    line, random, batch_count = incumbent.line, Random(seed), len(incumbent.sequence)
    plain = _plain_line(line, _coarsening(line, MOST_GREEDY_TICKS))
    if plain.is_blocked.sum() > line.stages / 2 and batch_count >= BEAM.least_batches:
        _begin_with_a_beam(incumbent, plain)
    searchers = [_GreedyWorker(incumbent, plain, random) for _ in range(thread_count(incumbent.budget))]
    is_provable = batch_count <= (PROOF.few_batches if plain.is_blocked.any() else PROOF.most_batches)
    run_workers(incumbent, searchers, _ProofWorker(incumbent) if is_provable else None, before_loading)


def _coarsening(line: Line, most_ticks: int) -> float:
    """Return how many of the line's ticks make one of the kernel's, which are whole numbers of 32 bits."""
    total = float(np.repeat(line.entries, line.stages) @ line.times)
    return 1.0 if line.has_whole_values and total <= most_ticks else total / most_ticks


def _plain_line(line: Line, coarsening: float) -> PlainLine:
    """Return the line with its times rounded down, so that a bound for them holds for the true ones."""
    return PlainLine(
        stages=line.stages,
        times=np.floor(np.divide(line.times, coarsening)).astype(np.int32),
        is_blocked=np.array([False, *(places == 0 for places in line.places[:-1])]),
    )


def _begin_with_a_beam(incumbent: Incumbent, plain: PlainLine) -> None:
    budget, batches = incumbent.budget, np.sort(incumbent.sequence)
    if budget.work_limit:
        steps_in_budget = budget.work_limit * METHOD.steps_per_work_unit
    else:
        steps_in_budget = budget.seconds_left * BEAM.steps_per_second
    steps_per_width = len(batches) ** 2 * (plain.stages + BEAM.extra_stages) // 2
    width = int(min(BEAM.budget_share * steps_in_budget / steps_per_width, BEAM.most_width))
    if width == 0:
        return
    times = plain.times.reshape(-1, plain.stages)
    sequence = beam_sequence(times, plain.is_blocked, batches, width, lambda: incumbent.goes_on("building an order"))
    if sequence:
        incumbent.offer(sequence)
    incumbent.charge_steps(width * steps_per_width)


class _GreedyWorker:
    kernel: Kernel[...] = improve

    def __init__(self, incumbent: Incumbent, plain: PlainLine, random: Random) -> None:
        self.incumbent = incumbent
        self.plain = plain
        self._handed_in = LARGEST
        line, stages, batch_count = incumbent.line, plain.stages, len(incumbent.sequence)
        known = min(ceil(incumbent.objective / _coarsening(line, MOST_GREEDY_TICKS)), LARGEST)
        if batch_count > GREEDY.most_batches_to_build:
            trial = np.array(incumbent.sequence)
            progress = {"placed": batch_count, "failed_moves": 0, "trial_makespan": known}
        else:  # from one batch on, the longest first: the first trial is that of Nawaz, Enscore and Ham
            totals = plain.times.reshape(-1, stages).sum(axis=1)
            batches = np.repeat(np.arange(line.products), line.entries)
            trial = batches[np.argsort(-totals[batches], kind="stable")]
            progress = {"placed": 1, "failed_moves": 1, "trial_makespan": LARGEST}
        self.state = GreedyState(
            status=zeros(GreedyStatus, 1, current_makespan=known, best_makespan=LARGEST, **progress),
            current=np.array(incumbent.sequence),
            trial=trial,
            best=trial.copy(),
            random=new_generator(random.randrange(1, MODULUS)),
            heads=aligned_zeros(batch_count * stages),
            tails=aligned_zeros(stages),
            moved_times=aligned_zeros(stages),
            sources=aligned_zeros(1),
            targets=aligned_zeros(1),
            scores=aligned_zeros(1),
        )

    def arguments(self) -> tuple[Any, ...]:
        first, last = GREEDY.first_temperature, GREEDY.last_temperature
        progress = min(self.incumbent.budget.share_spent, 1)
        return self.plain, self.state, float(self.plain.times.mean()) * first * (last / first) ** progress

    def hand_in(self) -> None:
        best_makespan = self.state.status[0].best_makespan
        if best_makespan < self._handed_in:
            self._handed_in = best_makespan
            self.incumbent.offer(self.state.best.tolist())


class _ProofWorker:
    """Each proof aims half way from the bound to the best makespan, so that the bound rises even if time runs out."""

    kernel: Kernel[...] = prove

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self._coarsening = _coarsening(incumbent.line, MOST_PROOF_TICKS)
        self._is_stuck = False
        """A finished proof has not raised the bound, because of the coarser ticks."""
        self.plain = plain = _plain_line(incumbent.line, self._coarsening)
        line = incumbent.line._replace(times=plain.times.tolist())
        batch_count, stages, blocks = len(incumbent.sequence), plain.stages, ceil(line.products / WIDTH)
        self.state = ProofState(
            status=zeros(ProofStatus, 1, level=FINISHED),
            times_by_block=np.resize(plain.times, (blocks, WIDTH, stages)).transpose(0, 2, 1).flatten(),
            batches_left=np.array(line.entries),
            work_left=np.array(line.entries) @ plain.times.reshape(-1, stages),
            heads=np.resize(np.array(least_heads(line), np.int32), batch_count * stages),
            tails=np.resize(np.array(least_tails(line), np.int32), batch_count * stages),
            front_counts=np.zeros(batch_count + 1, np.int32),
            branch_counts=np.zeros(batch_count, np.int32),
            branches=np.zeros(batch_count * line.products, np.int32),
            branch_bounds=np.zeros(batch_count * line.products, np.int32),
            front_bounds=aligned_zeros(blocks),
            back_bounds=aligned_zeros(blocks),
            sequence=np.array(incumbent.sequence),
            best=np.array(incumbent.sequence),
        )

    def prepare(self, round_number: int) -> bool:
        incumbent, status = self.incumbent, self.state.status[0]
        best, bound = ceil(incumbent.objective / self._coarsening), round(incumbent.bound / self._coarsening)
        if status.level == FINISHED:
            status.level = 0
            status.is_new = True
            status.cutoff = best if best < PROOF.nearly_proved * bound else (bound + best + 1) // 2
        status.cutoff = min(status.cutoff, best)
        until = PROOF.every_other_round_until if round_number % 2 else PROOF.every_round_until
        is_worthwhile = len(incumbent.sequence) <= PROOF.few_batches or incumbent.budget.share_spent < until
        return is_worthwhile and not self._is_stuck

    def arguments(self) -> tuple[Any, ...]:
        return self.plain, self.state

    def hand_in(self) -> None:
        incumbent, status = self.incumbent, self.state.status[0]
        incumbent.offer(self.state.best.tolist())
        if status.level == FINISHED:
            old_bound = incumbent.bound
            incumbent.raise_bound(float(status.cutoff) * self._coarsening)
            self._is_stuck = incumbent.bound == old_bound
