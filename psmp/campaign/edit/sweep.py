"""SWEEP solves a row of plants that differ in one value, each from the schedule of the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Result, accept
from psmp.campaign.edit.opening import solve_from_opening
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.scaled.plant import proposal_for
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget, Progress

SECONDS_FOR_OTHERS = 0.2
"""Each point may take so long to replay the other points' schedules, the cheapest first."""


def sweep(plants: Sequence[Plant], options: Options, budget: Budget) -> list[Result]:
    """Solve each plant within the budget's limits. If the user cancels, return the results so far."""
    results = list(_solve_in_turn(plants, replace(options, with_remedies=False), budget))
    return [_with_best_schedule(result, results) for result in results]


def _solve_in_turn(plants: Sequence[Plant], options: Options, budget: Budget) -> Iterator[Result]:
    for number, plant in enumerate(plants, 1):
        point = f"point {number} of {len(plants)}"
        budget.report(point)
        result = solve_from_opening(plant, options, _budget_for_point(budget, point))
        if budget.cancel.is_set():
            return
        options = replace(options, start=result.schedule or options.start)
        yield result


def _budget_for_point(budget: Budget, point: str) -> Budget:
    """Return a budget with the same limits, whose progress is shown under the point's name."""

    def pass_on(progress: Progress) -> None:
        if progress.is_notice:
            budget.announce(progress.activity)
        else:
            budget.report(point, progress.best, progress.bound)

    return Budget(budget.time_limit, budget.work_limit, budget.cancel, watcher=pass_on)


def _with_best_schedule(result: Result, results: Sequence[Result]) -> Result:
    """Take another point's schedule if it fits this plant too, and is cheaper."""
    plant = result.plant
    others = [other for other in results if other.replay and other is not result]
    others.sort(key=lambda other: other.objective or 0.0)
    for other in others[: 1 + int(SECONDS_FOR_OTHERS / seconds_to_store(plant))]:
        if result.status not in ("feasible", "not_found"):
            break
        replayed = replay(plant, other.schedule)
        is_cheaper = result.objective is None or replayed.cost < result.objective
        if is_cheaper and not replayed.faults:
            proposal = proposal_for(plant, other.schedule)
            bound = None if result.bound is None else min(result.bound, replayed.cost)
            result = accept(plant, proposal, result.settings, bound)
    return result
