"""Warnings about valid data that probably do not say what was meant."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from psmp.campaign.check.replay import WholeRun, timeline
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import Schedule
from psmp.errors import MOST_NAMES_LISTED


def ineffective_keys(plant: Plant) -> Iterator[str]:
    """Keys of stock that change nothing, because the key that goes with them is missing."""
    tanks: defaultdict[str, list[str]] = defaultdict(list)
    for name, tank in plant.tanks.items():
        if tank.safety_stock and not tank.safety_cost:
            tanks["safety_stock has no effect without a safety_cost"].append(name)
        if tank.safety_cost and tank.safety_stock <= tank.floor:
            tanks["safety_cost has no effect without a safety_stock above min"].append(name)
        if tank.shortfall_cost and (tank.final or 0.0) <= tank.floor:
            tanks["shortfall_cost has no effect without a final above min, or a backlog_cost"].append(name)
    for cause, names in tanks.items():
        more = f" and {len(names) - MOST_NAMES_LISTED} more" if len(names) > MOST_NAMES_LISTED else ""
        yield f"{'tanks' if names[1:] else 'tank'} {', '.join(names[:MOST_NAMES_LISTED])}{more}: {cause}"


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
