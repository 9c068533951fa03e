"""A first schedule for a long horizon: round the linear relaxation's starts, from the earliest to the last.

Each choice sees the whole future, which a window does not.
"""

from math import floor

import numpy as np

from psmp.studies.network.solver.budget import Budget
from psmp.studies.network.solver.plan import Plan
from psmp.studies.network.solver.search import Loaded

WHOLE = 1e-6
WORK_PER_LP = 0.2


def dive(loaded: Loaded, budget: Budget) -> Plan | None:
    model = loaded.model
    slots = sorted(model.variables.slots, key=lambda slot: slot.first)
    names, firsts = [model.variables.runs[slot].name for slot in slots], np.array([slot.first for slot in slots])
    fixed, sign = {excuse.name: 0.0 for excuse in model.excuses}, 1 if model.is_maximised else -1
    loaded.program.aim_at(model.goal, model.is_maximised)
    relaxed, allowed, settled = loaded.program.relaxation(names, fixed, budget.is_spent), budget.left(), 0

    def value_with(place: int, count: int) -> float:
        relaxed.limit(place, count, count)
        budget.run.work_done += WORK_PER_LP
        value = relaxed.solve()
        return -np.inf if value is None else sign * value

    if not slots or (first := relaxed.solve()) is None:
        return None
    value = sign * first
    while not budget.is_spent():
        budget.run.report("rounding the relaxation")
        runs = relaxed.values()
        broken = np.flatnonzero(np.abs(runs - np.round(runs)) > WHOLE)
        if not len(broken):
            fixed |= dict(zip(names, np.round(runs).tolist(), strict=True))
            return loaded.solve(budget, budget.effort(1), "rounding the relaxation", fixed=fixed)[0]
        place = int(max(broken[firsts[broken] == firsts[broken[0]]], key=lambda at: runs[at] % 1))
        while firsts[settled] < firsts[place]:
            relaxed.limit(settled, round(runs[settled]), round(runs[settled]))
            settled += 1
        nearer = floor(runs[place] + 0.55)
        other = nearer + (1 if nearer < runs[place] else -1)
        before, value = value, value_with(place, nearer)
        is_in_good_time = budget.left() >= 0.95 * allowed * (1 - place / len(slots))
        if value == -np.inf or (is_in_good_time and value < before - WHOLE):
            otherwise = value_with(place, other)
            if max(value, otherwise) == -np.inf:
                return None
            value = otherwise if otherwise > value else value_with(place, nearer)
    return None
