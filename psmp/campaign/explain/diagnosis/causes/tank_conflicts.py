"""This module finds the fewest limits of tanks that no mix of schemes can keep together, and by when they fail."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.explain.checkpoints import Checkpoints, checkpoints_of, skips_periods
from psmp.campaign.explain.diagnosis.narrowing import least_that_holds, minimal_subset
from psmp.campaign.explain.diagnosis.relaxation import ElasticRelaxation, StockLimit, relaxation_is_feasible, until
from psmp.campaign.explain.diagnosis.single_tanks import TankFailure
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.diagnosis.trouble import Trouble
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.solver.budget import Budget

AT_START = -1
"""In place of a period, this stands for the shipments at time 0."""
MOST_CONFLICTS = 3
MOST_TANKS_SIFTED = 24
"""Among more tanks, finding the fewest that conflict takes too many LPs."""
JUST_BEFORE = 1e-7
"""A failure is sudden if all is well this share of its time earlier."""
HALVINGS = 14
"""So many bisections give a time or an amount to the four digits that are printed."""


@dataclass(frozen=True)
class TankConflict:
    limits: Sequence[StockLimit]
    """For each tank, the last of its limits that is in the way."""
    at_fault: Sequence[StockLimit]
    """The limits of the tanks that are not in trouble merely because another one is."""
    time: float
    """The limits fail by this share of the horizon."""
    is_sudden: bool
    """Whether all is well until a shipment or a closing stock is due."""
    checkpoints: Checkpoints = ()
    """The checkpoints with which the LP saw the conflict."""

    @property
    def tanks(self) -> list[int]:
        return [limit.tank for limit in self.limits]

    def trouble(self, scaled: ScaledPlant) -> Trouble:
        return Trouble(
            dry=[scaled.tank_name(limit.tank) for limit in self.limits if not limit.is_upper],
            full=[scaled.tank_name(limit.tank) for limit in self.limits if limit.is_upper],
            at_fault=[scaled.tank_name(limit.tank) for limit in self.at_fault],
            time=self.time * scaled.horizon,
        )


def tank_conflicts(scaled: ScaledPlant, failures: Sequence[TankFailure], budget: Budget) -> Iterator[TankConflict]:
    """Yield conflicts that have no tank in common, so each needs a remedy of its own. Stores are ignored."""
    scaled = replace(scaled, stores=[], prices={})
    tanks = set(scaled.tanks)
    for _ in range(MOST_CONFLICTS):
        conflict = _conflict_among(scaled, tanks, failures, budget)
        if conflict is None:
            return
        yield conflict
        tanks -= set(conflict.tanks)
        check_budget(budget)


def _conflict_among(
    scaled: ScaledPlant, tanks: set[int], failures: Sequence[TankFailure], budget: Budget
) -> TankConflict | None:
    """Look for the plainest conflict first: a single shipment, then a single tank, then several tanks."""
    watched = scaled.watching(tanks)
    if conflict := _too_large_a_shipment(watched):
        return conflict
    if first := min((failure for failure in failures if failure.tank in tanks), default=None):
        finder = _ConflictFinder(scaled.watching([first.tank]), _checkpoints_for(scaled, first), budget)
        return finder.conflict_of([first.tank])
    checkpoints = checkpoints_of(scaled)
    if relaxation_is_feasible(watched, checkpoints):
        return None
    return _ConflictFinder(watched, checkpoints, budget).smallest_conflict(tanks)


def _checkpoints_for(scaled: ScaledPlant, failure: TankFailure) -> Checkpoints:
    """Take all periods of a small plant. Of a large one, the two moments between which the tank fails will do."""
    return sorted({failure.since, failure.time} - {0.0}) if skips_periods(scaled) else scaled.period_ends


def is_broken_by_shipment(scaled: ScaledPlant, period: int, tank: int) -> bool:
    """Tell whether the shipments at the end of a period break a tank's limit, whatever the stages do."""
    if period == AT_START:
        return tank in scaled.broken_at_start
    low, high = scaled.limits_at_end(period, tank)
    return low > high + INSTANT


def _too_large_a_shipment(scaled: ScaledPlant) -> TankConflict | None:
    for period, (time, jumps) in enumerate(zip([0.0, *scaled.period_ends], scaled.jumps, strict=True), AT_START):
        for tank, jump in jumps.items():
            if is_broken_by_shipment(scaled, period, tank):
                limits = [StockLimit(period, tank, is_upper=jump > 0)]
                return TankConflict(limits, at_fault=limits, time=time, is_sudden=True)
    return None


