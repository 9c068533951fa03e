"""The good schedules found so far, kept apart from one another."""

from math import inf
from threading import Lock

import numpy as np

from psmp.campaign.timing.flowsheet import Flowsheet, Timings

MOST_KEPT = 40
OFFERED = 4
MOST_ALIKE = 0.8
DEAREST_ALTERNATIVE = 1.5  # times the best cost


class Pool:
    def __init__(self, sheet: Flowsheet) -> None:
        self.sheet = sheet
        self._by_orders: dict[tuple[tuple[int, ...], ...], tuple[float, Timings]] = {}
        self._lock = Lock()
        self.best_cost = inf

    def add(self, timings: Timings) -> None:
        cost, orders = self.sheet.cost_of(timings), tuple(timings[stage].schemes for stage in sorted(timings))
        with self._lock:
            if cost < self._by_orders.get(orders, (inf,))[0]:
                self._by_orders[orders] = cost, timings
                self.best_cost = min(self.best_cost, cost)
            if len(self._by_orders) > 2 * MOST_KEPT:
                self._by_orders = dict(self._ranked()[:MOST_KEPT])

    def would_keep(self, cost: float) -> bool:
        return cost < inf and cost <= self.best_cost * DEAREST_ALTERNATIVE

    def _ranked(self) -> list[tuple[tuple[tuple[int, ...], ...], tuple[float, Timings]]]:
        return sorted(self._by_orders.items(), key=lambda entry: (entry[1][0], entry[0]))

    def best(self) -> Timings | None:
        return next((timings for _, (_, timings) in self._ranked()), None)

    def varied(self) -> list[Timings]:
        """The best, and then the best of those that are really different from all before them."""
        chosen: list[Timings] = []
        for _, (cost, timings) in self._ranked():
            if len(chosen) == OFFERED or cost > self.best_cost * DEAREST_ALTERNATIVE:
                break
            if all(likeness(timings, other) <= MOST_ALIKE for other in chosen):
                chosen.append(timings)
        return chosen


def likeness(first: Timings, second: Timings) -> float:
    """The share of the horizon in which stages run the same scheme in both."""
    same = 0.0
    for stage, timed in first.items():
        moments = np.union1d(timed.moments, second[stage].moments)
        middles = (moments[1:] + moments[:-1]) / 2
        ours, theirs = (
            np.take(t.schemes, np.searchsorted(t.moments, middles) - 1, mode="clip") for t in (timed, second[stage])
        )
        same += float(np.diff(moments)[ours == theirs].sum())
    return same / len(first)
