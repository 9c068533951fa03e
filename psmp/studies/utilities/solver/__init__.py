"""The start times with the lowest weighted peak."""

from psmp.solver.budget import Budget
from psmp.studies.exact import exact, typed
from psmp.studies.study import Options, Outcome
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.problem import Utilities
from psmp.studies.utilities.solver.demands import Demands, rules_of
from psmp.studies.utilities.solver.diagnosis import diagnose, obstacles
from psmp.studies.utilities.solver.engine import Engine
from psmp.studies.utilities.solver.layout import Layout
from psmp.studies.utilities.solver.search import Search

CLASSIC_GAVE_UP = "the classic search, which tries only some schedules, found none that keeps to the rules; try auto"


def solve(problem: Utilities, options: Options[Starts], budget: Budget) -> Outcome[Starts]:
    weights = {name: exact(utility.weight) for name, utility in problem.utilities.items()}
    demands, is_classic = Demands(problem, rules_of(problem), weights), options.method == "classic"
    search = Search(Layout(demands, as_thesis=is_classic), Engine(budget), options.seed)
    known = [options.start.starts] if options.start else []
    if not is_classic or any(train.current is not None for train in problem.trains.values()):
        known.insert(0, {name: train.current or 0 for name, train in problem.trains.items()})
    for times in known:
        search.begin_at(search.layout.numbered({name: demands.ticks(times.get(name, 0)) for name in problem.trains}))
    search.run()
    if (best := search.best) is None:
        if search.is_hopeless or (search.is_over and (not is_classic or not search.layout.moving)):
            return Outcome(proved_infeasible=True, cause=diagnose(problem, search.engine))
        return Outcome(cause=CLASSIC_GAVE_UP if search.is_over else obstacles(search))
    peaks = demands.peaks(best)
    answer = Starts(
        starts={name: typed(start * demands.tick) for name, start in best.items()},
        peaks={name: float(peak) for name, peak in peaks.items()},
    )
    cost = float(sum(weights[name] * peak for name, peak in peaks.items()))
    return Outcome(answer, cost, None if is_classic else cost if search.is_over else search.bound)
