"""RUN for a plant: from the user's request to the solver's options, and from the result to what the user is told."""

from dataclasses import replace

from rich.text import Text

from psmp.campaign.check.result import Result, fix_options
from psmp.campaign.edit.opening import missed_deadlines, solve_from_opening
from psmp.campaign.explain.advice import cut_off_runs, ineffective_keys, token_runs
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Remedy, Schedule, Sequences
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.report.solution import against_start
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.solve import CLASSIC, Options
from psmp.seam import DEFAULT_METHOD, Retry, RunOutcome, RunRequest
from psmp.solver.budget import Budget


def method_of(request: RunRequest) -> str:
    """Return the method that was asked for. Giving Q, R and W implies the classic one."""
    if request.method is not None:
        return request.method
    return CLASSIC if request.keep else DEFAULT_METHOD


def run(
    plant: Plant, request: RunRequest, budget: Budget, *, fixed: Sequences | None = None, guess: Schedule | None = None
) -> RunOutcome:
    """Solve a plant. A draft gives `fixed` and `guess`; the request's own fixes and start go before them."""
    method = method_of(request)
    fixed = {**(fixed or {}), **parse_fixes(plant, request.fixes)}
    if request.start:
        start = request.start.schedule
    elif guess and method != CLASSIC:
        start = guess
    else:
        start = {}
    keep = Keep(*request.keep) if request.keep else Keep()
    options = Options(method=method, seed=request.seed, start=start, keep=keep, fixed=fixed)
    result = solve_from_opening(plant, options, budget)
    outcome = outcome_of(plant, result, fixed)
    if request.start and result.is_solved:
        return replace(outcome, remarks=Text(against_start(result, request.start)))
    return outcome


def outcome_of(plant: Plant, result: Result, fixed: Sequences) -> RunOutcome:
    """Add the warnings to a result, and its remedies as commands. `fixed` are the runs that it was solved with."""
    remedies = result.diagnosis.remedies if result.diagnosis else ()
    return RunOutcome(
        result,
        warnings=[
            *ineffective_keys(plant),
            *token_runs(plant, result.schedule),
            *cut_off_runs(plant, result.schedule),
            *missed_deadlines(result),
        ],
        retries=[_retry(remedy, fixed) for remedy in remedies],
    )


def _retry(remedy: Remedy, fixed: Sequences) -> Retry:
    if remedy.fixed is not None:
        return Retry(changes=(), run_options=fix_options(remedy.fixed))
    return Retry(remedy.changes, fix_options(fixed))
