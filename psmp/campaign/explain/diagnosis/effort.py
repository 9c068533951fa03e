"""How long a diagnosis may take, and the search for a least set of culprits."""

from collections.abc import Callable, Sequence
from copy import copy
from math import inf
from typing import TypeVar

from psmp.errors import PsmpError
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError

T = TypeVar("T")
# In shares of the time limit. A search that gives up has used nearly all of it, and then a little more is taken.
USABLE, EXTRA, AT_MOST = 0.9, 0.08, 1.05
GRACE = 0.5  # seconds by which a command may pass its time limit anyway


class OutOfTimeError(Exception):
    pass


GIVING_UP = (OutOfTimeError, UndecidedError, PsmpError)  # the last for a trial plant with numbers out of all range


class Effort:
    """Under a work limit only counts of LPs and of trials end a diagnosis, so that it repeats."""

    def __init__(
        self, budget: Budget, activity: str, seconds: float, at_least: float = 0.0, reserve: float = 0.0
    ) -> None:
        """`reserve` is the time needed to finish a step that has begun, and to print the diagnosis."""
        self.budget, self.activity, self._began = budget, activity, budget.elapsed
        limit = budget.time_limit or inf
        overtime = min(self._began + EXTRA * limit, AT_MOST * limit)
        self._deadline = max(max(USABLE * limit, overtime) - max(reserve - GRACE, 0.0), self._began + at_least)
        self.shorten(seconds)

    def shorten(self, seconds: float) -> None:
        """To so many seconds in all."""
        if self.budget.work_limit is None:
            self._deadline = min(self._deadline, self._began + seconds)

    def part(self, share: float) -> "Effort":
        """With a share of the time that is left."""
        part = copy(self)
        part._deadline = min(self._deadline, self.budget.elapsed + share * self.seconds_left)
        return part

    @property
    def seconds_left(self) -> float:
        return self._deadline - self.budget.elapsed

    def is_over(self) -> bool:
        return self.budget.cancel.is_set() or self.seconds_left <= 0

    def check(self) -> None:
        if self.is_over():
            raise OutOfTimeError
        self.budget.report(self.activity)


def culprits(suspects: Sequence[T], are_enough: Callable[[list[T]], bool]) -> list[T]:
    """A part of the suspects that is enough, and from which none can be left out. Earlier ones are let off first."""
    kept, size = list(suspects), len(suspects)
    while kept:
        at, size = 0, max(size // 2, 1)
        while at < len(kept):
            fewer = kept[:at] + kept[at + size :]
            kept, at = (fewer, at) if are_enough(fewer) else (kept, at + size)
        if size == 1:
            break
    return kept
