"""The good schedules found so far, kept apart from one another."""

from functools import reduce
from itertools import groupby
from math import inf, isclose

import numpy as np

from psmp.campaign.search.lp.descent import TIE
from psmp.campaign.search.lp.line import REST, Timed
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings

MOST_KEPT = 8
OFFERED = 4
MOST_ALIKE = 0.8
DEAREST_ALTERNATIVE = 1.5  # times the best cost


class Pool:
    """Of schedules that are much alike it keeps only the cheapest. Where costs tie, fewer runs win."""

    def __init__(self, scaled: ScaledPlant) -> None:
        self.scaled = scaled
        self._kept: list[tuple[float, Timings]] = []

    @property
    def best_cost(self) -> float:
        return self._kept[0][0] if self._kept else inf

    def would_keep(self, cost: float) -> bool:
        has_room = len(self._kept) < MOST_KEPT or cost < self._kept[-1][0]
        return has_room and cost < inf and cost <= self.best_cost * DEAREST_ALTERNATIVE

    def add(self, timings: Timings) -> None:
        if not self.would_keep(cost := self.scaled.cost_of(timings)):
            return
        kept = [(cost, timings)]
        for other_cost, other in self._kept:
            if likeness(timings, other) <= MOST_ALIKE:
                kept.append((other_cost, other))
            elif not _beats((cost, timings), (other_cost, other)):
                return
        kept.sort(key=lambda entry: entry[0])
        first = reduce(lambda best, entry: entry if _beats(entry, best) else best, kept)
        self._kept = [first, *(entry for entry in kept if entry is not first)][:MOST_KEPT]

    def best(self) -> Timings | None:
        return self._kept[0][1] if self._kept else None

    def varied(self) -> list[Timings]:
        return [timings for cost, timings in self._kept[:OFFERED] if cost <= self.best_cost * DEAREST_ALTERNATIVE]


def run_count(timings: Timings) -> int:
    return sum(scheme != REST for timed in timings.values() for scheme in timed.schemes)


def _beats(first: tuple[float, Timings], second: tuple[float, Timings]) -> bool:
    if isclose(first[0], second[0], rel_tol=TIE) and run_count(first[1]) != run_count(second[1]):
        return run_count(first[1]) < run_count(second[1])
    return first[0] < second[0]


def _setups(timed: Timed) -> list[int]:
    return [scheme for scheme, _ in groupby(scheme for scheme in timed.schemes if scheme != REST)]


def likeness(first: Timings, second: Timings) -> float:
    """The share of the horizon in which stages run the same scheme in both; or 1 if they change over alike."""
    if all(_setups(timed) == _setups(second[stage]) for stage, timed in first.items()):
        return 1.0
    same = 0.0
    for stage, timed in first.items():
        moments = np.union1d(timed.moments, second[stage].moments)
        middles = (moments[1:] + moments[:-1]) / 2
        ours, theirs = (
            np.take(t.schemes, np.searchsorted(t.moments, middles) - 1, mode="clip") for t in (timed, second[stage])
        )
        same += float(np.diff(moments)[ours == theirs].sum())
    return same / len(first)
