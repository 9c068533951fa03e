"""The search on a grid: the whole model, and windows of it where that is too much."""

from dataclasses import replace
from math import inf

from psmp.solver.milp import BRANCH_SOON, KEEP_SUMS, Settings
from psmp.studies.network.answer import Schedule
from psmp.studies.network.solver.budget import Budget
from psmp.studies.network.solver.dive import dive
from psmp.studies.network.solver.model import Model
from psmp.studies.network.solver.plan import Plan, idle, placed
from psmp.studies.network.solver.plant import EPSILON, Plant
from psmp.studies.network.solver.search import HASTE, NODES_PER_WINDOW, Loaded, Search, Window
from psmp.studies.network.solver.timeline import Timeline, grid_slots

FOR_A_PROOF: Settings = {**BRANCH_SOON, **KEEP_SUMS}
NEAR = 0.03
LONG_FROM_WINDOWS = 1.8
ROLLING_FROM_WINDOWS = 5
FEWEST_WINDOWS, MOST_WINDOWS = 1.3, 25


class GridSearch(Search):
    def __init__(self, plant: Plant, timeline: Timeline, budget: Budget) -> None:
        horizon = timeline.latest[-1]
        super().__init__(plant, horizon, max(1.5 * plant.lead_time, horizon / MOST_WINDOWS))
        self.timeline = timeline
        self.loaded = Loaded(Model(plant, timeline, grid_slots(plant, timeline), budget.run.control.should_stop))
        self.closing_time = inf
        self.bound: float | None = None
        self.is_settled = False
        """Whether the best plan on this grid is known, or that there is none."""

    def run(self, budget: Budget, start: Schedule | None = None) -> Plan:
        plan = idle(self.plant, self.timeline)
        if start:
            plan = self.better(plan, self.adopted(placed(self.plant, start, self.timeline), budget))
        if self.horizon >= LONG_FROM_WINDOWS * self.width:
            plan = self.better(plan, dive(self.loaded, budget.part(0.4)))
        if not plan.taken and self.horizon >= ROLLING_FROM_WINDOWS * self.width:
            plan = self.sweep(plan, budget.part(0.5))
        return self.go_on(plan, budget)

    def go_on(self, plan: Plan, budget: Budget) -> Plan:
        """Branching on the batch counts is the way to a proof, and ignoring them the way out of a poor schedule."""
        if not self.is_settled:
            plan = self.whole(plan, budget.part(0.35), FOR_A_PROOF)
        if not self.is_settled and not self._is_near_its_bound(plan):
            plan = self.whole(plan, budget.part(0.45), BRANCH_SOON)
        if not self.is_settled:
            plan = self.refine(plan, budget.part(0.9))
        return plan if self.is_settled else self.whole(plan, budget, FOR_A_PROOF)

    def _is_near_its_bound(self, plan: Plan) -> bool:
        return plan.is_valid and self.bound is not None and abs(self.bound - plan.value) <= NEAR * abs(self.bound)

    def whole(self, plan: Plan, budget: Budget, settings: Settings) -> Plan:
        if budget.is_spent():
            return plan
        start = self.loaded.choice(plan.taken) if plan.is_valid and plan.taken else None
        found, solution = self.loaded.solve(budget, budget.effort(options=settings), "solving on the grid", start=start)
        self.is_settled = solution.status == "infeasible" or (solution.status == "optimal" and found is not None)
        bounds = [bound for bound in (self.bound, solution.bound) if bound is not None]
        self.bound = (min if self.is_maximised else max)(bounds, default=None)
        return self.better(plan, found)

    def closest(self, plan: Plan, budget: Budget) -> Plan:
        """The least shortfall, which says what is wrong."""
        effort = budget.effort(NODES_PER_WINDOW, HASTE)
        return self.better(plan, self.loaded.solve(budget, effort, "looking for the cause", for_goal=False)[0])

    def refine(self, plan: Plan, budget: Budget) -> Plan:
        widest = self.horizon / FEWEST_WINDOWS
        if self.is_maximised:
            return self.sweeps(plan, budget, widest=widest)
        # No window before the last can shorten a schedule. So cut its end off, and let them make up the shortfall.
        plan, cut = self.sweeps(plan, budget, until_valid=True, widest=widest), 0.1
        while plan.is_valid and plan.value and not budget.is_spent():
            times, target = self.timeline.latest, plan.value * (1 - cut)
            self.closing_time = max(time for time in times if time < max(target - EPSILON, EPSILON))
            kept = {slot: count for slot, count in plan.taken.items() if times[slot.last] <= self.closing_time}
            shorter = self.sweeps(replace(plan, taken=kept, shortfall=inf), budget.part(0.4), True, widest)
            if shorter.is_valid:
                plan = shorter
            elif not cut:
                break
            else:
                cut = cut / 3 if cut > 0.01 else 0.0
        self.closing_time = inf
        return plan

    def resolve(self, plan: Plan, window: Window, budget: Budget) -> Plan | None:
        v, times = self.loaded.model.variables, self.timeline.latest
        start = self.loaded.choice(plan.taken)
        fixed = {
            runs.name: start[runs.name]
            for slot, runs in v.runs.items()
            if not window[0] - EPSILON <= times[slot.first] <= window[1] + EPSILON
        }
        fixed |= {is_open.name: times[at] < self.closing_time for at, is_open in enumerate(v.open)}
        effort = budget.effort(NODES_PER_WINDOW, HASTE)
        return self.loaded.solve(budget, effort, "planning windows", for_goal=plan.is_valid, start=start, fixed=fixed)[
            0
        ]
