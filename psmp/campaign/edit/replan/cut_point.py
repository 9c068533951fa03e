"""The cut point is where the kept part of a schedule ends. It holds the state of each stage and each tank there."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Facts, Replay, WholeRun, replay, timeline
from psmp.campaign.check.timeline import working_spans, working_time
from psmp.campaign.edit.replan.store_room import load_of
from psmp.campaign.model.plant import ROUNDING, STATE_KEYS, Plant, Stage
from psmp.campaign.model.schedule import Run, Schedule
from psmp.campaign.scaled.constants import INSTANT
from psmp.files.paths import Data

NO_STATE = dict.fromkeys(STATE_KEYS) | {"min_run_waived": False}
"""These keys say what a stage is in the middle of at time 0. With these values it is in the middle of nothing."""


@dataclass(frozen=True)
class CutPoint:
    time: float
    kept: Schedule
    """The runs before the cut."""
    replayed: Replay
    """The replay of the kept runs."""
    states: dict[str, Data]
    """For each stage, the keys that say what it is in the middle of, as a plant that starts here would have them."""
    stocks: dict[str, float]
    cost: float
    """The cost of the kept runs, and of the change-overs that have begun."""


class _Changeover(NamedTuple):
    to: str
    began: float


def cut_point_at(plant: Plant, old: Schedule, planned_for: Plant, time: float, facts: Facts) -> CutPoint:
    """Cut a schedule that was made for the plant `planned_for`, and replay its past on the plant as it is."""
    kept = runs_between(plant, old, 0.0, time)
    replayed = replay(plant, kept, time, facts)
    states = {}
    cost = replayed.cost
    for stage in plant.stages:
        as_planned = planned_for.stage(stage.name) if stage.name in planned_for.stage_names else stage
        runs = replayed.timelines[stage.name].runs
        state = states[stage.name] = _state(plant, stage, runs, time, _changeover_at(plant, as_planned, old, time))
        began_before_time_0 = not runs and stage.changing_to is not None
        if "changing_to" in state and not began_before_time_0:
            cost += stage.cost_of_changeover(state["running"], state["changing_to"])
    stocks = {name: _rounded_into_tank(plant, name, history.stock[-1]) for name, history in replayed.tanks.items()}
    return CutPoint(time, kept, replayed, states, stocks=_rounded_into_stores(plant, stocks), cost=cost)


def runs_between(plant: Plant, schedule: Schedule, start: float, end: float = inf) -> dict[str, list[Run]]:
    """Return the runs within a stretch of time, less whatever falls in down time."""
    return {
        stage.name: [
            run._replace(start=since, end=until)
            for run in schedule.get(stage.name, ())
            for since, until in working_spans(stage, max(run.start, start), min(run.end, end, plant.horizon))
            if until - since > INSTANT * plant.horizon
        ]
        for stage in plant.stages
    }


def _rounded_into_tank(plant: Plant, name: str, stock: float) -> float:
    """Put a stock that is beyond a limit by rounding alone at that limit."""
    tank = plant.tanks[name]
    inside = min(max(stock, tank.floor), tank.max)
    slack = TOLERANCE * min(tank.max, max(abs(stock), tank.initial, 1.0))
    return inside if abs(inside - stock) <= slack else stock


def _rounded_into_stores(plant: Plant, stocks: dict[str, float]) -> dict[str, float]:
    """Make a store that is too full by rounding alone just short of full, at the expense of its fullest tank."""
    stocks = dict(stocks)
    for store in plant.stores.values():
        excess = load_of(store, stocks) - store.max * (1 - ROUNDING)
        spare = {name: store.space_of(name) * (stocks[name] - plant.tanks[name].min) for name in store.tanks}
        fullest = max(spare, key=spare.__getitem__)
        if 0 < excess <= min(TOLERANCE * store.max, spare[fullest]):
            stocks[fullest] -= excess / store.space_of(fullest)
    return stocks


def _changeover_at(plant: Plant, stage: Stage, old: Schedule, time: float) -> _Changeover | None:
    """Return the change-over that the old schedule has under way at this time."""
    slack = TOLERANCE * plant.horizon
    just_before = time - slack
    line = timeline(stage, old.get(stage.name, ()), plant.horizon)
    following = next((run for run in line.runs if run.start >= just_before), None)
    if following is None:
        return None
    last_end = max((run.end for run in line.runs if run.start < just_before), default=0.0)
    for pause in line.pauses:
        if pause.kind == "change-over" and last_end - slack <= pause.start < just_before:
            return _Changeover(following.scheme, began=pause.start)
    return None


def _state(plant: Plant, stage: Stage, runs: Sequence[WholeRun], time: float, changeover: _Changeover | None) -> Data:
    """Return what a stage is in the middle of after these runs."""
    setup, last_end = (runs[-1].scheme, runs[-1].end) if runs else (stage.running, 0.0)
    stopped_for = working_time(stage, last_end, time)
    has_stopped = stopped_for > TOLERANCE * plant.horizon
    if runs and not has_stopped:
        return _state_in_run(stage, runs[-1])
    if not has_stopped or setup is None:  # nothing has happened since time 0
        return stage.model_dump(include=set(NO_STATE), exclude_defaults=True)
    if not runs:
        stopped_for += stage.stopped_for or 0.0
        if stage.changing_to:
            return {"running": setup, "changing_to": stage.changing_to, "stopped_for": stopped_for}
    if changeover and changeover.to in stage.schemes:
        changing_for = working_time(stage, changeover.began, time)
        return {"running": setup, "changing_to": changeover.to, "stopped_for": changing_for}
    return {"running": setup, "stopped_for": stopped_for}


def _state_in_run(stage: Stage, run: WholeRun) -> Data:
    length = run.length + (stage.running_for or 0.0) if run.carried_over else run.length
    state: Data = {"running": run.scheme, "running_for": length}
    is_waived = run.carried_over and (stage.running_for is None or stage.min_run_waived)
    if is_waived and length < (stage.schemes[run.scheme].min_run or 0.0):
        state["min_run_waived"] = True
    return state
