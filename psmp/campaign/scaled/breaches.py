"""Where a timing breaks the rules that the sequence LP does not know: steps, batches, pins and resources.

Each breach comes with its *ways out*. Every valid timing of the same phases keeps the lags of one of them, and the
timing in hand keeps none. So a search can branch on them and miss nothing.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import permutations
from math import floor
from typing import Literal, NamedTuple

from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.lags import Edge, Lag, Switch
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledPin, ScaledStage
from psmp.campaign.scaled.timing import PlantTiming, pieces_of
from psmp.campaign.scaled.work import SLACK, TimedRun, TimedWork, Use

WayOut = tuple[Lag, ...]


class Breach(NamedTuple):
    rule: Literal["step", "batch", "pinned", "resource"]
    time: float
    """The timing keeps this rule until then."""
    stage: int
    ways_out: Sequence[WayOut]
    resource: int | None = None
    has_every_way: bool = True
    """It has not where a level changes between two steps, which no lag can mend."""


def breaches(scaled: ScaledPlant, timing: PlantTiming) -> list[Breach]:
    """Return the breaches, the earliest first. What the end of the timing cuts off breaks no rule.

    Levels are looked at only once all times are right, since they follow from those.
    """
    if not scaled.has_shop_floor_rules:
        return []
    timed = TimedWork(scaled, timing)
    found: list[Breach] = []
    for number in timing:
        for of_stage in (_between_steps, _wrong_waits, _broken_batches, _uncovered_pins):
            found += of_stage(timed, number)
    for resource in range(len(scaled.resources)):
        found += _uses_while_off(timed, resource)
        found += _overloads(timed, resource)
    found = found or [breach for number in timing for breach in _levels_between_steps(timed, number)]
    found = [breach._replace(ways_out=[way for way in breach.ways_out if _is_open(way)]) for breach in found]
    return sorted(found, key=lambda breach: breach.time)


def _is_open(way: WayOut) -> bool:
    """Time 0 cannot be put off."""
    return not any(lag.earlier == lag.later and lag.least > SLACK for lag in way)


def step_at(stage: ScaledStage, reading: float) -> float | None:
    """Return the point of the stage's grid that a reading stands for, if there is one."""
    at = bisect_left(stage.grid, reading - SLACK)
    return stage.grid[at] if at < len(stage.grid) and stage.grid[at] <= reading + SLACK else None


def batches_in(stage: ScaledStage, run: TimedRun) -> tuple[float, float] | None:
    """Return the time of one batch, and how much of the run lies before time 0. None if it may have any length."""
    batch = stage.batch_times.get(run.scheme)
    begun = stage.batches_begun if run.goes_on else 0.0
    return None if batch is None or begun is None else (batch, begun)


def _steps_around(stage: ScaledStage, edge: Edge, reading: float) -> list[WayOut]:
    """The edge goes to the grid point before the reading or to the one after it, or further."""
    before = bisect_left(stage.grid, reading - SLACK) - 1
    after = bisect_right(stage.grid, reading + SLACK)
    ways: list[WayOut] = [(edge.at_most(stage.grid[before]),)] if before >= 0 else []
    return [*ways, (edge.at_least(stage.grid[after]),)] if after < len(stage.grid) else ways


def _between_steps(timed: TimedWork, number: int) -> Iterator[Breach]:
    stage = timed.scaled.stages[number]
    for phase, reading in enumerate(timed.readings[number]) if stage.step else ():
        if step_at(stage, reading) is None and not timed.is_at_end(number, reading):
            ways = _steps_around(stage, Edge(Switch(number, phase)), reading)
            yield Breach("step", stage.time_at(reading), number, ways)


def _wrong_waits(timed: TimedWork, number: int) -> Iterator[Breach]:
    """A stage that may not idle starts each run at the first step that it can."""
    stage = timed.scaled.stages[number]
    for run in timed.runs[number] if stage.step and not stage.idle else ():
        rest = Edge(Switch(number, run.work.start.switch.phase - 1))
        if not timed.follows_rest(run) or timed.is_at_end(number, run.start):
            continue
        free_from, start = step_at(stage, timed.reading(rest)), step_at(stage, run.start)
        if free_from is None or start is None:
            continue  # it is between two steps, which is a breach of its own
        due = stage.start_after(free_from, run.changeover_time)
        if due is None:
            yield Breach("step", stage.time_at(free_from), number, _steps_around(stage, rest, free_from))
        elif start > due:
            step_before = stage.grid[bisect_left(stage.grid, start) - 1]
            too_late = stage.grid[bisect_right(stage.grid, step_before - run.changeover_time + 2 * SLACK)]
            ways = [(run.work.start.at_most(step_before),), (rest.at_least(too_late),)]
            yield Breach("step", stage.time_at(due), number, ways)


