"""A replanned solution has a past: runs that are settled, and stocks that were measured. Nothing may time those again.

Whatever times or searches works on the open part. Whatever judges replays the whole schedule with the past's facts.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from psmp.campaign.check.replay import NO_FACTS, Facts
from psmp.campaign.check.result import Result
from psmp.campaign.edit.replan.cut_point import cut_point_at, runs_between
from psmp.campaign.edit.replan.joining import Joiner
from psmp.campaign.edit.replan.measurements import is_beyond
from psmp.campaign.edit.replan.remainder import remainder_of
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule

TIME_SETTINGS = ("replanned_at", "frozen_until")
"""A result's settings say under these keys how far its runs were kept."""


@dataclass(frozen=True)
class OpenPart:
    """What is left to decide, as a plant of its own on the same clock."""

    plant: Plant
    schedule: Schedule
    """The runs after the past."""
    joiner: Joiner | None = None

    def whole(self, rest: Schedule) -> Schedule:
        """Return the settled runs, followed by these runs of the open part."""
        return self.joiner.joined(rest) if self.joiner else rest


@dataclass(frozen=True)
class Past:
    facts: Facts = NO_FACTS
    settings: Mapping[str, Any] = field(default_factory=dict)
    """A result that keeps this past stores these among its settings."""

    @classmethod
    def of(cls, result: Result) -> "Past":
        times = {key: result.settings.get(key) for key in TIME_SETTINGS}
        return cls(result.facts, {key: time for key, time in times.items() if isinstance(time, int | float)})

    def __bool__(self) -> bool:
        return bool(self.facts or self.until)

    @property
    def until(self) -> float:
        """The runs are settled up to this time."""
        return max([self.facts.excused_until, *(one.time for one in self.facts.measured), *self.settings.values()])

    def open_part(self, plant: Plant, schedule: Schedule) -> OpenPart:
        if not self:
            return OpenPart(plant, schedule)
        cut = cut_point_at(plant, schedule, plant, min(self.until, plant.horizon), self.facts)
        remainder = remainder_of(plant, cut)
        deadlines = {name: tank.recover_by for name, tank in plant.tanks.items()}
        deadlines |= {one.tank: one.recover_by for one in self.facts.measured if one.recover_by}
        tanks = {
            name: tank.model_copy(update={"recover_by": deadlines[name]}) if is_beyond(tank, tank.initial) else tank
            for name, tank in remainder.tanks.items()
        }
        joiner = Joiner(plant, cut, self.facts, remainder, self.settings)
        return OpenPart(remainder.model_copy(update={"tanks": tanks}), runs_between(plant, schedule, cut.time), joiner)


NO_PAST = Past()


def settled_until(result: Result) -> float:
    return Past.of(result).until
