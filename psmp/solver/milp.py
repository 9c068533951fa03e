"""Mixed-integer programs, written in PuLP and solved by HiGHS within a `Control`'s limits.

PuLP's own `solve` is not used: its versions differ, and one of them calls a time-out optimal.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite
from time import monotonic
from typing import Any, Literal

import highspy
import numpy as np
import pulp

from psmp.solver.budget import Budget

GAP = 1e-7  # well inside what a result may call optimal
NODES_TO_COMPLETE_A_START = 500
Settings = Mapping[str, float | str | bool]
KEEP_SUMS: Settings = {"presolve_rule_off": 1 << 8 | 1 << 12}
"""Options for a model with whole-number sums to branch on, which presolving would substitute away."""
BRANCH_SOON: Settings = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
"""Options for a model whose nodes are cheap, so that searching them beats preparing for it."""
_STATUS = highspy.HighsModelStatus

Values = Mapping[str, float]
"""By the variables' names."""


@dataclass(frozen=True)
class Solution:
    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    """Of this model; what that proves about the problem is for the caller to say."""
    objective: float | None
    bound: float | None
    values: Values
    nodes: int = 0

    def __getitem__(self, variable: Any) -> float:
        return self.values.get(variable.name, 0.0)


def solve_milp(
    model: Any,
    budget: Budget,
    *,
    seconds: float = inf,
    nodes: int | None = None,
    start: Values | None = None,
    seed: int = 1,
    on_progress: Callable[[float | None, float | None], None] | None = None,
    options: Settings | None = None,
) -> Solution:
    """`start` may leave variables out. `on_progress` gets the best objective and bound so far."""
    deadline = monotonic() + seconds
    return Program(model).solve(
        budget, MilpOptions(deadline, nodes, seed, options or {}), start, on_progress=on_progress
    )


@dataclass(frozen=True)
class MilpOptions:
    deadline: float = inf
    """On the monotonic clock."""
    nodes: int | None = None
    seed: int = 1
    options: Settings | None = None


