"""The search for the cheapest units and volumes under one policy, by outer approximation (Duran and Grossmann)."""

import logging
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from math import inf

import numpy as np

from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided
from psmp.solver.milp import Settings, solve_milp
from psmp.studies.sizing.solver.master import Choice, MasterProblem
from psmp.studies.sizing.solver.plant import Array, Candidate, PlantArrays
from psmp.studies.sizing.solver.volumes import BestVolumes, cheapest_volumes

logger = logging.getLogger(__name__)

GAP = 1e-7
"""The search ends at this relative gap."""
RELAXED_ROUNDS = 2
"""The master is first solved this many times with fractions of units, to find where its tangents belong."""
ROUNDING_OFFSETS = (0.3, 0.5, 0.7, 0.99)
"""Each of these is added to the fractions of units, which are then rounded down to give a plant to try."""
WIDE_TANGENTS = np.arange(-6, 7) * 0.3
FIRST_TANGENTS = np.array([-0.8, -0.5, -0.3, -0.18, -0.08, 0, 0.08, 0.18, 0.3, 0.5, 0.8])
"""The distances of tangents from a design, in logarithms: wide for the relaxed rounds, and closer after them."""
BRANCH_ONLY: Settings = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
"""The search brings its own designs, so HiGHS need only branch."""


