"""What a stage is in the middle of at time 0: a run, a change-over or a pause."""

from dataclasses import replace

from psmp.campaign.model.plant import SHORTEST_RUN, Stage
from psmp.campaign.search.lp.line import REST, UNNOTICED, Line


def opened(line: Line, stage: Stage, horizon: float) -> Line:
    if stage.running_for is not None:
        least, most = (limit - stage.running_for / horizon for limit in line.run_limits[line.running])
        if most > 2 * UNNOTICED:
            is_owed = least > UNNOTICED / 2 and not stage.min_run_waived and line.clock(1.0) > 2 * UNNOTICED
            return replace(line, still_to_run=(least if is_owed else 0.0, most))
        gaps = {
            after: line.least_gap(line.running, after) for after in line.schemes if line.may_follow(line.running, after)
        }
        return _stopped(line, gaps, is_paid=False)
    if not stage.is_stopped:
        return line
    stopped_for, times = (stage.stopped_for or 0.0) / horizon, line.changeover_time[line.running]
    if stage.changing_to is None:
        gaps = {after: times[after] for after in line.schemes if (line.running, after) not in line.forbidden}
    else:
        after = list(stage.schemes).index(stage.changing_to)
        gaps = {after: max(times[after] - stopped_for, 0.0)}
    if line.idle and line.running in gaps:
        gaps[line.running] = max(gaps[line.running], SHORTEST_RUN - stopped_for)
    return _stopped(line, gaps, is_paid=stage.changing_to is not None)


def _stopped(line: Line, gaps: dict[int, float], is_paid: bool) -> Line:
    """No run can simply go on, so the stage starts from the set-up `REST`, from which only these schemes follow."""
    costs = [0.0 if is_paid else cost for cost in line.changeover_cost[line.running]]
    return replace(
        line,
        changeover_cost=[*line.changeover_cost[:-1], costs],
        changeover_time=[*line.changeover_time[:-1], [gaps.get(after, 0.0) for after in line.schemes]],
        forbidden=line.forbidden | {(REST, after) for after in line.schemes if after not in gaps},
        running=REST,
    )
