"""The constraints on units and utilities."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

import pulp

from psmp.studies.network.solver.model.variables import Linear, Variables
from psmp.studies.network.solver.plant import EPSILON, Mode
from psmp.studies.network.solver.timeline import Slot


def allocation(v: Variables) -> Iterator[Linear]:
    """One batch at a time (Shah, Pantelides and Sargent, 1993). On a grid the cleaning counts as part of it."""
    busy = defaultdict(list)
    for slot in v.slots:
        clean = _reached(v, _emptied(v, slot) + slot.mode.cleaning) if v.timeline.is_grid else slot.last
        for at in range(slot.first, min(max(clean, slot.last), v.end)):
            busy[slot.mode.units, at].append(slot)
    for (units, _), slots in busy.items():
        yield v.count(slots) <= len(units)


def capacity(v: Variables) -> Iterator[Linear]:
    """Seid's appendix, Eq. 2."""
    for slot in v.slots:
        least, most = v.timeline.sizes(slot)
        if least < most:
            yield v.size[slot] - most * v.runs[slot] <= 0
            if least:
                yield v.size[slot] - least * v.runs[slot] >= 0


def batch_counts(v: Variables) -> Iterator[Linear]:
    """Whole numbers of batches to branch on, which settle far more than one start does (Velez and Maravelias)."""
    for at, slots in enumerate(v.of_mode.values()):
        if len(slots) > 1:
            yield v.count(slots) - v.whole("batches", (at,), len(slots) * len(slots[0].mode.units)) == 0


def pins(v: Variables) -> Iterator[Linear]:
    for pin, missed in zip(v.network.pinned, v.missed, strict=True):
        there = v.starting.get((pin.unit, v.timeline.anchors.get(pin.start, -1)), ())
        slots = [slot for slot in there if slot.mode.task == pin.task]
        yield v.count(slots) + missed == 1
        if pin.size is not None and slots:
            yield pulp.lpSum([v.size[slot] - pin.size * v.runs[slot] for slot in slots]) == 0


def blocking(v: Variables) -> Iterator[Linear]:
    """A unit in which something waits starts nothing."""
    for (mode, name, at), held in v.held.items():
        others = (v.running if mode.stages[name] < 0 else v.starting).get((mode.unit, at), ())
        yield _only_without(v, mode, name, held, v.count(others))


def grid_changeovers(v: Variables) -> Iterator[Linear]:
    for slot in v.slots:
        if slot.mode.changeovers:
            for barred in _too_soon(v, slot.mode, slot.last, _emptied(v, slot)):
                yield v.runs[slot] + v.count(barred) <= 1
    for (mode, name, at), held in v.held.items():
        for barred in _too_soon(v, mode, at + 1, v.time[at + 1]):
            yield _only_without(v, mode, name, held, v.count(barred))


def closing(v: Variables) -> Iterator[Linear]:
    """Nothing is in a unit once the plant has closed."""
    if not v.open:
        return
    for at in range(1, v.end):
        yield v.open[at] - v.open[at - 1] <= 0
    for (_, at), slots in v.running.items():
        yield v.count(slots) - len(slots[0].mode.units) * v.open[at] <= 0
    for (mode, name, at), held in v.held.items():
        yield _only_without(v, mode, name, held, 1 - v.open[at])


def utility_limits(v: Variables) -> Iterator[Linear]:
    for name, utility in v.network.utilities.items():
        if utility.max is not None:
            loads = defaultdict(list)
            for slot in (slot for slot in v.slots if any(slot.mode.use(name))):
                load = _load(v, slot, name)
                for at in range(slot.first, slot.last):
                    loads[at].append(load)
            yield from (pulp.lpSum(terms) <= utility.max for terms in loads.values())


def _load(v: Variables, slot: Slot, utility: str) -> Linear:
    """Use over time. If the time grows with the batch that is a curve, and this is a line that is nowhere below it."""
    mode, (least, most) = slot.mode, v.timeline.sizes(slot)
    per_batch, per_amount = mode.use(utility)
    rise = per_amount * mode.time - per_batch * mode.pace
    slope = rise / (mode.lasts(most) * mode.lasts(most if rise > 0 else least))  # a tangent, or else a chord
    at_most = (per_batch + per_amount * most) / mode.lasts(most)
    return (at_most - slope * most) * v.runs[slot] + slope * v.size[slot]


def _only_without(v: Variables, mode: Mode, material: str, held: Linear, obstacle: Linear) -> Linear:
    whole_batch = mode.recipe.outputs[material] * mode.most
    return held + whole_batch * obstacle <= whole_batch


def _reached(v: Variables, time: float) -> int:
    return bisect_left(v.time, time - EPSILON - 1e-14 * time)


def _emptied(v: Variables, slot: Slot) -> float:
    """At the latest, on a grid, unless something is held."""
    times = v.timeline.latest
    end = times[slot.first] + slot.mode.lasts(v.timeline.sizes(slot)[1])
    return times[slot.last] if v.plant.holds(slot.mode) else end


def _too_soon(v: Variables, mode: Mode, point: int, emptied: float) -> Iterator[list[Slot]]:
    """For each point from this one on, the starts there that leave too little time to clean."""
    for at in range(point, _reached(v, emptied + mode.cleaning + max(mode.changeovers.values(), default=0.0))):
        starts = v.starting.get((mode.unit, at), ())
        if barred := [slot for slot in starts if at < _reached(v, emptied + mode.gap_before(slot.mode))]:
            yield barred
