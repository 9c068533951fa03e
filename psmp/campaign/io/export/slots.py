"""The plant's fixed moments cut the horizon into stretches, and each stretch gets a number of time slots."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from math import ceil

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.scaled.plant import ScaledPlant

SAME_MOMENT = 1e-9
"""Times closer than this share of the horizon are one moment."""
SPARE_RUNS = 1.7
"""Good schedules seldom have more than this many times the fewest runs that the tanks allow."""


@dataclass(frozen=True)
class Stretch:
    """Within a stretch, no demand changes, nothing is shipped, and no stage goes down or comes back."""

    start: float
    end: float
    slots: range
    """Slots are numbered from 1 through the whole horizon."""

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def is_down(self, stage: Stage) -> bool:
        return any(start < self.middle < end for start, end in stage.down)


def stretches_of(plant: Plant, schedule: Schedule | None, least: int | None = None) -> list[Stretch]:
    """Give each stretch the slots that the schedule needs, and either a spare one or `least` in all.

    With neither a schedule nor `least`, the number of slots is an estimate.
    """
    near = SAME_MOMENT * plant.horizon
    inner_moments = _apart((time for time in _fixed_moments(plant) if near < time < plant.horizon - near), near)
    switches = _apart(_switch_times(schedule or {}), near)
    switches_per_time = 0.0
    if schedule is None and least is None:
        switches_per_time = SPARE_RUNS * sum(_fewest_switches(plant)) / plant.horizon

    stretches = []
    first_slot = 1
    for start, end in pairwise([0.0, *inner_moments, plant.horizon]):
        switches_inside = max(bisect_left(switches, end - near) - bisect_right(switches, start + near), 0)
        needed = switches_inside + 1
        count = max(needed, least) if least else needed + 1 + ceil(switches_per_time * (end - start))
        stretches.append(Stretch(start, end, range(first_slot, first_slot + count)))
        first_slot += count
    return stretches


def _fixed_moments(plant: Plant) -> Iterator[float]:
    """Yield the times at which the plant's data change something."""
    yield from plant.period_ends
    for shipment in (*plant.orders, *plant.deliveries):
        yield shipment.time
    for stage in plant.stages:
        for window in stage.down:
            yield from window
    for tank in plant.tanks.values():
        if tank.recover_by is not None:
            yield tank.recover_by


def _switch_times(schedule: Schedule) -> Iterator[float]:
    for runs in schedule.values():
        for run in runs:
            yield run.start
            yield run.end


def _apart(times: Iterable[float], near: float) -> list[float]:
    """Sort the times, and keep only the first of any that are `near` each other."""
    kept: list[float] = []
    for time in sorted(times):
        if not kept or time - kept[-1] > near:
            kept.append(time)
    return kept


def _fewest_switches(plant: Plant) -> Iterator[int]:
    """Yield how often each stage must start or stop a run at the least. A pause doubles that."""
    scaled = ScaledPlant.of(plant)
    for number, stage in enumerate(plant.stages):
        bound = ChangeoverBound(scaled, number, ())
        list(islice(bound.improve(), len(stage.schemes)))  # the first steps count each scheme's runs
        yield sum(bound.least_runs) * (2 if stage.idle or stage.changeover_time else 1)
