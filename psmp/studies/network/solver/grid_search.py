"""The search on a grid: the whole model, and windows of it where that is too much."""

from dataclasses import replace
from math import inf

from psmp.solver.milp import BRANCH_SOON, GAP, KEEP_SUMS, Settings, Values
from psmp.studies.network.answer import Schedule
from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.dive import WHOLE, Dive
from psmp.studies.network.solver.model import Model
from psmp.studies.network.solver.plan import Plan, idle, placed
from psmp.studies.network.solver.plant import EPSILON, Plant
from psmp.studies.network.solver.search import HASTE, NODES_PER_WINDOW, Loaded, Search, Window
from psmp.studies.network.solver.timeline import Timeline, grid_slots

FOR_A_PROOF: Settings = {**BRANCH_SOON, **KEEP_SUMS}
NEAR = 0.03
LONG_FROM_WINDOWS = 1.8
FEWEST_WINDOWS, MOST_WINDOWS = 1.3, 25


class GridSearch(Search):
    def __init__(self, plant: Plant, timeline: Timeline, allowance: Allowance) -> None:
        horizon = timeline.latest[-1]
        super().__init__(plant, horizon, max(1.5 * plant.lead_time, horizon / MOST_WINDOWS), allowance.run.bound)
        self.timeline = timeline
        self.loaded = Loaded(Model(plant, timeline, grid_slots(plant, timeline), allowance.run.budget.should_stop))
        self.closing_time = inf
        self.bound: float | None = None
        self.is_settled = False
        """Whether the best plan on this grid is known, or that there is none."""
        self.is_too_large = False
        """For the whole model to get anywhere in the time."""

    def run(self, allowance: Allowance, start: Schedule | None = None) -> Plan:
        plan = idle(self.plant, self.timeline)
        if start:
            plan = self.better(plan, self.adopted(placed(self.plant, start, self.timeline), allowance))
        if self.horizon >= LONG_FROM_WINDOWS * self.width:
            plan = self._first_of_a_long_horizon(plan, allowance)
        return self.go_on(plan, allowance)

    def _first_of_a_long_horizon(self, plan: Plan, allowance: Allowance) -> Plan:
        dive = Dive(self.loaded, allowance.part(0.4))
        self.is_too_large = dive.is_too_slow
        self._tighten(dive.bound)
        plan = self.better(plan, dive.plan())
        if not plan.taken:
            return self.sweep(plan, allowance.part(0.8 if self.is_too_large else 0.5))
        return self.near_relaxation(plan, dive.relaxed_runs, allowance.part(0.3))

    def near_relaxation(self, plan: Plan, relaxed_runs: Values, allowance: Allowance) -> Plan:
        """Keep the starts on which the plan and the relaxation agree, and solve for the rest: Danna et al.'s RINS."""
        if not relaxed_runs or not plan.is_valid or self.is_finished(plan) or allowance.is_spent():
            return plan
        start = self.loaded.choice(plan.taken)
        fixed = {name: runs for name, runs in start.items() if abs(runs - relaxed_runs[name]) <= WHOLE}
        effort = allowance.effort(NODES_PER_WINDOW, HASTE)
        return self.better(plan, self.loaded.solve(allowance, effort, "improving", start=start, fixed=fixed)[0])

    def go_on(self, plan: Plan, allowance: Allowance) -> Plan:
        """Branching on the batch counts is the way to a proof, and a start afresh the way out of a poor schedule."""
        if not self.is_too_large:
            plan = self.whole(plan, allowance.part(0.35), FOR_A_PROOF)
            if not plan.is_within(NEAR, self.bound):
                plan = self.whole(plan, allowance.part(0.45), BRANCH_SOON, afresh=True)
        if not self.is_finished(plan):
            plan = self.refine(plan, allowance if self.is_too_large else allowance.part(0.9))
        return self.whole(plan, allowance, FOR_A_PROOF)

    def is_finished(self, plan: Plan) -> bool:
        return self.is_settled or plan.is_within(GAP, self.bound) or super().is_finished(plan)

    def _tighten(self, bound: float | None) -> None:
        bounds = [known for known in (self.bound, bound) if known is not None]
        self.bound = (min if self.is_maximised else max)(bounds, default=None)

    def whole(self, plan: Plan, allowance: Allowance, settings: Settings, afresh: bool = False) -> Plan:
        if allowance.is_spent() or self.is_finished(plan):
            return plan
        start = self.loaded.choice(plan.taken) if plan.is_valid and plan.taken and not afresh else None
        found, solution = self.loaded.solve(
            allowance, allowance.effort(options=settings), "solving on the grid", start=start
        )
        self.is_settled = solution.status == "infeasible" or (solution.status == "optimal" and found is not None)
        self._tighten(solution.bound)
        return self.better(plan, found)

    def closest(self, plan: Plan, allowance: Allowance) -> Plan:
        """The least shortfall, which says what is wrong."""
        effort = allowance.effort(NODES_PER_WINDOW, HASTE)
        return self.better(plan, self.loaded.solve(allowance, effort, "looking for the cause", for_goal=False)[0])

    def refine(self, plan: Plan, allowance: Allowance) -> Plan:
        widest = self.horizon / FEWEST_WINDOWS
        if self.is_maximised:
            return self.sweeps(plan, allowance, widest=widest)
        # No window before the last can shorten a schedule. So cut its end off, and let them make up the shortfall.
        plan, cut = self.sweeps(plan, allowance, until_valid=True, widest=widest), 0.1
        while plan.is_valid and plan.value and not allowance.is_spent() and not self.is_finished(plan):
            times, target = self.timeline.latest, plan.value * (1 - cut)
            self.closing_time = max(time for time in times if time < max(target - EPSILON, EPSILON))
            kept = {slot: count for slot, count in plan.taken.items() if times[slot.last] <= self.closing_time}
            shorter = self.sweeps(replace(plan, taken=kept, shortfall=inf), allowance.part(0.4), True, widest)
            if shorter.is_valid:
                plan = shorter
            elif not cut:
                break
            else:
                cut = cut / 3 if cut > 0.01 else 0.0
        self.closing_time = inf
        return plan

    def resolve(self, plan: Plan, window: Window, allowance: Allowance) -> Plan | None:
        v, times = self.loaded.model.variables, self.timeline.latest
        start = self.loaded.choice(plan.taken)
        fixed = {
            runs.name: start[runs.name]
            for slot, runs in v.runs.items()
            if not window[0] - EPSILON <= times[slot.first] <= window[1] + EPSILON
        }
        fixed |= {is_open.name: times[at] < self.closing_time for at, is_open in enumerate(v.open)}
        effort = allowance.effort(NODES_PER_WINDOW, HASTE)
        found, _ = self.loaded.solve(
            allowance, effort, "planning windows", for_goal=plan.is_valid, start=start, fixed=fixed
        )
        return found
