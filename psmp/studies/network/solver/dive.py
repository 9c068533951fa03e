"""The grid model's linear relaxation, and a first schedule from rounding its starts from the earliest to the last.

Each choice sees the whole future, which a window does not.
"""

from math import floor, inf

import numpy as np

from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.plan import Plan
from psmp.studies.network.solver.search import Loaded

WHOLE = 1e-6
WORK_PER_LP = 0.2
FOR_THE_FIRST_LP = 0.2
"""Of the budget. Hundreds more follow, so one that takes longer leaves no hope of reaching the end."""


class Dive:
    def __init__(self, loaded: Loaded, allowance: Allowance) -> None:
        self.loaded, self.allowance, model = loaded, allowance, loaded.model
        slots = sorted(model.variables.slots, key=lambda slot: slot.first)
        self.names = [model.variables.runs[slot].name for slot in slots]
        self.firsts = np.array([slot.first for slot in slots])
        self.no_excuses, self.sign = {excuse.name: 0.0 for excuse in model.excuses}, 1 if model.is_maximised else -1
        loaded.program.aim_at(model.goal, model.is_maximised)
        self._limit = allowance.part(FOR_THE_FIRST_LP)
        self.lp = loaded.program.relaxation(self.names, self.no_excuses, lambda: self._limit.is_spent())
        self.bound = self.lp.solve() if slots else None
        self.is_too_slow = self.bound is None and self._limit.is_spent()
        self._limit = allowance
        self.relaxed_runs = {} if self.bound is None else dict(zip(self.names, self.lp.values().tolist(), strict=True))

    def plan(self) -> Plan | None:
        if self.bound is None:
            return None
        allowance, firsts = self.allowance, self.firsts
        value, allowed, settled = self.sign * self.bound, allowance.left(), 0
        while not allowance.is_spent():
            allowance.run.report("rounding the relaxation")
            runs = self.lp.values()
            broken = np.flatnonzero(np.abs(runs - np.round(runs)) > WHOLE)
            if not len(broken):
                fixed = self.no_excuses | dict(zip(self.names, np.round(runs).tolist(), strict=True))
                return self.loaded.solve(allowance, allowance.effort(1), "rounding the relaxation", fixed=fixed)[0]
            place = int(max(broken[firsts[broken] == firsts[broken[0]]], key=lambda at: runs[at] % 1))
            while firsts[settled] < firsts[place]:
                self.lp.limit(settled, round(runs[settled]), round(runs[settled]))
                settled += 1
            nearer = floor(runs[place] + 0.55)
            other = nearer + (1 if nearer < runs[place] else -1)
            before, value = value, self._value_with(place, nearer)
            is_in_good_time = allowance.left() >= 0.95 * allowed * (1 - place / len(firsts))
            if value == -inf or (is_in_good_time and value < before - WHOLE):
                otherwise = self._value_with(place, other)
                if max(value, otherwise) == -inf:
                    return None
                value = otherwise if otherwise > value else self._value_with(place, nearer)
        return None

    def _value_with(self, place: int, count: int) -> float:
        self.lp.limit(place, count, count)
        self.allowance.run.work_done += WORK_PER_LP
        value = self.lp.solve()
        return -inf if value is None else self.sign * value
