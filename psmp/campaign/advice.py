"""Warnings about a valid schedule that its plant's data probably did not mean to allow."""

from collections.abc import Iterator

from psmp.campaign.plant import SHORTEST_RUN, Plant
from psmp.campaign.schedule import Schedule


def token_runs(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """Runs of next to no length that only get round a dearer change-over."""
    for stage in plant.stages:
        runs, cost = schedule.get(stage.name, ()), stage.cost_of_changeover
        detours = {
            run.scheme: (before.scheme, after.scheme)
            for before, run, after in zip(runs, runs[1:], runs[2:], strict=False)
            if run.length <= 2 * SHORTEST_RUN * plant.horizon
            and before.scheme != after.scheme
            and cost(before.scheme, run.scheme) + cost(run.scheme, after.scheme) < cost(before.scheme, after.scheme)
        }
        for scheme, (first, second) in detours.items():
            yield (
                f"stage {stage.name}: {scheme} runs for a mere moment, to get round the dearer change-over from "
                f"{first} to {second}; if the plant cannot do that, the scheme needs a min_run"
            )
