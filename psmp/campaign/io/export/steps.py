"""The moments at which a stage with a `step` may start a run, end one, or change its level."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate, pairwise
from math import floor

from psmp.campaign.check.fault import TOLERANCE
from psmp.campaign.model.plant import Stage

SAME_MOMENT = 1e-9
"""Times closer than this share of the horizon are one moment."""


def apart(times: Iterable[float], near: float) -> list[float]:
    """Sort the times, and keep only the first of any that are `near` each other."""
    kept: list[float] = []
    for time in sorted(times):
        if not kept or time - kept[-1] > near:
            kept.append(time)
    return kept


class Steps:
    """Time 0, a stage's steps, the edges of its down time, and the horizon."""

    def __init__(self, stage: Stage, horizon: float) -> None:
        assert stage.step
        self._near, self._slack = SAME_MOMENT * horizon, TOLERANCE * horizon
        first = stage.step_from % stage.step
        multiples = (first + count * stage.step for count in range(floor((horizon - first) / stage.step) + 1))
        edges = (edge for window in stage.down for edge in window if edge < horizon)
        self.moments = apart([0.0, *multiples, *edges, horizon], self._near)
        self._worked = [0.0, *accumulate(stage.working_time(*step) for step in pairwise(self.moments))]
        """The stage's working time up to each moment."""

    def _number(self, time: float) -> int:
        return bisect_left(self.moments, time - 2 * self._near)

    def __contains__(self, time: float) -> bool:
        return abs(self.moments[self._number(time)] - time) <= 2 * self._near

    def longest_pause(self, start: float, changeover_time: float) -> float:
        """Return the longest pause before a run at this moment, such that it could not have started a step sooner."""
        number = self._number(start)
        too_early = self._worked[max(number - 1, 0)] - changeover_time + self._slack
        earliest = min(bisect_right(self._worked, too_early), number)
        return max(self._worked[number] - self._worked[earliest], changeover_time)
