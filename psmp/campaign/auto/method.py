"""The default method: all stages at once, by annealing and by exact search, whichever gets there first."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf

from psmp.campaign.auto.blend import BlendLP, Plan
from psmp.campaign.auto.budget import Budget
from psmp.campaign.auto.findings import Findings
from psmp.campaign.auto.first_guess import cycle_count
from psmp.campaign.classic.method import rules_beyond_classic, solve_classic
from psmp.campaign.classic.stage_search import Keep
from psmp.campaign.plant import Plant
from psmp.campaign.schedule import Diagnosis, Orders, Outcome, Proposal, Schedule
from psmp.campaign.timing.flowsheet import Flowsheet
from psmp.solver.control import Control
from psmp.solver.lp import UndecidedError, stopping_when, work_done

MOST_RUNS_TO_PROVE_FIRST = 20
PROOF_FIRST = 4000  # units of work
CLASSIC_FIRST = 600


@dataclass(frozen=True)
class Search:
    seed: int = 1
    fixed: Orders = field(default_factory=dict)
    start: Schedule = field(default_factory=dict)
    """A schedule to begin from. It may be broken, or lack stages."""
    any_will_do: bool = False
    """Stop at the first valid schedule."""
    may_compile: bool = True
    """If not, do without the annealer unless it is ready."""


def solve_auto(plant: Plant, search: Search, control: Control) -> Outcome:
    """The control must have a limit on time or work."""
    sheet, budget = Flowsheet.of(plant), Budget(control)
    findings = Findings(sheet, sheet.pins_from(search.fixed), budget, search.any_will_do)
    with stopping_when(budget.is_interrupted), suppress(UndecidedError):
        findings.step_proof()
        if not findings.is_settled and (plan := BlendLP(sheet).steady_plan()):
            _search(findings, plan, search)
    if not search.any_will_do:
        findings.finish()
    return _outcome(findings)


def _search(findings: Findings, plan: Plan, search: Search) -> None:
    sheet = findings.sheet
    if start := sheet.timings_from(search.start):
        findings.budget.work += findings.polish(start, mend=True)
    if cycle_count(sheet, plan) * sum(len(line.rates) for line in sheet.lines) <= MOST_RUNS_TO_PROVE_FIRST:
        _solve_small(findings, search)
    if findings.goes_on():
        before_loading = findings.budget.control.elapsed
        from psmp.campaign.auto.annealer import anneal  # importing Numba takes as long as a small plant does

        anneal(findings, plan, start, search.seed, search.may_compile, before_loading)
        findings.prove(0.9, inf)  # only where the annealer was not ready


def _solve_small(findings: Findings, search: Search) -> None:
    """Before Numba is even loaded."""
    sheet, budget = findings.sheet, findings.budget
    if not (rules_beyond_classic(sheet.plant) or findings.is_settled):
        work = min(CLASSIC_FIRST, (budget.control.work_limit or inf) / 4)
        classic = replace(budget.control, work_limit=work, watcher=None)
        before = work_done()
        proposals = solve_classic(sheet.plant, Keep(), search.fixed, classic).proposals
        budget.work += work_done() - before
        for proposal in proposals:
            budget.work += findings.polish(sheet.timings_from(proposal.schedule))
    findings.prove(0.15, PROOF_FIRST / 10)
    if findings.pool.best():  # without a schedule in hand, finding one comes first
        findings.prove(0.5, PROOF_FIRST)


def _outcome(findings: Findings) -> Outcome:
    sheet = findings.sheet
    proposals = [
        Proposal(sheet.schedule_from(timings), sheet.cost_of(timings) * sheet.cost_unit)
        for timings in findings.pool.varied()
    ]
    if findings.bound == inf:
        return Outcome(diagnosis=Diagnosis("No schedule keeps all the limits and rules."), proved_infeasible=True)
    bound, closest = findings.bound * sheet.cost_unit, findings.closest[1]
    if proposals:
        return Outcome(proposals, bound=bound)
    diagnosis = Diagnosis("The search found no schedule, but one may exist. Give it more time, or another seed.")
    return Outcome((), diagnosis, bound, closest=sheet.schedule_from(closest) if closest else None)
