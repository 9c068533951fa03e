"""This module finds what ends each run: the limit that would break, or the cost that would rise, if it went on."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from heapq import merge
from math import inf, isclose
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Replay, WholeRun
from psmp.campaign.explain.why.binding_limits import BindingLimit
from psmp.campaign.explain.why.floor_reasons import FloorReason, FloorReasons
from psmp.campaign.explain.why.stock_margins import LOWERED, RAISED, StockMargin
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import Run, SequenceItem, Sequences

SAME_TIME = 10 * TOLERANCE
"""Times that differ by less than this share of the horizon count as equal."""
BALANCED = 0.02
"""At a run's best length, the costs that would rise and the costs that would fall are equal to within this share."""


@dataclass(frozen=True)
class RunEnd:
    run: WholeRun
    limit: BindingLimit | None = None
    """The limit of a tank or a store that ends the run, if one does."""
    reason: str = ""
    """What ends the run otherwise, in words."""
    floor: FloorReason | None = None
    """The same, if it is a rule of the shop floor."""
    start: FloorReason | None = None
    """The rule of the shop floor that makes the run start where it does, if one does."""

    @classmethod
    def by_rule(cls, run: WholeRun, reason: FloorReason) -> "RunEnd":
        return cls(run, reason=reason.words, floor=reason)


def run_ends(
    plant: Plant, replayed: Replay, limits: Sequence[BindingLimit], fixed: Sequences, settled_until: float = 0.0
) -> dict[str, list[RunEnd]]:
    """Return what ends each run, by stage."""
    finder = _RunEndFinder(plant, replayed, limits, settled_until)
    return {stage.name: list(finder.ends_on(stage, fixed.get(stage.name, ()))) for stage in plant.stages}


class _Extension(NamedTuple):
    """A run goes on a little, and the run that takes over from it begins so much later."""

    stage: Stage
    run: WholeRun
    successor: WholeRun | None
    """It is None if the stage idles after the run."""

    @property
    def flows_gained(self) -> Mapping[str, float]:
        return self._flows(self.run.pieces[-1])

    @property
    def flows_lost(self) -> Mapping[str, float]:
        return self._flows(self.successor.pieces[0]) if self.successor else {}

    @property
    def added_operating_cost(self) -> float:
        """What each unit of time adds to the operating cost."""
        saved = self._cost_rate(self.successor.pieces[0]) if self.successor else 0.0
        return self._cost_rate(self.run.pieces[-1]) - saved

    def _flows(self, piece: Run) -> Mapping[str, float]:
        scheme = self.stage.schemes[piece.scheme]
        return {
            name: (scheme.produces.get(name, 0.0) - scheme.consumes.get(name, 0.0)) * piece.level
            for name in [*scheme.produces, *scheme.consumes]
        }

    def _cost_rate(self, piece: Run) -> float:
        return self.stage.schemes[piece.scheme].cost * piece.level


