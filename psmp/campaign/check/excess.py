"""A curve's excess is how far it lies beyond a limit at each of its corners. Tanks and stores are both judged by it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple


class Breach(NamedTuple):
    """A curve stays beyond a limit for one stretch of time."""

    time: float
    """The limit is crossed at this time."""
    first: int
    """This is the index of the first corner beyond the limit."""
    worst: int
    """This is the index of the corner that is furthest beyond the limit."""


def waive(excess: list[float], times: Sequence[float], start: float, end: float) -> None:
    """Clear the excess from `start` on. At `end` itself the limit holds again."""
    stop = bisect_right(times, end)
    if stop and times[stop - 1] == end:
        stop -= 1
    for at in range(bisect_left(times, start), stop):
        excess[at] = min(excess[at], 0.0)


def breaches(times: Sequence[float], excess: Sequence[float], slack: float) -> Iterator[Breach]:
    """Yield each stretch of time in which the excess is more than the slack."""
    for is_beyond, group in groupby(range(len(excess)), key=lambda at: excess[at] > slack):
        if is_beyond:
            corners = list(group)
            worst = max(corners, key=lambda at: excess[at])
            yield Breach(_crossing_time(times, excess, corners[0]), corners[0], worst)


def _crossing_time(times: Sequence[float], excess: Sequence[float], corner: int) -> float:
    """Return the time at which the excess passes 0 on its way to a corner."""
    if corner == 0:
        return times[0]
    share = max(0.0, -excess[corner - 1]) / (excess[corner] - excess[corner - 1])
    return times[corner - 1] + share * (times[corner] - times[corner - 1])


def spell_amount(amount: float) -> str:
    """Write an amount with two decimals, unless that would show a real excess as 0.00."""
    return f"{amount:.2f}" if amount >= 0.005 else f"{amount:.2g}"
