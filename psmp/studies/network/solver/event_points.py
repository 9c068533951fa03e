"""Event points for the continuous-time model: a fresh set, or a plan's own with a few more in a window."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

from psmp.studies.network.answer import Schedule
from psmp.studies.network.solver.plan import Plan, placed
from psmp.studies.network.solver.plant import EPSILON, Plant
from psmp.studies.network.solver.timeline import Slot, Timeline, grid

LONGEST_SPAN = 4
"""In event points, for a new batch."""


class _Point(NamedTuple):
    time: float
    old: int | None = None
    """Its place in the plan."""
    is_anchor: bool = False


@dataclass(frozen=True)
class Layout:
    timeline: Timeline
    plan: Plan
    """On this timeline's points."""
    free: range
    """The window's points."""

    def is_free(self, slot: Slot) -> bool:
        return slot.first in self.free or slot.last in self.free

    def slots(self, plant: Plant) -> list[Slot]:
        spans = dict.fromkeys(plant.modes, LONGEST_SPAN)
        ends = []
        for slot in filter(self.is_free, self.plan.taken):
            spans[slot.mode] = max(spans[slot.mode], slot.last - slot.first)
            firsts, lasts = (self.free if at in self.free else [at] for at in (slot.first, slot.last))
            if firsts is not lasts:  # it reaches out of the window
                ends += [(slot.mode, first, last) for first in firsts for last in lasts]
        for mode, span in spans.items():
            ends += [(mode, at, last) for at in self.free for last in range(at + 1, min(at + span + 1, self.free.stop))]
        return list(dict.fromkeys([*self.plan.taken, *(slot for end in ends for slot in self.timeline.slots(*end))]))


def blank(plant: Plant, horizon: float) -> Timeline:
    return grid(sorted({*plant.landmarks(horizon), horizon}), plant.landmarks(horizon))


def plan_of(plant: Plant, schedule: Schedule, horizon: float) -> Plan:
    """With a point for everything that happens in an answer."""
    times = {batch.start for batch in schedule.batches} | {w.until for b in schedule.batches for w in b.waits}
    for batch in schedule.batches:
        if mode := plant.mode(batch.unit, batch.task):
            times |= {batch.start + after for after in (*mode.early, mode.lasts(batch.size))}
    points = list(blank(plant, horizon).latest)
    for time in sorted(times):
        if 0 < time < horizon and min(abs(time - point) for point in points) > 1e-6:
            points.append(time)
    return placed(plant, schedule, grid(sorted(points), plant.landmarks(horizon)))


def layout(plant: Plant, plan: Plan, horizon: float, window: tuple[float, float], more: int) -> Layout:
    """The points that a plan uses, and `more` in the window."""
    points = _used(plant, plan, horizon)
    inside = [at for at, point in enumerate(points) if window[0] - EPSILON <= point.time <= window[1] + EPSILON]
    edges = sorted({window[0], *(points[at].time for at in inside), min(window[1], horizon)})
    counts = dict.fromkeys(pairwise(edges), 0)
    for _ in range(more if counts and window[1] > 0 else 0):
        counts[max(counts, key=lambda gap: (gap[1] - gap[0]) / (counts[gap] + 1))] += 1
    for (start, end), count in counts.items():
        for time in (start + (end - start) * number / (count + 1) for number in range(1, count + 1)):
            later = next((at for at, point in enumerate(points) if point.time > time), len(points) - 1)
            points.insert(max(later, 1), _Point(time))
    inside = [at for at, point in enumerate(points) if window[0] - EPSILON <= point.time <= window[1] + EPSILON]
    free = range(inside[0], inside[-1] + 1) if inside else range(0)
    timeline = _timeline(plant, points, horizon, window, free)
    return Layout(timeline, _moved(plan, points, timeline), free)


def points_wanted(plant: Plant, length: float) -> int:
    """For batches of a middling length to follow each other."""
    lengths = sorted(mode.lasts(mode.most) for mode in plant.modes)
    return ceil(length / lengths[len(lengths) // 2]) + 1


def _used(plant: Plant, plan: Plan, horizon: float) -> list[_Point]:
    anchors = {at: time for time, at in plan.anchors.items() if time <= horizon}
    used = {*anchors, *(at for slot in plan.taken for at in slot.points)}
    used |= {at + step for _, at in plan.holding for step in (0, 1)}
    beyond = min((at for time, at in plan.anchors.items() if time > horizon), default=len(plan.times))
    used = {at for at in used if at < beyond or plan.times[at] <= horizon}
    points = [_Point(min(anchors.get(at, plan.times[at]), horizon), at, at in anchors) for at in sorted(used)]
    if not points[-1].is_anchor and points[-1].time >= horizon - EPSILON:
        return points
    return points if len(points) > 1 and points[-1].time >= horizon else [*points, _Point(horizon)]


def _timeline(plant: Plant, points: list[_Point], horizon: float, window: tuple[float, float], free: range) -> Timeline:
    """A point moves by at most the longest batch, which keeps the model tight, and stays between its landmarks."""
    earliest, latest = [], []
    for at, point in enumerate(points):
        start, end = window if at in free else (point.time, point.time)
        earliest.append(point.time if point.is_anchor else start - plant.longest)
        latest.append(point.time if point.is_anchor else min(end + plant.longest, horizon))
    if plant.network.goal == "profit":
        earliest[-1] = latest[-1] = horizon
    anchors = {point.time: at for at, point in enumerate(points) if point.is_anchor}
    return Timeline(list(accumulate(earliest, max)), list(accumulate(latest[::-1], min))[::-1], anchors)


def _moved(plan: Plan, points: list[_Point], timeline: Timeline) -> Plan:
    new = {point.old: at for at, point in enumerate(points)}
    taken = {
        Slot(slot.mode, new[slot.first], tuple(new[at] for at in slot.arrivals)): count
        for slot, count in plan.taken.items()
        if slot.last in new
    }
    full = frozenset((name, new[at]) for name, at in plan.full if at in new)
    holding = frozenset(
        (mode, point) for mode, at in plan.holding if at + 1 in new for point in range(new[at], new[at + 1])
    )
    times = [point.time for point in points]
    return replace(plan, times=times, anchors=timeline.anchors, taken=taken, full=full, holding=holding)
