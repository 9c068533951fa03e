"""The fewest tank limits that no blend of schemes can keep together, and by when."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from psmp.campaign.diagnosis.effort import Effort, culprits
from psmp.campaign.diagnosis.relaxation import Bound, NearestBlend, has_blend, until
from psmp.campaign.search.lp.line import INSTANT
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

AT_START = -1
"""In place of a period: shipments at time 0."""
MOST_CONFLICTS = 3
MOST_TRIED_ALONE = 12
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

    @property
    def tanks(self) -> list[int]:
        return [bound.tank for bound in self.bounds]


def conflicts(scaled: ScaledPlant, effort: Effort) -> Iterator[Conflict]:
    """They have no tank in common, so each needs a remedy of its own."""
    left = set(range(len(scaled.low)))
    for _ in range(MOST_CONFLICTS):
        watched = scaled.watching(left)
        if has_blend(watched):
            return
        conflict = _too_large_a_shipment(watched) or _Search(watched, effort).conflict(left)
        if conflict is None:
            return
        yield conflict
        left -= set(conflict.tanks)
        effort.check()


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
    effort: Effort

    def conflict(self, tanks: Collection[int]) -> Conflict | None:
        # A tank that fails on its own passes a limit in every blend, so also in the nearest.
        passed = list(dict.fromkeys(bound.tank for bound in NearestBlend(self.scaled, tanks).excess))
        if alone := [tank for tank in passed[:MOST_TRIED_ALONE] if self._fails([tank], self.scaled.period_ends[-1])]:
            return self._among([min(alone, key=lambda tank: self._failing_end([tank]))])
        conflict = self._among(self._fewest(tanks, self._failing_end(tanks)))
        if conflict and len(conflict.at_fault) > 1:
            # Tanks that compete for a stage: some of them may fail just barely, but together they fail soonest.
            return self._among(self._fewest(tanks, self._failing_time(tanks))) or conflict
        return conflict

    def _fails(self, tanks: Collection[int], time: float) -> bool:
        self.effort.check()
        return not has_blend(until(self.scaled.watching(tanks), time))

    def _failing_end(self, tanks: Collection[int]) -> float:
        ends = self.scaled.period_ends
        return ends[bisect_left(ends, True, hi=len(ends) - 1, key=lambda end: self._fails(tanks, end))]

    def _failing_time(self, tanks: Collection[int]) -> float:
        time = self._failing_end(tanks)
        start = max((end for end in self.scaled.period_ends if end < time), default=0.0)
        for _ in range(0 if self._is_sudden(tanks, time) else HALVINGS):
            middle = (start + time) / 2
            start, time = (start, middle) if self._fails(tanks, middle) else (middle, time)
        return time

    def _is_sudden(self, tanks: Collection[int], time: float) -> bool:
        return not self._fails(tanks, time * (1 - JUST_BEFORE))

    def _fewest(self, tanks: Collection[int], time: float) -> list[int]:
        nearest = NearestBlend(until(self.scaled, time), tanks)
        suspects = sorted({bound.tank for bound in nearest.in_the_way})
        if not self._fails(suspects, time):
            suspects = sorted(tanks)
        near = _neighbours(self.scaled, {bound.tank for bound in nearest.excess})
        return culprits(sorted(suspects, key=near.__contains__), lambda some: self._fails(some, time))

    def _among(self, tanks: Collection[int]) -> Conflict | None:
        nearest = NearestBlend(until(self.scaled, self._failing_end(tanks)), tanks)
        last = {bound.tank: bound for bound in nearest.in_the_way}
        if not last:
            return None
        bounds, time = [last[tank] for tank in sorted(last)], self._failing_time(tanks)
        at_fault = [bound for bound in bounds if not _is_passed_on(self.scaled, bound, bounds)]
        return Conflict(bounds, at_fault or bounds, time, self._is_sudden(tanks, time))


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
