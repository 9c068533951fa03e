"""A model without time, of how much each mode makes in all. Every schedule satisfies it, so its bound is a proof."""

from collections.abc import Sequence
from math import inf

import pulp

from psmp.solver.milp import Program, Solution
from psmp.studies.network.problem import Order
from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.model import objective
from psmp.studies.network.solver.model.variables import Linear
from psmp.studies.network.solver.plant import Mode, Plant

NODES = 500


class Totals:
    def __init__(self, plant: Plant, orders: Sequence[Order], horizon: float | None) -> None:
        self.plant, self.network = plant, plant.network
        self.problem = problem = pulp.LpProblem("totals", pulp.LpMinimize)
        self.span = problem.add_variable("span", 0, horizon)
        self.modes = [mode for mode in plant.modes if plant.first_starts[mode] < (horizon or inf)]
        self.totals = {mode: self._batches(at, mode) for at, mode in enumerate(self.modes)}
        self.lack: dict[str, Linear] = {}
        """Of the materials that nothing can make."""
        self.excess: dict[str, Linear] = {}
        self.work: dict[str, Linear] = {}
        """The time that each unit is busy."""
        for at, (name, material) in enumerate(self.network.materials.items()):
            if not material.feed:
                self._balance(at, name, [order for order in orders if order.material == name])
        for at, (name, *_) in enumerate(plant.pools):
            self._workload(at, name, horizon)
        for name, utility in self.network.utilities.items():
            if utility.max is not None:
                problem += objective.utility_use(name, self.totals) - utility.max * self.span <= 0

    def _batches(self, at: int, mode: Mode) -> tuple[Linear, Linear]:
        count = self.problem.add_variable(f"batches_{at}", 0, None, pulp.LpInteger)
        size = self.problem.add_variable(f"size_{at}", 0)
        self.problem += size - mode.most * count <= 0
        self.problem += size - mode.least * count >= 0
        return count, size

    def _balance(self, at: int, name: str, orders: Sequence[Order]) -> None:
        material = self.network.materials[name]
        stock = material.initial + pulp.lpSum(
            (mode.recipe.outputs.get(name, 0.0) - mode.recipe.inputs.get(name, 0.0)) * size
            for mode, (_, size) in self.totals.items()
        )
        if not any(name in mode.recipe.outputs for mode in self.modes):
            self.lack[name] = self.problem.add_variable(f"lack_{at}", 0)
        self.problem += stock + self.lack.get(name, 0) >= sum(order.amount for order in orders)
        if material.room is not None:
            self.excess[name] = self.problem.add_variable(f"excess_{at}", 0)
            taken = sum(o.amount for o in self.network.orders if o.material == name and o.due is not None)
            self.problem += stock + self.lack.get(name, 0) - self.excess[name] <= material.room + taken

    def _workload(self, at: int, unit: str, horizon: float | None) -> None:
        totals = {mode: total for mode, total in self.totals.items() if mode.unit == unit}
        if not totals:
            return
        busy = pulp.lpSum([mode.time * count + mode.pace * size for mode, (count, size) in totals.items()])
        self.work[unit] = busy + pulp.lpSum([mode.cleaning * count for mode, (count, _) in totals.items()])
        # A unit that works at all first waits for its inputs, and its last cleaning may come after the end.
        lead, last = self.first_start(unit), max(mode.cleaning for mode in totals)
        used = self.problem.add_variable(f"used_{at}", 0, 1, pulp.LpInteger)
        self.problem += self.work[unit] + (lead - last) * used - self.span <= 0
        self.problem += used - pulp.lpSum([count for count, _ in totals.values()]) <= 0
        if horizon is not None:
            self.problem += busy - self.free_time(unit, horizon) * used <= 0

    def first_start(self, unit: str) -> float:
        return min(self.plant.first_starts[mode] for mode in self.modes if mode.unit == unit)

    def free_time(self, unit: str, end: float) -> float:
        """From when its inputs can exist, less its down time."""
        free, time = 0.0, self.first_start(unit)
        for stop, restart in [*sorted(map(tuple, self.network.equipment[unit].down)), (end, end)]:
            free += max(min(stop, end) - time, 0.0)
            time = max(time, restart)
        return free

    def solve(self, aim: Linear, is_maximised: bool, allowance: Allowance, forgiving: bool = False) -> Solution:
        """If `forgiving`, stocks may lack or overflow."""
        self.problem += self.span >= 0
        program = Program(self.problem)
        program.aim_at(aim, is_maximised)
        fixed = {} if forgiving else {slack.name: 0.0 for slack in (*self.lack.values(), *self.excess.values())}
        return program.solve(allowance.run.budget, allowance.effort(NODES), fixed=fixed)


def bound_of_totals(plant: Plant, allowance: Allowance) -> Solution:
    network = plant.network
    model = Totals(plant, network.orders, network.horizon)
    if network.goal == "profit":
        return model.solve(objective.profit(network, model.totals), True, allowance)
    return model.solve(pulp.lpSum([model.span]), False, allowance)
