"""The search by windows, which the searches on a grid and in continuous time share."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import ceil, inf

from psmp.solver.budget import Budget
from psmp.solver.milp import GAP
from psmp.studies.network.solver.context import SearchContext
from psmp.studies.network.solver.plan import Plan
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.timeline import NO_WINDOW, Window

WIDENING = 1.4
"""Windows grow by this factor after a sweep that gains nothing."""
OVER_AN_EVEN_SHARE = 1.5
"""A window may use this multiple of an even share of the sweep's budget, since most need less."""
LEAST_WINDOW_SHARE = 0.2
"""Once there is a valid plan, a window gets at least this share: a few well solved beat many that are cut short."""


class WindowSearch(ABC):
    """A search that improves a plan by solving one window of time after another."""

    def __init__(self, plant: Plant, horizon: float, context: SearchContext, first_width: float) -> None:
        self.plant, self.horizon, self.context, self.first_width = plant, horizon, context, first_width
        self.known_bound = context.bound
        """A bound on every schedule, from before this search."""

    @abstractmethod
    def solve_window(self, plan: Plan, window: Window, budget: Budget) -> Plan | None:
        """Plan a window anew. Outside it the batches stay, but their sizes may change."""

    def is_finished(self, plan: Plan) -> bool:
        """Return whether no search can find a better plan."""
        return plan.is_within(GAP, self.known_bound)

    def better(self, plan: Plan, other: Plan | None) -> Plan:
        return other if other and other.beats(plan, self.plant.is_maximised) else plan

    def resized(self, plan: Plan, budget: Budget) -> Plan | None:
        """Return the best that can be made of a plan's own slots: a valid plan, or else the least shortfall."""
        valid = self.solve_window(replace(plan, shortfall=0.0), NO_WINDOW, budget)
        return valid or self.solve_window(plan, NO_WINDOW, budget)

    def sweep(self, plan: Plan, budget: Budget, width: float, *, until_valid: bool = False) -> Plan:
        """Solve windows that overlap by half, from first to last. From an empty plan this is a rolling horizon."""
        count = max(ceil(2 * self.horizon / width) - 1, 1)
        is_rolling = not plan.taken or not plan.is_valid
        least_share = 0.0 if is_rolling else LEAST_WINDOW_SHARE  # a rolling horizon must reach the end
        for number in range(count):
            if self._should_stop(plan, budget, until_valid):
                break
            start = max(self.horizon - width, 0.0) * number / max(count - 1, 1)
            share = min(max(OVER_AN_EVEN_SHARE / (count - number), least_share), 1.0)
            plan = self.better(plan, self.solve_window(plan, Window(start, start + width), budget.part(share)))
        return plan

    def sweep_repeatedly(self, plan: Plan, budget: Budget, *, until_valid: bool = False, widest: float = inf) -> Plan:
        """Sweep again and again, with wider windows whenever a sweep gains nothing."""
        width = self.first_width
        while not self._should_stop(plan, budget, until_valid):
            swept = self.sweep(plan, budget, width, until_valid=until_valid)
            if swept is not plan:
                plan = swept
            elif width < min(widest, self.horizon):
                width *= WIDENING
            else:
                break
        return plan

    def _should_stop(self, plan: Plan, budget: Budget, until_valid: bool) -> bool:
        return budget.is_spent() or (until_valid and plan.is_valid) or self.is_finished(plan)
