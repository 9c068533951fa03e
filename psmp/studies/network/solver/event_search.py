"""The search in continuous time."""

from collections.abc import Callable
from contextlib import suppress

from psmp.studies.network.answer import Schedule
from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.events import Layout, blank, layout, plan_of, points_wanted
from psmp.studies.network.solver.grid_search import GridSearch
from psmp.studies.network.solver.grids import rough_grid
from psmp.studies.network.solver.model import Model, OutOfTimeError
from psmp.studies.network.solver.plan import Plan, idle
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.search import HASTE, NODES_PER_WINDOW, Loaded, Search, Window

MOST_POINTS_AT_ONCE = 8
POINTS_WITHOUT_GAIN = 2
MOST_POINTS_ADDED = 4


class EventSearch(Search):
    def __init__(self, plant: Plant, horizon: float, ideal: float | None) -> None:
        super().__init__(plant, horizon, 2 * plant.longest, ideal)
        self.more_points = 1

    def run(self, allowance: Allowance, start: Schedule | None = None) -> Plan:
        plan = idle(self.plant, blank(self.plant, self.horizon))
        if start:
            plan = self.better(plan, self.adopted(plan_of(self.plant, start, self.horizon), allowance))
        if points_wanted(self.plant, self.horizon) <= MOST_POINTS_AT_ONCE:
            plan = self._with_ever_more_points(plan, allowance.part(0.35))
        if self.is_finished(plan):
            return plan
        with suppress(OutOfTimeError):
            plan = self.better(plan, self._from_a_grid(allowance))
        return self.go_on(plan, allowance)

    def go_on(self, plan: Plan, allowance: Allowance) -> Plan:
        for self.more_points in range(1, MOST_POINTS_ADDED + 1):
            plan = self.sweeps(plan, allowance)
        return plan

    def _with_ever_more_points(self, plan: Plan, allowance: Allowance) -> Plan:
        """As in the thesis: add one until that gains nothing."""
        empty, best, fruitless = idle(self.plant, blank(self.plant, self.horizon)), None, 0
        for more in range(max(points_wanted(self.plant, self.horizon) - 3, 0), 2 * MOST_POINTS_AT_ONCE):
            if allowance.is_spent() or fruitless >= POINTS_WITHOUT_GAIN or (best and self.is_finished(best)):
                break
            loaded = self._loaded(layout(self.plant, empty, self.horizon, (0.0, self.horizon), more))
            found, _ = loaded.solve(
                allowance, allowance.effort(options=HASTE), f"solving with {len(empty.times) + more} event points"
            )
            if found and found.taken:
                fruitless = 0 if best is None or found.beats(best, self.is_maximised) else fruitless + 1
                best = self.better(best or found, found)
        return self.better(plan, best)

    def _from_a_grid(self, allowance: Allowance) -> Plan | None:
        """Batches keep their exact times there too, but wait for the grid. Then its points are set free."""
        if allowance.is_spent():
            return None
        allowance.run.report("writing a grid to start from")
        plan = GridSearch(self.plant, rough_grid(self.plant, self.horizon), allowance).run(allowance.part(0.6))
        return self.better(plan, self.adopted(plan, allowance)) if plan.taken and not allowance.is_spent() else plan

    def resolve(self, plan: Plan, window: Window, allowance: Allowance) -> Plan | None:
        if plan.is_valid and plan.batches and not self.is_maximised:
            self.horizon = min(self.horizon, plan.value)
        starts = {plan.times[slot.first] for slot in plan.taken if window[0] <= plan.times[slot.first] <= window[1]}
        lacking = points_wanted(self.plant, min(window[1], self.horizon) - window[0]) - 1 - len(starts)
        laid_out = layout(self.plant, plan, self.horizon, window, max(lacking, 0) + self.more_points)
        try:
            loaded = self._loaded(laid_out, allowance.run.budget.should_stop)
        except OutOfTimeError:
            return None
        start = loaded.choice(laid_out.plan.taken)
        effort, fixed = allowance.effort(NODES_PER_WINDOW, HASTE), kept_outside(loaded.model, laid_out)
        return loaded.solve(allowance, effort, "planning windows", for_goal=plan.is_valid, start=start, fixed=fixed)[0]

    def _loaded(self, laid_out: Layout, should_stop: Callable[[], bool] = bool) -> Loaded:
        return Loaded(Model(self.plant, laid_out.timeline, laid_out.slots(self.plant), should_stop))


def kept_outside(model: Model, laid_out: Layout) -> dict[str, float]:
    v, plan, free = model.variables, laid_out.plan, laid_out.free
    fixed = {v.runs[slot].name: 1.0 for slot in plan.taken if slot in v.runs and not laid_out.is_free(slot)}
    fixed |= {roomy.name: key not in plan.full for key, roomy in v.roomy.items() if key[1] not in free}
    return fixed | {holding.name: key in plan.holding for key, holding in v.holding.items() if key[1] not in free}
