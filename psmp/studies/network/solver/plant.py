"""A network in the solver's terms: each task on each unit is a mode."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf

from psmp.studies.exact import exact
from psmp.studies.network.problem import Network, Task

EPSILON = 1e-8


@dataclass(frozen=True, eq=False)
class Mode:
    units: tuple[str, ...]
    """Several if they are alike, and are scheduled as one pool."""
    task: str
    recipe: Task
    least: float
    most: float
    exact_time: Fraction
    time: float
    pace: float
    """Time for each amount. It is 0 where the size is fixed, and is then part of `time`."""
    early: tuple[float, ...]
    """The times after the start at which outputs appear before the end."""
    stages: Mapping[str, int]
    """For each output, its place in `early`; -1 for the end."""
    cleaning: float
    changeovers: Mapping[str, float]
    cost: float

    @property
    def unit(self) -> str:
        return self.units[0]

    def lasts(self, size: float) -> float:
        return self.time + self.pace * size

    def gap_before(self, other: "Mode") -> float:
        return self.cleaning + self.changeovers.get(other.task, 0.0)

    def use(self, utility: str) -> tuple[float, float]:
        """Per batch, and per amount."""
        return self.recipe.utilities.per_batch.get(utility, 0.0), self.recipe.utilities.per_amount.get(utility, 0.0)


class Plant:
    def __init__(self, network: Network, pooled: bool = False) -> None:
        self.network = network
        taken = {name for task in network.tasks.values() for name in task.inputs}
        taken |= {order.material for order in network.orders if order.due is not None}
        # A store that only fills needs no watching before the end.
        tight = {name for name, material in network.materials.items() if material.room is not None and name in taken}
        self.waiting = {name for name in tight if network.materials[name].may_wait}
        self.prompt = tight - self.waiting
        """These need room in their store from the moment that they are ready."""
        self.pools = self._pools() if pooled else [(name,) for name in network.equipment]
        self.modes = [_mode(network, pool, task) for pool in self.pools for task in network.equipment[pool[0]].tasks]
        self.longest = max(mode.lasts(mode.most) + mode.cleaning for mode in self.modes)

    def _pools(self) -> list[tuple[str, ...]]:
        """Counting like units, and not naming them, leaves no symmetry to search through."""
        network, pinned = self.network, {pin.unit for pin in self.network.pinned}
        pools: dict[str, list[str]] = {}
        for name, unit in network.equipment.items():
            holds = any(self.waiting.intersection(network.tasks[task].outputs) for task in unit.tasks)
            is_single = holds or bool(unit.changeovers) or name in pinned
            like = (first for first in pools if first not in pinned and network.equipment[first] == unit)
            pools.setdefault(name if is_single else next(like, name), []).append(name)
        return [tuple(pool) for pool in pools.values()]

    def holds(self, mode: Mode) -> bool:
        return not self.waiting.isdisjoint(mode.recipe.outputs)

    def mode(self, unit: str, task: str) -> Mode | None:
        return next((mode for mode in self.modes if unit in mode.units and mode.task == task), None)

    @cached_property
    def first_starts(self) -> dict[Mode, float]:
        """Before these times a mode's inputs cannot exist; infinite if they never can."""
        exists = {name: 0.0 if m.feed or m.initial else inf for name, m in self.network.materials.items()}
        starts = dict.fromkeys(self.modes, inf)
        while sooner := {
            mode: start
            for mode in self.modes
            if (start := max((exists[name] for name in mode.recipe.inputs), default=0.0)) < starts[mode]
        }:
            starts |= sooner
            for mode, start in sooner.items():
                for name, stage in mode.stages.items():
                    exists[name] = min(exists[name], start + (*mode.early, mode.lasts(mode.least))[stage])
        return starts

    @property
    def lead_time(self) -> float:
        """Roughly what it takes to get through the longest recipe."""
        return max((start for start in self.first_starts.values() if start < inf), default=0.0) + self.longest

    def landmarks(self, horizon: float) -> list[float]:
        """The times that the file fixes."""
        network = self.network
        times = {0.0, *(pin.start for pin in network.pinned)}
        times |= {order.due for order in network.orders if order.due is not None}
        times |= {time for unit in network.equipment.values() for window in unit.down for time in window}
        return sorted(time for time in times if time <= horizon)


def _mode(network: Network, units: tuple[str, ...], task: str) -> Mode:
    unit, recipe = network.equipment[units[0]], network.tasks[task]
    duty, (least, most) = unit.tasks[task], unit.sizes(task)
    time, pace = exact(duty.time), duty.time_per_amount
    if least == most:
        time, pace = time + exact(pace) * exact(most), 0.0
    ready = {name: float(exact(after)) for name, after in recipe.ready.items() if pace or exact(after) < time}
    early = tuple(sorted(set(ready.values())))
    stages = {name: early.index(ready[name]) if name in ready else -1 for name in recipe.outputs}
    changeovers = {after: float(exact(gap)) for after, gap in unit.changeovers.get(task, {}).items()}
    cleaning = float(exact(duty.cleaning))
    return Mode(
        units, task, recipe, least, most, time, float(time), pace, early, stages, cleaning, changeovers, duty.cost
    )
