"""The method sizes the plant under the file's policy, rounds it, and sizes it under the other two for comparison."""

import logging

from psmp.files.results import CLOSED_GAP
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided
from psmp.studies.sizing.answer import Alternative, Answer, Design
from psmp.studies.sizing.problem import POLICIES, Campaigns, Sizing
from psmp.studies.sizing.solver.cycles import rounded_cycles
from psmp.studies.sizing.solver.diagnosis import why_demand_does_not_fit
from psmp.studies.sizing.solver.equipment_search import EquipmentSearch
from psmp.studies.sizing.solver.pairs import best_pairs, fits
from psmp.studies.sizing.solver.plant import Candidate, PlantArrays
from psmp.studies.study import Options, Outcome

logger = logging.getLogger(__name__)

# Each share is of the time that is left. Every policy gets the whole work limit.
OWN_POLICY_SHARE = 0.8
"""The rest is kept for rounding and for the other policies."""
STARTING_DESIGN_SHARE = 0.4

NOT_EXACT = (
    "Zero wait with parallel units is sized by a cautious rule for the gap between two batches, and bounded by a "
    "generous one. More time need not close the gap between the two."
)
NO_PROOF = "That is by a cautious rule for zero wait with parallel units: no proof."
LP_FAILED = "the linear programs could not be solved; do the data differ hugely in size?"


def solve(problem: Sizing, options: Options[Answer], budget: Budget) -> Outcome[Answer]:
    return _PolicyComparison(problem, budget).run()


class _PolicyComparison:
    """The sizing of one plant under each policy. Each search starts from the designs of those before it."""

    def __init__(self, problem: Sizing, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.candidates: dict[Campaigns, Candidate] = {}
        self.results: dict[Campaigns, Alternative] = {}

    def run(self) -> Outcome[Answer]:
        policy = self.problem.campaigns
        plant = PlantArrays(self.problem, policy)
        if not plant.is_exact:
            self._size("single", STARTING_DESIGN_SHARE)  # its design also works with zero wait, and is a good start
        own = self._size(policy, OWN_POLICY_SHARE)
        if own.design is None:
            return Outcome(proved_infeasible=own.status == "infeasible", cause=own.cause)
        self.budget.report("rounding to whole batches", own.cost, own.bound)
        cycles, notes = rounded_cycles(plant, self.candidates[policy], self.budget)
        while unsized := [other for other in POLICIES if other not in self.results]:
            self._size(unsized[0], share=1 / len(unsized))
        answer = Answer(
            **dict(own.design),
            cycle=cycles[0] if cycles else None,
            other_cycles=cycles[1:],
            alternatives=[self.results[other] for other in POLICIES if other != policy],
        )
        if not plant.is_exact and own.status != "optimal":
            notes.append(NOT_EXACT)
        return Outcome(answer, objective=own.cost, bound=own.bound, notes=notes)

    def _size(self, policy: Campaigns, share: float) -> Alternative:
        plant = PlantArrays(self.problem, policy)
        try:
            is_possible = fits(plant, plant.most_units, plant.largest)
            self.results[policy] = self._search(plant, share) if is_possible else _without_design(plant)
        except UndecidedError as error:
            log_undecided(logger, error, f"there is no design for {POLICIES[policy]}")
            self.results[policy] = Alternative(campaigns=policy, status="not_found", cause=LP_FAILED)
        return self.results[policy]

    def _search(self, plant: PlantArrays, share: float) -> Alternative:
        policy = plant.campaigns

        def report(cost: float, bound: float) -> None:
            activity = f"comparing with {POLICIES[policy]}"
            if policy == self.problem.campaigns:
                self.budget.report("sizing", cost, bound)
            elif own := self.results.get(self.problem.campaigns):
                self.budget.report(activity, own.cost, own.bound)
            else:
                self.budget.report(activity)

        budget = self.budget.for_step(share * self.budget.seconds_left, self.budget.work_limit)
        search = EquipmentSearch(plant, budget, report)
        search.run(list(self.candidates.values()))
        best = self.candidates[policy] = search.best
        return Alternative(
            campaigns=policy,
            status="optimal" if best.cost - search.bound <= CLOSED_GAP * best.cost else "feasible",
            cost=best.cost,
            bound=min(search.bound, best.cost),
            design=_design(plant, best),
        )


def _without_design(plant: PlantArrays) -> Alternative:
    """Return the result for a policy under which even the largest plant does not fit."""
    if fits(plant, plant.most_units, plant.largest, relaxed=True):
        cause = f"{why_demand_does_not_fit(plant, relaxed=False)} {NO_PROOF}"
        return Alternative(campaigns=plant.campaigns, status="not_found", cause=cause)
    cause = why_demand_does_not_fit(plant, relaxed=True)
    return Alternative(campaigns=plant.campaigns, status="infeasible", cause=cause)


def _design(plant: PlantArrays, candidate: Candidate) -> Design:
    batches = plant.batches(candidate.volumes)
    pairs = {}
    if plant.is_zero_wait:
        for name, row in zip(plant.problem.products, best_pairs(plant.delays(candidate.units), batches), strict=True):
            pairs[name] = {following: count for following, count in plant.by_product(row).items() if count}
    return Design(
        parallel=plant.by_stage(candidate.units),
        volumes=plant.by_stage(candidate.volumes),
        batch_sizes=plant.by_product(plant.demands / batches),
        batches=plant.by_product(batches),
        pairs=pairs,
    )
