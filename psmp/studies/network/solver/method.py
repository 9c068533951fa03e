"""The method schedules a network on a grid where its times fit one, and otherwise in continuous time."""

import logging

from psmp.solver.budget import Budget, OutOfBudgetError
from psmp.solver.milp import GAP
from psmp.studies.network.answer import Schedule
from psmp.studies.network.problem import Network
from psmp.studies.network.solver.aggregate import solve_aggregate
from psmp.studies.network.solver.context import SearchContext
from psmp.studies.network.solver.diagnosis import why_no_schedule
from psmp.studies.network.solver.event_search import EventSearch
from psmp.studies.network.solver.grid_search import GridSearch
from psmp.studies.network.solver.grids import choose_step, exact_grid, exact_step
from psmp.studies.network.solver.plan import Plan
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.pruning import without_needless_batches
from psmp.studies.network.validation import longest_horizon
from psmp.studies.study import Options, Outcome

logger = logging.getLogger(__name__)

# Each share is of the budget that is left when its step begins.
SEARCH_SHARE = 0.94
"""The searches get this share of the time, and all of the work."""
FINISHING_SHARE = 0.7
"""Pruning or diagnosis gets this share of the time, whatever work has been done. The rest is for the check."""
AGGREGATE_SHARE = 0.1
TRIAL_HORIZON_SHARE = 0.6
"""The search within a horizon that may yet be doubled gets this share."""
INFEASIBLE_SHARE = 0.2
"""Once no schedule can exist, the search gets only this share: it serves to name what is short."""
LEAST_SHORTFALL_SHARE = 0.5

FIRST_HORIZON_OVER_BOUND = 1.25
"""A makespan is first sought within this multiple of its bound, plus the plant's lead time."""
HOPELESS_HORIZON_FACTOR = 8
"""Doubling ends when the horizon is this many times what the last due time should need."""
EVENT_POINT_DIGITS = 6
"""Event points whose times agree to this many decimals are counted as one."""


def solve(network: Network, options: Options[Schedule], budget: Budget) -> Outcome[Schedule]:
    return _NetworkMethod(network, options, budget).run()


