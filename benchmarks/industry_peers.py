"""The peers for the industrial cases are the MILPs that their field would write, in PuLP on HiGHS.

Building a model is not counted against the limit.
"""

from itertools import count, permutations, product
from time import monotonic
from typing import NamedTuple

import pulp

from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp


class PeerResult(NamedTuple):
    cost: float | None
    seconds: float
    is_proved: bool


class LotSizingModel:
    """This is the general lot-sizing and scheduling problem on parallel lines (GLSP), with change-overs as a flow.

    A week has a fixed number of slots of free length on each line, and a slot is set up for one product.
    """

    def __init__(self, case):
        self.case, self.model, self._names = case, pulp.LpProblem("lots"), count()
        self.costs = []
        self.made = {key: [] for key in product(*map(range, case.demand.shape))}
        """It holds the lots of each product in each week."""
        for line in case.lines:
            self._add_line(line)
        self._add_stocks()
        self.model.setObjective(pulp.lpSum(self.costs))

    def _variable(self, high=None, kind=pulp.LpContinuous):
        return self.model.add_variable(f"x{next(self._names)}", 0, high, kind)

    def _add_line(self, line):
        own, before = range(len(line.products)), None
        for week, hours in enumerate(line.hours.tolist()):
            used = []
            for _ in range(self.case.slots_per_week):
                setup, lots = [self._variable(1, pulp.LpInteger) for _ in own], [self._variable() for _ in own]
                self.model += pulp.lpSum(setup) == 1
                kept = self._add_changeovers(line, before, setup, used) if before else [0] * len(own)
                for at, lot in enumerate(lots):
                    self.model += float(line.hours_per_unit[at]) * lot <= hours * setup[at]
                    self.model += lot >= float(line.least_lot[at]) * (setup[at] - kept[at])
                    self.made[line.products[at], week].append(lot)
                    self.costs.append(float(line.cost_per_unit[at]) * lot)
                    used.append(float(line.hours_per_unit[at]) * lot)
                before = setup
            self.model += pulp.lpSum(used) <= hours

    def _add_changeovers(self, line, before, after, used):
        """Return, for each product, whether the line stays set up for it."""
        own = range(len(before))
        moves = {pair: self._variable() for pair in product(own, own)}
        for at in own:
            self.model += pulp.lpSum(moves[at, other] for other in own) == before[at]
            self.model += pulp.lpSum(moves[other, at] for other in own) == after[at]
        for pair in permutations(own, 2):
            used.append(float(line.changeover_hours[pair]) * moves[pair])
            self.costs.append(float(line.changeover_cost[pair]) * moves[pair])
        return [moves[at, at] for at in own]

    def _add_stocks(self):
        case, net = self.case, self.case.opening.tolist()
        for week, demand in enumerate(case.demand.T.tolist()):
            held, owed = ([self._variable() for _ in net] for _ in range(2))
            for at, amount in enumerate(demand):
                self.model += held[at] - owed[at] == net[at] + pulp.lpSum(self.made[at, week]) - amount
                self.costs += [float(case.holding_cost[at]) * held[at], float(case.backlog_cost[at]) * owed[at]]
                net[at] = held[at] - owed[at]
            self.model += pulp.lpSum(held) <= case.warehouse


def solve_lot_sizing(case, seconds):
    model, began = LotSizingModel(case).model, monotonic()
    solution = solve_milp(model, Budget(seconds))
    return PeerResult(solution.objective, monotonic() - began, solution.status == "optimal")


def solve_coil_path(costs, seconds):
    """Solve an asymmetric travelling salesman problem through a dummy coil, cutting off subtours as they appear.

    It has no sequence until it has the optimal one.
    """
    model, dummy = pulp.LpProblem("coils"), len(costs)
    pairs = [pair for pair in permutations(range(dummy + 1), 2) if dummy in pair or costs[pair] >= 0]
    arcs = {(a, b): model.add_variable(f"x{a}_{b}", 0, 1, pulp.LpInteger) for a, b in pairs}
    model.setObjective(pulp.lpSum(int(costs[pair]) * arc for pair, arc in arcs.items() if dummy not in pair))
    for coil, side in product(range(dummy + 1), (0, 1)):
        model += pulp.lpSum(arc for pair, arc in arcs.items() if pair[side] == coil) == 1
    budget = Budget(seconds)
    while (solution := solve_milp(model, budget)).status == "optimal":
        tours = _tours({a: b for (a, b), arc in arcs.items() if solution[arc] > 0.5})
        if len(tours) == 1:
            return PeerResult(solution.objective, budget.elapsed, is_proved=True)
        for tour in tours:
            model += pulp.lpSum(arcs[pair] for pair in permutations(tour, 2) if pair in arcs) <= len(tour) - 1
        if budget.should_stop():
            break
    return PeerResult(None, budget.elapsed, is_proved=False)


def _tours(successors):
    tours = []
    while successors:
        tours.append([next(iter(successors))])
        while (coil := successors.pop(tours[-1][-1])) != tours[-1][0]:
            tours[-1].append(coil)
    return tours