class _RunEndFinder:
    def __init__(self, plant: Plant, replayed: Replay, limits: Sequence[BindingLimit], settled_until: float) -> None:
        self.settled_until = settled_until
        self.plant = plant
        self.replayed = replayed
        self.slack = SAME_TIME * plant.horizon
        self._margins: dict[tuple[str, int], StockMargin] = {}
        self._limits = defaultdict[str, list[BindingLimit]](list)
        """Each tank's binding limits in time order, with the limits of its stores among them."""
        for limit in limits:
            tanks = plant.stores[limit.name].tanks if limit.is_of_store else [limit.name]
            for tank in tanks:
                self._limits[tank].append(limit)

    def ends_on(self, stage: Stage, fixed: Sequence[SequenceItem]) -> Iterator[RunEnd]:
        line = self.replayed.timelines[stage.name]
        fixed_lengths = [item.length for item in fixed if item.scheme in stage.schemes]
        idle_starts = [pause.start for pause in line.pauses if pause.kind == "idle"]
        settled = sum(run.end <= self.settled_until + self.slack for run in line.runs) if self.settled_until else 0
        floor = FloorReasons(self.plant, self.replayed, stage, self.slack)
        for index, run in enumerate(line.runs):
            following = line.runs[index + 1] if index + 1 < len(line.runs) else None
            next_start = following.start if following else inf
            then_idles = any(run.end - self.slack <= start < next_start for start in idle_starts)
            if run.end < self.settled_until - self.slack:
                end = RunEnd(run, reason="the past, which is given")
            elif 0 <= index - settled < len(fixed_lengths) and fixed_lengths[index - settled]:
                end = RunEnd(run, reason="its length is fixed by hand")
            elif following or then_idles:
                only_waits = following and not stage.idle  # for a step
                extension = _Extension(stage, run, successor=None if then_idles and not only_waits else following)
                end = self._end_of(extension, floor, following)
            else:
                end = RunEnd(run, reason="the horizon")
            if run.start >= self.settled_until - self.slack:
                end = replace(end, start=floor.for_start(run, line.runs[index - 1].end if index else 0.0))
            yield end

    def _end_of(self, extension: _Extension, floor: FloorReasons, following: WholeRun | None) -> RunEnd:
        stage, run, successor = extension
        scheme = stage.schemes[run.scheme]
        if run.length + max(floor.unit_of(run) - 2 * self.slack, 0.0) >= (scheme.max_run or inf) - self.slack:
            return RunEnd(run, reason="its max_run")
        if reason := floor.against_going_on(run, following):
            return RunEnd.by_rule(run, reason)
        if limit := self._first_limit_broken_by(extension):
            return RunEnd(run, limit)
        if reason := floor.against_stopping(run, following):
            return RunEnd.by_rule(run, reason)
        if successor and successor.length <= (stage.schemes[successor.scheme].min_run or 0.0) + self.slack:
            return RunEnd(run, reason=f"the min_run of {successor.scheme}, which follows")
        if unit := floor.unit_of(run):
            rule = floor.rule_of_unit(run)
            if event := self._limit_passed_by(extension, unit):
                return RunEnd.by_rule(run, FloorReason(f"one more {rule.kind} would {event}", rule))
            ending = "a whole batch" if rule.kind == "batch" else "a step"
            return RunEnd.by_rule(run, FloorReason(f"{ending}: {self._cost_raised_by(extension)}", rule))
        if run.length <= (scheme.min_run or SHORTEST_RUN * self.plant.horizon) + self.slack:
            return RunEnd(run, reason="no limit: it is as short as it may be")
        return RunEnd(run, reason=f"no limit: {self._cost_raised_by(extension)}")

    def _limit_passed_by(self, extension: _Extension, length: float) -> str | None:
        """Say which tank would pass a limit, once the run had gone on for so much longer."""
        gained, lost = extension.flows_gained, extension.flows_lost
        since = (extension.successor.start if extension.successor else extension.run.end) + length
        for name in self.plant.tanks_among([*gained, *lost]):
            tank, history = self.plant.tanks[name], self.replayed.tanks[name]
            change = (gained.get(name, 0.0) - lost.get(name, 0.0)) * length * (1 - SAME_TIME)
            later = [history.stock_at(since), *history.stock[bisect_left(history.times, since) :]]
            if change > 0 and max(later) + change > tank.max:
                return f"overfill {name}"
            if change < 0 and (min(later) + change < tank.floor or later[-1] + change < tank.least_final):
                return f"leave too little {name}"
        return None

    def _first_limit_broken_by(self, extension: _Extension) -> BindingLimit | None:
        gained, lost = extension.flows_gained, extension.flows_lost
        restart = extension.successor.start if extension.successor else inf
        later_limits = (self._limits_from(tank, extension.run.end - self.slack) for tank in {**gained, **lost})
        for limit in merge(*later_limits):
            rise = self._filling_rate(limit, gained)
            if limit.time >= restart - self.slack:
                rise -= self._filling_rate(limit, lost)
            is_upper = limit.side in ("max", "store")
            if not rise or (rise > 0) != is_upper:
                continue
            # A tank that merely rests at a limit until the next run begins can wait longer for that run.
            can_wait = not limit.is_of_store and abs(limit.time - restart) <= self.slack and self._rests_at(limit)
            if not can_wait:
                return limit
        return None

    def _limits_from(self, tank: str, time: float) -> list[BindingLimit]:
        limits = self._limits[tank]
        return limits[bisect_left(limits, time, key=lambda limit: limit.time) :]

    def _rests_at(self, limit: BindingLimit) -> bool:
        history = self.replayed.tanks[limit.name]
        return isclose(history.stock_at(limit.time - 2 * self.slack), history.stock_at(limit.time), rel_tol=1e-12)

    def _filling_rate(self, limit: BindingLimit, flows: Mapping[str, float]) -> float:
        """Return how fast these flows fill the limit's tank or store. A backlog takes no room in a store."""
        if not limit.is_of_store:
            return flows.get(limit.name, 0.0)
        store = self.plant.stores[limit.name]
        return sum(
            store.space_of(tank) * flow
            for tank, flow in flows.items()
            if tank in store.tanks and self.replayed.tanks[tank].stock_at(limit.time, before_jump=True) >= 0
        )

    def _cost_raised_by(self, extension: _Extension) -> str:
        """Name the greatest of the costs that would rise, unless the whole cost would fall."""
        _, run, successor = extension
        costs = {f"{successor.scheme if successor else 'standing idle'} costs less": extension.added_operating_cost}
        stock_changes = [(run.end, tank, flow) for tank, flow in extension.flows_gained.items()]
        if successor:
            stock_changes += [(successor.start, tank, -flow) for tank, flow in extension.flows_lost.items()]
        for time, tank, change in stock_changes:
            if change and tank in self.replayed.tank_costs:
                reason = f"more {tank} costs more to hold" if change > 0 else f"less {tank} costs more to lack"
                margin = self._margin(tank, RAISED if change > 0 else LOWERED)
                costs[reason] = costs.get(reason, 0.0) + abs(change) * margin.cost_from(time)
        dearest = max(costs, key=costs.__getitem__)
        is_held_back = costs[dearest] > 0 and sum(costs.values()) > -BALANCED * costs[dearest]
        return dearest if is_held_back else "it could go on"

    def _margin(self, tank: str, direction: int) -> StockMargin:
        if (tank, direction) not in self._margins:
            margin = StockMargin(self.plant, self.plant.tanks[tank], self.replayed.tanks[tank], direction)
            self._margins[tank, direction] = margin
        return self._margins[tank, direction]