class _NetworkMethod:
    """The steps from a network to its outcome, and what they have found so far."""

    def __init__(self, network: Network, options: Options[Schedule], budget: Budget) -> None:
        self.network, self.options, self.budget = network, options, budget
        self.context = SearchContext(budget, options.seed)
        self.plant = Plant(network)
        self.longest_horizon = network.horizon or longest_horizon(network)
        self.is_infeasible = False
        self.search: GridSearch | EventSearch | None = None
        """The last search that ran. `plan` is on its timeline."""
        self.plan: Plan | None = None

    def run(self) -> Outcome[Schedule]:
        searching = self.budget.for_step(SEARCH_SHARE * self.budget.seconds_left, self.budget.work_limit)
        aggregate = solve_aggregate(self.plant, self.context, searching.part(AGGREGATE_SHARE))
        self.context.bound, self.is_infeasible = aggregate.bound, aggregate.status == "infeasible"
        try:
            self._find_plan(searching)
        except OutOfBudgetError:
            logger.info("the search was stopped while it wrote a model; the best plan so far stands")
        finishing = self.budget.for_step(FINISHING_SHARE * self.budget.seconds_left, None)
        if self.plan is None or self.search is None or not self.plan.is_valid:
            return self._outcome_without_plan(finishing)
        is_on_grid = isinstance(self.search, GridSearch)
        plan = without_needless_batches(self.search.plant, self.plan, self.context, finishing, is_on_grid=is_on_grid)
        return Outcome(plan.schedule, objective=plan.value, bound=self._bound_for(plan), notes=[self._note(plan)])

    def _outcome_without_plan(self, budget: Budget) -> Outcome[Schedule]:
        if self.plan is None and self.plant.may_stay_idle:
            note = "There was no time to plan a batch."
            return Outcome(Schedule(batches=[]), objective=0.0, bound=self.context.bound, notes=[note])
        cause = why_no_schedule(self.plant, self.plan, self.context, budget)
        if self.is_infeasible:
            return Outcome(proved_infeasible=True, cause=cause)
        not_found = "no schedule was found, though one may exist, and more time may find it"
        return Outcome(cause=f"{not_found}; {cause}" if cause else not_found)

    def _find_plan(self, budget: Budget) -> None:
        """Search within the horizon. For a makespan, begin with a short one and double it until a schedule fits."""
        if self.is_infeasible and self.network.horizon is None:
            return
        horizon = self._first_horizon()
        while True:
            is_longest = horizon >= self.longest_horizon
            search, plan = self._search_within(horizon, budget.part(1.0 if is_longest else TRIAL_HORIZON_SHARE))
            is_settled = isinstance(search, GridSearch) and search.is_settled
            if plan.is_valid or is_longest or budget.is_spent() or (is_settled and self._is_far_past_dues(horizon)):
                break
            horizon = min(2 * horizon, self.longest_horizon)
        if not plan.is_valid and isinstance(search, GridSearch):
            if is_settled and is_longest and self.network.horizon is not None:
                self.is_infeasible = True
            self.plan = search.least_shortfall(plan, budget.part(LEAST_SHORTFALL_SHARE))
        elif plan.is_valid and not is_longest and not is_settled:
            self.plan = search.improve(plan, budget)
            self._tighten_bound(horizon)

    def _first_horizon(self) -> float:
        if self.plant.is_maximised or self.is_infeasible:
            return self.longest_horizon
        last_pin = max((pin.start for pin in self.network.pinned), default=0.0)
        guess = max(FIRST_HORIZON_OVER_BOUND * (self.context.bound or 0.0), last_pin) + self.plant.lead_time
        return min(guess, self.longest_horizon)

    def _is_far_past_dues(self, horizon: float) -> bool:
        """Return whether the horizon is so long that what fails must be a due time, which no longer one would mend."""
        dues = [order.due for order in self.network.orders if order.due is not None]
        if not dues:
            return False
        return horizon > HOPELESS_HORIZON_FACTOR * (max(dues) + self.plant.lead_time + (self.context.bound or 0.0))

    def _search_within(self, horizon: float, budget: Budget) -> tuple[GridSearch | EventSearch, Plan]:
        self.context.report("writing the model")
        step = choose_step(self.plant, horizon, self.options.method)
        search: GridSearch | EventSearch
        if step is None:
            search = EventSearch(self.plant, horizon, self.context)
        else:
            pooled = Plant(self.network, pools_units=True)
            search = GridSearch(pooled, exact_grid(pooled, step, horizon), self.context)
        if self.is_infeasible:
            budget = budget.part(INFEASIBLE_SHARE)
        plan = search.run(budget, self.options.start)
        self.search, self.plan = search, plan
        self._tighten_bound(horizon)
        return search, plan

    def _tighten_bound(self, horizon: float) -> None:
        """Take over an exact grid's bound, which holds for every schedule within its horizon."""
        if not isinstance(self.search, GridSearch) or self.search.grid_bound is None:
            return
        bound = self.search.grid_bound
        if not self.plant.is_maximised:
            bound = min(bound, horizon)  # a schedule might end just after this horizon
        self.context.bound = self.plant.tighter_bound(bound, self.context.bound)

    def _bound_for(self, plan: Plan) -> float | None:
        """Return the bound, or the plan's value if the two differ only by HiGHS's tolerance."""
        bound = self.context.bound
        if bound is not None and abs(bound - plan.value) <= GAP * max(abs(bound), 1.0):
            return plan.value
        return bound

    def _note(self, plan: Plan) -> str:
        """Return the note that tells the user which model was solved, and why."""
        unit = f" {self.network.units.time}".rstrip()
        if isinstance(self.search, GridSearch) and (step := self.search.timeline.step):
            return f"Solved on a grid of {float(step):.6g}{unit}, which fits every time exactly."
        step = exact_step(self.plant, self.longest_horizon)
        if self.options.method == "events":
            why = "that was asked for"
        elif step is None:
            why = "times grow with the batch"
        else:
            why = f"a grid would need steps of {float(step):.6g}{unit}"
        times = {round(plan.times[point], EVENT_POINT_DIGITS) for slot in plan.taken for point in slot.points}
        return f"Solved in continuous time, as {why}, on {len(times)} event points. More points might do better."
