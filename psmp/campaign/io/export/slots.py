"""The model's time slots: how many lie between each two moments that the plant fixes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from math import ceil

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

SAME_MOMENT = 1e-9  # of the horizon
SPARE_RUNS = 1.7  # times the fewest runs that the tanks allow; good schedules seldom have more


@dataclass(frozen=True)
class Stretch:
    """Within it, no demand changes, nothing is shipped, and no stage goes down or comes back."""

    start: float
    end: float
    slots: range
    """Their numbers."""

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def is_down(self, stage: Stage) -> bool:
        return any(start < self.middle < end for start, end in stage.down)


def stretches_of(plant: Plant, schedule: Schedule | None, least: int | None = None) -> list[Stretch]:
    """Each has the slots that the schedule needs and a spare one, and at least `least`. With neither, an estimate."""
    shipped = (shipment.time for shipment in (*plant.orders, *plant.deliveries))
    down = (time for stage in plant.stages for window in stage.down for time in window)
    near = SAME_MOMENT * plant.horizon
    fixed = (*plant.period_ends, *shipped, *down, *(tank.recover_by or 0.0 for tank in plant.tanks.values()))
    inner = _apart((time for time in fixed if near < time < plant.horizon - near), near)
    switches = _apart((time for runs in (schedule or {}).values() for run in runs for time in run[1:3]), near)
    density = _switches_expected(plant) / plant.horizon if schedule is None and least is None else 0.0
    stretches, first = [], 1
    for start, end in pairwise([0.0, *inner, plant.horizon]):
        needed = 1 + max(bisect_left(switches, end - near) - bisect_right(switches, start + near), 0)
        count = max(needed, least) if least else needed + 1 + ceil(density * (end - start))
        stretches.append(Stretch(start, end, range(first, first + count)))
        first += count
    return stretches


def _apart(times: Iterable[float], near: float) -> list[float]:
    kept: list[float] = []
    for time in sorted(times):
        if not kept or time - kept[-1] > near:
            kept.append(time)
    return kept


def _switches_expected(plant: Plant) -> float:
    return SPARE_RUNS * sum(_fewest_switches(plant))


def _fewest_switches(plant: Plant) -> Iterator[int]:
    scaled = ScaledPlant.of(plant)
    for number, stage in enumerate(plant.stages):
        bound = ChangeoverBound(scaled, number, ())
        list(islice(bound.improve(), len(stage.schemes)))  # the first steps count each scheme's runs
        yield sum(bound.least_runs) * (2 if stage.idle or stage.changeover_time else 1)
