"""Size the plant under the file's policy, round it, and then size it under the other two for comparison."""

from dataclasses import replace

import numpy as np

from psmp.files.results import CLOSED_GAP
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError
from psmp.studies.sizing.answer import Alternative, Answer, Design
from psmp.studies.sizing.problem import POLICIES, Campaigns, Sizing
from psmp.studies.sizing.solver.cycles import rounded_cycles
from psmp.studies.sizing.solver.pairs import best_pairs
from psmp.studies.sizing.solver.plant import Arrays, Candidate
from psmp.studies.sizing.solver.search import Search
from psmp.studies.sizing.solver.shortfall import fits, shortfall
from psmp.studies.study import Options, Outcome

OWN_SHARE = 0.8  # of the time; the rest is kept for rounding
NOT_EXACT = (
    "Zero wait with parallel units is sized by a cautious rule for the gap between two batches, and bounded by a "
    "generous one. More time need not close the gap between the two."
)


def solve(problem: Sizing, options: Options[Answer], budget: Budget) -> Outcome[Answer]:
    try:
        return _Comparison(problem, budget).outcome()
    except UndecidedError:
        return Outcome(cause="the linear programs could not be solved; do the data differ hugely in size?")


class _Comparison:
    def __init__(self, problem: Sizing, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.designs: dict[Campaigns, Candidate] = {}
        self.sized: dict[Campaigns, Alternative] = {}

    def outcome(self) -> Outcome[Answer]:
        problem, policy = self.problem, self.problem.campaigns
        plant = Arrays(problem, policy)
        if not plant.is_exact:
            self._size("single", share=0.4)  # its design also works with zero wait, and is a good one to start from
        own = self._size(policy, OWN_SHARE)
        if own.design is None:
            return Outcome(proved_infeasible=own.status == "infeasible", cause=own.cause)
        self.budget.report("rounding to whole batches", own.cost, own.bound)
        cycles, notes = rounded_cycles(plant, self.designs[policy], self.budget)
        while left := [other for other in POLICIES if other not in self.sized]:
            self._size(left[0], share=1 / len(left))
        answer = Answer(
            **dict(own.design),
            cycle=cycles[0] if cycles else None,
            other_cycles=cycles[1:],
            alternatives=[self.sized[other] for other in POLICIES if other != policy],
        )
        if not plant.is_exact and own.status != "optimal":
            notes.append(NOT_EXACT)
        return Outcome(answer, own.cost, own.bound, notes=notes)

    def _size(self, policy: Campaigns, share: float) -> Alternative:
        plant = Arrays(self.problem, policy)
        if fits(plant, plant.most_units, plant.largest):
            self.sized[policy] = self._searched(plant, share)
        elif not fits(plant, plant.most_units, plant.largest, relaxed=True):
            self.sized[policy] = Alternative(campaigns=policy, status="infeasible", cause=shortfall(plant, True))
        else:
            cause = f"{shortfall(plant, False)} That is by a cautious rule for zero wait with parallel units: no proof."
            self.sized[policy] = Alternative(campaigns=policy, status="not_found", cause=cause)
        return self.sized[policy]

    def _searched(self, plant: Arrays, share: float) -> Alternative:
        policy, budget, own = plant.campaigns, self.budget, self.sized.get(self.problem.campaigns)

        def report(cost: float, bound: float) -> None:
            if policy == self.problem.campaigns:
                budget.report("sizing", cost, bound)
            else:
                budget.report(f"comparing with {POLICIES[policy]}", *((own.cost, own.bound) if own else ()))

        limit = budget.time_limit and budget.elapsed + share * budget.seconds_left
        search = Search(plant, replace(budget, time_limit=limit), report)
        search.run(list(self.designs.values()))
        best = self.designs[policy] = search.best
        return Alternative(
            campaigns=policy,
            status="optimal" if best.cost - search.bound <= CLOSED_GAP * best.cost else "feasible",
            cost=best.cost,
            bound=min(search.bound, best.cost),
            design=_design(plant, best),
        )


def _design(plant: Arrays, candidate: Candidate) -> Design:
    batches, pairs = plant.batches(candidate.volumes), {}
    if plant.is_zero_wait:
        for name, row in plant.by_product(best_pairs(plant.delays(candidate.units), batches)).items():
            pairs[name] = {after: count for after, count in plant.by_product(np.array(row)).items() if count}
    return Design(
        parallel=plant.by_stage(candidate.units),
        volumes=plant.by_stage(candidate.volumes),
        batch_sizes=plant.by_product([product.demand for product in plant.problem.products.values()] / batches),
        batches=plant.by_product(batches),
        pairs=pairs,
    )
