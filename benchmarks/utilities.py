"""Measure utility smoothing on cases drawn as in Hasebe's Table 5-1: python -m benchmarks.utilities

Thirty cases of four trains are checked against a MILP that knows nothing of Theorem 5-1. Then come larger ones.
"""

import argparse
from itertools import accumulate, permutations
from random import Random
from statistics import mean, median
from time import perf_counter

import pulp

from benchmarks.harness import print_row
from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.utilities import STUDY
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import check
from psmp.studies.utilities.problem import Utilities

CYCLE = 100
GRID = 0.01
SAME = 1e-6


def draw(seed: int, trains: int = 4) -> Utilities:
    random = Random(seed)

    def module() -> dict[str, object]:
        return {"duration": round(random.uniform(10, 60), 2), "use": {"steam": round(random.uniform(1, 31), 2)}}

    drawn = {f"T{number}": {"modules": [module() for _ in range(3)]} for number in range(1, trains + 1)}
    return Utilities.model_validate({"cycle": CYCLE, "utilities": {"steam": {}}, "trains": drawn})


def milp(problem: Utilities, budget: Budget) -> tuple[float | None, bool]:
    """Return the simulated peak of the MILP's schedule, and whether it is proved.

    The load peaks as some module starts. How many batches of a module are under way then is the number of its starts
    so far less the number of its ends, and each of those is a floor, held by an integer variable. All durations lie on
    a grid, so that starts on the grid lose nothing, and "before" can be written as "at least one step before".
    """
    model = pulp.LpProblem("peak", pulp.LpMinimize)
    trains = list(problem.trains.values())
    starts = [model.add_variable(f"start_{at}", 0, CYCLE if at else 0) for at in range(len(trains))]
    peak = model.add_variable("peak", 0)
    model += peak
    edges = [list(accumulate((module.duration for module in train.modules), initial=0)) for train in trains]
    rates = [[0, *(module.use["steam"] for module in train.modules), 0] for train in trains]
    loads = {}
    for at, own in enumerate(edges):
        for step, time in enumerate(own[:-1]):
            turns = (round((time - edge) / GRID) // round(CYCLE / GRID) for edge in own)
            loads[at, step] = sum(count * (rates[at][k + 1] - rates[at][k]) for k, count in enumerate(turns))
    for at, other in permutations(range(len(trains)), 2):
        for step, time in enumerate(edges[at][:-1]):
            for k, edge in enumerate(edges[other]):
                turns = model.add_variable(f"turns_{at}_{step}_{other}_{k}", -4, 3, "Integer")
                since = starts[at] + time - starts[other] - edge - CYCLE * turns
                model += since >= 0
                model += since <= CYCLE - GRID
                loads[at, step] += turns * (rates[other][k + 1] - rates[other][k])
    for load in loads.values():
        model += peak - load >= 0
    solution = solve_milp(model, budget)
    if not solution.values:
        return None, False
    found = {name: round(solution[start] + GRID / 4, 2) for name, start in zip(problem.trains, starts, strict=True)}
    return check(problem, Starts(starts=found)).objective, solution.status == "optimal"


def trial(problem: Utilities, method: str, seconds: float) -> tuple[float | None, bool, float]:
    """Return the peak, whether it is proved, and the time taken."""
    began, budget = perf_counter(), Budget(seconds)
    if method == "MILP":
        return *milp(problem, budget), perf_counter() - began
    result = solve(STUDY, problem, Options(method), budget)
    return result.objective, result.status == "optimal", perf_counter() - began


def compare(trains: int, cases: int, seconds: float) -> None:
    problems = [draw(seed, trains) for seed in range(1, cases + 1)]
    trials = {method: [trial(each, method, seconds) for each in problems] for method in ("auto", "classic", "MILP")}
    best = [min(peak for peak, _, _ in case if peak is not None) for case in zip(*trials.values(), strict=True)]
    means = [
        sum(module.duration * module.use["steam"] for train in each.trains.values() for module in train.modules) / CYCLE
        for each in problems
    ]
    for method, runs in trials.items():
        found = [(run[0], *rest) for run, *rest in zip(runs, best, means, strict=True) if run[0] is not None]
        cells = [
            *(trains, method, f"{len(found)} of {cases}"),
            sum(peak <= least * (1 + SAME) for peak, least, _ in found),
            sum(is_proved for _, is_proved, _ in runs),
            f"{mean(peak / least - 1 for peak, least, _ in found):.2%}" if found else "",
            f"{mean(peak / load - 1 for peak, _, load in found):.2%}" if found else "",
            f"{median(taken for _, _, taken in runs):.3f}",
        ]
        print_row(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=30, help="of four trains")
    parser.add_argument("--large-cases", type=int, default=3, help="of each larger size")
    parser.add_argument("--seconds", type=float, default=3.0, help="for each run on a larger case")
    arguments = parser.parse_args()
    solve(STUDY, draw(0, 12), Options(), Budget(work_limit=5))  # compiles the search, if it is not cached
    print(
        "| Trains | Method | Answered | Best of the three | Proved | Above the best | Above the mean load | Median s |"
    )
    print("|---:|---|---:|---:|---:|---:|---:|---:|")
    compare(4, arguments.cases, 20.0)
    for trains in (8, 12, 20):
        compare(trains, arguments.large_cases, arguments.seconds)


if __name__ == "__main__":
    main()
