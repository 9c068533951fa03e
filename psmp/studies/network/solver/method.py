"""Scheduling a network: on a grid where the times fit one, and otherwise in continuous time."""

from contextlib import suppress
from fractions import Fraction
from math import inf
from time import monotonic
from typing import Any

from psmp.errors import PsmpError
from psmp.solver.budget import Budget
from psmp.studies.network.answer import Schedule
from psmp.studies.network.problem import Network
from psmp.studies.network.solver.allowance import Allowance, Run
from psmp.studies.network.solver.diagnosis import cause
from psmp.studies.network.solver.event_search import EventSearch
from psmp.studies.network.solver.events import layout, plan_of
from psmp.studies.network.solver.grid_search import GridSearch
from psmp.studies.network.solver.grids import exact_grid, exact_step, is_practical
from psmp.studies.network.solver.model import Model, OutOfTimeError
from psmp.studies.network.solver.plan import Plan
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.tidy import tidied
from psmp.studies.network.solver.timeline import grid_slots
from psmp.studies.network.solver.totals import bound_of_totals
from psmp.studies.network.validation import longest_horizon
from psmp.studies.study import Options, Outcome

LEEWAY_WHEN_ASKED_FOR_A_GRID = 8.0
FIRST_GUESS = 1.25
"""Of the horizon that a makespan needs, over its bound."""


def solve(network: Network, options: Options[Schedule], budget: Budget) -> Outcome[Schedule]:
    return _Solving(network, options, Run(budget, options.seed)).outcome()


