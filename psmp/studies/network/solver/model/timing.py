"""The constraints that give event points their times. A grid needs none of them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import pulp

from psmp.studies.network.solver.model.materials import arrivals
from psmp.studies.network.solver.model.variables import Linear, Variables
from psmp.studies.network.solver.plant import Mode


def sequence(v: Variables) -> Iterator[Linear]:
    for at in range(v.end):
        yield _between(v, at, at + 1) >= 0


def durations(v: Variables) -> Iterator[Linear]:
    """Seid's appendix, Eq. 5, for all of a unit's batches between two points at once."""
    for unit, first, last in dict.fromkeys((slot.mode.unit, slot.first, slot.last) for slot in v.slots):
        inside = (slot for at in range(first, last) for slot in v.starting.get((unit, at), ()) if slot.last <= last)
        yield _between(v, first, last) - pulp.lpSum([v.duration(slot) for slot in inside]) >= 0
    for slot in v.slots:
        for stage, at in enumerate(slot.arrivals[:-1]):
            yield _between(v, slot.first, at) - v.duration(slot, stage) >= 0


def workloads(v: Variables) -> Iterator[Linear]:
    """The work that a unit has in hand runs down with time (Sundaramoorthy and Karimi, 2005). It tightens the model."""
    for number, (unit, *_) in enumerate(v.plant.pools):
        points = sorted({at for slot in v.slots if slot.mode.unit == unit for at in (slot.first, slot.last)})
        in_hand: Linear = 0.0
        for at, later in pairwise(points):
            begun = pulp.lpSum([v.duration(slot) for slot in v.starting.get((unit, at), ())])
            going_on = [slot for slot in v.running.get((unit, later), ()) if slot.first < later]
            left = v.new("in_hand", (number, later)) if going_on else 0.0
            yield _between(v, at, later) + left - in_hand - begun >= 0
            if going_on:
                yield left - pulp.lpSum([v.duration(slot) for slot in going_on]) <= 0
            in_hand = left


def punctuality(v: Variables) -> Iterator[Linear]:
    """An output that needs room is ready at its point, or, if the store is roomy, after the point before."""
    for name, at, _, _, slots in arrivals(v):
        alike = defaultdict(list)
        for slot in slots:
            alike[slot.mode.unit, slot.first].append(slot)
        for (_, first), group in alike.items():
            took = pulp.lpSum([v.duration(slot, slot.mode.stages[name]) for slot in group])
            idle = 1 - v.count(group)
            yield _between(v, first, at) - took - _reach(v, first, at) * (idle + v.roomy.get((name, at), 0)) <= 0
            if (name, at) in v.roomy and at - 1 > first:
                yield _between(v, first, at - 1) - took - _reach(v, first, at - 1) * idle <= 0


def cleaning(v: Variables) -> Iterator[Linear]:
    for slot in v.slots:
        mode, taken = slot.mode, v.runs[slot]
        if v.plant.holds(mode):
            yield from _clean_after(v, mode, slot.last, slot.last, 0.0, taken)
        else:
            yield from _clean_after(v, mode, slot.first, slot.last, v.duration(slot), taken)
    for (mode, name, at), held in v.held.items():
        if (mode, at) in v.holding:
            yield held - mode.recipe.outputs[name] * mode.most * v.holding[mode, at] <= 0
    for (mode, at), holding in v.holding.items():
        yield from _clean_after(v, mode, at + 1, at + 1, 0.0, holding)


def _clean_after(v: Variables, mode: Mode, since: int, free: int, lasts: Linear, happens: Linear) -> Iterator[Linear]:
    """If it happens that the unit is emptied so long after one point, starts from another on leave time to clean."""
    longest = mode.cleaning + max(mode.changeovers.values(), default=0.0)
    for at in range(free, v.end) if longest else ():
        if v.timeline.earliest[at] >= v.timeline.latest[free] + longest:
            break
        if starts := v.starting.get((mode.unit, at)):
            gap = pulp.lpSum([mode.gap_before(slot.mode) * v.runs[slot] for slot in starts])
            yield _between(v, since, at) - lasts - gap + longest * (1 - happens) >= 0


def _between(v: Variables, first: int, last: int) -> Linear:
    return pulp.lpSum([v.time[last]]) - v.time[first]


def _reach(v: Variables, first: int, last: int) -> float:
    return max(v.timeline.latest[last] - v.timeline.earliest[first], 0.0)
