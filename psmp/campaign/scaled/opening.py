"""What a stage is in the middle of at time 0: a run, a change-over or a pause."""

from dataclasses import replace
from math import ceil

from psmp.campaign.model.plant import SHORTEST_RUN, Stage
from psmp.campaign.scaled.constants import REST, SHORTEST_NOTICED, UNNOTICED
from psmp.campaign.scaled.stage import Range, ScaledStage


def with_opening_state(stage: ScaledStage, given: Stage, horizon: float) -> ScaledStage:
    """Return the scaled stage with the state that the file gives it at time 0."""
    if given.running_for is not None:
        return _in_a_run(stage, given.running_for / horizon, given.min_run_waived)
    if given.is_stopped:
        changing_to = None if given.changing_to is None else list(given.schemes).index(given.changing_to)
        return _in_a_pause(stage, (given.stopped_for or 0.0) / horizon, changing_to)
    return stage


def _in_a_run(stage: ScaledStage, running_for: float, min_run_waived: bool) -> ScaledStage:
    setup = stage.running
    least, most = (limit - running_for for limit in stage.run_limits[setup])
    is_in_a_batch = False
    if (batch := stage.batch_times.get(setup)) and not min_run_waived:
        stage = replace(stage, batches_begun=running_for)
        whole = batch * ceil((running_for + max(least, 0.0) - UNNOTICED / 2) / batch)
        least = whole - running_for
        is_in_a_batch = least > SHORTEST_NOTICED
    if most <= SHORTEST_NOTICED and not is_in_a_batch:  # the run has had its max_run, and must end at once
        times = stage.changeover_time[setup]
        gaps = {after: times[after] for after in stage.schemes if stage.may_follow(setup, after)}
        return _starting_from_rest(replace(stage, opening_pause={setup: SHORTEST_RUN}), gaps, is_paid=False)
    must_go_on = least > UNNOTICED / 2 and not min_run_waived and stage.uptime > SHORTEST_NOTICED
    return replace(stage, still_to_run=Range(least if must_go_on else 0.0, most))


def _in_a_pause(stage: ScaledStage, stopped_for: float, changing_to: int | None) -> ScaledStage:
    setup = stage.running
    times = stage.changeover_time[setup]
    if changing_to is None:
        gaps = {after: times[after] for after in stage.schemes if (setup, after) not in stage.forbidden}
    else:
        gaps = {changing_to: max(times[changing_to] - stopped_for, 0.0)}
    if changing_to is None and setup in gaps:
        stage = replace(stage, opening_pause={setup: SHORTEST_RUN - stopped_for})
    return _starting_from_rest(stage, gaps, is_paid=changing_to is not None)


def _starting_from_rest(stage: ScaledStage, gaps: dict[int, float], is_paid: bool) -> ScaledStage:
    """Give a stage on which no run can simply go on the set-up `REST`.

    `gaps` has the schemes that may come first, each with the time that its change-over still takes.
    """
    costs = [0.0 if is_paid else cost for cost in stage.changeover_cost[stage.running]]
    times = [gaps.get(after, 0.0) for after in stage.schemes]
    return replace(
        stage,
        changeover_cost=[*stage.changeover_cost[:-1], costs],
        changeover_time=[*stage.changeover_time[:-1], times],
        forbidden=stage.forbidden | {(REST, after) for after in stage.schemes if after not in gaps},
        running=REST,
    )
