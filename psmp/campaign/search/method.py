"""The default method: all stages at once, by annealing and by exact search, whichever gets there first."""

import logging
from dataclasses import dataclass, field, replace
from math import inf

from psmp.campaign.bounds.steady_plan import SteadyPlan, steady_plan
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Diagnosis, Outcome, Schedule, Sequences
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.annealing.first_guess import cycle_count
from psmp.campaign.search.classic.method import solve_classic
from psmp.campaign.search.classic.refusal import rules_beyond_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.search.exact.grid_proof import suits_grid_proof
from psmp.campaign.search.incumbent import Incumbent
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, counting_work, log_undecided, stopping_when

logger = logging.getLogger(__name__)

USABLE_SHARE, SECONDS_TO_WIND_UP = 0.98, 0.1
"""The search gets that share of a time limit, less these seconds. The rest is for replaying, storing and printing."""
LEAST_USABLE_SHARE = 0.8
"""It gets this share however long the plant takes to store."""

MOST_RUNS_TO_PROVE_FIRST = 20
MOST_PERIODS_TO_PROVE_FIRST = 100
"""A plant within these two limits is small: the exact search may well finish before Numba has even loaded."""
LEAST_CYCLES_IF_PRICED = 3
"""Stock that costs money calls for so many cycles through the schemes, even where the tanks call for fewer."""

# Each opening phase on a small plant ends at a share of the budget or after some work, whichever comes first.
CLASSIC_SHARE, CLASSIC_WORK = 0.25, 600
SHORT_PROOF_SHARE, SHORT_PROOF_WORK = 0.4, 400
LONG_PROOF_SHARE, LONG_PROOF_WORK = 0.5, 4000
GRID_PROOF_SHARE = 0.3
"""The time-indexed MILP gets this share if it is near a proof, and otherwise only part of it."""
LONE_PROOF_SHARE = 0.9
"""If the annealer is not ready, the exact search goes on alone until this share of the budget is spent."""


@dataclass(frozen=True)
class SearchOptions:
    seed: int = 1
    fixed: Sequences = field(default_factory=dict)
    """The runs that stages must begin with."""
    start: Schedule = field(default_factory=dict)
    """A schedule to begin from. It may be broken, or lack stages."""
    any_will_do: bool = False
    """Whether to stop at the first valid schedule."""
    may_compile: bool = True
    """If not, the search does without the annealer unless that is compiled already."""


def solve_auto(plant: Plant, options: SearchOptions, budget: Budget) -> Outcome:
    """Search until a schedule is proved optimal or the budget, which must have a limit, is spent."""
    scaled = ScaledPlant.of(plant)
    own_budget = search_budget(budget, seconds_to_store(plant))
    incumbent = Incumbent(scaled, scaled.fixed_from(options.fixed), own_budget, options.any_will_do)
    logger.info(
        "searching %d stages, %d schemes, %d tanks and %d periods, with seed %d and limits %s",
        len(scaled.stages),
        scaled.scheme_count,
        len(scaled.tanks),
        len(scaled.period_ends),
        options.seed,
        budget.limits,
    )
    with stopping_when(own_budget.should_stop):
        if plan := _steady_plan_if_any(scaled):
            _search(incumbent, plan, options)
        else:
            incumbent.prove(until=1.0)  # it soon shows that there is no schedule, unless HiGHS failed
        if not options.any_will_do:
            incumbent.finish()
    incumbent.log_standing(_verdict(incumbent))
    return _outcome(incumbent)


def search_budget(budget: Budget, seconds_after: float) -> Budget:
    """Return the search's part of a budget. It shares the clock, and leaves so many seconds for what comes after."""
    seconds = budget.time_limit
    if seconds is not None:
        seconds = max(USABLE_SHARE * seconds - SECONDS_TO_WIND_UP - seconds_after, LEAST_USABLE_SHARE * seconds)
    return replace(budget, time_limit=seconds, work_done=0.0, parent=budget)


def _steady_plan_if_any(scaled: ScaledPlant) -> SteadyPlan | None:
    try:
        return steady_plan(scaled)
    except UndecidedError as error:
        log_undecided(logger, error, "there is no steady plan for the annealer to start from")
        return None


