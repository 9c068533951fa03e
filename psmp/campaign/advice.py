"""Warnings about a valid schedule that its plant's data probably did not mean to allow."""

from collections.abc import Iterator
from itertools import pairwise

from psmp.campaign.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.replay import WholeRun, timeline
from psmp.campaign.schedule import Schedule


def token_runs(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """Runs of next to no length that only get round a rule or a change-over."""
    for stage in plant.stages:
        detours = {
            run.scheme: obstacle
            for run, following in pairwise(timeline(stage, schedule.get(stage.name, ()), plant.horizon).runs)
            if run.length <= 2 * SHORTEST_RUN * plant.horizon and (obstacle := _avoided(stage, run, following))
        }
        for scheme, obstacle in detours.items():
            yield (
                f"stage {stage.name}: {scheme} runs for a mere moment, to get round {obstacle}; "
                "if the plant cannot do that, the scheme needs a min_run"
            )


def _avoided(stage: Stage, run: WholeRun, following: WholeRun) -> str | None:
    before, after = run.follows, following.scheme
    if before is None or run.scheme in (before, after):
        return None
    if before == after:
        return None if stage.schemes[after].max_run is None else f"the max_run of {after}"
    if after in stage.forbidden.get(before, ()):
        return f"the forbidden change-over from {before} to {after}"
    if run.changeover_cost + following.changeover_cost < stage.cost_of_changeover(before, after):
        return f"the dearer change-over from {before} to {after}"
    if run.changeover_time + run.length + following.changeover_time < stage.time_of_changeover(before, after):
        return f"the longer change-over from {before} to {after}"
    return None
