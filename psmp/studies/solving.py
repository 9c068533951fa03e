"""From a study's problem to a result: run its solver, and let its check judge the outcome."""

from psmp.seam import Options
from psmp.solver.budget import Budget
from psmp.studies.result import StudyResult, accept
from psmp.studies.study import A, P, Study


def solve(study: Study[P, A], problem: P, options: Options[A], budget: Budget) -> StudyResult:
    options.check_method(study.methods)
    budget.limit_by_default()
    settings = options.settings(budget)
    return accept(study, problem, study.solve(problem, options, budget), settings)