class Program:
    """A model as matrices, to be solved many times with different variables fixed."""

    def __init__(self, model: Any) -> None:
        variables = model.variables()
        self._column = {variable.name: at for at, variable in enumerate(variables)}
        constraints = model.constraints() if callable(model.constraints) else list(model.constraints.values())
        starts, columns, weights = [0], [], []
        for constraint in constraints:
            for variable, weight in constraint.items():
                if weight:
                    columns.append(self._column[variable.name])
                    weights.append(weight)
            starts.append(len(columns))
        self._matrix = np.array(starts, np.int32), np.array(columns, np.int32), np.array(weights, np.float64)
        self._row_low = _limits([constraint.getLb() for constraint in constraints], -inf)
        self._row_high = _limits([constraint.getUb() for constraint in constraints], inf)
        self._low = _limits([variable.lowBound for variable in variables], -inf)
        self._high = _limits([variable.upBound for variable in variables], inf)
        self._is_integer = np.array([variable.cat == pulp.LpInteger for variable in variables], bool)
        self.integers = [variable.name for variable in variables if variable.cat == pulp.LpInteger]
        self.aim_at(model.objective, model.sense == pulp.LpMaximize)

    def aim_at(self, objective: Any, is_maximised: bool) -> None:
        self._sense = highspy.ObjSense.kMaximize if is_maximised else highspy.ObjSense.kMinimize
        self._offset = 0.0 if objective is None else float(objective.constant)
        self._costs = np.zeros(len(self._column))
        for variable, weight in objective.items() if objective is not None else ():
            if weight:
                self._costs[self._column[variable.name]] = weight

    def solve(
        self,
        budget: Budget,
        effort: MilpOptions,
        start: Values | None = None,
        fixed: Values | None = None,
        on_progress: Callable[[float | None, float | None], None] | None = None,
    ) -> Solution:
        if not self._column:
            if (self._row_low <= 0).all() and (self._row_high >= 0).all():
                return Solution("optimal", self._offset, self._offset, {})
            return Solution("infeasible", None, None, {})
        deadline = min(effort.deadline, monotonic() + budget.seconds_left)
        first = self._completed(budget, effort, start, fixed or {}) if start else None
        highs, has_integers = self._loaded(fixed or {})
        settings: dict[str, Any] = {"mip_rel_gap": GAP, "mip_abs_gap": 0.0, "random_seed": effort.seed % 2**31}
        settings |= {} if effort.nodes is None else {"mip_max_nodes": min(max(effort.nodes, 1), 2**31 - 1)}
        for name, value in {**settings, **(effort.options or {})}.items():
            highs.setOptionValue(name, value)
        if first and first.values:
            highs.setSolution(len(self._column), *self._columns_of(first.values))

        def stop_if_due(event: Any) -> None:
            event.interrupt(budget.should_stop() or monotonic() >= deadline)

        def watch(event: Any) -> None:
            if on_progress:
                on_progress(_finite(event.data_out.mip_primal_bound), _finite(event.data_out.mip_dual_bound))
            stop_if_due(event)

        highs.cbMipInterrupt.subscribe(watch)
        highs.cbSimplexInterrupt.subscribe(stop_if_due)
        highs.cbIpmInterrupt.subscribe(stop_if_due)
        _run(highs, deadline)
        if highs.getModelStatus() == _STATUS.kUnboundedOrInfeasible:
            highs.setOptionValue("presolve", "off")
            _run(highs, deadline)
        solution = _solution(highs, list(self._column), has_integers)
        if first and first.values and not solution.values and solution.status != "unbounded":
            return Solution("feasible", first.objective, solution.bound, first.values, solution.nodes)
        return solution

    def relaxation(self, watched: Sequence[str], fixed: Values, should_stop: Callable[[], bool]) -> "Relaxation":
        highs, _ = self._loaded(fixed)
        highs.setOptionValue("solve_relaxation", True)
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        return Relaxation(highs, np.array([self._column[name] for name in watched], np.int32))

    def _completed(self, budget: Budget, effort: MilpOptions, start: Values, fixed: Values) -> Solution:
        """HiGHS could do this, but would report that search's bounds as the model's, and start its clock anew."""
        given = {name: round(start[name]) for name in self.integers if name in start}
        nodes = min(effort.nodes or NODES_TO_COMPLETE_A_START, NODES_TO_COMPLETE_A_START)
        return self.solve(budget, replace(effort, nodes=nodes), fixed={**given, **fixed})

    def _columns_of(self, values: Values) -> tuple["np.typing.NDArray[np.int32]", "np.typing.NDArray[np.float64]"]:
        known = [name for name in values if name in self._column]
        return np.array([self._column[name] for name in known], np.int32), np.array([values[n] for n in known], float)

    def _loaded(self, fixed: Values) -> tuple[highspy.Highs, bool]:
        low, high, is_integer = self._low.copy(), self._high.copy(), self._is_integer.copy()
        columns, values = self._columns_of(fixed)
        low[columns], high[columns] = np.maximum(low[columns], values), np.minimum(high[columns], values)
        is_integer[columns] = False
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        sizes = len(low), len(self._row_low), len(self._matrix[-1])
        highs.passModel(
            *sizes,
            int(highspy.MatrixFormat.kRowwise),
            int(self._sense),
            self._offset,
            self._costs,
            low,
            high,
            self._row_low,
            self._row_high,
            *self._matrix,
            is_integer.astype(np.int32),
        )
        return highs, bool(is_integer.any())


@dataclass(frozen=True)
class Relaxation:
    """A program without its whole numbers. Each solve goes on from the one before."""

    _highs: highspy.Highs
    _watched: "np.typing.NDArray[np.int32]"

    def limit(self, place: int, low: float, high: float) -> None:
        """Of a variable, by its place among those watched."""
        self._highs.changeColBounds(int(self._watched[place]), low, high)

    def solve(self) -> float | None:
        self._highs.run()
        return self._highs.getObjectiveValue() if self._highs.getModelStatus() == _STATUS.kOptimal else None

    def values(self) -> "np.typing.NDArray[np.float64]":
        return np.asarray(self._highs.getSolution().col_value, np.float64)[self._watched]


def _run(highs: highspy.Highs, deadline: float) -> None:
    highs.setOptionValue("time_limit", max(deadline - monotonic(), 0.01))
    highs.run()


def _finite(value: float) -> float | None:
    return value if isfinite(value) else None


def _limits(values: list[float | None], missing: float) -> "np.typing.NDArray[np.float64]":
    return np.array([missing if value is None else value for value in values], np.float64)


def _solution(highs: highspy.Highs, names: list[str], has_integers: bool) -> Solution:
    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status in (_STATUS.kInfeasible, _STATUS.kUnbounded):
        return Solution("infeasible" if status == _STATUS.kInfeasible else "unbounded", None, None, {}, nodes)
    is_optimal = status == _STATUS.kOptimal
    is_sound = is_optimal or status in (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)
    bound = _finite(info.mip_dual_bound) if has_integers and is_sound and info.mip_node_count >= 0 else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solution("unknown", None, bound, {}, nodes)
    objective, values = info.objective_function_value, dict(zip(names, highs.getSolution().col_value, strict=True))
    if is_optimal:
        return Solution("optimal", objective, objective if bound is None else bound, values, nodes)
    return Solution("feasible", objective, bound, values, nodes)
