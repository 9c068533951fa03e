"""The search for the cheapest closed tour that visits each node so many times.

This is Birewar and Grossmann's assignment of pairs, with cuts that forbid sub-cycles. An LP prices the arcs first, so
that the integer program needs only the promising ones.
"""

import logging
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import numpy as np
import pulp

from psmp.solver.budget import Budget
from psmp.solver.compiled.records import Floats, Ints
from psmp.solver.lp import LinearProgram, UndecidedError, log_undecided, stopping_when
from psmp.solver.milp import solve_milp
from psmp.studies.flowshop.solver.circuits import (
    Mask,
    cheapest_arcs,
    components,
    euler_circuit,
    patched,
    rough_prices,
    violated_cuts,
)
from psmp.studies.flowshop.solver.params import TOUR

logger = logging.getLogger(__name__)

RELATIVE_TOLERANCE = 1e-7
INTEGRALITY_TOLERANCE = 1e-6
HIGHS_OPTIONS = {"mip_allow_restart": False}


class _Relaxation(NamedTuple):
    """What an LP over some of the arcs says about all tours."""

    flows: Floats
    bound: float
    reduced_costs: Floats

    @property
    def prices(self) -> Floats:
        """A tour that uses an arc costs at least the bound plus the arc's price."""
        prices: Floats = self.reduced_costs - self.reduced_costs.min(axis=1, keepdims=True)
        return prices


class _Assignment(NamedTuple):
    """What an integer program over some of the arcs has found."""

    bound: float
    """No tour within those arcs costs less."""
    uses: Ints | None
    """How often the best assignment uses each arc. It may have sub-cycles."""
    is_solved: bool


class _Row(NamedTuple):
    """A constraint on the sum of some arcs' flows."""

    columns: list[int]
    low: float
    high: float


