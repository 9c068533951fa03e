"""A dive makes a first plan by rounding the grid model's LP relaxation, from its earliest start to its last.

Each choice sees the whole future, which a window does not.
"""

import logging
from math import floor, inf

import numpy as np

from psmp.solver.budget import Budget
from psmp.studies.network.solver.model_solver import ModelSolver
from psmp.studies.network.solver.plan import Plan

logger = logging.getLogger(__name__)

NEARLY_WHOLE = 1e-6
LEAST_LOSS = 1e-6
"""If rounding one way costs less than this, the other way is not tried."""
WORK_PER_LP = 0.2
FIRST_LP_SHARE = 0.2
"""The first LP gets this share of the budget. Hundreds follow, so one that takes longer leaves no hope of the end."""
ROUNDING_OFFSET = 0.55
"""This is added to a count before it is rounded down, which slightly favours running a batch."""
ON_TIME_SHARE = 0.95
"""Both ways are tried only while the dive has this share of the budget that an even pace would have left."""
ACTIVITY = "rounding the relaxation"


class Dive:
    """The LP relaxation, solved when the dive is made, and its rounding."""

    def __init__(self, solver: ModelSolver, budget: Budget) -> None:
        self.solver, self.budget = solver, budget
        model, v = solver.model, solver.model.variables
        slots = sorted(v.slots, key=lambda slot: slot.first)
        self._names = [v.runs[slot].name for slot in slots]
        self._first_points = np.array([slot.first for slot in slots])
        self._sign = 1 if v.plant.is_maximised else -1
        solver.program.set_objective(model.goal, is_maximised=v.plant.is_maximised)
        self._lp_budget = budget.part(FIRST_LP_SHARE)
        self._lp = solver.program.relaxation(self._names, model.no_slack, lambda: self._lp_budget.is_spent())
        self.bound = self._lp.solve() if slots else None
        self.is_too_slow = self.bound is None and self._lp_budget.is_spent()
        self._lp_budget = budget
        self.relaxed_runs: dict[str, float] = {}
        if self.bound is not None:
            self.relaxed_runs = dict(zip(self._names, self._lp.values().tolist(), strict=True))

    def plan(self) -> Plan | None:
        """Return the rounded plan, or None if the dive comes to a dead end or runs out of budget."""
        if self.bound is None:
            return None
        first_points = self._first_points
        score, left_at_first, fixed_count = self._sign * self.bound, self._budget_left(), 0
        while not self.budget.is_spent():
            self.solver.context.report(ACTIVITY)
            runs = self._lp.values()
            fractional = np.flatnonzero(np.abs(runs - np.round(runs)) > NEARLY_WHOLE)
            if not len(fractional):
                whole = dict(zip(self._names, np.round(runs).tolist(), strict=True))
                return self.solver.solve(self.budget, ACTIVITY, nodes=1, fixed=whole).plan
            earliest = fractional[first_points[fractional] == first_points[fractional[0]]]
            chosen = int(max(earliest, key=lambda position: runs[position] % 1))
            while first_points[fixed_count] < first_points[chosen]:
                self._lp.fix(fixed_count, round(runs[fixed_count]))
                fixed_count += 1
            nearer = floor(runs[chosen] + ROUNDING_OFFSET)
            further = nearer + 1 if nearer < runs[chosen] else nearer - 1
            score_before, score = score, self._score_with(chosen, nearer)
            is_on_time = self._budget_left() >= ON_TIME_SHARE * left_at_first * (1 - chosen / len(first_points))
            if score == -inf or (is_on_time and score < score_before - LEAST_LOSS):
                other_score = self._score_with(chosen, further)
                if max(score, other_score) == -inf:
                    logger.debug("the dive ends: neither rounding of %s gives a solution", self._names[chosen])
                    return None
                score = other_score if other_score > score else self._score_with(chosen, nearer)
        return None

    def _budget_left(self) -> float:
        return self.budget.work_left if self.budget.is_paced_by_work else self.budget.seconds_left

    def _score_with(self, position: int, count: int) -> float:
        """Fix one count, and return the LP's objective with the sign that makes more better."""
        self._lp.fix(position, count)
        self.budget.charge(WORK_PER_LP)
        objective = self._lp.solve()
        return -inf if objective is None else self._sign * objective
