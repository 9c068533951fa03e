"""Solving a row of plants that differ in one value, each from the schedule of the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Result, accept
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Proposal
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget, Progress

SECONDS_FOR_OTHERS = 0.2  # for each point; of a large plant, only the cheapest schedules are replayed


def sweep(plants: Sequence[Plant], options: Options, budget: Budget) -> list[Result]:
    """The control's limits hold for each plant. If it is cancelled, the results so far."""
    results = list(_solved(plants, options, budget))
    return [_best_for(result, results) for result in results]


def _solved(plants: Sequence[Plant], options: Options, budget: Budget) -> Iterator[Result]:
    for number, plant in enumerate(plants, 1):

        def watch(progress: Progress, point: str = f"point {number} of {len(plants)}") -> None:
            if budget.watcher:
                activity = progress.activity if progress.is_notice else point
                budget.watcher(replace(progress, elapsed=budget.elapsed, activity=activity))

        watch(Progress(0.0, ""))
        own = Budget(budget.time_limit, budget.work_limit, budget.cancel, watch)
        result = solve(plant, replace(options, with_remedies=False), own)
        if budget.cancel.is_set():
            return
        options = replace(options, start=result.schedule or options.start)
        yield result


def _best_for(result: Result, results: Sequence[Result]) -> Result:
    """A schedule that was found for another point may fit this one too, and be cheaper."""
    others = sorted(
        (other for other in results if other.replay and other is not result), key=lambda r: r.objective or 0
    )
    for other in others[: 1 + int(SECONDS_FOR_OTHERS / seconds_to_store(result.plant))]:
        if result.status in ("feasible", "not_found"):
            replayed = replay(result.plant, other.schedule)
            is_cheaper = result.objective is None or replayed.cost < result.objective
            if is_cheaper and not replayed.faults:
                bound = None if result.bound is None else min(result.bound, replayed.cost)
                result = accept(result.plant, Proposal(other.schedule, replayed.cost), result.settings, bound)
    return result
