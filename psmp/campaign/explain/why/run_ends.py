"""What ends each run: the limit that would break if it went on a little, at the expense of what comes next."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from heapq import merge
from math import inf, isclose
from typing import Literal, NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Replay, WholeRun
from psmp.campaign.explain.why.stock_margins import StockMargin
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import Run, Sequences

TOUCHING = 1e-5  # of what a tank comes to hold
BALANCED = 0.02  # at the best length the costs that rise and those that fall are equal, to within this share
Side = Literal["max", "min", "final", "store"]


class Touch(NamedTuple):
    """A tank at one of its limits, or a store that is full."""

    time: float
    tank: str
    """Or the store."""
    side: Side


@dataclass(frozen=True)
class RunEnd:
    run: WholeRun
    touch: Touch | None = None
    reason: str = ""
    """If it is no tank and no store."""


def touches(plant: Plant, replayed: Replay) -> list[Touch]:
    """In time order. An opening stock at a limit is no doing of the schedule, and is left out."""
    found = []
    for name, history in replayed.tanks.items():
        tank, near = plant.tanks[name], TOUCHING * max(map(abs, history.stock))
        for time, stock in zip(history.times[1:], history.stock[1:], strict=True):
            found += [Touch(time, name, "max")] * (stock >= tank.max - near)
            found += [Touch(time, name, "min")] * (stock <= tank.floor + near)
        if tank.floor < tank.least_final >= history.stock[-1] - near:
            found.append(Touch(plant.horizon, name, "final"))
    for name, load in replayed.stores.items():
        full = plant.stores[name].max * (1 - TOUCHING)
        found += [Touch(time, name, "store") for time, taken in load.counted if time and taken >= full]
    return sorted(found)


def run_ends(plant: Plant, replayed: Replay, tight: list[Touch], fixed: Sequences) -> dict[str, list[RunEnd]]:
    judge = _Judge(plant, replayed, tight)
    return {stage.name: list(_ends(plant, stage, replayed, judge, fixed)) for stage in plant.stages}


def _ends(plant: Plant, stage: Stage, replayed: Replay, judge: "_Judge", fixed: Sequences) -> Iterator[RunEnd]:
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
        elif touch := judge.first_in_the_way(stage, run, taking_over):
            yield RunEnd(run, touch)
        elif taking_over and taking_over.length <= (stage.schemes[taking_over.scheme].min_run or 0.0) + near:
            yield RunEnd(run, reason=f"the min_run of {taking_over.scheme}, which follows")
        elif run.length <= (scheme.min_run or SHORTEST_RUN * plant.horizon) + near:
            yield RunEnd(run, reason="no limit: it is as short as it may be")
        else:
            yield RunEnd(run, reason=f"no limit: {judge.cost_in_the_way(stage, run, taking_over)}")


class _Judge:
    """What would happen if a run went on a little, and the run that takes over began so much later."""

    def __init__(self, plant: Plant, replayed: Replay, tight: list[Touch]) -> None:
        self.plant, self.replayed, self.near = plant, replayed, 10 * TOLERANCE * plant.horizon
        self._touches = defaultdict[str, list[Touch]](list)
        """By tank, with those of its stores."""
        self._margins: dict[tuple[str, int], StockMargin] = {}
        for touch in tight:
            for name in plant.stores[touch.tank].tanks if touch.side == "store" else [touch.tank]:
                self._touches[name].append(touch)

    def first_in_the_way(self, stage: Stage, run: WholeRun, following: WholeRun | None) -> Touch | None:
        gained, lost = _flows(stage, run.pieces[-1]), _flows(stage, following.pieces[0]) if following else {}
        resumed, near = following.start if following else inf, self.near
        for touch in merge(*(self._touches_from(name, run.end - near) for name in {**gained, **lost})):
            change = self._filling(touch, gained) - (self._filling(touch, lost) if touch.time >= resumed - near else 0)
            is_at_restart = touch.side != "store" and abs(touch.time - resumed) <= near
            if change and is_at_restart and not _is_reached(self.replayed, touch, near):
                continue  # a tank that merely rests at a limit until the next run can wait longer for it
            if change and (change > 0) == (touch.side in ("max", "store")):
                return touch
        return None

    def _touches_from(self, tank: str, time: float) -> list[Touch]:
        return self._touches[tank][bisect_left(self._touches[tank], time, key=lambda touch: touch.time) :]

    def _filling(self, touch: Touch, flows: Mapping[str, float]) -> float:
        """How fast these flows fill the tank or store. What is owed takes no room."""
        if touch.side != "store":
            return flows.get(touch.tank, 0.0)
        store, tanks = self.plant.stores[touch.tank], self.replayed.tanks
        held = (name for name in flows if name in store.tanks and tanks[name].stock_at(touch.time, True) >= 0)
        return sum(store.space_of(name) * flows[name] for name in held)

    def cost_in_the_way(self, stage: Stage, run: WholeRun, following: WholeRun | None) -> str:
        """The greatest of the costs that would rise, unless the whole cost would fall."""
        operating = _cost_rate(stage, run.pieces[-1]) - (_cost_rate(stage, following.pieces[0]) if following else 0)
        costs = {f"{following.scheme if following else 'standing idle'} costs less": operating}
        moves = [(run.end, name, flow) for name, flow in _flows(stage, run.pieces[-1]).items()]
        if following:
            moves += [(following.start, name, -flow) for name, flow in _flows(stage, following.pieces[0]).items()]
        for time, name, flow in moves:
            if flow and name in self.replayed.tank_costs:
                words = f"more {name} costs more to hold" if flow > 0 else f"less {name} costs more to lack"
                costs[words] = costs.get(words, 0.0) + abs(flow) * self._margin(name, 1 if flow > 0 else -1, time)
        dearest = max(costs, key=costs.__getitem__)
        is_held_back = costs[dearest] > 0 and sum(costs.values()) > -BALANCED * costs[dearest]
        return dearest if is_held_back else "it could go on"

    def _margin(self, name: str, way: int, time: float) -> float:
        if (name, way) not in self._margins:
            self._margins[name, way] = StockMargin(self.plant, self.plant.tanks[name], self.replayed.tanks[name], way)
        return self._margins[name, way].cost_from(time)


def _is_reached(replayed: Replay, touch: Touch, near: float) -> bool:
    history = replayed.tanks[touch.tank]
    return not isclose(history.stock_at(touch.time - 2 * near), history.stock_at(touch.time), rel_tol=1e-12)


def _flows(stage: Stage, piece: Run) -> Mapping[str, float]:
    scheme = stage.schemes[piece.scheme]
    materials = [*scheme.produces, *scheme.consumes]
    return {name: (scheme.produces.get(name, 0.0) - scheme.consumes.get(name, 0.0)) * piece.level for name in materials}


def _cost_rate(stage: Stage, piece: Run) -> float:
    return stage.schemes[piece.scheme].cost * piece.level
