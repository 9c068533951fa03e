"""The least cost under one policy: outer approximation (Duran and Grossmann), with its bound."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import permutations, takewhile
from math import inf
from typing import Any

import numpy as np

from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError
from psmp.solver.milp import solve_milp
from psmp.studies.sizing.solver.master import Master
from psmp.studies.sizing.solver.plant import Array, Arrays, Candidate
from psmp.studies.sizing.solver.volumes import Sized, cheapest_volumes

CLOSED = 1e-7
ROUNDINGS = (0.3, 0.5, 0.7, 0.99)
WIDE_TANGENTS = np.arange(-6, 7) * 0.3
FIRST_TANGENTS = np.array([-0.8, -0.5, -0.3, -0.18, -0.08, 0, 0.08, 0.18, 0.3, 0.5, 0.8])
# The search brings its own designs, so HiGHS need only branch.
MILP_OPTIONS: dict[str, float | bool] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Search:
    """One unit of work is one choice of units and sizes."""

    def __init__(self, plant: Arrays, budget: Budget, on_progress: Callable[[float, float], None]) -> None:
        self.plant, self.budget, self.on_progress = plant, budget, on_progress
        self.best = Candidate(plant.most_units, plant.largest, float(plant.cost(plant.most_units, plant.largest)))
        self.bound = float(plant.cost(plant.fewest_units, plant.least_volumes(plant.most_units)))
        self._work = 0

    def run(self, earlier: Sequence[Candidate]) -> None:
        """The largest plant must be known to fit. `earlier` are designs under other policies."""
        plant = self.plant
        with suppress(UndecidedError):  # the best design and the bound so far still stand
            first = self._try_units(plant.most_units)
            for candidate in earlier[:1] if self.budget.should_stop() else earlier:
                self._try_units(candidate.units)
                if plant.sizes:
                    self._size(candidate.units, self._sizes_of(candidate.volumes))
            if not plant.sizes and (plant.fewest_units == plant.most_units).all():
                exact = first if self.plant.is_exact else self._volumes(plant.most_units, {}, inf, relaxed=True)
                self.bound = max(self.bound, exact.bound)
                return
            if not self.budget.should_stop():
                self._approximate()
            if not plant.is_exact:
                self._descend()

    def _should_stop(self) -> bool:
        return self.budget.should_stop() or self._work >= (self.budget.work_limit or inf)

    def _in_time(self, steps: Iterable[Any]) -> Iterator[Any]:
        return takewhile(lambda _: not self.budget.should_stop(), steps)

    def _begin_work(self) -> None:
        self._work += 1
        self.on_progress(self.best.cost, min(self.bound, self.best.cost))

    def _keep(self, candidate: Candidate | None) -> None:
        if candidate and candidate.cost < self.best.cost:
            self.best = candidate

    def _sizes_of(self, volumes: Array) -> dict[int, float]:
        bought = self.plant.bought(volumes)
        return {stage: float(bought[stage]) for stage in self.plant.sizes}

    def _volumes(self, units: Array, sizes: dict[int, float], cutoff: float, relaxed: bool = False) -> Sized:
        return cheapest_volumes(self.plant, units, sizes, cutoff, relaxed, self.budget.should_stop)

    def _size(self, units: Array, sizes: dict[int, float]) -> Sized:
        sized = self._volumes(units, sizes, self.best.cost)
        self._keep(sized.candidate)
        return sized

    def _try_units(self, units: Array) -> Sized:
        """With volumes as if any could be bought, and then rounded up to standard sizes."""
        if not self.plant.sizes:
            return self._size(units, {})
        free = self._volumes(units, {}, self.best.cost)
        if free.candidate and free.bound < self.best.cost:
            self._size(units, self._sizes_of(free.candidate.volumes))
        return free

    def _centred_master(self) -> Master:
        """With its tangents near the optimum for fractions of units, which is quickly found."""
        units, volumes = self.best.units, self.best.volumes
        for _ in self._in_time(range(2)):
            master = Master(self.plant, self.best.cost)
            master.touch(units, volumes, WIDE_TANGENTS)
            solution = solve_milp(master.model, self.budget, options={"solve_relaxation": True})
            if solution.status == "optimal" and solution.objective:
                self.bound = max(self.bound, solution.objective * master.money)
                units, volumes = master.read_fractions(solution)
                for whole in self._in_time(np.unique([np.floor(units + shift) for shift in ROUNDINGS], axis=0)):
                    self._try_units(whole.astype(int))
        master = Master(self.plant, self.best.cost)
        master.touch(units, volumes, FIRST_TANGENTS)
        master.touch(self.best.units, self.best.volumes)
        return master

    def _approximate(self) -> None:
        master, least_excluded = self._centred_master(), inf
        # Where the models differ, the master can only close in on the best of the relaxed one.
        while (target := min(self.best.cost, least_excluded)) * (1 - CLOSED) > self.bound and not self._should_stop():
            self._begin_work()
            master.stay_below(target)
            solution = solve_milp(master.model, self.budget, options=MILP_OPTIONS)
            if solution.status == "infeasible":
                self.bound = max(self.bound, target)
            elif solution.bound is not None:
                self.bound = max(self.bound, min(solution.bound * master.money, target))
            if solution.objective is None:
                return
            choice = master.read(solution)
            sized = self._size(choice.units, choice.sizes)
            if not self.plant.is_exact:
                self._try_units(choice.units)
                sized = self._volumes(choice.units, choice.sizes, target, relaxed=True)
            elif self.plant.sizes and not sized.candidate:
                self._try_units(choice.units)
            least_excluded = min(least_excluded, sized.bound)
            master.exclude(solution)
            master.cut_off(solution)
            master.touch(choice.units, sized.candidate.volumes if sized.candidate else choice.volumes)

    def _descend(self) -> None:
        """Add, drop or move a unit for as long as that pays."""
        tried: set[bytes] = set()
        before = None
        while before is not self.best:
            before = self.best
            for units in self._neighbours(before.units):
                if self._should_stop() or self.best is not before:
                    break
                if units.tobytes() not in tried:
                    tried.add(units.tobytes())
                    self._begin_work()
                    self._try_units(units)

    def _neighbours(self, units: Array) -> Iterator[Array]:
        one = np.eye(len(units), dtype=units.dtype)
        for changed in (*(units - one), *(units + one), *(units + up - down for up, down in permutations(one, 2))):
            if (self.plant.fewest_units <= changed).all() and (changed <= self.plant.most_units).all():
                yield changed
