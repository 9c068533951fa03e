"""Tools for tours: picking arcs, finding and joining sub-cycles, and walking the result. Arcs are by tail and head."""

import numpy as np
from numpy.typing import NDArray

from psmp.solver.compiled.records import Floats, Ints
from psmp.studies.flowshop.solver.params import TOUR

Mask = NDArray[np.bool_]
LEAST_EXPONENT = -50
"""A smaller exponent would only slow the arithmetic down."""
NEARLY_ONE = 0.999


def rough_prices(costs: Floats, visits: Ints) -> Floats:
    """Estimate the assignment's reduced costs, by Sinkhorn's balancing of rows and columns with ever sharper minima."""
    prices: Floats = costs - costs.min(axis=1, keepdims=True)
    typical = float(np.median(prices[np.isfinite(prices)])) or 1.0
    for softness in typical * np.geomspace(*TOUR.softness, TOUR.balancings):
        for _ in range(2):  # the rows, and after transposing the columns
            prices = prices - prices.min(axis=1, keepdims=True)
            shares = np.exp(np.maximum(-prices / softness, LEAST_EXPONENT), dtype=np.float32).sum(axis=1) / visits
            prices = (prices + softness * np.log(shares)[:, None]).T
    return prices


def cheapest_arcs(prices: Floats, count: int) -> Mask:
    """Return so many of the cheapest arcs from each node, and so many to it."""
    arcs = np.zeros(prices.shape, bool)
    for axis in (0, 1):
        cheapest = np.argsort(prices, axis, kind="stable").take(range(min(count, len(prices))), axis)
        np.put_along_axis(arcs, cheapest, True, axis)
    return arcs


def components(arcs: Mask) -> list[Mask]:
    """Return the sets of nodes that the arcs connect."""
    linked, unseen = arcs | arcs.T, np.ones(len(arcs), bool)
    found = []
    while unseen.any():
        inside = frontier = np.arange(len(arcs)) == unseen.argmax()
        while frontier.any():
            frontier = linked[frontier].any(axis=0) & ~inside
            inside = inside | frontier
        found.append(inside)
        unseen &= ~inside
    return found


def violated_cuts(flows: Floats) -> list[Mask]:
    """Return some of the sets of nodes that less than one whole tour leaves."""
    for threshold in TOUR.flow_thresholds:
        parts = components(flows + flows.T > threshold)
        violated = [part for part in parts if flows[part][:, ~part].sum() < NEARLY_ONE]
        if len(parts) > 1 and violated:
            return violated
    return []


def patched(uses: Ints, costs: Floats) -> Ints:
    """Join sub-cycles by Karp's patching: two arcs of different ones swap their heads, where that costs least."""
    uses, cycles = uses.copy(), components(uses > 0)
    cycle_of = np.argmax(cycles, axis=0)
    for _ in cycles[1:]:
        tails, heads = np.nonzero(uses)
        redirection = costs[tails][:, heads] - costs[tails, heads]
        is_same_cycle = cycle_of[tails][:, None] == cycle_of[tails]
        extra_cost = np.where(is_same_cycle, np.inf, redirection + redirection.T)
        one, other = np.unravel_index(extra_cost.argmin(), extra_cost.shape)
        uses[tails[[one, other]], heads[[one, other]]] -= 1
        uses[tails[[one, other]], heads[[other, one]]] += 1
        cycle_of[cycle_of == cycle_of[tails[one]]] = cycle_of[tails[other]]
    return uses


def euler_circuit(uses: Ints) -> list[int]:
    """Return a closed walk that uses each arc so many times and ends at the last node, by Hierholzer's method."""
    unused_heads = [np.repeat(np.arange(len(uses)), row).tolist() for row in uses]
    path, backwards = [len(uses) - 1], []
    while path:
        if unused_heads[path[-1]]:
            path.append(unused_heads[path[-1]].pop())
        else:
            backwards.append(path.pop())
    return backwards[-2::-1]
