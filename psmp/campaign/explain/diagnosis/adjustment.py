"""An adjustment is a change to a plant that a planner could make, and that can usually be made larger or smaller."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from psmp.campaign.explain.assignments import assignment, round_move


class Move(NamedTuple):
    """The number at a path can go from its present value as far as an extreme."""

    path: str
    present: float
    extreme: float

    def value_at(self, size: float) -> float:
        """Return a round number that is at least this share of the way to the extreme."""
        return round_move(self.present, size * (self.extreme - self.present), self.extreme)


@dataclass(frozen=True)
class Adjustment:
    description: str
    changes: Callable[[float], list[str]]
    """It returns the assignments for a size of change. Size 1 is about as large as the thing that is changed."""
    largest_size: float = 1.0
    """It is 0 for a switch, which is a change that has no size."""
    family: str = ""
    """Adjustments of one family change the same thing, each for another tank or stage."""
    one_of: str = ""
    """Adjustments that have this in common are alternatives, of which one that works is enough."""
    choices: Sequence[list[str]] = ()
    """If only some sizes make sense, such as whole fitters, these are their assignments. The smallest comes first."""

    @classmethod
    def switch(cls, description: str, changes: list[str]) -> "Adjustment":
        return cls(description, lambda _: changes, largest_size=0.0)

    @classmethod
    def of_moves(cls, description: str, moves: Sequence[Move]) -> "Adjustment":
        return cls(description, lambda size: [assignment(move.path, move.value_at(size)) for move in moves])

    @classmethod
    def of_choices(cls, description: str, choices: Sequence[list[str]]) -> "Adjustment":
        return cls(description, lambda size: choices[max(ceil(size * len(choices)), 1) - 1], choices=choices)

    @property
    def is_switch(self) -> bool:
        return not self.largest_size
