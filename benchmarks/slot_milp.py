"""This peer is a continuous-time slot MILP in PuLP on HiGHS, as strong as we could make it.

Each period is cut into slots of free length that all stages share, and change-overs are a flow between neighbouring
slots. Beyond the textbook model it has: the tightest big-M that the tanks allow, a least number of runs for each
scheme (both from PSMP's own bound), and a portfolio of slot counts, one on each core.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise
from math import ceil

import highspy
import pulp

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.model.plant import SHORTEST_RUN, Plant
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import StageTiming
from psmp.campaign.search.classic.refusal import rules_beyond_classic
from psmp.errors import PsmpError


class SlotModel:
    def __init__(self, scaled: ScaledPlant, bounds: list[ChangeoverBound], slots_per_period: int) -> None:
        self.scaled, self.model, self._names = scaled, pulp.LpProblem("slots"), count()
        self.lengths, self.chosen, self.costs = [], [], []
        stocks = [0.0] * len(scaled.low)
        for outside, (start, end) in zip(scaled.outside, pairwise([0.0, *scaled.period_ends]), strict=True):
            lengths = [self._variable() for _ in range(slots_per_period)]
            self.model += pulp.lpSum(lengths) == end - start
            for length in lengths:
                stocks = self._add_slot(length, end - start, outside, stocks, bounds)
        for number, bound in enumerate(bounds):
            self._add_changeovers(number, bound)
        self.model += pulp.lpSum(self.costs)

    def _variable(self, low=0.0, high=None, kind="Continuous"):
        return self.model.add_variable(f"x{next(self._names)}", low, high, kind)

    def _add_slot(self, length, longest, outside, stocks, bounds):
        flows = [[stock, outside.get(tank, 0.0) * length] for tank, stock in enumerate(stocks)]
        self.lengths.append(length)
        self.chosen.append([[self._variable(0, 1, "Integer") for _ in stage.rates] for stage in self.scaled.stages])
        for stage, chosen, bound in zip(self.scaled.stages, self.chosen[-1], bounds, strict=True):
            times = [self._variable() for _ in chosen]
            self.model += pulp.lpSum(chosen) == 1
            self.model += pulp.lpSum(times) == length
            for scheme, (is_on, spent) in enumerate(zip(chosen, times, strict=True)):
                self.model += spent <= min(longest, bound.longest[scheme]) * is_on
                self.costs.append(stage.running_cost[scheme] * spent)
                for tank, rate in stage.rates[scheme].items():
                    flows[tank].append(rate * spent)
        self.model += length >= SHORTEST_RUN
        stocks = [self._variable(low, high) for low, high in zip(self.scaled.low, self.scaled.high, strict=True)]
        for stock, terms in zip(stocks, flows, strict=True):
            self.model += stock == pulp.lpSum(terms)
        return stocks

    def _add_changeovers(self, number, bound):
        stage = self.scaled.stages[number]
        schemes, costs = stage.schemes, stage.changeover_cost
        entries = [[first] for first in self.chosen[0][number]]
        for before, after in pairwise(slot[number] for slot in self.chosen):
            moves = {(a, b): self._variable() for a in schemes for b in schemes}
            for scheme in schemes:
                self.model += pulp.lpSum(moves[scheme, b] for b in schemes) == before[scheme]
                self.model += pulp.lpSum(moves[a, scheme] for a in schemes) == after[scheme]
                entries[scheme] += [moves[a, scheme] for a in schemes if a != scheme]
            self.costs += [costs[a][b] * move for (a, b), move in moves.items()]
        for scheme in schemes:
            self.model += pulp.lpSum(entries[scheme]) >= bound.least_runs[scheme]

    def solve(self, seconds, on_cost):
        """Return the best schedule found, or None."""
        improving = highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution
        callback = (lambda _kind, _text, out, _in, _data: on_cost(out.objective_function_value), None)
        self.model.solve(
            pulp.HiGHS(msg=False, timeLimit=seconds, callbackTuple=callback, callbacksToActivate=[improving])
        )
        if self.model.solverModel.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        moments = [0.0]
        for length in self.lengths:
            moments.append(moments[-1] + length.value())
        return {
            stage: StageTiming(tuple(_chosen(slot[stage]) for slot in self.chosen), tuple(moments))
            for stage in range(len(self.scaled.stages))
        }


def _chosen(switches):
    return max(range(len(switches)), key=lambda scheme: switches[scheme].value())


def solve(plant: Plant, seconds: float, on_cost):
    """Return the cheaper schedule of two models, or None. Building them is not counted against the limit."""
    scaled = ScaledPlant.of(plant)
    if (
        rules_beyond_classic(plant)
        or scaled.has_levels
        or any(stage.can_rest or stage.forbidden for stage in scaled.stages)
    ):
        raise PsmpError("the slot model has no operating rules")
    bounds = [ChangeoverBound(scaled, stage, ()) for stage in range(len(scaled.stages))]
    for bound in bounds:
        list(bound.improve())
    least = sum(sum(bound.least_runs) for bound in bounds) / len(scaled.period_ends)
    models = [SlotModel(scaled, bounds, max(ceil(least * factor), 3)) for factor in (1.1, 1.7)]
    began = time.monotonic()

    def report(cost):
        on_cost(time.monotonic() - began, cost * scaled.cost_unit)

    with ThreadPoolExecutor(len(models)) as pool:
        found = [timing for timing in pool.map(lambda model: model.solve(seconds, report), models) if timing]
    return scaled.schedule_from(min(found, key=scaled.cost_of)) if found else None
