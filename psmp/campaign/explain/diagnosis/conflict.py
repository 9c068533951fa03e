"""The fewest tank limits that no blend of schemes can keep together, and by when."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.explain.diagnosis.effort import Effort, culprits
from psmp.campaign.explain.diagnosis.lone_failures import LoneFailure
from psmp.campaign.explain.diagnosis.relaxation import (
    Bound,
    Checkpoints,
    NearestBlend,
    checkpoints_of,
    has_blend,
    until,
)
from psmp.campaign.search.lp.line import INSTANT
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

AT_START = -1
"""In place of a period: shipments at time 0."""
MOST_CONFLICTS = 3
MOST_SIFTED = 24  # beyond so many suspects, finding the fewest takes too many LPs
JUST_BEFORE = 1e-7
HALVINGS = 14


@dataclass(frozen=True)
class Conflict:
    bounds: Sequence[Bound]
    """For each tank, the last of its limits that is in the way."""
    at_fault: Sequence[Bound]
    """Those that are not in trouble merely because another is."""
    time: float
    is_sudden: bool
    """All is well until a shipment or a closing stock is due."""
    checkpoints: Checkpoints = ()
    """Those at which the LP saw it."""

    @property
    def tanks(self) -> list[int]:
        return [bound.tank for bound in self.bounds]


def conflicts(scaled: ScaledPlant, lone: Sequence[LoneFailure], effort: Effort) -> Iterator[Conflict]:
    """They have no tank in common, so each needs a remedy of its own. Stores are left out of account."""
    scaled, left = replace(scaled, stores=[], prices={}), set(range(len(scaled.low)))
    for _ in range(MOST_CONFLICTS):
        watched, alone = scaled.watching(left), [failure for failure in lone if failure.tank in left]
        conflict = _too_large_a_shipment(watched)
        if not conflict and alone:
            first = min(alone)
            search = _Search(scaled.watching([first.tank]), _checkpoints_for(scaled, first), effort)
            conflict = search.among([first.tank])
        elif not conflict and not has_blend(watched, checkpoints := checkpoints_of(scaled)):
            conflict = _Search(watched, checkpoints, effort).conflict(left)
        if conflict is None:
            return
        yield conflict
        left -= set(conflict.tanks)
        effort.check()


def _checkpoints_for(scaled: ScaledPlant, failure: LoneFailure) -> Checkpoints:
    """All periods if the plant is small. Of a large one, the two moments between which the tank fails will do."""
    if len(checkpoints_of(scaled)) == len(scaled.period_ends):
        return scaled.period_ends
    return sorted({failure.since, failure.time} - {0.0})


def _too_large_a_shipment(scaled: ScaledPlant) -> Conflict | None:
    """One that breaks a limit whatever the stages do."""
    for period, (time, jumps) in enumerate(zip([0.0, *scaled.period_ends], scaled.jumps, strict=True), AT_START):
        for tank, jump in jumps.items():
            if period == AT_START:
                is_too_large = tank in scaled.broken_at_start
            else:
                low, high = scaled.limits_at_end(period, tank)
                is_too_large = low > high + INSTANT
            if is_too_large:
                bounds = [Bound(period, tank, jump > 0)]
                return Conflict(bounds, bounds, time, is_sudden=True)
    return None


@dataclass(frozen=True)
class _Search:
    scaled: ScaledPlant
    checkpoints: Checkpoints
    effort: Effort

    def conflict(self, tanks: Collection[int]) -> Conflict | None:
        suspects = self._fewest(tanks, end := self._failing_end(tanks))
        if len(suspects) > MOST_SIFTED:
            return self._at(suspects, end, end)
        conflict = self.among(suspects)
        if conflict and len(conflict.at_fault) > 1:
            # Tanks that compete for a stage: some of them may fail just barely, but together they fail soonest.
            return self.among(self._fewest(tanks, self._failing_time(tanks))) or conflict
        return conflict

    def _fails(self, tanks: Collection[int], time: float) -> bool:
        self.effort.check()
        return not has_blend(until(self.scaled, time).watching(set(tanks)), self.checkpoints)

    def _failing_end(self, tanks: Collection[int]) -> float:
        ends = self.checkpoints
        return ends[bisect_left(ends, True, hi=len(ends) - 1, key=lambda end: self._fails(tanks, end))]

    def _failing_time(self, tanks: Collection[int]) -> float:
        time = self._failing_end(tanks)
        start = max((end for end in self.checkpoints if end < time), default=0.0)
        for _ in range(0 if len(tanks) > MOST_SIFTED or self._is_sudden(tanks, time) else HALVINGS):
            middle = (start + time) / 2
            start, time = (start, middle) if self._fails(tanks, middle) else (middle, time)
        return time

    def _is_sudden(self, tanks: Collection[int], time: float) -> bool:
        return not self._fails(tanks, time * (1 - JUST_BEFORE))

    def _fewest(self, tanks: Collection[int], time: float) -> list[int]:
        nearest = NearestBlend(until(self.scaled, time), tanks, self.checkpoints)
        suspects = sorted({bound.tank for bound in nearest.in_the_way})
        if not self._fails(suspects, time):
            suspects = sorted(tanks)
        if len(suspects) > MOST_SIFTED:
            return suspects
        near = _neighbours(self.scaled, {bound.tank for bound in nearest.excess})
        return culprits(sorted(suspects, key=near.__contains__), lambda some: self._fails(some, time))

    def among(self, tanks: Collection[int]) -> Conflict | None:
        return self._at(tanks, self._failing_end(tanks), self._failing_time(tanks))

    def _at(self, tanks: Collection[int], end: float, time: float) -> Conflict | None:
        """They fail by `time`, and `end` is the checkpoint that follows."""
        nearest = NearestBlend(until(self.scaled, end), tanks, self.checkpoints)
        last = {bound.tank: bound for bound in nearest.in_the_way}
        if not last:
            return None
        bounds = [last[tank] for tank in sorted(last)]
        at_fault = [bound for bound in bounds if not _is_passed_on(self.scaled, bound, bounds)]
        return Conflict(bounds, at_fault or bounds, time, self._is_sudden(tanks, time), self.checkpoints)


def _neighbours(scaled: ScaledPlant, tanks: set[int]) -> set[int]:
    return tanks.union(*(rates for line in scaled.lines for rates in line.rates if tanks & rates.keys()))


def _is_passed_on(scaled: ScaledPlant, bound: Bound, bounds: Sequence[Bound]) -> bool:
    """Whether a scheme that would relieve the tank is held back by another tank of the conflict."""
    relieving = [
        rates
        for line in scaled.lines
        for rates in line.rates
        if bound.tank in rates and (rates[bound.tank] < 0) == bound.full
    ]
    return any(other.tank in rates and (rates[other.tank] > 0) == other.full for rates in relieving for other in bounds)
