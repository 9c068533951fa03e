"""Linear programs, handed to HiGHS as matrices.

LPs are solved deep inside the searches. So that no budget need be passed all the way down, a caller wraps its
step in `stopping_when` to have long LPs given up, and in `counting_work` to learn or limit how much they do.
"""

import logging
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf

import highspy
import numpy as np
from numpy.typing import NDArray

from psmp.solver.budget import Budget

TOLERANCE = 1e-9
"""How far HiGHS may break a row, or miss the optimum."""
LEAST_USED_VALUE = 1e-13
"""A column whose value is below this is not in use."""
SMALLEST_ENTRY = 1e-12
"""HiGHS drops the entries of a matrix that are smaller."""
LARGEST_COST = 1e6
"""No larger cost is shown to HiGHS, in the objective's unit."""
SMALL_OPTIMUM = 1e-2
"""An optimum below this, in the objective's unit, is solved again in a smaller unit."""
MOST_RESCALINGS = 16
LARGEST_UNSCALED_ENTRY = 1e5
"""HiGHS scales a matrix that has a larger entry. Scaling takes time that most programs do not need."""
LARGEST_SCALING_POWER = 30
"""HiGHS may scale a row or a column by up to 2 to this power."""
PRESOLVE_FROM_ROWS = 400
"""Presolving a program with fewer rows takes longer than solving it."""
ENTRIES_PER_UNIT = 400
"""A program with up to this many entries is one unit of work."""
WORK_EXPONENT = 1.7
"""The time for a larger program grows with this power of its entries."""
STOPPABLE_FROM_ENTRIES = 5000
"""Asking whether to stop would slow a smaller program, which is soon over anyway."""
ROWS_BETWEEN_STOPS = 4000
"""Building a program can take as long as solving it, so it asks whether to stop after so many rows."""

Floats = NDArray[np.float64]
Terms = dict[int, float]
"""A sum of columns, each with its weight."""

_STATUS = highspy.HighsModelStatus
_NO_SCALING, _EQUILIBRATION = 0, 2  # values of HiGHS's simplex_scale_strategy


class UndecidedError(ArithmeticError):
    """HiGHS neither solved a program nor showed that it has no solution, so nothing may be concluded from it."""


class StoppedError(UndecidedError):
    """A program was given up because `stopping_when` said so."""


def log_undecided(logger: logging.Logger, error: UndecidedError, consequence: str) -> None:
    """Log an LP that gave no answer, with what its caller does instead. Being stopped is no failure."""
    if isinstance(error, StoppedError):
        logger.debug("an LP was stopped, so %s", consequence)
    else:
        logger.warning("an LP was left undecided (%s), so %s", error, consequence)


@dataclass(frozen=True)
class Optimum:
    objective: float
    values: list[float]
    duals: list[float]
    unit: float = 1.0
    """What the objective was divided by for HiGHS. A dual value far below this is rounding."""


class _ThreadState(threading.local):
    """What each thread has for itself."""

    def __init__(self) -> None:
        self.highs = _new_highs()
        """Making one costs as much as a small solve, so it is used again."""
        self.stop_checks: list[Callable[[], bool]] = []
        """One for each open `stopping_when`."""
        self.budgets: list[Budget] = []
        """One for each open `counting_work`."""


def _new_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("allowed_matrix_scale_factor", LARGEST_SCALING_POWER)
    highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("small_matrix_value", SMALLEST_ENTRY)
    highs.setOptionValue("large_matrix_value", inf)
    return highs


_this_thread = _ThreadState()


def work_of(entries: float) -> float:
    """Return the work of solving a program whose matrix has so many entries."""
    return float(max(entries / ENTRIES_PER_UNIT, 1.0) ** WORK_EXPONENT)


