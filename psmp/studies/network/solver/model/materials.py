"""The constraints on materials. A store's own limits are the bounds of its stock."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

import pulp

from psmp.studies.network.solver.model.variables import Linear, Variables
from psmp.studies.network.solver.plant import EPSILON
from psmp.studies.network.solver.timeline import Slot


def balance(v: Variables) -> Iterator[Linear]:
    """Seid's appendix, Eq. 3, with orders and with what waits in units."""
    for name, stocks in v.stock.items():
        points, flows = list(stocks), defaultdict(list)
        for at, flow in _flows(v, name):
            flows[points[bisect_left(points, at)]].append(flow)
        before = v.network.materials[name].initial
        for at, stock in stocks.items():
            yield pulp.lpSum([before, *flows[at]]) - stock == 0
            before = stock


def _flows(v: Variables, name: str) -> Iterator[tuple[int, Linear]]:
    for at, slots in v.giving[name].items():
        yield at, v.made(name, slots)
    for at, slots in v.taking[name].items():
        yield from ((at, -slot.mode.recipe.inputs[name] * v.size[slot]) for slot in slots)
    for order, short in zip(v.network.orders, v.short, strict=True):
        if order.material == name and order.due is not None:
            yield v.timeline.anchors.get(order.due, v.end), short - order.amount
    for (_, material, at), held in v.held.items() if name in v.plant.waiting else ():
        if material == name:
            yield from ((at, -held), (at + 1, held))


def demands(v: Variables) -> Iterator[Linear]:
    """Orders without a time are in stock at the end."""
    wanted = defaultdict(list)
    for order, short in zip(v.network.orders, v.short, strict=True):
        if order.due is None:
            wanted[order.material].append(order.amount - short)
    for name, amounts in wanted.items():
        yield v.stock[name][v.end] - pulp.lpSum(amounts) >= 0


def waiting(v: Variables) -> Iterator[Linear]:
    """Only what a unit has made can wait in it."""
    for (mode, name, at), held in v.held.items():
        made = v.made(name, (slot for slot in v.giving[name].get(at, ()) if slot.mode is mode))
        yield held - made - v.held.get((mode, name, at - 1), 0) <= 0


def room_on_arrival(v: Variables) -> Iterator[Linear]:
    """What is ready before its point is in the store before anything is drawn there.

    The balance alone nets the two, which is how published continuous-time models come to overfill a store.
    """
    for name, at, room, before, slots in arrivals(v):
        if (name, at) in v.roomy:
            most = {slot.mode.unit: 0.0 for slot in slots}
            for mode in (slot.mode for slot in slots):
                most[mode.unit] = max(most[mode.unit], mode.recipe.outputs[name] * mode.most)
            yield before + v.made(name, slots) + sum(most.values()) * (v.roomy[name, at] - 1) <= room
        elif v.timeline.is_grid and (unpunctual := [slot for slot in slots if _may_be_early(v, slot, name, at)]):
            if room:
                yield before + v.made(name, slots) <= room
            for slot in () if room else unpunctual:
                span = v.time[at] - v.time[slot.first]
                yield span * v.runs[slot] - v.duration(slot, slot.mode.stages[name]) <= 0


def arrivals(v: Variables) -> Iterator[tuple[str, int, float, Linear, list[Slot]]]:
    """For each material that cannot wait for room: a point, the room, the stock before it, and what arrives."""
    for name, material in v.network.materials.items():
        before = material.initial
        for at, stock in v.stock[name].items() if name in v.plant.prompt else ():
            if at in v.giving[name]:
                yield name, at, material.room or 0.0, before, v.giving[name][at]
            before = stock


def _may_be_early(v: Variables, slot: Slot, name: str, at: int) -> bool:
    soonest = (*slot.mode.early, slot.mode.lasts(v.timeline.sizes(slot)[0]))[slot.mode.stages[name]]
    return bool(v.time[slot.first] + soonest < v.time[at] - EPSILON - 1e-14 * v.time[at])