class EquipmentSearch:
    """The best plant so far, and a bound on the cost of all. One unit of work is one choice of units and sizes.

    The search starts from the largest plant, which must be known to fit.
    """

    def __init__(self, plant: PlantArrays, budget: Budget, on_progress: Callable[[float, float], None]) -> None:
        self.plant, self.budget, self.on_progress = plant, budget, on_progress
        self.best = plant.candidate(plant.most_units, plant.largest)
        self.bound = float(plant.cost(plant.fewest_units, plant.least_volumes(plant.most_units)))

    def run(self, starts: Sequence[Candidate]) -> None:
        """Search until the gap is closed or the budget is spent. `starts` are designs under other policies."""
        try:
            self._search(starts)
        except UndecidedError as error:
            # The bound rests on every choice having been sized, so the search cannot skip one and go on.
            log_undecided(logger, error, f"the search ends at cost {self.best.cost:g} and bound {self.bound:g}")

    def _search(self, starts: Sequence[Candidate]) -> None:
        plant = self.plant
        with_most_units = self._try_units(plant.most_units)
        for start in starts[:1] if self.budget.should_stop() else starts:
            self._try_units(start.units)
            if plant.standard_sizes:
                self._try_sizes(start.units, self._standard_sizes_for(start.volumes))
        if not plant.standard_sizes and (plant.fewest_units == plant.most_units).all():  # there is nothing to choose
            if not plant.is_exact:
                with_most_units = self._volumes(plant.most_units, {}, cutoff=inf, relaxed=True)
            self.bound = max(self.bound, with_most_units.bound)
            return
        if not self.budget.should_stop():
            self._approximate()
        if not plant.is_exact:
            self._descend()

    def _begin_choice(self) -> None:
        self.budget.charge(1)
        self.on_progress(self.best.cost, min(self.bound, self.best.cost))

    def _standard_sizes_for(self, volumes: Array) -> dict[int, float]:
        rounded = self.plant.rounded_up(volumes)
        return {stage: float(rounded[stage]) for stage in self.plant.standard_sizes}

    def _volumes(self, units: Array, sizes: dict[int, float], cutoff: float, relaxed: bool = False) -> BestVolumes:
        return cheapest_volumes(self.plant, units, sizes, cutoff=cutoff, relaxed=relaxed, budget=self.budget)

    def _try_sizes(self, units: Array, sizes: dict[int, float]) -> BestVolumes:
        """Find the other volumes for some units and standard sizes, and keep the plant if it is the best."""
        found = self._volumes(units, sizes, cutoff=self.best.cost)
        if found.candidate and found.candidate.cost < self.best.cost:
            self.best = found.candidate
        return found

    def _try_units(self, units: Array) -> BestVolumes:
        """Find volumes as if any could be bought, and then try them rounded up to standard sizes."""
        if not self.plant.standard_sizes:
            return self._try_sizes(units, {})
        free = self._volumes(units, {}, cutoff=self.best.cost)
        if free.candidate and free.bound < self.best.cost:
            self._try_sizes(units, self._standard_sizes_for(free.candidate.volumes))
        return free

    def _first_master(self) -> MasterProblem:
        """Return a master whose tangents are near the optimum for fractions of units, which is quickly found."""
        units, volumes = self.best.units, self.best.volumes
        for _ in range(RELAXED_ROUNDS):
            if self.budget.should_stop():
                break
            master = MasterProblem(self.plant, cost_scale=self.best.cost)
            master.add_tangents(units, volumes, WIDE_TANGENTS)
            solution = solve_milp(master.model, self.budget, options={"solve_relaxation": True})
            if solution.status == "optimal" and solution.objective:
                self.bound = max(self.bound, solution.objective * master.cost_scale)
                units, volumes = master.fractional_units(solution), master.volumes(solution)
                self._try_roundings(units)
        master = MasterProblem(self.plant, cost_scale=self.best.cost)
        master.add_tangents(units, volumes, FIRST_TANGENTS)
        master.add_tangents(self.best.units, self.best.volumes)
        return master

    def _try_roundings(self, fractional_units: Array) -> None:
        for units in np.unique([np.floor(fractional_units + offset) for offset in ROUNDING_OFFSETS], axis=0):
            if not self.budget.should_stop():
                self._try_units(units.astype(int))

    def _approximate(self) -> None:
        """Let the master choose, size its choice exactly, and exclude that choice, until none can be cheaper."""
        master, least_excluded = self._first_master(), inf
        while not self.budget.is_spent():
            # Where designs and bounds have different models, the master can only close in on the relaxed one's best.
            target = min(self.best.cost, least_excluded)
            if target * (1 - GAP) <= self.bound:
                return
            self._begin_choice()
            master.limit_cost(target)
            solution = solve_milp(master.model, self.budget, options=BRANCH_ONLY)
            if solution.status == "infeasible":
                self.bound = max(self.bound, target)
            elif solution.bound is not None:
                self.bound = max(self.bound, min(solution.bound * master.cost_scale, target))
            if solution.objective is None:
                return
            choice = master.choice(solution)
            found = self._try_choice(choice, target)
            least_excluded = min(least_excluded, found.bound)
            master.exclude(solution)
            master.add_tangents_at_solution(solution)
            master.add_tangents(choice.units, found.candidate.volumes if found.candidate else choice.volumes)

    def _try_choice(self, choice: Choice, target: float) -> BestVolumes:
        """Try the master's choice, and return its volumes in the model that gives the bounds."""
        found = self._try_sizes(choice.units, choice.sizes)
        if not self.plant.is_exact:
            self._try_units(choice.units)
            return self._volumes(choice.units, choice.sizes, cutoff=target, relaxed=True)
        if self.plant.standard_sizes and not found.candidate:
            self._try_units(choice.units)
        return found

    def _descend(self) -> None:
        """Add, drop or move a unit for as long as that pays."""
        tried: set[bytes] = set()
        before = None
        while before is not self.best:
            before = self.best
            for units in self._neighbours(before.units):
                if self.budget.is_spent() or self.best is not before:
                    break
                if units.tobytes() not in tried:
                    tried.add(units.tobytes())
                    self._begin_choice()
                    self._try_units(units)

    def _neighbours(self, units: Array) -> Iterator[Array]:
        one_unit = np.eye(len(units), dtype=units.dtype)
        moved = [units + added - dropped for added, dropped in permutations(one_unit, 2)]
        for changed in (*(units - one_unit), *(units + one_unit), *moved):
            if (self.plant.fewest_units <= changed).all() and (changed <= self.plant.most_units).all():
                yield changed