def _search(incumbent: Incumbent, plan: SteadyPlan, options: SearchOptions) -> None:
    start = incumbent.scaled.timing_from(options.start)
    if start:
        incumbent.activity = "the given start"
        incumbent.budget.charge(incumbent.polish(start, mend=True))
    scaled = incumbent.scaled
    is_small = _is_small(scaled, plan)
    if suits_grid_proof(scaled, incumbent.fixed):
        incumbent.prove_on_grid(GRID_PROOF_SHARE)
        is_small &= not scaled.prices  # then there are too many sequences that are nearly as cheap as the best
    if scaled.has_shop_floor_rules and not (is_small or options.fixed or incumbent.is_settled):
        incumbent.proof.seeks_optimum = False
    if is_small:
        _solve_small(incumbent, options)
    if incumbent.goes_on():
        _anneal(incumbent, plan, start, options)
        incumbent.prove(until=LONE_PROOF_SHARE)


def _is_small(scaled: ScaledPlant, plan: SteadyPlan) -> bool:
    cycles = max(cycle_count(scaled, plan), LEAST_CYCLES_IF_PRICED if scaled.prices else 1)
    runs = cycles * scaled.scheme_count
    return runs <= MOST_RUNS_TO_PROVE_FIRST and len(scaled.period_ends) <= MOST_PERIODS_TO_PROVE_FIRST


def _solve_small(incumbent: Incumbent, options: SearchOptions) -> None:
    incumbent.step_proof()  # for a first bound, which may settle the plant
    if not incumbent.is_settled and not rules_beyond_classic(incumbent.scaled.plant):
        _start_by_classic(incumbent, options)
    incumbent.prove(SHORT_PROOF_SHARE, SHORT_PROOF_WORK)
    # Without a schedule in hand, finding one comes first. A cost that is quadratic is seldom proved least.
    if incumbent.pool.best() and not incumbent.scaled.is_quadratic:
        incumbent.prove(LONG_PROOF_SHARE, LONG_PROOF_WORK)
    incumbent.log_standing("the opening exact search has ended")


def _start_by_classic(incumbent: Incumbent, options: SearchOptions) -> None:
    scaled = incumbent.scaled
    budget = incumbent.budget
    incumbent.activity = "the classic method"
    # The classic method counts its LPs whatever their size, so its count is kept apart from the search's work.
    most_lps = min(CLASSIC_WORK, CLASSIC_SHARE * (budget.work_limit or inf))
    own_budget = replace(budget, work_limit=most_lps, work_done=0.0, watcher=None, parent=None)
    with counting_work() as work:
        try:
            proposals = solve_classic(scaled.plant, Keep(), options.fixed, own_budget).proposals
        except UndecidedError as error:
            log_undecided(logger, error, "the search goes on without the classic method")
            proposals = ()
    budget.charge(work.work_done)
    for proposal in proposals:
        budget.charge(incumbent.polish(scaled.timing_from(proposal.schedule)))


def _anneal(incumbent: Incumbent, plan: SteadyPlan, start: PlantTiming, options: SearchOptions) -> None:
    before_loading = incumbent.budget.elapsed
    # Importing Numba takes as long as solving a small plant does.
    from psmp.campaign.search.annealing.annealer import anneal

    incumbent.activity = "annealing"
    anneal(incumbent, plan, start, options.seed, options.may_compile, before_loading)
    incumbent.log_standing("annealing has ended")


def _verdict(incumbent: Incumbent) -> str:
    if incumbent.bound == inf:
        return "proved that there is no schedule"
    if incumbent.is_proved:
        return "proved optimal"
    return "the search has ended without a proof"


def _outcome(incumbent: Incumbent) -> Outcome:
    scaled = incumbent.scaled
    if incumbent.bound == inf:
        return Outcome(diagnosis=Diagnosis("No schedule keeps all the limits and rules."), proved_infeasible=True)
    if timings := incumbent.pool.varied():
        return Outcome([scaled.proposal_from(timing) for timing in timings], bound=incumbent.reported_bound)
    return Outcome(
        diagnosis=Diagnosis("The search found no schedule, but one may exist. Give it more time, or another seed."),
        bound=incumbent.reported_bound,
        closest=scaled.schedule_from(incumbent.least_broken) if incumbent.least_broken else None,
    )
