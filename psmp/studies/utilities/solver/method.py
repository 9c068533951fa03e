"""This module solves a utility study, or says why it could not."""

from psmp.solver.budget import Budget
from psmp.studies.exact import exact, typed
from psmp.studies.study import Options, Outcome
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.problem import Utilities
from psmp.studies.utilities.solver.diagnosis import explain_giving_up, explain_infeasibility
from psmp.studies.utilities.solver.profiles import Profiles
from psmp.studies.utilities.solver.runner import KernelRunner
from psmp.studies.utilities.solver.scaled import ScaledProblem, rules_of
from psmp.studies.utilities.solver.search import StartTimeSearch

CLASSIC_GAVE_UP = "the classic search, which tries only some schedules, found none that keeps to the rules; try auto"


def solve(problem: Utilities, options: Options[Starts], budget: Budget) -> Outcome[Starts]:
    is_classic = options.method == "classic"
    weights = {name: exact(utility.weight) for name, utility in problem.utilities.items()}
    scaled = ScaledProblem(problem, rules_of(problem), weights)
    runner = KernelRunner(budget)
    search = StartTimeSearch(Profiles(scaled, is_classic), runner, options.seed)
    if not is_classic or any(train.current is not None for train in problem.trains.values()):
        search.offer({name: scaled.ticks(train.current or 0) for name, train in problem.trains.items()})
    if options.start:
        search.offer({name: scaled.ticks(options.start.starts.get(name, 0)) for name in problem.trains})
    search.run()

    best = search.best
    if best is None:
        has_tried_all = search.is_over and not (is_classic and search.profiles.moving)
        if search.is_hopeless or has_tried_all:
            return Outcome(proved_infeasible=True, cause=explain_infeasibility(problem, runner))
        return Outcome(cause=CLASSIC_GAVE_UP if search.is_over else explain_giving_up(search))
    peaks = scaled.peaks(best)
    answer = Starts(
        starts={name: typed(start * scaled.tick) for name, start in best.items()},
        peaks={name: float(peak) for name, peak in peaks.items()},
    )
    objective = float(sum(weights[name] * peak for name, peak in peaks.items()))
    if is_classic:
        return Outcome(answer, objective)
    return Outcome(answer, objective, bound=objective if search.is_over else search.bound)