def _broken_batches(timed: TimedWork, number: int) -> Iterator[Breach]:
    stage = timed.scaled.stages[number]
    for run in timed.runs[number] if stage.batch_times else ():
        if (batches := batches_in(stage, run)) and (ways := _ways_to_whole(timed, run, *batches)):
            yield Breach("batch", stage.time_at(run.end), number, ways)


def broken_steps(scaled: ScaledPlant, timing: PlantTiming) -> Iterator[Breach]:
    """Yield the runs on even grids that do not last whole steps. `breaches` has them by their starts and ends.

    A proof branches on these first. Otherwise such a run would slide along the grid, one step in each branch.
    """
    timed = TimedWork(scaled, {number: each for number, each in timing.items() if scaled.stages[number].has_even_grid})
    for number, runs in timed.runs.items():
        stage = scaled.stages[number]
        for run in runs:
            if ways := _ways_to_whole(timed, run, stage.step, begun=0.0):
                yield Breach("step", stage.time_at(run.end), number, ways)


def _ways_to_whole(timed: TimedWork, run: TimedRun, unit: float, begun: float) -> list[WayOut]:
    """Return none if the run lasts whole units, or is cut off."""
    number = run.work.stage
    start, end = run.work
    shorter = unit * floor((begun + run.end - run.start + SLACK) / unit) - begun
    if run.end - run.start - shorter <= SLACK or timed.is_at_end(number, run.end):
        return []
    ways: list[WayOut] = [(start.plus(shorter + unit).before(end),)]
    if shorter > SLACK:
        ways.append((end.before(start.plus(shorter)),))
    if run is timed.runs[number][-1]:
        ways.append((end.at_least(timed.scaled.stages[number].uptime),))
    return ways


def covering(run: TimedRun, pin: ScaledPin) -> WayOut:
    """Return the lags with which a run holds a pin."""
    return run.work.start.at_most(pin.start), run.work.end.at_least(pin.end)


def _uncovered_pins(timed: TimedWork, number: int) -> Iterator[Breach]:
    """One run must hold all of a pin, since there is a pause between two."""
    for pin in timed.scaled.stages[number].pins:
        runs = [run for run in timed.runs[number] if run.scheme == pin.scheme]
        held_until = max([pin.start, *(run.end for run in runs if run.start <= pin.start + SLACK)])
        if held_until < pin.end - SLACK and not timed.is_at_end(number, held_until):
            ways = [covering(run, pin) for run in runs]
            yield Breach("pinned", timed.time_after(number, held_until), number, ways)


def _uses_while_off(timed: TimedWork, resource: int) -> Iterator[Breach]:
    scaled = timed.scaled
    for work, amount in timed.work_using(resource):
        start, end = map(timed.reading, work)
        if not scaled.resources[resource].can_give(amount):
            yield Breach("resource", timed.time_after(work.stage, start), work.stage, [], resource)
            continue
        windows = scaled.off_readings(work.stage, resource)
        at = bisect_right(windows, start + SLACK, key=lambda window: window.most)
        if at < len(windows) and windows[at].least < end - SLACK:
            stop, restart = windows[at]
            ways = [(work.end.at_most(stop),), (work.start.at_least(restart),)]
            yield Breach("resource", timed.time_after(work.stage, max(start, stop)), work.stage, ways, resource)


def _overloads(timed: TimedWork, resource: int) -> Iterator[Breach]:
    """The load rises only where a use starts."""
    can_give = timed.scaled.resources[resource].can_give
    in_use: list[Use] = []
    for use in timed.uses(resource) if timed.scaled.is_contested(resource) else ():
        in_use = [each for each in (*in_use, use) if each.end > use.start + SLACK]
        too_many: list[Use] = []
        for each in sorted(in_use, key=lambda each: -each.amount):
            too_many.append(each)
            if not can_give(sum(each.amount for each in too_many)):
                yield Breach("resource", use.start, use.work.stage, _ways_apart(too_many), resource)
                in_use.remove(use)
                break


def _ways_apart(uses: Sequence[Use]) -> list[WayOut]:
    """Spans that overlap in pairs share a moment. So two must part, or one must leave the time when all are up."""
    ways: list[WayOut] = [(first.work.end.before(second.work.start),) for first, second in permutations(uses, 2)]
    all_up_from, all_up_until = max(use.up.least for use in uses), min(use.up.most for use in uses)
    if all_up_from > INSTANT:
        ways += [(use.work.end.at_most(all_up_from),) for use in uses]
    if all_up_until < 1 - INSTANT:
        ways += [(use.work.start.at_least(all_up_until),) for use in uses]
    return ways


def _levels_between_steps(timed: TimedWork, number: int) -> Iterator[Breach]:
    stage, timing = timed.scaled.stages[number], timed.timing[number]
    if stage.step and timing.levels and timing.moments[-1] >= 1 - INSTANT:
        for piece in pieces_of(stage, timing):
            if step_at(stage, stage.clock(piece.start)) is None and not timed.is_at_end(
                number, stage.clock(piece.start)
            ):
                yield Breach("step", piece.start, number, [], has_every_way=False)
