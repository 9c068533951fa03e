"""With zero wait an order's value is a sum over its pairs of neighbours, so the best order is a cheapest tour."""

from collections.abc import Iterator
from math import inf

import numpy as np

from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.slacks import Floats, delay_table
from psmp.studies.flowshop.solver.circuits import Counts
from psmp.studies.flowshop.solver.findings import Findings
from psmp.studies.flowshop.solver.tour import TourSearch

STEPS_PER_ARC = 5000  # so that a unit of work takes about as long as in the other searches


def search_rigid(shop: FlowShop, findings: Findings) -> None:
    line, delays = findings.line, delay_table(shop) / float(findings.tick)
    delays = delays.round() if line.least_gain == 1 else delays
    visits, totals = np.array(line.entries), np.reshape(line.times, (-1, line.stages)).sum(axis=1)
    within = float((np.array(line.run) - 1) @ delays.diagonal())  # single-product campaigns
    if line.wants_cycle:
        search = _search(findings, delays, visits, findings.best - within)
    elif line.repeats == 1:
        # One more node stands for the empty plant, before the first batch and after the last.
        costs = _bordered(delays, np.zeros(line.products), totals)
        search = _search(findings, costs, np.append(visits, 1), findings.best - within)
    else:
        _search_repeated(findings, delays, visits, totals)
        return
    for tour in _tours(findings, search):
        if tour:
            findings.offer(tour if line.wants_cycle else tour[:-1])
        findings.raise_bound(search.bound + within)


def _search_repeated(findings: Findings, delays: Floats, visits: Counts, totals: Floats) -> None:
    """The makespan is so many cycles, less the delay from the last batch to the first, plus the last one's time."""
    repeats, gains = findings.line.repeats, totals - delays.max(axis=1)
    cycles = _search(findings, delays, visits, inf)
    for tour in _tours(findings, cycles):
        if tour:
            turn = int((totals[tour] - delays[tour, np.roll(tour, -1)]).argmin()) + 1
            findings.offer(tour[turn:] + tour[:turn])
        findings.raise_bound(repeats * cycles.bound + gains.min())
    bounds = repeats * cycles.bound + gains  # by the last product
    for last in np.argsort(bounds, kind="stable").tolist():
        # One more node stands for the last batch.
        costs = _bordered(repeats * delays, (repeats - 1) * delays[last] + totals[last], repeats * delays[:, last])
        others = np.append(visits - (np.arange(len(visits)) == last), 1)
        nodes = np.flatnonzero(others)
        search = _search(findings, costs[nodes][:, nodes], others[nodes], findings.best)
        for tour in _tours(findings, search):
            if tour:
                findings.offer([*nodes[tour[:-1]].tolist(), last])
            bounds[last] = max(bounds[last], search.bound)
            findings.raise_bound(bounds.min())
        if not search.is_over:
            return


def _bordered(costs: Floats, away: Floats, back: Floats) -> Floats:
    return np.block([[costs, back[:, None]], [away, 0.0]])


def _search(findings: Findings, costs: Floats, visits: Counts, cutoff: float) -> TourSearch:
    return TourSearch(costs, visits, findings.line.least_gain, cutoff, findings.budget, lambda: findings.seconds_left)


def _tours(findings: Findings, search: TourSearch) -> Iterator[list[int]]:
    """After each step: the tour, or nothing if it is no better."""
    steps = search.steps()
    while findings.goes_on("pairing the products"):
        cost, work = search.cutoff, search.work
        if next(steps, True):
            return
        findings.steps += STEPS_PER_ARC * (search.work - work)
        yield search.tour if search.cutoff < cost else []
