"""What ends each run: the limit that would break if it went on a little, at the expense of what comes next."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf, isclose
from typing import Literal, NamedTuple

from psmp.campaign.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.replay import TOLERANCE, Replay, WholeRun
from psmp.campaign.schedule import Orders, Run

TOUCHING = 1e-5  # of what a tank comes to hold
Side = Literal["max", "min", "final"]


class Touch(NamedTuple):
    """A tank at one of its limits."""

    time: float
    tank: str
    side: Side


@dataclass(frozen=True)
class RunEnd:
    run: WholeRun
    touch: Touch | None = None
    reason: str = ""
    """If it is no tank."""


def touches(plant: Plant, replayed: Replay) -> list[Touch]:
    """In time order. An opening stock at a limit is no doing of the schedule, and is left out."""
    found = []
    for name, history in replayed.tanks.items():
        tank, near = plant.tanks[name], TOUCHING * max(history.stock)
        for time, stock in zip(history.times[1:], history.stock[1:], strict=True):
            found += [Touch(time, name, "max")] * (stock >= tank.max - near)
            found += [Touch(time, name, "min")] * (stock <= tank.min + near)
        if tank.final and tank.final > tank.min and history.stock[-1] <= tank.final + near:
            found.append(Touch(plant.horizon, name, "final"))
    return sorted(found)


def run_ends(plant: Plant, replayed: Replay, tight: list[Touch], fixed: Orders) -> dict[str, list[RunEnd]]:
    return {stage.name: list(_ends(plant, stage, replayed, tight, fixed)) for stage in plant.stages}


def _ends(plant: Plant, stage: Stage, replayed: Replay, tight: list[Touch], fixed: Orders) -> Iterator[RunEnd]:
    line, near = replayed.timelines[stage.name], 10 * TOLERANCE * plant.horizon
    lengths = [step.length for step in fixed.get(stage.name, ()) if step.scheme in stage.schemes]
    for at, run in enumerate(line.runs):
        following = line.runs[at + 1] if at + 1 < len(line.runs) else None
        until = following.start if following else inf
        idles = any(pause.kind == "idle" and run.end - near <= pause.start < until for pause in line.pauses)
        taking_over, scheme = None if idles else following, stage.schemes[run.scheme]
        if at < len(lengths) and lengths[at]:
            yield RunEnd(run, reason="its length is fixed by hand")
        elif not following and not idles:
            yield RunEnd(run, reason="the horizon")
        elif run.length >= (scheme.max_run or inf) - near:
            yield RunEnd(run, reason="its max_run")
        elif touch := _first_in_the_way(stage, run, taking_over, tight, replayed, near):
            yield RunEnd(run, touch)
        elif taking_over and taking_over.length <= (stage.schemes[taking_over.scheme].min_run or 0.0) + near:
            yield RunEnd(run, reason=f"the min_run of {taking_over.scheme}, which follows")
        elif run.length <= (scheme.min_run or SHORTEST_RUN * plant.horizon) + near:
            yield RunEnd(run, reason="no limit: it is as short as it may be")
        else:
            saving = _cost_rate(stage, run.pieces[-1]) - (
                _cost_rate(stage, taking_over.pieces[0]) if taking_over else 0
            )
            cheaper = taking_over.scheme if taking_over else "standing idle"
            yield RunEnd(run, reason=f"no limit: {cheaper} costs less" if saving > 0 else "no limit: it could go on")


def _first_in_the_way(
    stage: Stage, run: WholeRun, following: WholeRun | None, tight: list[Touch], replayed: Replay, near: float
) -> Touch | None:
    gained, lost = _flows(stage, run.pieces[-1]), _flows(stage, following.pieces[0]) if following else {}
    resumed = following.start if following else inf
    for touch in (touch for touch in tight if touch.time >= run.end - near):
        change = gained.get(touch.tank, 0.0) - (lost.get(touch.tank, 0.0) if touch.time >= resumed - near else 0.0)
        if change and abs(touch.time - resumed) <= near and not _is_reached(replayed, touch, near):
            continue  # a tank that merely rests at a limit until the next run can wait longer for it
        if change and (change > 0) == (touch.side == "max"):
            return touch
    return None


def _is_reached(replayed: Replay, touch: Touch, near: float) -> bool:
    history = replayed.tanks[touch.tank]
    return not isclose(history.stock_at(touch.time - 2 * near), history.stock_at(touch.time), rel_tol=1e-12)


def _flows(stage: Stage, piece: Run) -> Mapping[str, float]:
    scheme = stage.schemes[piece.scheme]
    materials = [*scheme.produces, *scheme.consumes]
    return {name: (scheme.produces.get(name, 0.0) - scheme.consumes.get(name, 0.0)) * piece.level for name in materials}


def _cost_rate(stage: Stage, piece: Run) -> float:
    return stage.schemes[piece.scheme].cost * piece.level
