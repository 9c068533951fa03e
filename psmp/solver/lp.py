"""Linear programs, handed to HiGHS as matrices."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

import highspy
import numpy as np
from numpy.typing import NDArray

TOLERANCE = 1e-9
ROUNDING = 1e-13  # a column with less is not in use
DEAREST = 1e6  # the largest cost that HiGHS is shown, in the objective's unit
FAINT = 1e-2  # an optimum below this, in the objective's unit, is solved again in a smaller one
MOST_RESCALINGS = 16
HEAVIEST_UNSCALED = 1e5  # HiGHS scales a matrix with a larger entry, which takes time that most do not need
EQUILIBRATION = 2
ENTRIES_PER_UNIT = 400
STOPPABLE_FROM_ENTRIES = 5000  # asking whether to stop would slow a smaller program, which is soon over anyway
ROWS_BETWEEN_STOPS = 4000  # building a program can take as long as solving it
PRESOLVE_FROM_ROWS = 400  # presolving a smaller program takes longer than solving it
Floats = NDArray[np.float64]
_STATUS = highspy.HighsModelStatus


class UndecidedError(ArithmeticError):
    """HiGHS neither solved a program nor showed that it has no solution, so nothing may be concluded from it."""


@dataclass(frozen=True)
class Optimum:
    objective: float
    values: list[float]
    duals: list[float]
    unit: float = 1.0
    """What the objective was divided by for the solver. A price far below this is rounding."""


class _Engine(threading.local):
    """Making a HiGHS object costs as much as a small solve, so each thread keeps one."""

    def __init__(self) -> None:
        self.work = 0.0
        self.should_stop: Callable[[], bool] | None = None
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("allowed_matrix_scale_factor", 30)
        self.highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
        self.highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        self.highs.setOptionValue("large_matrix_value", inf)


_engine = _Engine()


def work_of(entries: float) -> float:
    """A small program is one unit of work. The time for a larger one grows faster than its matrix."""
    return float(max(entries / ENTRIES_PER_UNIT, 1.0) ** 1.7)


def work_done() -> float:
    """By this thread so far."""
    return _engine.work


@contextmanager
def stopping_when(should_stop: Callable[[], bool]) -> Iterator[None]:
    """Meanwhile this thread's large programs can be given up half built or half solved, with an `UndecidedError`."""
    before = _engine.should_stop
    _engine.should_stop = (lambda: should_stop() or before()) if before else should_stop
    try:
        yield
    finally:
        _engine.should_stop = before


class LinearProgram:
    """Built a column and a row at a time. Its objective must be bounded, and its rows' numbers near 1."""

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
        self.row_high.append(high)
        self.row_low.append(low)
        count = len(self.row_low)
        if not count % ROWS_BETWEEN_STOPS and _engine.should_stop and _engine.should_stop():
            raise UndecidedError("stopped")
        return count - 1

    def minimise(
        self, objective: Mapping[int, float], tie_breaks: Sequence[Mapping[int, float]] = ()
    ) -> Optimum | None:
        """The optimum, or None if there provably is none. Ties go to the least of each further objective in turn."""
        highs = _engine.highs
        _engine.work += work_of(self.size)
        costs = self._costs(objective)
        self._load(highs)
        should_stop = _engine.should_stop if self.size >= STOPPABLE_FROM_ENTRIES else None
        if should_stop:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        try:
            best = self._solve(highs, costs)
        finally:
            if should_stop:
                highs.cbSimplexInterrupt.clear()  # type: ignore[no-untyped-call]
        return self._break_ties(highs, best, tie_breaks) if best and tie_breaks else best

    def _solve(self, highs: highspy.Highs, costs: Floats) -> Optimum | None:
        """HiGHS's tolerances are absolute, so the objective is brought to a unit in which the optimum is not faint.

        Costs that are then huge are capped. That can only lower the optimum, which is the true one if it avoids them.
        """
        columns, sizes = np.arange(len(costs), dtype=np.int32), np.abs(costs)
        uncappable = float(sizes.max(initial=0.0, where=(costs < 0) | (np.array(self.low) < 0)))
        unit, may_shrink = max(1.0, uncappable / DEAREST), True
        for _ in range(MOST_RESCALINGS):
            shown = np.minimum(costs / unit, DEAREST)
            highs.changeColsCost(len(columns), columns, shown)
            if not _run(highs, presolve=len(self.row_low) >= PRESOLVE_FROM_ROWS):
                return None
            solution = highs.getSolution()
            values = solution.col_value
            amounts = np.abs(values)
            size = max(float(np.abs(shown) @ amounts) * unit, uncappable)
            if (amounts[costs > DEAREST * unit] > ROUNDING).any():
                unit, may_shrink = unit * DEAREST**0.5, False
            elif may_shrink and 0 < size < FAINT * unit and sizes.min(initial=inf, where=sizes > 0) < FAINT * unit:
                unit = size
            else:
                duals = solution.row_dual if unit == 1 else [dual * unit for dual in solution.row_dual]
                return Optimum(highs.getObjectiveValue() * unit, values, duals, unit)
        raise UndecidedError("the costs differ too much in size")

    def _costs(self, objective: Mapping[int, float]) -> Floats:
        costs = np.zeros(len(self.low))
        costs[list(objective)] = list(objective.values())
        return costs

    def _load(self, highs: highspy.Highs) -> None:
        weights = np.array(self._weights, np.float64)
        is_uneven = np.abs(weights).max(initial=0.0) > HEAVIEST_UNSCALED
        highs.setOptionValue("simplex_scale_strategy", EQUILIBRATION if is_uneven else 0)
        status = highs.passModel(
            len(self.low),
            len(self.row_low),
            len(self._weights),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            np.zeros(len(self.low)),
            np.array(self.low),
            np.array(self.high),
            np.array(self.row_low),
            np.array(self.row_high),
            np.array(self._starts, np.int32),
            np.array(self._columns, np.int32),
            weights,
            np.zeros(len(self.low), np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise UndecidedError("HiGHS refused the program")

    def _break_ties(self, highs: highspy.Highs, best: Optimum, objectives: Sequence[Mapping[int, float]]) -> Optimum:
        values, columns = best.values, np.arange(len(self.low), dtype=np.int32)
        for objective in objectives:
            _hold_optimum(highs)
            highs.changeColsCost(len(columns), columns, self._costs(objective))
            highs.run()
            if highs.getModelStatus() != _STATUS.kOptimal:
                break
            values = highs.getSolution().col_value
        return Optimum(best.objective, values, best.duals, best.unit)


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
