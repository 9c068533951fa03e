"""Mixed-integer programs, written in PuLP and solved by HiGHS within a `Control`'s limits.

PuLP's own `solve` is not used: its versions differ, and one of them calls a time-out optimal.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any, Literal

import highspy
import numpy as np
import pulp

from psmp.solver.control import Control

GAP = 1e-7  # well inside what a result may call optimal
_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True)
class Solution:
    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    """Of this model; what that proves about the problem is for the caller to say."""
    objective: float | None
    bound: float | None
    values: Mapping[str, float]

    def __getitem__(self, variable: Any) -> float:
        return self.values.get(variable.name, 0.0)


def solve_milp(
    model: Any,
    control: Control,
    *,
    seconds: float = inf,
    nodes: int | None = None,
    start: Mapping[str, float] | None = None,
    seed: int = 1,
    on_progress: Callable[[float | None, float | None], None] | None = None,
    options: Mapping[str, float | str | bool] | None = None,
) -> Solution:
    """`start` gives values by the variables' names. `on_progress` gets the best objective and bound so far."""
    highs, names = _loaded(model)
    settings: dict[str, Any] = {"mip_rel_gap": GAP, "mip_abs_gap": 0.0, "random_seed": seed % 2**31}
    settings |= {"time_limit": max(min(seconds, control.remaining), 0.01), **(options or {})}
    for name, value in (settings | ({"mip_max_nodes": nodes} if nodes else {})).items():
        highs.setOptionValue(name, value)
    if start:
        known = [column for column, name in enumerate(names) if name in start]
        highs.setSolution(len(known), np.array(known, np.int32), np.array([start[names[at]] for at in known], float))

    def watch(event: Any) -> None:
        if on_progress:
            on_progress(_finite(event.data_out.mip_primal_bound), _finite(event.data_out.mip_dual_bound))
        event.interrupt(control.should_stop())

    highs.cbMipInterrupt.subscribe(watch)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.should_stop()))
    highs.run()
    if highs.getModelStatus() == _STATUS.kUnboundedOrInfeasible:
        highs.setOptionValue("presolve", "off")
        highs.run()
    return _solution(highs, names, model.isMIP())


def _finite(value: float) -> float | None:
    return value if isfinite(value) else None


def _loaded(model: Any) -> tuple[highspy.Highs, list[str]]:
    variables = model.variables()
    column = {variable.name: at for at, variable in enumerate(variables)}
    constraints = model.constraints() if callable(model.constraints) else list(model.constraints.values())
    costs, starts, columns, weights = np.zeros(len(variables)), [0], [], []
    for variable, weight in model.objective.items() if model.objective is not None else ():
        costs[column[variable.name]] = weight
    for constraint in constraints:
        for variable, weight in constraint.items():
            if weight:
                columns.append(column[variable.name])
                weights.append(weight)
        starts.append(len(columns))
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.passModel(
        len(variables),
        len(constraints),
        len(weights),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize if model.sense == pulp.LpMaximize else highspy.ObjSense.kMinimize),
        0.0 if model.objective is None else float(model.objective.constant),
        costs,
        _limits([variable.lowBound for variable in variables], -inf),
        _limits([variable.upBound for variable in variables], inf),
        _limits([constraint.getLb() for constraint in constraints], -inf),
        _limits([constraint.getUb() for constraint in constraints], inf),
        np.array(starts, np.int32),
        np.array(columns, np.int32),
        np.array(weights, np.float64),
        np.array([variable.cat == pulp.LpInteger for variable in variables], np.int32),
    )
    return highs, list(column)


def _limits(values: list[float | None], missing: float) -> "np.typing.NDArray[np.float64]":
    return np.array([missing if value is None else value for value in values], np.float64)


def _solution(highs: highspy.Highs, names: list[str], has_integers: bool) -> Solution:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnbounded):
        return Solution("infeasible" if status == _STATUS.kInfeasible else "unbounded", None, None, {})
    is_optimal = status == _STATUS.kOptimal
    is_sound = is_optimal or status in (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)
    bound = _finite(info.mip_dual_bound) if has_integers and is_sound and info.mip_node_count >= 0 else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solution("unknown", None, bound, {})
    objective, values = info.objective_function_value, dict(zip(names, highs.getSolution().col_value, strict=True))
    if is_optimal:
        return Solution("optimal", objective, objective if bound is None else bound, values)
    return Solution("feasible", objective, bound, values)
