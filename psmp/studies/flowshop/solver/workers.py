"""Compiled searches side by side. They work in rounds, and trade orders and bounds between the rounds."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import Any, Protocol

from psmp.solver.compiling import compile_kernel, is_compiled
from psmp.solver.cores import core_count
from psmp.studies.flowshop.solver.findings import Findings
from psmp.studies.flowshop.solver.kernel import entry

MOST_THREADS = 8
THREADS_UNDER_A_WORK_LIMIT = 2  # the same everywhere, so that the result is
STEPS_AT_A_TIME = 500_000
CALLS_IN_A_ROUND = 16  # under a work limit
SECONDS_IN_A_ROUND = 0.1
FIRST_ROUNDS = 4  # are shorter, as an easy case is over in one


class Worker(Protocol):
    kernel: str
    """Its name in `entry`."""

    def arguments(self) -> tuple[Any, ...]:
        """All but the last, which is the number of steps."""

    def trade(self) -> None:
        """Hand in what has been found, and take up what the others have."""


class Prover(Worker, Protocol):
    def wants(self, turn: int) -> bool: ...


def thread_count(findings: Findings) -> int:
    return THREADS_UNDER_A_WORK_LIMIT if findings.budget.work_limit else min(core_count(), MOST_THREADS)


def work(findings: Findings, searchers: Sequence[Worker], prover: Prover | None, before_loading: float) -> None:
    budget = findings.budget
    calls = {f"{entry.__name__}:{w.kernel}": (*w.arguments(), 0) for w in [searchers[0], *filter(None, [prover])]}
    if not is_compiled(calls):
        compile_kernel(calls, budget, before_loading)

    def play(worker: Worker, share: float) -> int:
        kernel, arguments = getattr(entry, worker.kernel), worker.arguments()
        until = budget.elapsed + min(share * SECONDS_IN_A_ROUND, findings.seconds_left)
        for done in count(1):
            kernel(*arguments, STEPS_AT_A_TIME)
            if done >= share * CALLS_IN_A_ROUND if budget.work_limit else budget.elapsed >= until:
                break
        return done * STEPS_AT_A_TIME

    with ThreadPoolExecutor(len(searchers)) as threads:
        for turn in count():
            if not findings.goes_on("searching"):
                return
            playing = list(searchers)
            if prover and turn and prover.wants(turn) and (len(playing) > 1 or turn % 4 == 1):
                playing[-1] = prover
            findings.steps += sum(threads.map(play, playing, [0.5 ** max(FIRST_ROUNDS - turn, 0)] * len(playing)))
            for worker in playing:
                worker.trade()
