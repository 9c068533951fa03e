"""The MILP, put together from its variables, its families of constraints and its objective."""

from collections.abc import Callable, Iterable, Iterator

import pulp

from psmp.studies.network.solver.model import materials, objective, timing, units
from psmp.studies.network.solver.model.variables import Linear, Variables
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.timeline import Slot, Timeline

Family = Callable[[Variables], Iterator[Linear]]

COMMON: list[Family] = [
    units.allocation,
    units.capacity,
    units.pins,
    units.blocking,
    units.utility_limits,
    materials.balance,
    materials.demands,
    materials.waiting,
    materials.room_on_arrival,
]
ON_A_GRID: list[Family] = [units.grid_changeovers, units.closing, units.batch_counts]
IN_CONTINUOUS_TIME: list[Family] = [
    timing.sequence,
    timing.durations,
    timing.workloads,
    timing.punctuality,
    timing.cleaning,
]


class OutOfTimeError(Exception):
    """The time limit passed, or the user cancelled, while a model was being written."""


class Model:
    """Orders may fall short and pins be missed here. Whoever solves for the goal fixes `excuses` at 0."""

    def __init__(
        self, plant: Plant, timeline: Timeline, slots: Iterable[Slot], should_stop: Callable[[], bool] = bool
    ) -> None:
        self.is_maximised = plant.network.goal == "profit"
        self.problem = pulp.LpProblem("network", pulp.LpMaximize if self.is_maximised else pulp.LpMinimize)
        self.variables = v = Variables(self.problem, plant, timeline, slots)
        for family in COMMON + (ON_A_GRID if timeline.is_grid else IN_CONTINUOUS_TIME):
            for number, constraint in enumerate(family(v)):
                if number % 100 == 0 and should_stop():
                    raise OutOfTimeError
                self.problem += constraint, f"{family.__name__}_{number}"
        self.goal = (
            objective.profit(plant.network, objective.totals_of(v)) if self.is_maximised else objective.makespan(v)
        )
        self.problem += self.goal
        self.shortfall = objective.shortfall(v)
        self.excuses = [*v.short, *v.missed]
