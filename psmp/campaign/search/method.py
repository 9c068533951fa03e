"""The default method: all stages at once, by annealing and by exact search, whichever gets there first."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf

from psmp.campaign.bounds.relaxation import Plan, Relaxation
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Diagnosis, Outcome, Proposal, Schedule, Sequences
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.search.allowance import Allowance
from psmp.campaign.search.annealing.first_guess import cycle_count
from psmp.campaign.search.classic.method import rules_beyond_classic, solve_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, stopping_when, work_done

MOST_RUNS_TO_PROVE_FIRST = 20
MOST_PERIODS_TO_PROVE_FIRST = 100
CYCLES_IF_PRICED = 3
PROOF_FIRST = 4000  # units of work
CLASSIC_FIRST = 600


@dataclass(frozen=True)
class SearchOptions:
    seed: int = 1
    fixed: Sequences = field(default_factory=dict)
    start: Schedule = field(default_factory=dict)
    """A schedule to begin from. It may be broken, or lack stages."""
    any_will_do: bool = False
    """Stop at the first valid schedule."""
    may_compile: bool = True
    """If not, do without the annealer unless it is ready."""


def solve_auto(plant: Plant, search: SearchOptions, budget: Budget) -> Outcome:
    """The control must have a limit on time or work."""
    scaled, allowance = ScaledPlant.of(plant), Allowance(budget, reserve=seconds_to_store(plant))
    incumbent = Incumbent(scaled, scaled.pins_from(search.fixed), allowance, search.any_will_do)
    with stopping_when(allowance.is_interrupted), suppress(UndecidedError):
        if plan := Relaxation(scaled).steady_plan():
            _search(incumbent, plan, search)
        else:
            incumbent.prove(1.0, inf)  # its first LP has no solution either
    if not search.any_will_do:
        incumbent.finish()
    return _outcome(incumbent)


def _search(incumbent: Incumbent, plan: Plan, search: SearchOptions) -> None:
    scaled = incumbent.scaled
    if start := scaled.timings_from(search.start):
        incumbent.allowance.work += incumbent.polish(start, mend=True)
    if _is_small(scaled, plan):
        _solve_small(incumbent, search)
    if incumbent.goes_on():
        before_loading = incumbent.allowance.budget.elapsed
        # Importing Numba takes as long as solving a small plant does.
        from psmp.campaign.search.annealing.annealer import anneal

        anneal(incumbent, plan, start, search.seed, search.may_compile, before_loading)
        incumbent.prove(0.9, inf)  # only where the annealer was not ready


def _is_small(scaled: ScaledPlant, plan: Plan) -> bool:
    """Whether the exact search may well finish. Stock that costs money calls for more runs than the tanks do."""
    cycles = max(cycle_count(scaled, plan), CYCLES_IF_PRICED if scaled.prices else 1)
    runs = cycles * sum(len(line.rates) for line in scaled.lines)
    return runs <= MOST_RUNS_TO_PROVE_FIRST and len(scaled.period_ends) <= MOST_PERIODS_TO_PROVE_FIRST


def _solve_small(incumbent: Incumbent, search: SearchOptions) -> None:
    """Before Numba is even loaded."""
    scaled, allowance = incumbent.scaled, incumbent.allowance
    incumbent.step_proof()
    if not (rules_beyond_classic(scaled.plant) or incumbent.is_settled):
        work = min(CLASSIC_FIRST, (allowance.budget.work_limit or inf) / 4)
        classic = replace(allowance.budget, work_limit=work, watcher=None)
        before = work_done()
        proposals = solve_classic(scaled.plant, Keep(), search.fixed, classic).proposals
        allowance.work += work_done() - before
        for proposal in proposals:
            allowance.work += incumbent.polish(scaled.timings_from(proposal.schedule))
    incumbent.prove(0.4, PROOF_FIRST / 10)
    # Without a schedule in hand, finding one comes first. A cost that is quadratic is never proved least.
    if incumbent.pool.best() and not scaled.is_quadratic:
        incumbent.prove(0.5, PROOF_FIRST)


def _outcome(incumbent: Incumbent) -> Outcome:
    scaled = incumbent.scaled
    proposals = [
        Proposal(scaled.schedule_from(timings), scaled.cost_of(timings) * scaled.cost_unit)
        for timings in incumbent.pool.varied()
    ]
    if incumbent.bound == inf:
        return Outcome(diagnosis=Diagnosis("No schedule keeps all the limits and rules."), proved_infeasible=True)
    bound, closest = incumbent.reported_bound, incumbent.closest[1]
    if proposals:
        return Outcome(proposals, bound=bound)
    diagnosis = Diagnosis("The search found no schedule, but one may exist. Give it more time, or another seed.")
    return Outcome((), diagnosis, bound, closest=scaled.schedule_from(closest) if closest else None)
