"""With zero wait a sequence's objective is a sum over its pairs of neighbours, so the best one is a cheapest tour."""

from collections.abc import Iterator
from math import inf

import numpy as np

from psmp.solver.compiled.records import Floats, Ints
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.slacks import delay_table
from psmp.studies.flowshop.solver.incumbent import Incumbent
from psmp.studies.flowshop.solver.params import TOUR
from psmp.studies.flowshop.solver.tour import TourSearch


def search_rigid(shop: FlowShop, incumbent: Incumbent) -> None:
    line, delays = incumbent.line, delay_table(shop) / float(incumbent.tick)
    if line.has_whole_values:
        delays = delays.round()
    visits, totals = np.array(line.entries), np.sum(line.recipes, axis=1)
    if line.repeats > 1 and not line.wants_cycle:
        _search_repeated(incumbent, delays, visits, totals)
        return
    within_campaigns = float((np.array(line.run) - 1) @ delays.diagonal())
    costs = delays
    if not line.wants_cycle:  # one more node stands for the empty plant, before the first batch and after the last
        costs = _with_extra_node(delays, leaving=np.zeros(line.products), entering=totals)
        visits = np.append(visits, 1)
    search = _tour_search(incumbent, costs, visits, cutoff=incumbent.objective - within_campaigns)
    for tour in _better_tours(incumbent, search):
        if tour:
            incumbent.offer(tour if line.wants_cycle else tour[:-1])
        incumbent.raise_bound(search.bound + within_campaigns)


def _search_repeated(incumbent: Incumbent, delays: Floats, visits: Ints, totals: Floats) -> None:
    """The makespan is so many cycles, less the delay from the last batch to the first, plus the last one's time."""
    repeats = incumbent.line.repeats
    least_endings = totals - delays.max(axis=1)  # by the last product

    # The shortest cycle, begun at its best batch, gives a good sequence and a bound.
    cycles = _tour_search(incumbent, delays, visits, cutoff=inf)
    for tour in _better_tours(incumbent, cycles):
        if tour:
            first = int((totals[tour] - delays[tour, np.roll(tour, -1)]).argmin()) + 1
            incumbent.offer(tour[first:] + tour[:first])
        incumbent.raise_bound(repeats * cycles.bound + least_endings.min())

    # Then each product is tried as the last, with one more node that stands for its last batch.
    bounds = repeats * cycles.bound + least_endings
    for last in np.argsort(bounds, kind="stable").tolist():
        leaving = (repeats - 1) * delays[last] + totals[last]
        costs = _with_extra_node(repeats * delays, leaving=leaving, entering=repeats * delays[:, last])
        own_visits = np.append(visits, 1)
        own_visits[last] -= 1
        nodes = np.flatnonzero(own_visits)
        search = _tour_search(incumbent, costs[nodes][:, nodes], own_visits[nodes], cutoff=incumbent.objective)
        for tour in _better_tours(incumbent, search):
            if tour:
                incumbent.offer([*nodes[tour[:-1]].tolist(), last])
            bounds[last] = max(bounds[last], search.bound)
            incumbent.raise_bound(bounds.min())
        if not search.is_over:
            return


def _with_extra_node(costs: Floats, leaving: Floats, entering: Floats) -> Floats:
    return np.block([[costs, entering[:, None]], [leaving, 0.0]])


def _tour_search(incumbent: Incumbent, costs: Floats, visits: Ints, cutoff: float) -> TourSearch:
    return TourSearch(costs, visits, least_gain=incumbent.line.least_gain, cutoff=cutoff, budget=incumbent.budget)


def _better_tours(incumbent: Incumbent, search: TourSearch) -> Iterator[list[int] | None]:
    """Run a search for as long as the incumbent goes on. After each step yield its tour, or None if it is no better."""
    activity = "pairing the products"
    if not incumbent.goes_on(activity):
        return
    cutoff = search.cutoff
    for arcs_solved in search.steps():
        incumbent.charge_steps(TOUR.steps_per_arc * arcs_solved)
        yield search.tour if search.cutoff < cutoff else None
        cutoff = search.cutoff
        if not incumbent.goes_on(activity):
            return
