"""Where the kept part of a schedule ends: what each stage is in the middle of, and what each tank holds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from psmp.campaign.check.replay import TOLERANCE, Facts, Replay, WholeRun, replay, timeline
from psmp.campaign.check.timeline import working_spans, working_time
from psmp.campaign.edit.replan.store_room import load_of
from psmp.campaign.model.plant import STATE_KEYS, Plant, Stage
from psmp.campaign.model.schedule import Run, Schedule
from psmp.files.paths import Data


@dataclass(frozen=True)
class CutPoint:
    time: float
    kept: Schedule
    replayed: Replay
    """Of the kept part."""
    states: dict[str, Data]
    """For each stage, the keys of a plant that starts here."""
    stocks: dict[str, float]
    cost: float
    """With the change-overs that have begun."""


def seam_at(plant: Plant, old: Schedule, planned_for: Plant, time: float, facts: Facts) -> CutPoint:
    kept = between(plant, old, 0.0, time)
    replayed = replay(plant, kept, time, facts)
    states, cost = {}, replayed.cost
    for stage in plant.stages:
        as_planned = planned_for.stage(stage.name) if stage.name in planned_for.stage_names else stage
        runs = replayed.timelines[stage.name].runs
        state = states[stage.name] = _state(stage, runs, time, _changeover_at(as_planned, old, time, plant), plant)
        if "changing_to" in state and (runs or stage.changing_to is None):
            cost += stage.cost_of_changeover(state["running"], state["changing_to"])
    stocks = {name: _settled(plant, name, history.stock[-1]) for name, history in replayed.tanks.items()}
    return CutPoint(time, kept, replayed, states, _settled_in_stores(plant, stocks), cost)


def between(plant: Plant, schedule: Schedule, start: float, end: float = inf) -> dict[str, list[Run]]:
    """The runs within a stretch of time, less whatever falls in down time."""
    near = 1e-9 * plant.horizon
    return {
        stage.name: [
            run._replace(start=since, end=until)
            for run in schedule.get(stage.name, ())
            for since, until in working_spans(stage, max(run.start, start), min(run.end, end, plant.horizon))
            if until - since > near
        ]
        for stage in plant.stages
    }


def sewn(seam: CutPoint, rest: Schedule, horizon: float) -> dict[str, list[Run]]:
    """The whole schedule. A run that goes on through the seam is one entry again."""
    return {name: list(_joined([*runs, *rest.get(name, ())], seam.time, horizon)) for name, runs in seam.kept.items()}


def _joined(runs: Iterable[Run], time: float, horizon: float) -> list[Run]:
    whole: list[Run] = []
    for run in runs:
        last = whole[-1] if whole else None
        meets = last and max(abs(last.end - time), abs(run.start - time)) <= 1e-8 * horizon
        if last and meets and last.scheme == run.scheme and abs(last.level - run.level) < 1e-9:
            whole[-1] = last._replace(end=run.end)
        else:
            whole.append(run._replace(start=last.end) if last and meets else run)
    return whole


def _settled(plant: Plant, name: str, stock: float) -> float:
    """A stock that is beyond a limit by rounding alone is at it."""
    tank = plant.tanks[name]
    inside = min(max(stock, tank.floor), tank.max)
    return inside if abs(inside - stock) <= TOLERANCE * min(tank.max, max(abs(stock), tank.initial, 1.0)) else stock


def _settled_in_stores(plant: Plant, stocks: dict[str, float]) -> dict[str, float]:
    """A store that is too full by rounding alone is just short of full."""
    stocks = dict(stocks)
    for store in plant.stores.values():
        excess = load_of(store, stocks) - store.max * (1 - 1e-12)
        spare = {name: store.space_of(name) * (stocks[name] - plant.tanks[name].min) for name in store.tanks}
        fullest = max(spare, key=spare.__getitem__)
        if 0 < excess <= min(TOLERANCE * store.max, spare[fullest]):
            stocks[fullest] -= excess / store.space_of(fullest)
    return stocks


def _changeover_at(stage: Stage, old: Schedule, time: float, plant: Plant) -> tuple[str, float] | None:
    """The scheme that the old plan is changing over to, and when it began to."""
    near = TOLERANCE * plant.horizon
    line = timeline(stage, old.get(stage.name, ()), plant.horizon)
    following = next((run for run in line.runs if run.start >= time - near), None)
    since = max((run.end for run in line.runs if run.start < time - near), default=0.0)
    begun = [p.start for p in line.pauses if p.kind == "change-over" and since - near <= p.start < time - near]
    return (following.scheme, begun[0]) if following and begun else None


def _state(
    stage: Stage, runs: Sequence[WholeRun], time: float, changeover: tuple[str, float] | None, plant: Plant
) -> Data:
    setup, since = (runs[-1].scheme, runs[-1].end) if runs else (stage.running, 0.0)
    stopped_for = working_time(stage, since, time)
    if stopped_for <= TOLERANCE * plant.horizon and runs:
        last = runs[-1]
        length = last.length + (stage.running_for or 0.0) * last.carried_over
        is_waived = last.carried_over and (stage.running_for is None or stage.min_run_waived)
        waiver = {"min_run_waived": True} if is_waived and length < (stage.schemes[last.scheme].min_run or 0) else {}
        return {"running": setup, "running_for": length, **waiver}
    if stopped_for <= TOLERANCE * plant.horizon or setup is None:
        return stage.model_dump(include={*STATE_KEYS, "min_run_waived"}, exclude_defaults=True)
    earlier = 0.0 if runs else stage.stopped_for or 0.0
    if not runs and stage.changing_to:
        return {"running": setup, "changing_to": stage.changing_to, "stopped_for": earlier + stopped_for}
    if changeover and changeover[0] in stage.schemes:
        return {"running": setup, "changing_to": changeover[0], "stopped_for": working_time(stage, changeover[1], time)}
    return {"running": setup, "stopped_for": earlier + stopped_for}