@contextmanager
def counting_work(limit: float | None = None) -> Iterator[Budget]:
    """Give a new budget that is charged for each LP which this thread solves in the block. Blocks may be nested.

    The limit stops nothing by itself: the caller asks `is_spent` between LPs.
    """
    _this_thread.budgets.append(Budget(work_limit=limit))
    try:
        yield _this_thread.budgets[-1]
    finally:
        _this_thread.budgets.pop()


@contextmanager
def stopping_when(should_stop: Callable[[], bool]) -> Iterator[None]:
    """Let this thread's large LPs in the block end half built or half solved, with a `StoppedError`."""
    _this_thread.stop_checks.append(should_stop)
    try:
        yield
    finally:
        _this_thread.stop_checks.pop()


def is_stopped() -> bool:
    """Whether some `stopping_when` that this thread has open says to stop."""
    return _any_says_stop(_this_thread.stop_checks)


def _any_says_stop(checks: Iterable[Callable[[], bool]]) -> bool:
    return any(should_stop() for should_stop in checks)


class LinearProgram:
    """A program that is built a column and a row at a time. Its objective must be bounded, and its entries near 1."""

    def __init__(self) -> None:
        self.low: list[float] = []
        """The columns' lower bounds. Like the other bounds, they may be changed between solves."""
        self.high: list[float] = []
        self.row_low: list[float] = []
        self.row_high: list[float] = []
        self._row_starts = [0]
        self._columns: list[int] = []
        self._weights: list[float] = []

    @property
    def size(self) -> int:
        """The number of entries in the matrix."""
        return len(self._weights)

    def column(self, low: float = 0.0, high: float = inf) -> int:
        """Add a column, and return its number."""
        self.low.append(low)
        self.high.append(high)
        return len(self.low) - 1

    def row(self, columns: Iterable[int], weights: Iterable[float], low: float = -inf, high: float = inf) -> int:
        """Add a row that holds a weighted sum of columns within bounds, and return its number."""
        self._columns += columns
        self._weights += weights
        self._row_starts.append(len(self._columns))
        self.row_high.append(high)
        self.row_low.append(low)
        count = len(self.row_low)
        if count % ROWS_BETWEEN_STOPS == 0 and _any_says_stop(_this_thread.stop_checks):
            raise StoppedError("stopped while it was being built")
        return count - 1

    def minimise(
        self, objective: Mapping[int, float], tie_breaks: Sequence[Mapping[int, float]] = ()
    ) -> Optimum | None:
        """Return the optimum, or None if there provably is none. Ties go to the least of each tie-break in turn."""
        for budget in _this_thread.budgets:
            budget.charge(work_of(self.size))
        highs = _this_thread.highs
        self._load(highs)
        checks = _this_thread.stop_checks
        is_stoppable = bool(checks) and self.size >= STOPPABLE_FROM_ENTRIES
        if is_stoppable:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(_any_says_stop(checks)))
        try:
            best = self._solve(highs, self.cost_vector(objective))
        finally:
            if is_stoppable:
                highs.cbSimplexInterrupt.clear()  # type: ignore[no-untyped-call]
        if best and tie_breaks:
            return self._break_ties(highs, best, tie_breaks)
        return best

    def _solve(self, highs: highspy.Highs, costs: Floats) -> Optimum | None:
        """Solve in a unit of cost in which the optimum is not small, since HiGHS's tolerances are absolute.

        Costs that are then huge are capped. That can only lower the optimum, which is the true one if it avoids them.
        """
        sizes = np.abs(costs)
        can_go_negative = (costs < 0) | (np.array(self.low) < 0)
        largest_uncappable = float(sizes.max(initial=0.0, where=can_go_negative))
        unit = max(1.0, largest_uncappable / LARGEST_COST)
        may_shrink = True
        for _ in range(MOST_RESCALINGS):
            shown = np.minimum(costs / unit, LARGEST_COST)
            _set_costs(highs, shown)
            if not _run(highs, presolve=len(self.row_low) >= PRESOLVE_FROM_ROWS):
                return None
            solution = highs.getSolution()
            values = solution.col_value
            amounts = np.abs(values)
            size = max(float(np.abs(shown) @ amounts) * unit, largest_uncappable)
            small = SMALL_OPTIMUM * unit
            uses_a_capped_cost = (amounts[costs > LARGEST_COST * unit] > LEAST_USED_VALUE).any()
            if uses_a_capped_cost:
                unit *= LARGEST_COST**0.5
                may_shrink = False
            elif may_shrink and 0 < size < small and sizes.min(initial=inf, where=sizes > 0) < small:
                unit = size
            else:
                duals = solution.row_dual if unit == 1 else [dual * unit for dual in solution.row_dual]
                return Optimum(highs.getObjectiveValue() * unit, values, duals, unit)
        raise UndecidedError("the costs differ too much in size")

    def cost_vector(self, objective: Mapping[int, float]) -> Floats:
        costs = np.zeros(len(self.low))
        costs[list(objective)] = list(objective.values())
        return costs

    def _load(self, highs: highspy.Highs) -> None:
        weights = self.pass_to(highs, costs=np.zeros(len(self.low)))  # the costs are set for each solve
        needs_scaling = np.abs(weights).max(initial=0.0) > LARGEST_UNSCALED_ENTRY
        highs.setOptionValue("simplex_scale_strategy", _EQUILIBRATION if needs_scaling else _NO_SCALING)

    def pass_to(self, highs: highspy.Highs, costs: Floats, integers: Collection[int] = ()) -> Floats:
        """Give HiGHS the program, and return the entries of its matrix."""
        weights = np.array(self._weights, np.float64)
        is_integer = np.zeros(len(self.low), np.int32)
        if integers:
            is_integer[list(integers)] = 1
        status = highs.passModel(
            len(self.low),
            len(self.row_low),
            len(self._weights),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,  # the objective's constant
            costs,
            np.array(self.low),
            np.array(self.high),
            np.array(self.row_low),
            np.array(self.row_high),
            np.array(self._row_starts, np.int32),
            np.array(self._columns, np.int32),
            weights,
            is_integer,
        )
        if status == highspy.HighsStatus.kError:
            raise UndecidedError("HiGHS refused the program")
        return weights

    def _break_ties(self, highs: highspy.Highs, best: Optimum, objectives: Sequence[Mapping[int, float]]) -> Optimum:
        values = best.values
        for objective in objectives:
            _hold_optimum(highs)
            _set_costs(highs, self.cost_vector(objective))
            highs.run()
            if highs.getModelStatus() != _STATUS.kOptimal:
                break  # the values so far are optimal too
            values = highs.getSolution().col_value
        return replace(best, values=values)


def _set_costs(highs: highspy.Highs, costs: Floats) -> None:
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)


def _hold_optimum(highs: highspy.Highs) -> None:
    """Fix each column and row that has a dual value, which leaves exactly the other optima to choose from."""
    solution = highs.getSolution()
    for duals, values, set_bounds in (
        (solution.col_dual, solution.col_value, highs.changeColBounds),
        (solution.row_dual, solution.row_value, highs.changeRowBounds),
    ):
        for index in np.flatnonzero(np.abs(duals) > TOLERANCE).tolist():
            set_bounds(index, values[index], values[index])


def _run(highs: highspy.Highs, presolve: bool) -> bool:
    """Solve, and return whether there is an optimum. If HiGHS fails, it tries again with presolve switched over."""
    for use_presolve in (presolve, not presolve):
        highs.setOptionValue("presolve", "on" if use_presolve else "off")
        highs.run()
        status = highs.getModelStatus()
        if status in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return status == _STATUS.kOptimal
        highs.clearSolver()
        if status == _STATUS.kInterrupt:
            raise StoppedError("stopped while it was being solved")
    raise UndecidedError(highs.modelStatusToString(status))
