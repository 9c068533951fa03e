"""What the searches on a grid and in continuous time share: solving one model, and sweeping windows over a plan."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, inf

from psmp.solver.budget import Budget
from psmp.solver.milp import BRANCH_SOON, GAP, MilpOptions, Program, Settings, Solution, Values
from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.model import Model
from psmp.studies.network.solver.plan import Plan, Reading
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.timeline import Slot

Window = tuple[float, float]
NOWHERE: Window = (-2.0, -1.0)
NODES_PER_WINDOW = 200
LEAST_SHARE = 0.2
WIDENING = 1.4
HASTE: Settings = {**BRANCH_SOON, "mip_rel_gap": 1e-5}
"""A window is solved for a better schedule, not for a proof."""


@dataclass
class Loaded:
    model: Model

    @cached_property
    def program(self) -> Program:
        return Program(self.model.problem)

    def choice(self, taken: Mapping[Slot, int]) -> dict[str, float]:
        return {runs.name: taken.get(slot, 0) for slot, runs in self.model.variables.runs.items()}

    def solve(
        self,
        allowance: Allowance,
        effort: MilpOptions,
        activity: str,
        *,
        for_goal: bool = True,
        start: Values | None = None,
        fixed: Values | None = None,
    ) -> tuple[Plan | None, Solution]:
        """For the goal, or else for the least shortfall."""
        model, run = self.model, allowance.run
        self.program.aim_at(model.goal if for_goal else model.shortfall, for_goal and model.is_maximised)
        fixed = {**(fixed or {}), **{excuse.name: 0.0 for excuse in model.excuses if for_goal}}

        def watch(best: float | None, _: float | None) -> None:
            if for_goal and best is not None:
                run.best = best if run.best is None else (max if model.is_maximised else min)(best, run.best)
            run.report(activity)

        solution = allowance.charge(self.program.solve(run.budget, effort, start, fixed, watch))
        return self.settled(solution, fixed), solution

    def settled(self, solution: Solution, fixed: Values) -> Plan | None:
        """Solved again with the whole numbers made exact, for a batch that runs one millionth can carry material."""
        if solution.objective is None:
            return None
        whole = {name: round(solution.values[name]) for name in self.program.integers}
        if any(abs(solution.values[name] - value) > 1e-11 for name, value in whole.items()):
            solution = self.program.solve(Budget(), MilpOptions(), fixed={**fixed, **whole})
        return None if solution.objective is None else Reading(self.model, solution).plan()


class Search(ABC):
    def __init__(self, plant: Plant, horizon: float, width: float, ideal: float | None) -> None:
        self.plant, self.horizon, self.width = plant, horizon, width
        self.is_maximised = plant.network.goal == "profit"
        self.ideal = ideal
        """A bound on every schedule."""

    def is_finished(self, plan: Plan) -> bool:
        return plan.is_within(GAP, self.ideal)

    @abstractmethod
    def resolve(self, plan: Plan, window: Window, allowance: Allowance) -> Plan | None:
        """Plan a window anew. Outside it the batches stay, but their sizes may change."""

    def adopted(self, plan: Plan, allowance: Allowance) -> Plan | None:
        """The best that can be made of a plan's own batches."""
        return self.resolve(replace(plan, shortfall=0.0), NOWHERE, allowance) or self.resolve(plan, NOWHERE, allowance)

    def better(self, plan: Plan, other: Plan | None) -> Plan:
        return other if other and other.beats(plan, self.is_maximised) else plan

    def sweep(self, plan: Plan, allowance: Allowance, until_valid: bool = False) -> Plan:
        """Overlapping windows from first to last. From an empty plan this is a rolling horizon."""
        count = max(ceil(2 * self.horizon / self.width) - 1, 1)
        is_rolling = not plan.taken or not plan.is_valid
        for number in range(count):
            if allowance.is_spent() or (until_valid and plan.is_valid) or self.is_finished(plan):
                break
            start = max(self.horizon - self.width, 0.0) * number / max(count - 1, 1)
            # A rolling horizon must reach the end. Later, a few windows well solved beat many that are cut short.
            share = min(max(1.5 / (count - number), 0.0 if is_rolling else LEAST_SHARE), 1.0)
            plan = self.better(plan, self.resolve(plan, (start, start + self.width), allowance.part(share)))
        return plan

    def sweeps(self, plan: Plan, allowance: Allowance, until_valid: bool = False, widest: float = inf) -> Plan:
        """Wider whenever a sweep gains nothing."""
        first_width = self.width
        while not (allowance.is_spent() or (until_valid and plan.is_valid) or self.is_finished(plan)):
            before, plan = plan, self.sweep(plan, allowance, until_valid)
            if plan is before:
                if self.width >= min(widest, self.horizon):
                    break
                self.width *= WIDENING
        self.width = first_width
        return plan
