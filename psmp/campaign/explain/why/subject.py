"""The subject of WHY is the part of a schedule that could have been otherwise: all of it, unless it was replanned."""

from dataclasses import dataclass
from functools import cached_property

from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.check.result import Result, fixed_runs_of
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule


@dataclass(frozen=True)
class Subject:
    scenario: Scenario
    schedule: Schedule
    settled_until: float
    """The runs before this time, and the stocks at it, are given."""
    is_optimal: bool

    @classmethod
    def of(cls, result: Result, plant: Plant, schedule: Schedule, settled_until: float = 0.0) -> "Subject":
        return cls(Scenario(plant, fixed_runs_of(result)), schedule, settled_until, result.status == "optimal")

    @cached_property
    def replay(self) -> Replay:
        """It has faults only if the plant cannot say what the past excuses, such as a store that was found overfull."""
        return replay(self.scenario.plant, self.schedule)
