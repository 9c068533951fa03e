"""Schedules, the sequences that a planner gives by hand, and what a method comes back with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Run(NamedTuple):
    """A run, or the part of one that down time or a change of level marks off."""

    scheme: str
    start: float
    end: float
    level: float = 1.0

    @property
    def length(self) -> float:
        return self.end - self.start


Schedule = Mapping[str, Sequence[Run]]
"""Each stage's runs in time order, by the stage's name."""


IDLE = "idle"
"""In a sequence, this word says that the stage stands still, unless the stage has a scheme of that name."""


class SequenceItem(NamedTuple):
    """A run or a pause in a stage's sequence. If it has no length, the program chooses one."""

    scheme: str
    length: float | None = None


Sequences = Mapping[str, Sequence[SequenceItem]]
"""The sequences of some stages, by the stage's name."""


@dataclass(frozen=True)
class Remedy:
    """A change to a plant, or to its fixed runs, that may give it a schedule."""

    description: str
    changes: tuple[str, ...]
    """Each change is a `PATH=VALUE`, as CGMDAT takes it."""
    verified: bool
    """Whether a schedule was found with the remedy, and the replay accepted it."""
    fixed: Sequences | None = None
    """The runs to fix by hand instead, if the remedy changes the fixed runs and not the plant."""


@dataclass(frozen=True)
class Diagnosis:
    """Why a plant got no schedule, and what would help."""

    message: str
    tanks: tuple[str, ...] = ()
    """The tanks that the message blames."""
    remedies: tuple[Remedy, ...] = ()
    least_bad: Schedule | None = None
    """The schedule that breaks the limits least. It is no solution."""


@dataclass(frozen=True)
class Proposal:
    """A schedule that no replay has seen yet, with the cost that its method worked out."""

    schedule: Schedule
    cost: float


@dataclass(frozen=True)
class Outcome:
    """What a method comes back with."""

    proposals: Sequence[Proposal] = ()
    diagnosis: Diagnosis | None = None
    bound: float | None = None
    """A cost that no schedule can beat."""
    proved_infeasible: bool = False
    closest: Schedule | None = None
    """If no valid schedule was found, the broken one that came nearest."""
