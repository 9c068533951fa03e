"""The cheapest closed tour that visits each node so many times.

This is Birewar and Grossmann's assignment of pairs, with cuts that forbid sub-cycles. An LP prices the pairs first,
so that the integer program needs only the promising ones.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np
import pulp

from psmp.solver.budget import Budget
from psmp.solver.lp import LinearProgram, UndecidedError, stopping_when
from psmp.solver.milp import solve_milp
from psmp.studies.flowshop.slacks import Floats
from psmp.studies.flowshop.solver.circuits import (
    Counts,
    Mask,
    cheapest_arcs,
    circuit,
    islands,
    joined,
    rough_prices,
    weak_sets,
)

FIRST_ARCS = 8  # from and to each node
FURTHER_ARCS = 2
ARCS_PER_NODE = 4  # in the first integer program
NEAR = 1e-7
LARGEST_COST = 1e5  # that suits HiGHS
MOST_NODES = 10_000  # under a work limit
MILP_WORK = 10  # against an LP of the same size
OPTIONS = {"mip_allow_restart": False}


@dataclass
class TourSearch:
    costs: Floats
    visits: Counts
    least_gain: float
    cutoff: float
    """Only a tour that costs less is of interest."""
    budget: Budget
    seconds_left: Callable[[], float]
    tour: list[int] = field(default_factory=list)
    bound: float = -inf
    work: int = 0
    """Arcs handed to HiGHS."""
    _cuts: list[Mask] = field(default_factory=list)
    """Sets of nodes, as masks, that a tour must leave."""

    @property
    def is_over(self) -> bool:
        return self.bound > self.cutoff - self.least_gain + min(self.least_gain / 2, NEAR * abs(self.cutoff))

    def steps(self) -> Iterator[None]:
        """After each step `tour` and `bound` may be better."""
        try:
            with stopping_when(self.budget.should_stop):
                relaxed, prices = yield from self._relax(self._first_arcs())
        except UndecidedError:
            return
        yield from self._branch(relaxed, prices)

    def _first_arcs(self) -> Mask:
        """The most promising ones, and those of some tour so that the LP has a solution."""
        stay = np.eye(len(self.visits), dtype=bool)
        promising = cheapest_arcs(rough_prices(np.where(self._possible, self.costs, inf), self.visits), FIRST_ARCS)
        return (promising | stay | np.roll(stay, 1, axis=1)) & self._possible

    @property
    def _possible(self) -> Mask:
        return ~np.diag((self.visits == 1) & (len(self.visits) > 1))

    def _offer(self, counts: Counts) -> None:
        counts = joined(counts, self.costs)
        if (cost := float((counts * self.costs).sum())) < self.cutoff:
            self.cutoff, self.tour = cost, circuit(counts)

    def _relax(self, arcs: Mask) -> Generator[None, None, tuple[float, Floats]]:
        """Add arcs and cuts to the LP until none helps. Returns its value, and what using each arc would add."""
        size, scale = len(self.visits), float(np.median(self.costs)) or 1.0
        while True:
            tails, heads = np.nonzero(arcs)
            program = LinearProgram()
            for _ in tails:
                program.column()
            for columns, low, high in self._rows(tails, heads):
                program.row(columns, [1.0] * len(columns), low, high)
            optimum = program.minimise(dict(enumerate((self.costs[arcs] / scale).tolist())))
            if optimum is None:
                raise UndecidedError
            self.work += len(tails)
            duals, flows = np.array(optimum.duals) * scale, np.zeros(self.costs.shape)
            flows[arcs], weights = optimum.values, np.maximum(duals[2 * size :], 0)
            inside = np.array(self._cuts, float).reshape(-1, size)[weights > 0]
            prices = self.costs - duals[:size, None] - duals[size : 2 * size]
            prices -= (inside.T * weights[weights > 0]) @ (1 - inside)
            prices[~self._possible] = inf
            # Weak duality, so this holds whatever the accuracy of the duals.
            cheapest = prices.min(axis=1)
            value = float((duals[:size] + duals[size : 2 * size] + cheapest) @ self.visits + weights.sum())
            self.bound = max(self.bound, value)
            if np.allclose(flows, flows.round(), rtol=0, atol=1e-6):
                self._offer(flows.round().astype(int))
            yield
            wanted = ~arcs & (prices < -NEAR * scale) & cheapest_arcs(prices, FURTHER_ARCS)
            cuts = [] if self.is_over else weak_sets(flows)
            if self.is_over or not (cuts or wanted.any()):
                return value, prices - cheapest[:, None]
            arcs, self._cuts = arcs | wanted, self._cuts + cuts

    def _rows(self, tails: Counts, heads: Counts) -> Iterator[tuple[list[int], float, float]]:
        for ends in (tails, heads):
            for node, visits in enumerate(self.visits.tolist()):
                yield np.flatnonzero(ends == node).tolist(), visits, visits
        for inside in self._cuts:
            yield np.flatnonzero(inside[tails] & ~inside[heads]).tolist(), 1, inf

    def _branch(self, relaxed: float, prices: Floats) -> Iterator[None]:
        """A tour that uses an arc costs at least the LP's value plus the arc's price."""
        ranked, count = np.sort(prices[self._possible]), ARCS_PER_NODE * len(self.visits)
        while not self.is_over:
            arcs = prices <= min(ranked[min(count, len(ranked) - 1)], self.cutoff - relaxed)
            outside = relaxed + prices[~arcs].min(initial=inf)
            inside, counts, is_solved = self._solve(arcs)
            self.bound = max(self.bound, min(inside, outside))
            parts = [] if counts is None else islands(counts > 0)
            if counts is not None:
                self._offer(counts)
            yield
            if not is_solved:
                return
            self._cuts += parts if len(parts) > 1 else []
            count *= 2 if len(parts) < 2 or inside >= outside else 1

    def _solve(self, arcs: Mask) -> tuple[float, Counts | None, bool]:
        """A bound on tours within the arcs, the best assignment found, and whether that is the last word."""
        (tails, heads), model = np.nonzero(arcs), pulp.LpProblem("pairs")
        scale = max(float(np.median(self.costs)) / LARGEST_COST, 1.0)
        most = np.minimum(self.visits[tails], self.visits[heads]).tolist()
        uses = [model.add_variable(f"x{at}", 0, high, pulp.LpInteger) for at, high in enumerate(most)]
        model += pulp.lpSum(cost * use for cost, use in zip((self.costs[arcs] / scale).tolist(), uses, strict=True))
        for columns, low, high in self._rows(tails, heads):
            if not columns:
                return inf, None, True
            total = pulp.lpSum(uses[column] for column in columns)
            model += total == low if low == high else total >= low
        nodes = MOST_NODES if self.budget.work_limit else None
        solution = solve_milp(model, self.budget, seconds=self.seconds_left(), nodes=nodes, options=OPTIONS)
        self.work += MILP_WORK * len(uses)
        if solution.objective is None:
            return (inf, None, True) if solution.status == "infeasible" else (-inf, None, False)
        counts = np.zeros(self.costs.shape, int)
        counts[arcs] = [round(solution[use]) for use in uses]
        if solution.status == "optimal":
            return float((counts * self.costs).sum()), counts, True
        return -inf if solution.bound is None else solution.bound * scale, counts, False
