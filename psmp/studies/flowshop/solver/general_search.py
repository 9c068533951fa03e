"""The compiled search on any line."""

from random import Random
from typing import Any

import numpy as np

from psmp.studies.flowshop.solver.branching import DONE, tree_for
from psmp.studies.flowshop.solver.findings import Findings
from psmp.studies.flowshop.solver.kernel.annealing import Chain
from psmp.studies.flowshop.solver.kernel.basics import MODULUS
from psmp.studies.flowshop.solver.line import Line
from psmp.studies.flowshop.solver.timing import board_for
from psmp.studies.flowshop.solver.workers import thread_count, work

HOT, COLD = 0.15, 0.015  # times the mean time of an operation
STEPS_PER_COOLING = 300  # times the square of the entries and the steps of an order: with more, begin anew


def search_any(findings: Findings, seed: int, before_loading: float, may_prove: bool) -> None:
    line, random = _as_arrays(findings.line), Random(seed)
    searchers = [_Annealer(findings, line, random) for _ in range(thread_count(findings))]
    work(findings, searchers, _Brancher(findings, line) if may_prove else None, before_loading)


def _as_arrays(lists: Any) -> Any:
    return lists._make(np.array(field) if isinstance(field, list) else field for field in lists)


class _Annealer:
    kernel = "anneal"

    def __init__(self, findings: Findings, line: Line, random: Random) -> None:
        self.findings, self.line, self.board = findings, line, _as_arrays(board_for(line))
        order, seed = np.array(findings.order), np.array([random.randrange(1, MODULUS)])
        self.chain = Chain(np.full(2, findings.best), order, order.copy(), order.copy(), seed)
        self.scale = float(line.times.mean() or line.cleanup.mean()) * (1 if line.wants_cycle else line.repeats)
        self.cooling = STEPS_PER_COOLING * len(findings.order) ** 2 * len(self.board.start)
        self.begun = findings.spent

    def arguments(self) -> tuple[Any, ...]:
        progress = (self.findings.spent - self.begun) / max(1 - self.begun, 1e-9)
        if self.board.steps[0] / max(progress, 1e-9) > self.cooling:
            progress = self.board.steps[0] / self.cooling % 1
        return self.line, self.board, self.chain, self.scale * HOT * (COLD / HOT) ** min(progress, 1.0)

    def trade(self) -> None:
        self.findings.take(self.chain.best.tolist(), float(self.chain.values[1]))


class _Brancher:
    kernel = "branch"

    def __init__(self, findings: Findings, line: Line) -> None:
        self.findings, self.line, self.board = findings, line, _as_arrays(board_for(line))
        self.tree = _as_arrays(tree_for(findings.line, findings.order, findings.best))

    def wants(self, turn: int) -> bool:
        self.tree.best[0] = self.findings.best
        return True

    def arguments(self) -> tuple[Any, ...]:
        return self.line, self.board, self.tree

    def trade(self) -> None:
        self.findings.take(self.tree.best_order.tolist(), float(self.tree.best[0]))
        if self.tree.level[0] == DONE:
            self.findings.raise_bound(self.findings.best)
