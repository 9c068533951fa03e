"""Solves a `LinearProgram` in which some columns are whole numbers. It needs no PuLP, which is slow to import."""

from collections.abc import Callable, Collection, Mapping
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np

from psmp.solver.lp import LARGEST_COST, SMALLEST_ENTRY, LinearProgram, UndecidedError

FEASIBILITY = 1e-7
"""How far HiGHS may break a row, or miss a whole number."""
GAP = 1e-8
LARGEST_INT_OPTION = 2**31 - 1
BRANCH_SOON: Mapping[str, float | str | bool] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
"""Settings for a model whose nodes are cheap, so that searching them beats preparing for it."""

_STATUS = highspy.HighsModelStatus
_SOUND = (_STATUS.kOptimal, _STATUS.kInterrupt, _STATUS.kSolutionLimit, _STATUS.kTimeLimit)


class IntegerAnswer(NamedTuple):
    values: list[float] | None
    """The best solution that was found."""
    bound: float
    """It is infinite if there provably is no solution."""
    is_optimal: bool
    nodes: int


def minimise_whole(
    program: LinearProgram,
    objective: Mapping[int, float],
    integers: Collection[int],
    most_nodes: float,
    seconds: float,
    should_stop: Callable[[float], bool],
) -> IntegerAnswer:
    """Search by branch and cut. `should_stop` is told the gap, which is infinite until there is a solution.

    Huge costs are capped, which can only lower the bound.
    """
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options: dict[str, Any] = {
        "output_flag": False,
        "mip_rel_gap": GAP,
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": FEASIBILITY,
        "small_matrix_value": SMALLEST_ENTRY,
        "mip_max_nodes": int(min(max(most_nodes, 1), LARGEST_INT_OPTION)),
        "time_limit": seconds,
        **BRANCH_SOON,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    costs = program.cost_vector(objective)
    program.pass_to(highs, np.where(np.array(program.low) < 0, costs, np.minimum(costs, LARGEST_COST)), integers)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop(event.data_out.mip_gap)))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status == _STATUS.kInfeasible:
        return IntegerAnswer(None, inf, is_optimal=False, nodes=nodes)
    if status not in _SOUND:
        raise UndecidedError(highs.modelStatusToString(status))
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
    is_optimal = status == _STATUS.kOptimal
    bound = info.objective_function_value if is_optimal else info.mip_dual_bound if info.mip_node_count >= 0 else -inf
    if bound == inf:  # a search that was stopped proves no such thing
        bound = -inf
    return IntegerAnswer(highs.getSolution().col_value if has_solution else None, bound, is_optimal, nodes)
