"""This module times and searches a shop whose products skip stages. The compiled searches know only full routes."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from math import exp, lgamma, log

from psmp.solver.budget import Budget
from psmp.studies.flowshop.answer import SKIPPED, Batch, Schedule
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.solver.params import METHOD
from psmp.studies.flowshop.usage import usages

MOST_ORDERS_TRIED = 50_000
"""With no more orders than this, all are tried, which proves the best."""
TEMPERATURE = 0.04
"""A step that loses this share of the mean processing time is taken with a chance of 1/e."""
PYTHON_SLOWDOWN = 50
"""Timing an operation here counts as so many steps of the compiled searches."""
ROUNDING = 1e-12

Visit = tuple[int, int, float, float]
"""A batch's stage and unit, and when it starts there and leaves."""


class Router:
    """It times orders. An order has an entry for each batch of a cycle, or for each single-product campaign."""

    def __init__(self, shop: FlowShop) -> None:
        self.shop = shop
        self._routes = {name: shop.route(name) for name in shop.products}
        self._units = [shop.units_at(stage) for stage in shop.stages]
        self._storage = [shop.storage_behind(stage) for stage in shop.stages]
        self._has_cleanups = bool(shop.cleanup or shop.cleanup_at)

    def sequence(self, order: Sequence[str]) -> list[str]:
        if self.shop.campaigns == "mixed":
            return list(order)
        due = self.shop.batches_per_cycle
        return [name for name in order for _ in range(due[name])]

    def makespan(self, order: Sequence[str]) -> float:
        return max(visits[-1][3] for _, visits in self._timed(order))

    def schedule(self, order: Sequence[str]) -> Schedule:
        batches = [self._batch(name, visits) for name, visits in self._timed(order)]
        return Schedule(
            sequence=self.sequence(order),
            makespan=max(batch.leave[-1] for batch in batches),
            bottleneck=max(usages(self.shop, batches), key=lambda usage: usage.load).stage,
            batches=batches,
        )

    def bound(self) -> float:
        """No order beats the longest batch, nor a stage's load with the least time before it and after it."""
        shop = self.shop
        bound = max(sum(product.times) for product in shop.products.values())
        for stage, units in enumerate(self._units):
            if visitors := [product for product in shop.products.values() if product.times[stage]]:
                load = shop.cycles * sum(product.batches * product.times[stage] for product in visitors) / units
                before = min(sum(product.times[:stage]) for product in visitors)
                bound = max(bound, before + load + min(sum(product.times[stage + 1 :]) for product in visitors))
        return bound

    def _timed(self, order: Sequence[str]) -> Iterator[tuple[str, list[Visit]]]:
        """Yield each batch's product and visits, as early as the batches before it allow."""
        shop = self.shop
        served: list[list[tuple[str, float, float]]] = [[] for _ in shop.stages]  # product, start, leave
        for name in self.sequence(order) * shop.repeats:
            route, times = self._routes[name], shop.products[name].times
            starts, leaves, time = [], [], 0.0
            for stage in route:
                earlier = served[stage]
                if earlier:
                    time = max(time, earlier[-1][1])  # no batch overtakes another at a stage that both visit
                if len(earlier) >= self._units[stage]:
                    before, _, free = earlier[-self._units[stage]]
                    cleanup = shop.cleanup_time(shop.stages[stage], before, name) if self._has_cleanups else 0.0
                    time = max(time, free + cleanup)
                starts.append(time)
                time += times[stage]
                leaves.append(time)
            for at in range(len(route) - 2, -1, -1):
                if self._storage[route[at]] != "unlimited":
                    leaves[at] = starts[at + 1]
                if self._storage[route[at]] == "zero-wait":
                    starts[at] = max(starts[at], leaves[at] - times[route[at]])
            visits = []
            for stage, start, leave in zip(route, starts, leaves, strict=True):
                visits.append((stage, len(served[stage]) % self._units[stage] + 1, start, leave))
                served[stage].append((name, start, leave))
            yield name, visits

    def _batch(self, name: str, visits: list[Visit]) -> Batch:
        by_stage, passes = {stage: visit for stage, *visit in visits}, visits[0][2]
        batch = Batch(product=name, unit=[], start=[], end=[], leave=[])
        for stage, takes in enumerate(self.shop.products[name].times):
            unit, start, passes = by_stage.get(stage, (SKIPPED, passes, passes))
            batch.unit.append(int(unit))
            batch.start.append(start)
            batch.end.append(start + takes)
            batch.leave.append(passes)
        return batch


def search(router: Router, first: list[str], seed: int, budget: Budget) -> tuple[list[str], float]:
    """Return the best order that is found from a first one, and a bound on the makespan."""
    shop, bound = router.shop, router.bound()
    best, least = first, router.makespan(first)
    work = PYTHON_SLOWDOWN * shop.batch_count * len(shop.stages) / METHOD.steps_per_work_unit
    times = [time for product in shop.products.values() for time in product.times]
    temperature, dice = TEMPERATURE * sum(times) / len(times), random.Random(seed)
    every_order = _orders(Counter(first)) if has_few_orders(first) else None
    current, makespan = best, least
    while least > bound * (1 + ROUNDING) and not budget.is_spent():
        order = next(every_order, None) if every_order else _with_one_moved(current, dice)
        if order is None:
            return best, least
        found = router.makespan(order)
        if found <= makespan or dice.random() < exp((makespan - found) / temperature):
            current, makespan = order, found
        if found < least:
            best, least = order, found
        budget.charge(work)
        budget.report("trying orders", least, bound)
    return best, min(bound, least)


def has_few_orders(order: Sequence[str]) -> bool:
    log_count = lgamma(len(order) + 1) - sum(lgamma(count + 1) for count in Counter(order).values())
    return log_count <= log(MOST_ORDERS_TRIED)


def _orders(counts: Counter[str]) -> Iterator[list[str]]:
    """Yield each different order of these entries once, in lexicographic order."""
    order = sorted(counts.elements())
    while True:
        yield list(order)
        pivot = next((at for at in range(len(order) - 2, -1, -1) if order[at] < order[at + 1]), None)
        if pivot is None:
            return
        larger = next(at for at in range(len(order) - 1, pivot, -1) if order[at] > order[pivot])
        order[pivot], order[larger] = order[larger], order[pivot]
        order[pivot + 1 :] = reversed(order[pivot + 1 :])


def _with_one_moved(order: Sequence[str], dice: random.Random) -> list[str]:
    moved = list(order)
    moved.insert(dice.randrange(len(order)), moved.pop(dice.randrange(len(order))))
    return moved
