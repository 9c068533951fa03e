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


class PigmentModel:
    """This is discrete lot sizing by the day, with change-overs as a flow and valid inequalities on the start-ups."""

    ORDERS_AHEAD = 3
    """Each stock gets the inequalities for so many of its next orders."""

    def __init__(self, case):
        self.model = model = pulp.LpProblem("pigment")
        products, days = map(range, case.demand.shape)

        def variables(name, *indices, high=1, kind=pulp.LpContinuous):
            return {at: model.add_variable("_".join(map(str, (name, *at))), 0, high, kind) for at in product(*indices)}

        made, self.setup = (variables(name, products, days, kind=pulp.LpInteger) for name in "xy")
        self.stock, moves = variables("s", products, days, high=None), variables("c", products, products, days[1:])
        self.starts = variables("z", products, days[1:])
        for day in days:
            model += pulp.lpSum(self.setup[at, day] for at in products) == 1
        for at, day in product(products, days):
            model += self.stock[at, day] == self.stock.get((at, day - 1), 0) + made[at, day] - int(case.demand[at, day])
            model += made[at, day] <= self.setup[at, day]
            if day:
                model += pulp.lpSum(moves[at, other, day] for other in products) == self.setup[at, day - 1]
                model += pulp.lpSum(moves[other, at, day] for other in products) == self.setup[at, day]
                model += self.starts[at, day] == self.setup[at, day] - moves[at, at, day]
                model += self.starts[at, day] <= made[at, day]  # a change-over comes just before its run
            self._add_inequalities(at, day, case.demand[at])
        changeovers = pulp.lpSum(int(case.changeover_cost[a, b]) * move for (a, b, _), move in moves.items())
        model.setObjective(changeovers + case.holding_cost * pulp.lpSum(self.stock.values()))

    def _add_inequalities(self, at, first, demand):
        """The next orders from a day on are in stock before it, or the machine is set up for them in time."""
        due = [day for day in range(first, len(demand)) for _ in range(demand[day])][: self.ORDERS_AHEAD]
        for orders, last in enumerate(due, 1):
            if first + orders - 1 > last or demand[first : last + 1].sum() != orders:
                continue
            setups = [self.setup[at, day] for day in range(first, first + orders)]
            starts = [
                max(int(demand[day : last + 1].sum()) - max(first + orders - day, 0), 0) * self.starts[at, day]
                for day in range(first + 1, last + 1)
            ]
            self.model += self.stock.get((at, first - 1), 0) + pulp.lpSum(setups + starts) >= orders


def solve_lot_sizing(case, seconds):
    return _solve(LotSizingModel(case).model, seconds)


def solve_pigment(case, seconds):
    return _solve(PigmentModel(case).model, seconds)


def _solve(model, seconds):
    began = monotonic()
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