class _Solving:
    def __init__(self, network: Network, options: Options[Schedule], run: Run) -> None:
        self.network, self.options, self.run = network, options, run
        self.named = self.plant = Plant(network)
        self.is_maximised = network.goal == "profit"
        self.limit = network.horizon or longest_horizon(network)
        self.step: Fraction | None = None
        self.plan: Plan | None = None
        self.search: GridSearch | EventSearch | None = None
        self.is_impossible = False

    def outcome(self) -> Outcome[Schedule]:
        allowance = self.run.allowance()
        totals = bound_of_totals(self.named, allowance.part(0.1))
        self.run.bound, self.is_impossible = totals.bound, totals.status == "infeasible"
        with suppress(OutOfTimeError):
            self._schedule(allowance)
        plan, finish = self.plan, Allowance(self.run, monotonic() + self.run.budget.seconds_left * 0.7, inf)
        if plan is None and not self.network.orders and not self.network.pinned:
            return Outcome(Schedule(batches=[]), 0.0, self.run.bound, notes=["There was no time to plan a batch."])
        if plan is None or not plan.is_valid:
            why = cause(self.named, plan, finish)
            if not self.is_impossible:
                why = "no schedule was found, though one may exist, and more time may find it" + f"; {why}" * bool(why)
            return Outcome(proved_infeasible=self.is_impossible, cause=why)
        with suppress(OutOfTimeError):
            plan = tidied(self.plant, plan, self.step is not None, finish)
        return Outcome(plan.schedule, plan.value, self._bound(plan), notes=[self._note(plan)])

    def _schedule(self, allowance: Allowance) -> None:
        """A makespan is sought within a horizon that is doubled until a schedule fits."""
        horizon = self.limit
        if self.is_impossible and self.network.horizon is None:
            return
        if not self.is_maximised and not self.is_impossible:
            last_pin = max((pin.start for pin in self.network.pinned), default=0.0)
            horizon = min(max(FIRST_GUESS * (self.run.bound or 0.0), last_pin) + self.named.lead_time, self.limit)
        while True:
            self._search(horizon, allowance.part(1.0 if horizon >= self.limit else 0.6))
            assert self.plan and self.search
            if self.plan.is_valid or horizon >= self.limit or allowance.is_spent() or self._misses_a_date(horizon):
                break
            horizon = min(2 * horizon, self.limit)
        is_settled = isinstance(self.search, GridSearch) and self.search.is_settled
        if not self.plan.is_valid and isinstance(self.search, GridSearch):
            self.is_impossible |= is_settled and self.network.horizon is not None and horizon >= self.limit
            self.plan = self.search.closest(self.plan, allowance.part(0.5))
        elif self.plan.is_valid and horizon < self.limit and not is_settled:
            self.plan = self.search.go_on(self.plan, allowance)
            self._take_bound(horizon)

    def _misses_a_date(self, horizon: float) -> bool:
        """Whether a longer horizon is of no use, because an order with a time is short within this one."""
        search, dues = self.search, [order.due for order in self.network.orders if order.due is not None]
        return (
            bool(dues)
            and isinstance(search, GridSearch)
            and search.is_settled
            and horizon > 8 * (max(dues) + self.named.lead_time + (self.run.bound or 0.0))
        )

    def _search(self, horizon: float, allowance: Allowance) -> None:
        self.run.report("writing the model")
        step = _step(self.named, horizon, self.options.method)
        plant = self.named if step is None else Plant(self.network, pooled=True)
        search = (
            EventSearch(plant, horizon, self.run.bound)
            if step is None
            else GridSearch(plant, exact_grid(plant, step, horizon), allowance)
        )
        if self.is_impossible:
            allowance = allowance.part(0.2)
        self.plan, self.search, self.step, self.plant = search.run(allowance, self.options.start), search, step, plant
        self._take_bound(horizon)

    def _take_bound(self, horizon: float) -> None:
        if isinstance(self.search, GridSearch) and (bound := self.search.bound) is not None:
            bounds = [bound if self.is_maximised else min(bound, horizon), self.run.bound]
            self.run.bound = (min if self.is_maximised else max)(b for b in bounds if b is not None)

    def _bound(self, plan: Plan) -> float | None:
        """One that the plan passes by no more than the solver's own tolerance is the plan's value."""
        bound = self.run.bound
        return plan.value if bound is not None and abs(bound - plan.value) <= 1e-7 * max(abs(bound), 1.0) else bound

    def _note(self, plan: Plan) -> str:
        unit = f" {self.network.units.time}".rstrip()
        if self.step is not None:
            return f"Solved on a grid of {float(self.step):.6g}{unit}, which fits every time exactly."
        step = exact_step(self.named, self.limit)
        why = "times grow with the batch" if step is None else f"a grid would need steps of {float(step):.6g}{unit}"
        points = len({round(plan.times[at], 6) for slot in plan.taken for at in slot.points})
        why = "that was asked for" if self.options.method == "events" else why
        return f"Solved in continuous time, as {why}, on {points} event points. More points might do better."


def _step(plant: Plant, horizon: float, method: str) -> Fraction | None:
    """Of the grid to solve on; None for continuous time."""
    step = None if method == "events" else exact_step(plant, horizon)
    if step and is_practical(plant, step, horizon, LEEWAY_WHEN_ASKED_FOR_A_GRID if method == "grid" else 1.0):
        return step
    if method == "grid":
        why = "times grow with the batch" if step is None else f"the times fit only steps of {float(step):.6g}"
        raise PsmpError(f"method=grid: {why}, and PSMP rounds none; use method=events, or round them in the file")
    return None


def model_of(network: Network, schedule: Schedule) -> Any:
    """The model that EXPORT writes. In continuous time it has the event points that the schedule needs."""
    plant, makespan = Plant(network), max((batch.emptied for batch in schedule.batches), default=0.0)
    horizon = network.horizon if network.goal == "profit" and network.horizon else makespan + plant.longest
    horizon = min(horizon, network.horizon or inf)
    if step := _step(plant, horizon, "auto"):
        timeline = exact_grid(plant, step, horizon)
        model = Model(plant, timeline, grid_slots(plant, timeline))
    else:
        laid_out = layout(plant, plan_of(plant, schedule, horizon), horizon, (0.0, horizon), 0)
        model = Model(plant, laid_out.timeline, laid_out.slots(plant))
    for number, excuse in enumerate(model.excuses):
        model.problem += excuse <= 0, f"no_shortfall_{number}"
    return model.problem
