"""Linear programs, handed to HiGHS as matrices."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

import highspy
import numpy as np

TOLERANCE = 1e-9
ENTRIES_PER_UNIT = 400
STOPPABLE_FROM_ENTRIES = 5000  # asking whether to stop would slow a smaller program, which is soon over anyway
PRESOLVE_FROM_ROWS = 400  # presolving a smaller program takes longer than solving it
_STATUS = highspy.HighsModelStatus


class UndecidedError(ArithmeticError):
    """HiGHS neither solved a program nor showed that it has no solution, so nothing may be concluded from it."""


@dataclass(frozen=True)
class Optimum:
    objective: float
    values: list[float]
    duals: list[float]


class _Engine(threading.local):
    """Making a HiGHS object costs as much as a small solve, so each thread keeps one."""

    def __init__(self) -> None:
        self.work = 0.0
        self.should_stop: Callable[[], bool] | None = None
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        self.highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
        self.highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)


_engine = _Engine()


def work_of(entries: float) -> float:
    """A small program is one unit of work. The time for a larger one grows faster than its matrix."""
    return float(max(entries / ENTRIES_PER_UNIT, 1.0) ** 1.7)


def work_done() -> float:
    """By this thread so far."""
    return _engine.work


@contextmanager
def stopping_when(should_stop: Callable[[], bool]) -> Iterator[None]:
    """Meanwhile this thread's large programs can be given up half way, with an `UndecidedError`."""
    before, _engine.should_stop = _engine.should_stop, should_stop
    try:
        yield
    finally:
        _engine.should_stop = before


class LinearProgram:
    """Built a column and a row at a time. Its objective must be bounded, and its numbers near 1."""

    def __init__(self) -> None:
        self.low: list[float] = []
        self.high: list[float] = []
        self.row_low: list[float] = []
        self.row_high: list[float] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._weights: list[float] = []

    @property
    def size(self) -> int:
        return len(self._weights)

    def column(self, low: float = 0.0, high: float = inf) -> int:
        self.low.append(low)
        self.high.append(high)
        return len(self.low) - 1

    def row(self, columns: Iterable[int], weights: Iterable[float], low: float = -inf, high: float = inf) -> int:
        self._columns += columns
        self._weights += weights
        self._starts.append(len(self._columns))
        self.row_low.append(low)
        self.row_high.append(high)
        return len(self.row_low) - 1

    def minimise(self, objective: Mapping[int, float], then_largest: Sequence[int] = ()) -> Optimum | None:
        """The optimum, or None if there provably is none. Ties go to the largest of each given column in turn."""
        highs = _engine.highs
        _engine.work += work_of(self.size)
        self._load(highs, objective)
        should_stop = _engine.should_stop if self.size >= STOPPABLE_FROM_ENTRIES else None
        if should_stop:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        try:
            if not _run(highs, presolve=len(self.row_low) >= PRESOLVE_FROM_ROWS):
                return None
        finally:
            if should_stop:
                highs.cbSimplexInterrupt.clear()  # type: ignore[no-untyped-call]
        solution = highs.getSolution()
        best = Optimum(highs.getObjectiveValue(), solution.col_value, solution.row_dual)
        return self._break_ties(highs, best, then_largest) if then_largest else best

    def _costs(self, objective: Mapping[int, float]) -> "np.typing.NDArray[np.float64]":
        costs = np.zeros(len(self.low))
        costs[list(objective)] = list(objective.values())
        return costs

    def _load(self, highs: highspy.Highs, objective: Mapping[int, float]) -> None:
        highs.passModel(
            len(self.low),
            len(self.row_low),
            len(self._weights),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            self._costs(objective),
            np.array(self.low),
            np.array(self.high),
            np.array(self.row_low),
            np.array(self.row_high),
            np.array(self._starts, np.int32),
            np.array(self._columns, np.int32),
            np.array(self._weights, np.float64),
            np.zeros(len(self.low), np.int32),
        )

    def _break_ties(self, highs: highspy.Highs, best: Optimum, largest: Sequence[int]) -> Optimum:
        values, columns = best.values, np.arange(len(self.low), dtype=np.int32)
        for column in largest:
            _hold_optimum(highs)
            highs.changeColsCost(len(columns), columns, self._costs({column: -1.0}))
            highs.run()
            if highs.getModelStatus() != _STATUS.kOptimal:
                break
            values = highs.getSolution().col_value
        return Optimum(best.objective, values, best.duals)


def _hold_optimum(highs: highspy.Highs) -> None:
    """Whatever has a price stays where it is, which leaves exactly the other optima to choose from."""
    solution = highs.getSolution()
    for prices, values, hold in (
        (solution.col_dual, solution.col_value, highs.changeColBounds),
        (solution.row_dual, solution.row_value, highs.changeRowBounds),
    ):
        for index in np.flatnonzero(np.abs(prices) > TOLERANCE).tolist():
            hold(index, values[index], values[index])


def _run(highs: highspy.Highs, presolve: bool) -> bool:
    for attempt in (presolve, not presolve):
        highs.setOptionValue("presolve", "on" if attempt else "off")
        highs.run()
        status = highs.getModelStatus()
        if status in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return status == _STATUS.kOptimal
        highs.clearSolver()
    raise UndecidedError(highs.modelStatusToString(status))
