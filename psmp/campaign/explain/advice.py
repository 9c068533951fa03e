"""These functions warn about valid data that probably do not say what the user meant."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import ceil

from psmp.campaign.check.replay import TOLERANCE, WholeRun, timeline
from psmp.campaign.check.timeline import works_longer_than
from psmp.campaign.explain.family_advice import family_warnings
from psmp.campaign.explain.floor_advice import floor_warnings
from psmp.campaign.explain.opening_stocks import opening_warnings
from psmp.campaign.explain.wording import amount, duration
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import Schedule
from psmp.errors import MOST_NAMES_LISTED

TOKEN_LENGTH = 2 * SHORTEST_RUN
"""A run that lasts no more than this share of the horizon makes next to nothing."""
MOST_CUT_OFF = 2
"""So many last runs that the horizon cuts off get a warning each."""


def ineffective_keys(plant: Plant) -> Iterator[str]:
    """Warn about keys that change nothing, and about opening stocks that are beyond a limit."""
    yield from opening_warnings(plant)
    yield from _ineffective_tank_keys(plant)
    yield from family_warnings(plant)
    yield from floor_warnings(plant)


def _ineffective_tank_keys(plant: Plant) -> Iterator[str]:
    """Warn about the keys of a tank that change nothing, because the key that goes with them is missing."""
    tanks_by_warning: defaultdict[str, list[str]] = defaultdict(list)
    for name, tank in plant.tanks.items():
        if tank.safety_stock and not tank.safety_cost:
            tanks_by_warning["safety_stock has no effect without a safety_cost"].append(name)
        if tank.safety_cost and tank.safety_stock <= tank.floor:
            tanks_by_warning["safety_cost has no effect without a safety_stock above min"].append(name)
        if tank.shortfall_cost and (tank.final or 0.0) <= tank.floor:
            tanks_by_warning["shortfall_cost has no effect without a final above min, or a backlog_cost"].append(name)
    for warning, names in tanks_by_warning.items():
        noun = "tanks" if len(names) > 1 else "tank"
        more = f" and {len(names) - MOST_NAMES_LISTED} more" if len(names) > MOST_NAMES_LISTED else ""
        yield f"{noun} {', '.join(names[:MOST_NAMES_LISTED])}{more}: {warning}"


def token_runs(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """Warn about runs of next to no length whose only use is to get round a rule or a change-over."""
    for stage in plant.stages:
        obstacles = {}
        for run, following in pairwise(timeline(stage, schedule.get(stage.name, ()), plant.horizon).runs):
            if run.length <= TOKEN_LENGTH * plant.horizon and (obstacle := _obstacle_avoided(stage, run, following)):
                obstacles[run.scheme] = obstacle
        for scheme, obstacle in obstacles.items():
            yield (
                f"stage {stage.name}: {scheme} runs for a mere moment, to get round {obstacle}; "
                "if the plant cannot do that, the scheme needs a min_run"
            )


def cut_off_runs(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """Warn about last runs that the horizon cuts off short of their min_run, or within a batch."""
    warnings = []
    for stage in plant.stages:
        runs = timeline(stage, schedule.get(stage.name, ()), plant.horizon).runs
        if runs and not runs[-1].carried_over and (warning := _cut_off(plant, stage, runs[-1])):
            warnings.append(warning)
    yield from warnings[:MOST_CUT_OFF]
    if len(warnings) > MOST_CUT_OFF:
        yield f"the horizon cuts off the last runs of {len(warnings) - MOST_CUT_OFF} more stages likewise"


def _cut_off(plant: Plant, stage: Stage, run: WholeRun) -> str | None:
    """A stage that may not idle has its last batch cut off as a matter of course, so that gets no warning."""
    scheme, slack = stage.schemes[run.scheme], 2 * TOLERANCE * plant.horizon
    whole, rule = scheme.min_run or 0.0, f"its min_run of {duration(plant, scheme.min_run or 0.0)}"
    if scheme.batch_time and stage.idle:
        if run.length > whole - slack:
            rule = f"a whole batch of {duration(plant, scheme.batch_time)}"
        whole = scheme.batch_time * ceil((max(whole, run.length) - slack) / scheme.batch_time)
    missing = whole - run.length
    if missing <= slack or works_longer_than(stage, run.end, plant.horizon, slack):
        return None
    made = scheme.quantity_rate * run.pieces[-1].level * missing
    return (
        f"stage {stage.name}: the horizon cuts {run.scheme} off after {duration(plant, run.length)}, short of {rule}; "
        f"the other {duration(plant, missing)} ({amount(plant, made)}) fall after the horizon and are not costed"
    )


def _obstacle_avoided(stage: Stage, run: WholeRun, following: WholeRun) -> str | None:
    """Name what the stage would meet if it skipped this run."""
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