@dataclass(frozen=True)
class _ConflictFinder:
    """It narrows down the tanks and the time of a plant whose relaxation is infeasible."""

    scaled: ScaledPlant
    checkpoints: Checkpoints
    budget: Budget

    def smallest_conflict(self, tanks: Collection[int]) -> TankConflict | None:
        checkpoint = self._failing_checkpoint(tanks)
        suspects = self._fewest_that_fail(tanks, checkpoint)
        if len(suspects) > MOST_TANKS_SIFTED:
            return self._conflict_at(suspects, checkpoint, checkpoint)
        conflict = self.conflict_of(suspects)
        if conflict and len(conflict.at_fault) > 1:
            # The tanks compete for a stage. Some of them may fail just barely, but together they fail soonest.
            soonest = self._failing_time(tanks, checkpoint)
            return self.conflict_of(self._fewest_that_fail(tanks, soonest)) or conflict
        return conflict

    def conflict_of(self, tanks: Collection[int]) -> TankConflict | None:
        checkpoint = self._failing_checkpoint(tanks)
        return self._conflict_at(tanks, checkpoint, self._failing_time(tanks, checkpoint))

    def _conflict_at(self, tanks: Collection[int], checkpoint: float, time: float) -> TankConflict | None:
        """Build the conflict of tanks that fail by `time`, which `checkpoint` is the first to follow."""
        elastic = ElasticRelaxation(until(self.scaled, checkpoint), tanks, self.checkpoints)
        last_limits = {limit.tank: limit for limit in elastic.in_the_way}
        if not last_limits:
            return None
        limits = [last_limits[tank] for tank in sorted(last_limits)]
        at_fault = [limit for limit in limits if not _is_passed_on(self.scaled, limit, limits)]
        return TankConflict(limits, at_fault or limits, time, self._is_sudden(tanks, time), self.checkpoints)

    def _fail_by(self, tanks: Collection[int], time: float) -> bool:
        check_budget(self.budget)
        return not relaxation_is_feasible(until(self.scaled, time).watching(set(tanks)), self.checkpoints)

    def _failing_checkpoint(self, tanks: Collection[int]) -> float:
        times = self.checkpoints
        return times[bisect_left(times, True, hi=len(times) - 1, key=lambda time: self._fail_by(tanks, time))]

    def _failing_time(self, tanks: Collection[int], checkpoint: float) -> float:
        """Return when the tanks fail, given the first checkpoint by which they do."""
        if len(tanks) > MOST_TANKS_SIFTED or self._is_sudden(tanks, checkpoint):
            return checkpoint
        previous = max((time for time in self.checkpoints if time < checkpoint), default=0.0)
        return least_that_holds(lambda time: self._fail_by(tanks, time), previous, checkpoint, HALVINGS)

    def _is_sudden(self, tanks: Collection[int], time: float) -> bool:
        return not self._fail_by(tanks, time * (1 - JUST_BEFORE))

    def _fewest_that_fail(self, tanks: Collection[int], time: float) -> list[int]:
        elastic = ElasticRelaxation(until(self.scaled, time), tanks, self.checkpoints)
        suspects = sorted({limit.tank for limit in elastic.in_the_way})
        if not self._fail_by(suspects, time):
            suspects = sorted(tanks)
        if len(suspects) > MOST_TANKS_SIFTED:
            return suspects
        near = _with_neighbours(self.scaled, {limit.tank for limit in elastic.excess})
        distant_first = sorted(suspects, key=lambda tank: tank in near)
        return minimal_subset(distant_first, lambda some: self._fail_by(some, time))


def _with_neighbours(scaled: ScaledPlant, tanks: set[int]) -> set[int]:
    """Return these tanks, and all that share a scheme with one of them."""
    return tanks.union(*(rates for stage in scaled.stages for rates in stage.rates if tanks & rates.keys()))


def _is_passed_on(scaled: ScaledPlant, limit: StockLimit, limits: Sequence[StockLimit]) -> bool:
    """Tell whether a scheme that would relieve a tank is held back by another tank of the conflict."""
    for stage in scaled.stages:
        for rates in stage.rates:
            relieves = limit.tank in rates and (rates[limit.tank] < 0) == limit.is_upper
            if relieves and any(other.tank in rates and (rates[other.tank] > 0) == other.is_upper for other in limits):
                return True
    return False
