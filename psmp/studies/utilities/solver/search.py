"""Branch and bound takes turns with the annealer, and they share the best schedule. Only the tree proves anything."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from psmp.studies.utilities.solver.kernel.anneal import begin_annealing, keep_if_best
from psmp.studies.utilities.solver.kernel.arrays import BASE, NO_COST_YET, new_state
from psmp.studies.utilities.solver.kernel.loads import link_violation
from psmp.studies.utilities.solver.params import ANNEALING, TURNS
from psmp.studies.utilities.solver.profiles import Profiles
from psmp.studies.utilities.solver.runner import KernelRunner


class StartTimeSearch:
    """A search for the trains' start times, in ticks. Given an `activity`, it reports that and no figures."""

    def __init__(self, profiles: Profiles, runner: KernelRunner, seed: int = 1, activity: str = "") -> None:
        self.profiles = profiles
        self._runner = runner
        self._random = Random(seed)
        self._activity = activity
        self._problem = problem = profiles.arrays()
        self._state = state = new_state(problem, seed)
        self._least_cost = float(problem.weights @ problem.floors)
        given_starts_clash = link_violation(problem, state.placed, BASE, 0) > 0
        self.is_hopeless = bool((problem.floors > problem.ceilings).any() or given_starts_clash)
        """No schedule keeps to the rules, as is clear without a search."""
        begin_annealing(problem, state)
        if not profiles.moving:
            keep_if_best(problem, state)

    @property
    def best(self) -> dict[str, int] | None:
        return self.profiles.train_starts(self._state.best_starts.tolist()) if self._has_schedule else None

    @property
    def current(self) -> dict[str, int]:
        """The annealer's schedule, which may break rules."""
        return self.profiles.train_starts(self._state.starts.tolist())

    @property
    def is_over(self) -> bool:
        """Whether nothing better is left among the schedules that this search looks at."""
        is_tree_finished = not self.profiles.moving or self._state.depth[0] == 0
        return bool(is_tree_finished or self.is_hopeless or self._state.cutoff[0] <= self._least_cost)

    @property
    def bound(self) -> float:
        return self._least_cost * float(self.profiles.cost_unit)

    @property
    def _has_schedule(self) -> bool:
        return bool(self._state.cutoff[0] < NO_COST_YET)

    def offer(self, starts: dict[str, int]) -> None:
        """Let the annealer go on from these start times, and keep them if they are valid and the best so far."""
        self._state.starts[:] = self.profiles.profile_starts(starts)
        begin_annealing(self._problem, self._state)
        keep_if_best(self._problem, self._state)

    def run(self) -> None:
        has_few_profiles = len(self._problem.step_counts) <= TURNS.few_profiles
        tree_factor = TURNS.tree_factor_if_few if has_few_profiles else TURNS.tree_factor
        turn = TURNS.first_steps
        while self._goes_on():
            self._advance(partial(self._runner.branch, self._problem, self._state), int(turn * tree_factor))
            if not self.profiles.is_classic:
                self._cool(turn)
            turn = min(int(turn * TURNS.growth), TURNS.most_steps)

    def _goes_on(self) -> bool:
        return not (self.is_over or self._runner.budget.is_spent())

    def _cool(self, steps: int) -> None:
        """Draw a target for each resource's load, and anneal through all temperatures."""
        problem, state = self._problem, self._state
        above_floors = np.maximum(state.best_peaks - problem.floors, 0) * self._random.uniform(*ANNEALING.target_shares)
        targets = np.where(problem.weights > 0, problem.floors + above_floors.astype(np.int64), problem.ceilings)
        state.targets[:] = np.minimum(targets, problem.ceilings)
        count = ANNEALING.temperature_count
        for temperature in np.geomspace(ANNEALING.first_temperature, ANNEALING.last_temperature, count).tolist():
            self._advance(partial(self._runner.anneal, problem, state, temperature), steps // count)

    def _advance(self, make_steps: Callable[[int], int], steps: int) -> None:
        while steps > 0 and self._goes_on():
            steps -= make_steps(steps)
            self._report()

    def _report(self) -> None:
        budget = self._runner.budget
        if self._activity:
            budget.report(self._activity)
            return
        best = float(self._state.cutoff[0]) * float(self.profiles.cost_unit) if self._has_schedule else None
        budget.report("moving the trains", best, None if self.profiles.is_classic else self.bound)
