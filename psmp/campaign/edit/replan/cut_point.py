"""The cut point is where the kept part of a schedule ends. It holds the state of each stage and each tank there."""

from dataclasses import dataclass, replace
from math import inf

from psmp.campaign.check.replay import TOLERANCE, Facts, Replay, replay, timeline
from psmp.campaign.edit.replan.store_room import load_of
from psmp.campaign.edit.replan.work_in_progress import StageAtCut, WorkInProgress, changeover_at
from psmp.campaign.model.plant import ROUNDING, Plant
from psmp.campaign.model.schedule import Run, Schedule
from psmp.campaign.scaled.constants import INSTANT
from psmp.files.paths import Data


@dataclass(frozen=True)
class CutPoint:
    time: float
    kept: Schedule
    """The runs before the cut."""
    replayed: Replay
    """The replay of the kept runs."""
    work: dict[str, WorkInProgress]
    """What each stage is in the middle of."""
    stocks: dict[str, float]
    cost: float
    """The cost of the kept runs, and of the change-overs that have begun."""

    @property
    def states(self) -> dict[str, Data]:
        return {name: work.state for name, work in self.work.items()}


def cut_point_at(plant: Plant, old: Schedule, planned_for: Plant, time: float, facts: Facts) -> CutPoint:
    """Cut a schedule that was made for the plant `planned_for`, and replay its past on the plant as it is."""
    kept = runs_between(plant, old, 0.0, time)
    replayed = replay(plant, kept, time, facts)
    work = {}
    cost = replayed.cost
    for stage in plant.stages:
        as_planned = planned_for.stage(stage.name) if stage.name in planned_for.stage_names else stage
        runs = replayed.timelines[stage.name].runs
        planned = timeline(as_planned, old.get(stage.name, ()), plant.horizon)
        changeover = changeover_at(stage, planned, time, plant.horizon)
        at_cut = StageAtCut(stage, runs, time, plant.horizon)
        is_excused = bool(runs) and runs[-1].start < facts.excused_until
        work[stage.name] = at_cut.with_interruption(at_cut.work_in_progress(changeover), planned, is_excused)
        state = work[stage.name].state
        began_before_time_0 = not runs and stage.changing_to is not None
        if "changing_to" in state and not began_before_time_0:
            cost += stage.cost_of_changeover(state["running"], state["changing_to"])
    stocks = {name: _rounded_into_tank(plant, name, history.stock[-1]) for name, history in replayed.tanks.items()}
    return CutPoint(time, kept, replayed, work, stocks=_rounded_into_stores(plant, stocks), cost=cost)


def with_changeovers_begun_again(plant: Plant, cut: CutPoint) -> CutPoint:
    """Return the cut with nothing done yet of the change-overs that hold a resource, so that their runs may wait."""
    work, cost = dict(cut.work), cut.cost
    for stage in plant.stages:
        begun = work[stage.name]
        if begun.holds_a_resource:
            state = {"running": begun.state["running"], "stopped_for": begun.state["stopped_for"]}
            if stage.changing_to and not cut.kept[stage.name]:  # it began before time 0, and that much stays done
                state = begun.state | {"stopped_for": stage.stopped_for or 0.0}
            else:
                cost -= stage.cost_of_changeover(state["running"], begun.state["changing_to"])
            work[stage.name] = begun._replace(state=state, pin=None)
    return replace(cut, work=work, cost=cost)


def with_interrupted_runs_broken_off(cut: CutPoint) -> CutPoint:
    return replace(
        cut, work={name: work.broken_off() if work.is_interrupted else work for name, work in cut.work.items()}
    )


def runs_between(plant: Plant, schedule: Schedule, start: float, end: float = inf) -> dict[str, list[Run]]:
    """Return the runs within a stretch of time, less whatever falls in down time."""
    return {
        stage.name: [
            run._replace(start=since, end=until)
            for run in schedule.get(stage.name, ())
            for since, until in stage.working_spans(max(run.start, start), min(run.end, end, plant.horizon))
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
