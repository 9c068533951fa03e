"""The pool of good schedules found so far, which are kept apart from one another."""

import logging
from collections.abc import Callable
from itertools import groupby
from math import inf, isclose
from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.breaches import breaches
from psmp.campaign.scaled.constants import COST_TIE, REST
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming, run_count

logger = logging.getLogger(__name__)

MOST_KEPT = 8
OFFERED = 4
"""So many schedules are offered to the user: the best, and its alternatives."""
MOST_ALIKE = 0.8
"""Of two schedules with a greater `likeness`, only one is kept."""
DEAREST_ALTERNATIVE = 1.5
"""An alternative costs at most this many times the best."""


class _Member(NamedTuple):
    cost: float
    timing: PlantTiming

    def beats(self, other: "_Member") -> bool:
        """The cheaper one wins. Where costs tie, fewer runs win."""
        if isclose(self.cost, other.cost, rel_tol=COST_TIE) and run_count(self.timing) != run_count(other.timing):
            return run_count(self.timing) < run_count(other.timing)
        return self.cost < other.cost


class Pool:
    """Keeps the best valid timings, and of those that are much alike only the very best."""

    def __init__(self, scaled: ScaledPlant, on_improvement: Callable[[float], None] = lambda _: None) -> None:
        """`on_improvement` is told the cost that was the best, whenever a cheaper timing has been added."""
        self._scaled = scaled
        self._on_improvement = on_improvement
        self._members: list[_Member] = []

    @property
    def best_cost(self) -> float:
        return self._members[0].cost if self._members else inf

    def best(self) -> PlantTiming | None:
        return self._members[0].timing if self._members else None

    def varied(self) -> list[PlantTiming]:
        """Return the timings to offer, the best first."""
        dearest = self.best_cost * DEAREST_ALTERNATIVE
        return [timing for cost, timing in self._members[:OFFERED] if cost <= dearest]

    def would_keep(self, cost: float) -> bool:
        has_room = len(self._members) < MOST_KEPT or cost < self._members[-1].cost
        return has_room and cost < inf and cost <= self.best_cost * DEAREST_ALTERNATIVE

    def add(self, timing: PlantTiming) -> None:
        new = _Member(self._scaled.cost_of(timing), timing)
        if not self.would_keep(new.cost):
            return
        if broken := breaches(self._scaled, timing):
            logger.debug("a schedule is not kept, since it breaks the rule '%s'", broken[0].rule)
            return
        members = [new]
        for other in self._members:
            if likeness(timing, other.timing) <= MOST_ALIKE:
                members.append(other)
            elif not new.beats(other):
                return
        cost_before = self.best_cost
        self._members = _ranked(members)[:MOST_KEPT]
        if self.best_cost < cost_before * (1 - COST_TIE):
            self._on_improvement(cost_before)


def _ranked(members: list[_Member]) -> list[_Member]:
    """Return the members by cost, except that the winner of a tie for the best comes first."""
    by_cost = sorted(members, key=lambda member: member.cost)
    winner = by_cost[0]
    for member in by_cost[1:]:
        if member.beats(winner):
            winner = member
    return [winner, *(member for member in by_cost if member is not winner)]


def likeness(first: PlantTiming, second: PlantTiming) -> float:
    """Return the share of the horizon in which the stages run the same scheme in both, or 1 if they switch alike."""
    if all(_setups(first[number]) == _setups(second[number]) for number in first):
        return 1.0
    return sum(_time_alike(first[number], second[number]) for number in first) / len(first)


def _setups(timing: StageTiming) -> list[int]:
    runs = (scheme for scheme in timing.schemes if scheme != REST)
    return [scheme for scheme, _ in groupby(runs)]


def _time_alike(first: StageTiming, second: StageTiming) -> float:
    moments = np.union1d(first.moments, second.moments)
    middles = (moments[1:] + moments[:-1]) / 2
    in_first, in_second = (
        np.take(timing.schemes, np.searchsorted(timing.moments, middles) - 1, mode="clip") for timing in (first, second)
    )
    return float(np.diff(moments)[in_first == in_second].sum())
