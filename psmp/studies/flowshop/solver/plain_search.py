"""The search on a plain line, where moves can be valued far faster than by timing each order."""

from math import ceil
from random import Random
from typing import Any

import numpy as np

from psmp.studies.flowshop.solver.beam import beam_order
from psmp.studies.flowshop.solver.bounds import least_heads, least_tails
from psmp.studies.flowshop.solver.branching import DONE
from psmp.studies.flowshop.solver.findings import STEPS_PER_UNIT, Findings
from psmp.studies.flowshop.solver.kernel.basics import MODULUS
from psmp.studies.flowshop.solver.kernel.greedy import BEST, NEVER, QUIET, SIZE, TIE_BITS, TRIAL, Plain, Walk
from psmp.studies.flowshop.solver.kernel.lanes import WIDTH
from psmp.studies.flowshop.solver.kernel.proof import CUTOFF, IS_NEW, LEVEL, Ends
from psmp.studies.flowshop.solver.line import Line, Numbers
from psmp.studies.flowshop.solver.workers import thread_count, work

MOST_TICKS = NEVER >> (TIE_BITS + 1)
MOST_TICKS_IN_A_PROOF = NEVER // 3  # a bound adds up a head, work and a tail
HOT, COLD = 0.2, 0.04  # times the mean time of an operation
MOST_REMOVALS = 10
FEW_BATCHES = 20
NEARLY_PROVED = 1.002
BEAM_FROM_BATCHES = 80
BEAM_SHARE = 0.1  # of the budget
STEPS_PER_SECOND = 10**8  # roughly
WIDEST_BEAM = 2000
MOST_BATCHES_TO_PROVE = 1000
MOST_BATCHES_TO_BUILD = 2000


def _coarsening(line: Line, most: int = MOST_TICKS) -> float:
    """How many of the line's ticks make one of the kernel's."""
    total = float(np.repeat(line.entries, line.stages) @ line.times)
    return 1.0 if line.least_gain == 1 and total <= most else total / most


def _plain(line: Line, scale: float) -> Plain:
    """Times are rounded down, so that a bound for them holds for the true ones."""
    blocked = np.array([False, *(places == 0 for places in line.places[:-1])])
    return Plain(line.stages, np.floor(np.divide(line.times, scale)).astype(np.int32), blocked)


def search_plain(findings: Findings, seed: int, before_loading: float) -> None:
    line, random = findings.line, Random(seed)
    plain = _plain(line, _coarsening(line))
    if plain.blocked.sum() > line.stages / 2 and len(findings.order) >= BEAM_FROM_BATCHES:
        _begin_with_a_beam(findings, plain)
    searchers = [_Greedy(findings, plain, random) for _ in range(thread_count(findings))]
    is_provable = len(findings.order) <= (FEW_BATCHES if plain.blocked.any() else MOST_BATCHES_TO_PROVE)
    work(findings, searchers, _Proof(findings) if is_provable else None, before_loading)


def _begin_with_a_beam(findings: Findings, plain: Plain) -> None:
    work_limit, batches = findings.budget.work_limit, np.sort(findings.order)
    allowance = work_limit * STEPS_PER_UNIT if work_limit else findings.seconds_left * STEPS_PER_SECOND
    steps = len(batches) ** 2 * (plain.stages + 10) // 2  # for each beginning that is kept
    if width := int(min(BEAM_SHARE * allowance / steps, WIDEST_BEAM)):
        times = plain.times.reshape(-1, plain.stages)
        if order := beam_order(times, plain.blocked, batches, width, lambda: findings.goes_on("building an order")):
            findings.offer(order)
        findings.steps += width * steps


