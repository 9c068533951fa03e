"""Schedules, and the orders of schemes that a planner gives by hand."""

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
"""In place of a scheme in an order: the stage stands still. A scheme of this name comes first."""


class Step(NamedTuple):
    """A place in a stage's order. With no length, the length is left to the program."""

    scheme: str
    length: float | None = None


Sequences = Mapping[str, Sequence[Step]]


@dataclass(frozen=True)
class Remedy:
    description: str
    changes: tuple[str, ...]
    """`PATH=VALUE`, as CGMDAT takes them."""
    verified: bool
    """A schedule was found with it, and the replay accepted that."""
    fixed: Sequences | None = None
    """The runs to fix by hand instead, if it is those that change."""


@dataclass(frozen=True)
class Diagnosis:
    message: str
    tanks: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    least_bad: Schedule | None = None
    """It is broken, and no solution."""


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
    proved_infeasible: bool = False
    closest: Schedule | None = None
    """With no valid schedule, the one that came nearest."""
