"""Batches that cost nothing and serve nothing are as good as none to a model, but not to a planner."""

from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.events import layout
from psmp.studies.network.solver.model import Model, objective
from psmp.studies.network.solver.plan import Plan
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.search import NOWHERE, Loaded
from psmp.studies.network.solver.timeline import grid

NODES = 20
MOST_BATCHES = 400


def tidied(plant: Plant, plan: Plan, is_on_grid: bool, allowance: Allowance) -> Plan:
    """The fewest and smallest of a plan's batches that reach the same goal."""
    if not 0 < len(plan.batches) <= MOST_BATCHES or allowance.is_spent():
        return plan
    is_maximised = plant.network.goal == "profit"
    if is_on_grid:
        timeline, taken = grid(plan.times, list(plan.anchors)), plan.taken
    else:
        laid_out = layout(plant, plan, plan.times[-1] if is_maximised else plan.value, NOWHERE, 0)
        timeline, taken = laid_out.timeline, laid_out.plan.taken
    loaded = Loaded(model := Model(plant, timeline, taken, allowance.is_spent))
    model.problem += model.goal >= plan.value if is_maximised else model.goal <= plan.value
    program = loaded.program
    program.aim_at(objective.activity(model.variables), False)
    fixed = {excuse.name: 0.0 for excuse in model.excuses}
    fewer = loaded.settled(
        program.solve(allowance.run.budget, allowance.effort(NODES), loaded.choice(taken), fixed), fixed
    )
    return fewer if fewer and not plan.beats(fewer, is_maximised) else plan