def _lanes(count: int) -> Numbers:
    """Zeros that begin on a cache line, where they load fastest."""
    spare = np.zeros((count + 1) * WIDTH, np.int32)
    return spare[-spare.ctypes.data // spare.itemsize % WIDTH :][: count * WIDTH]


class _Greedy:
    kernel = "improve"

    def __init__(self, findings: Findings, plain: Plain, random: Random) -> None:
        self.findings, self.plain, self.handed_in = findings, plain, NEVER
        line, stages = findings.line, plain.stages
        # From one batch on, the longest first: the first trial is that of Nawaz, Enscore and Ham.
        totals = plain.times.reshape(-1, stages).sum(axis=1)
        order = np.repeat(np.arange(line.products), line.entries)
        order = order[np.argsort(-totals[order], kind="stable")]
        # It has to compete with the best order so far.
        known = min(ceil(findings.best / _coarsening(line)), NEVER)
        marks, seed = np.array([known, NEVER, 1, 1, NEVER, 0]), np.array([random.randrange(1, MODULUS)])
        if len(order) > MOST_BATCHES_TO_BUILD:
            order, marks[[SIZE, QUIET, TRIAL]] = np.array(findings.order), (len(order), 0, known)
        scratch = map(_lanes, (len(order) * stages, stages, stages, 1, 1, 1))
        self.walk = Walk(marks, np.array(findings.order), order, order.copy(), seed, *scratch)

    def arguments(self) -> tuple[Any, ...]:
        temperature = float(self.plain.times.mean()) * HOT * (COLD / HOT) ** min(self.findings.spent, 1)
        return self.plain, self.walk, MOST_REMOVALS, temperature

    def trade(self) -> None:
        if self.walk.marks[BEST] < self.handed_in:
            self.handed_in = self.walk.marks[BEST]
            self.findings.offer(self.walk.best.tolist())


class _Proof:
    """Aims half way from the bound to the best each time, so that a proof that is cut short still raises the bound."""

    kernel = "prove"

    def __init__(self, findings: Findings) -> None:
        self.findings, self.scale, self.is_spent = findings, _coarsening(findings.line, MOST_TICKS_IN_A_PROOF), False
        self.plain = plain = _plain(findings.line, self.scale)
        line, size, stages = findings.line._replace(times=plain.times.tolist()), len(findings.order), plain.stages
        blocks = ceil(line.products / WIDTH)
        columns = np.resize(plain.times, (blocks, WIDTH, stages)).transpose(0, 2, 1).flatten()
        heads, tails = (np.resize(np.array(ends(line), np.int32), size * stages) for ends in (least_heads, least_tails))
        left, order = np.array(line.entries), np.array(findings.order)
        self.ends = Ends(
            marks=np.array([DONE, 0, False]),
            columns=columns,
            left=left,
            work=left @ plain.times.reshape(-1, stages),
            heads=heads,
            tails=tails,
            ahead=np.zeros(size + 1, np.int32),
            open_count=np.zeros(size, np.int32),
            open=np.zeros(size * line.products, np.int32),
            open_bounds=np.zeros(size * line.products, np.int32),
            front_bounds=_lanes(blocks),
            back_bounds=_lanes(blocks),
            order=order,
            best=order.copy(),
        )

    def wants(self, turn: int) -> bool:
        findings, marks = self.findings, self.ends.marks
        best, bound = ceil(findings.best / self.scale), round(findings.bound / self.scale)
        if marks[LEVEL] == DONE:
            aim = best if best < NEARLY_PROVED * bound else (bound + best + 1) // 2
            marks[[LEVEL, CUTOFF, IS_NEW]] = 0, aim, True
        marks[CUTOFF] = min(marks[CUTOFF], best)
        # With few batches the search is soon done with. With many, a proof comes early or not at all.
        is_turn = len(findings.order) <= FEW_BATCHES or findings.spent < (0.5 if turn % 2 else 0.1)
        return is_turn and not self.is_spent

    def arguments(self) -> tuple[Any, ...]:
        return self.plain, self.ends

    def trade(self) -> None:
        findings, marks, before = self.findings, self.ends.marks, self.findings.bound
        findings.offer(self.ends.best.tolist())
        if marks[LEVEL] == DONE:
            findings.raise_bound(float(marks[CUTOFF]) * self.scale)
            self.is_spent = findings.bound == before
