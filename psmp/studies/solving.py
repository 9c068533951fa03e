"""From a study's problem to a result."""

from typing import Any

from psmp.errors import PsmpError, unknown
from psmp.solver.budget import Budget
from psmp.studies.result import StudyResult, accept
from psmp.studies.study import A, Options, P, Study


def solve(study: Study[P, A], problem: P, options: Options[A], budget: Budget) -> StudyResult:
    if options.method not in study.methods:
        raise PsmpError(unknown("method", options.method, study.methods))
    budget.limit_by_default()
    settings: dict[str, Any] = {"method": options.method, "seed": options.seed, **budget.limits}
    return accept(study, problem, study.solve(problem, options, budget), settings)
