"""These searches narrow an answer down by asking a yes-or-no question many times."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def minimal_subset(suspects: Sequence[T], are_enough: Callable[[list[T]], bool]) -> list[T]:
    """Return a subset that is enough, and from which nothing can be left out. Earlier suspects are let off first.

    This is a deletion filter, which drops large blocks first and single suspects last.
    """
    kept = list(suspects)
    block = len(kept)
    while kept:
        block = max(block // 2, 1)
        start = 0
        while start < len(kept):
            fewer = kept[:start] + kept[start + block :]
            if are_enough(fewer):
                kept = fewer
            else:
                start += block
        if block == 1:
            break
    return kept


def least_that_holds(holds: Callable[[float], bool], low: float, high: float, halvings: int) -> float:
    """Bisect between `low`, where a condition fails, and `high`, where it holds. It holds at the value returned."""
    for _ in range(halvings):
        middle = (low + high) / 2
        if holds(middle):
            high = middle
        else:
            low = middle
    return high