@dataclass
class TourSearch:
    """Iterate over `steps()`, and read `tour` and `bound` after each."""

    costs: Floats
    visits: Ints
    least_gain: float
    cutoff: float
    """Only a tour that costs less is of interest. It falls to the cost of each tour that is found."""
    budget: Budget
    tour: list[int] = field(default_factory=list)
    bound: float = -inf
    _cuts: list[Mask] = field(default_factory=list)
    """Sets of nodes that a tour must leave."""

    @property
    def is_over(self) -> bool:
        """Whether the bound rules out a better tour."""
        margin = min(self.least_gain / 2, RELATIVE_TOLERANCE * abs(self.cutoff))
        return self.bound > self.cutoff - self.least_gain + margin

    def steps(self) -> Iterator[int]:
        """Solve one program after another. Yield the work of each, counted in the arcs of an LP."""
        try:
            with stopping_when(self.budget.should_stop):
                relaxation = yield from self._solve_lps()
        except UndecidedError as error:
            log_undecided(logger, error, "the other searches take over from the tour")
            return
        yield from self._solve_milps(relaxation)

    @property
    def _possible_arcs(self) -> Mask:
        """A node that is visited once cannot follow itself, unless it is the only one."""
        return ~np.diag((self.visits == 1) & (len(self.visits) > 1))

    def _offer(self, uses: Ints) -> None:
        uses = patched(uses, self.costs)
        cost = float((uses * self.costs).sum())
        if cost < self.cutoff:
            self.cutoff, self.tour = cost, euler_circuit(uses)

    def _rows(self, arcs: Mask) -> Iterator[_Row]:
        """Yield the rows for leaving each node, then those for entering each, and then the cuts."""
        tails, heads = np.nonzero(arcs)
        for ends in (tails, heads):
            for node, visits in enumerate(self.visits.tolist()):
                yield _Row(np.flatnonzero(ends == node).tolist(), low=visits, high=visits)
        for inside in self._cuts:
            yield _Row(np.flatnonzero(inside[tails] & ~inside[heads]).tolist(), low=1, high=inf)

    def _first_arcs(self) -> Mask:
        """Return the most promising arcs, and those of some tour, so that the LP has a solution."""
        loops = np.eye(len(self.visits), dtype=bool)
        prices = rough_prices(np.where(self._possible_arcs, self.costs, inf), self.visits)
        return (cheapest_arcs(prices, TOUR.first_arcs) | loops | np.roll(loops, 1, axis=1)) & self._possible_arcs

    def _solve_lps(self) -> Generator[int, None, _Relaxation]:
        """Add arcs and cuts to the LP until none helps, and return the last relaxation."""
        arcs, cost_unit = self._first_arcs(), float(np.median(self.costs)) or 1.0
        while True:
            relaxation = self._solve_lp(arcs, cost_unit)
            self.bound = max(self.bound, relaxation.bound)
            flows, reduced_costs = relaxation.flows, relaxation.reduced_costs
            if np.allclose(flows, flows.round(), rtol=0, atol=INTEGRALITY_TOLERANCE):
                self._offer(flows.round().astype(int))
            yield int(arcs.sum())
            if self.is_over:
                return relaxation
            would_help = ~arcs & (reduced_costs < -RELATIVE_TOLERANCE * cost_unit)
            new_arcs, new_cuts = would_help & cheapest_arcs(reduced_costs, TOUR.further_arcs), violated_cuts(flows)
            if not (new_cuts or new_arcs.any()):
                return relaxation
            arcs = arcs | new_arcs
            self._cuts += new_cuts

    def _solve_lp(self, arcs: Mask, cost_unit: float) -> _Relaxation:
        program, size = LinearProgram(), len(self.visits)
        objective = {program.column(): cost for cost in (self.costs[arcs] / cost_unit).tolist()}
        for row in self._rows(arcs):
            program.row(row.columns, [1.0] * len(row.columns), row.low, row.high)
        optimum = program.minimise(objective)
        if optimum is None:
            raise UndecidedError("an LP that holds a tour was called infeasible")
        flows = np.zeros(self.costs.shape)
        flows[arcs] = optimum.values

        leaving_duals, entering_duals, cut_duals = np.split(np.array(optimum.duals) * cost_unit, [size, 2 * size])
        cut_duals = np.maximum(cut_duals, 0)
        is_tight = cut_duals > 0
        inside = np.array(self._cuts, float).reshape(-1, size)[is_tight]
        reduced_costs = self.costs - leaving_duals[:, None] - entering_duals
        reduced_costs -= (inside.T * cut_duals[is_tight]) @ (1 - inside)
        reduced_costs[~self._possible_arcs] = inf
        # By weak duality this holds for all arcs, whatever the accuracy of the duals.
        bound = float((leaving_duals + entering_duals + reduced_costs.min(axis=1)) @ self.visits + cut_duals.sum())
        return _Relaxation(flows, bound, reduced_costs)

    def _solve_milps(self, relaxation: _Relaxation) -> Iterator[int]:
        """Solve integer programs over ever more of the cheapest arcs, and cut off their sub-cycles."""
        prices = relaxation.prices
        sorted_prices = np.sort(prices[self._possible_arcs])
        arc_count = TOUR.milp_arcs_per_node * len(self.visits)
        while not self.is_over:
            dearest = min(sorted_prices[min(arc_count, len(sorted_prices) - 1)], self.cutoff - relaxation.bound)
            arcs = prices <= dearest
            bound_with_other_arcs = relaxation.bound + prices[~arcs].min(initial=inf)
            rows = list(self._rows(arcs))
            if all(row.columns for row in rows):
                assignment, work = self._solve_milp(arcs, rows), TOUR.milp_work * int(arcs.sum())
            else:
                assignment, work = _Assignment(inf, None, is_solved=True), 0
            self.bound = max(self.bound, min(assignment.bound, bound_with_other_arcs))
            cycles = []
            if assignment.uses is not None:
                cycles = components(assignment.uses > 0)
                self._offer(assignment.uses)
            yield work
            if not assignment.is_solved:
                return
            if len(cycles) > 1:
                self._cuts += cycles
            if len(cycles) <= 1 or assignment.bound >= bound_with_other_arcs:
                arc_count *= 2

    def _solve_milp(self, arcs: Mask, rows: list[_Row]) -> _Assignment:
        tails, heads = np.nonzero(arcs)
        cost_unit = max(float(np.median(self.costs)) / TOUR.largest_cost, 1.0)
        model = pulp.LpProblem("pairs")
        most_uses = np.minimum(self.visits[tails], self.visits[heads]).tolist()
        variables = [model.add_variable(f"x{arc}", 0, most, pulp.LpInteger) for arc, most in enumerate(most_uses)]
        costs = (self.costs[arcs] / cost_unit).tolist()
        model += pulp.lpSum(cost * variable for cost, variable in zip(costs, variables, strict=True))
        for row in rows:
            total = pulp.lpSum(variables[column] for column in row.columns)
            model += (total == row.low) if row.low == row.high else (total >= row.low)
        nodes = TOUR.most_milp_nodes if self.budget.is_paced_by_work else None
        solution = solve_milp(model, self.budget, nodes=nodes, options=HIGHS_OPTIONS)
        if solution.objective is None:
            is_infeasible = solution.status == "infeasible"
            return _Assignment(inf if is_infeasible else -inf, None, is_solved=is_infeasible)
        uses = np.zeros(self.costs.shape, int)
        uses[arcs] = [round(solution[variable]) for variable in variables]
        if solution.status == "optimal":
            return _Assignment(float((uses * self.costs).sum()), uses, is_solved=True)
        return _Assignment(-inf if solution.bound is None else solution.bound * cost_unit, uses, is_solved=False)
