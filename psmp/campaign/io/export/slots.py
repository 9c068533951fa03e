"""The plant's fixed moments cut the horizon into stretches, and each stretch gets a number of time slots."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from math import ceil

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.check.timeline import timeline
from psmp.campaign.io.export.steps import SAME_MOMENT, Steps, apart
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.scaled.plant import ScaledPlant

SPARE_RUNS = 1.7
"""Good schedules seldom have more than this many times the fewest runs that the tanks allow."""


@dataclass(frozen=True)
class Stretch:
    """Within a stretch, nothing is shipped, and no period, down time, off time, pin or step begins or ends."""

    start: float
    end: float
    slots: range
    """Slots are numbered from 1 through the whole horizon."""
    fixed_lengths: Sequence[float] = ()
    """The slots' lengths, if they are not free."""

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def lies_in(self, windows: Iterable[Sequence[float]]) -> bool:
        return any(start < self.middle < end for start, end in windows)


def has_stepped_levels(plant: Plant) -> bool:
    """Whether a level must stay the same from one slot to the next. That is linear only if their lengths are fixed."""
    levels = (scheme.level for stage in plant.stages if stage.step for scheme in stage.schemes.values())
    return any(low < high for low, high in levels)


def _times_changeovers(stage: Stage) -> bool:
    """Whether it matters when a change-over begins, so that a slot must begin there."""
    return any(stage.changeover_uses.values()) and any(stage.changeover_time.values())


def stretches_of(plant: Plant, schedule: Schedule | None, least: int | None = None) -> list[Stretch]:
    """Give each stretch the slots that the schedule needs, and either a spare one or `least` in all.

    With neither a schedule nor `least`, the number of slots is an estimate.
    """
    near = SAME_MOMENT * plant.horizon
    inner_moments = apart((time for time in _fixed_moments(plant) if near < time < plant.horizon - near), near)
    switches = apart(switch_times(plant, schedule or {}), near)
    switches_anywhere = any(not stage.step or _times_changeovers(stage) for stage in plant.stages)
    switches_per_time = 0.0
    if schedule is None and least is None and switches_anywhere:
        switches_per_time = SPARE_RUNS * sum(_fewest_switches(plant)) / plant.horizon
    are_lengths_fixed = has_stepped_levels(plant)

    stretches = []
    first_slot = 1
    for start, end in pairwise([0.0, *inner_moments, plant.horizon]):
        inside = switches[bisect_right(switches, start + near) : bisect_left(switches, end - near)]
        needed = len(inside) + 1
        spare = 1 + ceil(switches_per_time * (end - start)) if switches_anywhere else 0
        count = max(needed, least) if least else needed + spare
        lengths = _cut_into([start, *inside, end], count) if are_lengths_fixed else ()
        stretches.append(Stretch(start, end, range(first_slot, first_slot + count), lengths))
        first_slot += count
    return stretches


def _cut_into(edges: Sequence[float], count: int) -> list[float]:
    """Return the lengths of some slots that have these edges. The spare slots divide the longest part evenly."""
    lengths = [end - start for start, end in pairwise(edges)]
    longest, parts = lengths.index(max(lengths)), count - len(lengths) + 1
    lengths[longest : longest + 1] = [lengths[longest] / parts] * parts
    return lengths


def _fixed_moments(plant: Plant) -> Iterator[float]:
    """Yield the times at which the plant's data change something."""
    yield from plant.period_ends
    for shipment in (*plant.orders, *plant.deliveries):
        yield shipment.time
    for stage in plant.stages:
        for window in stage.down:
            yield from window
        for pin in stage.pinned:
            yield from (pin.start, pin.end)
        if stage.step:
            yield from Steps(stage, plant.horizon).moments
    for resource in plant.resources.values():
        for window in resource.off:
            yield from window
    for tank in plant.tanks.values():
        if tank.recover_by is not None:
            yield tank.recover_by


def switch_times(plant: Plant, schedule: Schedule) -> Iterator[float]:
    for stage in plant.stages:
        runs = schedule.get(stage.name, ())
        for run in runs:
            yield run.start
            yield run.end
        if _times_changeovers(stage):
            pauses = timeline(stage, runs, plant.horizon).pauses
            yield from (pause.start for pause in pauses if pause.kind == "change-over")


def _fewest_switches(plant: Plant) -> Iterator[int]:
    """Yield how often each stage must start or stop a run at the least. A pause doubles that."""
    scaled = ScaledPlant.of(plant)
    for number, stage in enumerate(plant.stages):
        bound = ChangeoverBound(scaled, number, ())
        list(islice(bound.improve(), len(stage.schemes)))  # the first steps count each scheme's runs
        yield sum(bound.least_runs) * (2 if stage.idle or stage.changeover_time else 1)
