"""The variables of both models, and the sums of them that the constraints are written in."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pulp

from psmp.studies.network.solver.plant import Mode, Plant
from psmp.studies.network.solver.timeline import Slot, Timeline

Linear = Any
"""A number, or PuLP's variable or expression."""


class Variables:
    def __init__(self, problem: Any, plant: Plant, timeline: Timeline, slots: Iterable[Slot]) -> None:
        self.problem, self.plant, self.network, self.timeline = problem, plant, plant.network, timeline
        self.end = len(timeline) - 1
        self.down = {pool[0]: timeline.down(plant, pool[0]) for pool in plant.pools}
        self.slots = [slot for slot in slots if self.down[slot.mode.unit].isdisjoint(range(slot.first, slot.last))]
        self._index()

        self.time = [
            early if early == late else self.new("time", (at,), early, late)
            for at, (early, late) in enumerate(zip(timeline.earliest, timeline.latest, strict=True))
        ]
        self.runs = {slot: self.whole("runs", self._label(slot), len(slot.mode.units)) for slot in self.slots}
        self.size = {slot: self._size(slot) for slot in self.slots}
        self.held = {key: self.new("held", self._held_label(*key)) for key in self._places_to_hold()}
        """What waits in a unit after a point, by mode, material and point."""
        self.stock = {name: self._stocks(name) for name, m in self.network.materials.items() if not m.feed}
        """After each point at which it can change."""
        self.short = [self.new("short", (at,), high=order.amount) for at, order in enumerate(self.network.orders)]
        self.missed = [self.new("missed", (at,), high=1) for at in range(len(self.network.pinned))]
        is_closing = timeline.is_grid and self.network.goal == "makespan"
        self.open = [self.whole("open", (at,)) for at in range(self.end * is_closing)]
        """Whether the plant still works after a point."""
        self.roomy = {key: self.whole("roomy", (self._material[key[0]], key[1])) for key in self._stores_in_doubt()}
        """Whether a store can take what arrives at an event point before that point."""
        self.holding = {key: self.whole("holding", (self._mode[key[0]], key[1])) for key in self._holds_in_doubt()}
        """Whether anything waits after an event point, which puts off the cleaning."""

    def new(self, name: str, index: tuple[int, ...], low: float = 0.0, high: float | None = None) -> Linear:
        return self.problem.add_variable("_".join(map(str, (name, *index))), low, high)

    def whole(self, name: str, index: tuple[int, ...], high: int = 1) -> Linear:
        return self.problem.add_variable("_".join(map(str, (name, *index))), 0, high, pulp.LpInteger)

    def count(self, slots: Iterable[Slot]) -> Linear:
        return pulp.lpSum([self.runs[slot] for slot in slots])

    def duration(self, slot: Slot, stage: int = -1) -> Linear:
        """From the start until an early output is ready, or until the end; 0 if the slot is not taken."""
        mode = slot.mode
        if stage >= 0 or not mode.pace:
            return (*mode.early, mode.time)[stage] * self.runs[slot]
        return mode.time * self.runs[slot] + mode.pace * self.size[slot]

    def made(self, material: str, slots: Iterable[Slot]) -> Linear:
        return pulp.lpSum([slot.mode.recipe.outputs[material] * self.size[slot] for slot in slots])

    def _index(self) -> None:
        self._mode = {mode: at for at, mode in enumerate(self.plant.modes)}
        self._material = {name: at for at, name in enumerate(self.network.materials)}
        self.of_mode: dict[Mode, list[Slot]] = {mode: [] for mode in self.plant.modes}
        self.starting: dict[tuple[str, int], list[Slot]] = defaultdict(list)
        self.running: dict[tuple[str, int], list[Slot]] = defaultdict(list)
        """By unit, and the point after which they are in it."""
        self.taking: dict[str, dict[int, list[Slot]]] = {name: {} for name in self.network.materials}
        self.giving: dict[str, dict[int, list[Slot]]] = {name: {} for name in self.network.materials}
        for slot in self.slots:
            self.of_mode[slot.mode].append(slot)
            self.starting[slot.mode.unit, slot.first].append(slot)
            for at in range(slot.first, slot.last):
                self.running[slot.mode.unit, at].append(slot)
            for name in slot.mode.recipe.inputs:
                self.taking[name].setdefault(slot.first, []).append(slot)
            for name, stage in slot.mode.stages.items():
                self.giving[name].setdefault(slot.arrivals[stage], []).append(slot)

    def _label(self, slot: Slot) -> tuple[int, ...]:
        return self._mode[slot.mode], *slot.points

    def _held_label(self, mode: Mode, material: str, point: int) -> tuple[int, ...]:
        return self._mode[mode], self._material[material], point

    def _size(self, slot: Slot) -> Linear:
        least, most = self.timeline.sizes(slot)
        if least == most:
            return most * self.runs[slot]
        return self.new("size", self._label(slot), high=most * len(slot.mode.units))

    def _places_to_hold(self) -> Iterable[tuple[Mode, str, int]]:
        for mode, slots in self.of_mode.items():
            for name, stage in mode.stages.items():
                if name in self.plant.waiting and slots:
                    points = range(min(slot.arrivals[stage] for slot in slots), self.end)
                    yield from ((mode, name, at) for at in points if at not in self.down[mode.unit])

    def _stocks(self, name: str) -> dict[int, Linear]:
        dues = {self.timeline.anchors.get(o.due, self.end) for o in self.network.orders if o.material == name and o.due}
        dues |= {0 for order in self.network.orders if order.material == name and order.due == 0}
        taken, points = {*self.taking[name], *dues}, {self.end}
        if name in self.plant.waiting:
            points = set(range(self.end + 1))
        elif taken and self.giving[name]:  # otherwise it only rises or only falls, and the end tells all
            points |= {*taken, *self.giving[name]}
        room = self.network.materials[name].room
        return {at: self.new("stock", (self._material[name], at), high=room) for at in sorted(points)}

    def _stores_in_doubt(self) -> Iterable[tuple[str, int]]:
        for name, material in self.network.materials.items():
            if name in self.plant.prompt and material.room and not self.timeline.is_grid:
                yield from ((name, at) for at in self.giving[name] if at in self.stock[name])

    def _holds_in_doubt(self) -> Iterable[tuple[Mode, int]]:
        keys = ((mode, at) for mode, _, at in self.held if mode.cleaning or mode.changeovers)
        return () if self.timeline.is_grid else dict.fromkeys(keys)
