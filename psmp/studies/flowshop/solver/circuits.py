"""Tools for tours: picking arcs, finding and joining sub-cycles, and walking the result."""

import numpy as np
from numpy.typing import NDArray

from psmp.studies.flowshop.slacks import Floats

Counts = NDArray[np.int_]
Mask = NDArray[np.bool_]
BALANCINGS = 40


def rough_prices(costs: Floats, visits: Counts) -> Floats:
    """Near the assignment's reduced costs, by Sinkhorn's balancing of rows and columns with ever sharper minima."""
    prices: Floats = costs - costs.min(axis=1, keepdims=True)
    spread = float(np.median(prices[np.isfinite(prices)])) or 1.0
    for softness in spread * np.geomspace(0.3, 0.01, BALANCINGS):
        for _ in range(2):
            prices = prices - prices.min(axis=1, keepdims=True)
            shares = np.exp(np.maximum(-prices / softness, -50), dtype=np.float32).sum(axis=1) / visits
            prices = (prices + softness * np.log(shares)[:, None]).T
    return prices


def cheapest_arcs(prices: Floats, count: int) -> Mask:
    """So many from each node, and so many to it."""
    arcs = np.zeros(prices.shape, bool)
    for axis in (0, 1):
        cheapest = np.argsort(prices, axis, kind="stable").take(range(min(count, len(prices))), axis)
        np.put_along_axis(arcs, cheapest, True, axis)
    return arcs


def islands(arcs: Mask) -> list[Mask]:
    """The sets of nodes that hang together."""
    linked, unseen, found = arcs | arcs.T, np.ones(len(arcs), bool), []
    while unseen.any():
        inside = edge = np.arange(len(arcs)) == unseen.argmax()
        while edge.any():
            edge = linked[edge].any(axis=0) & ~inside
            inside = inside | edge
        found.append(inside)
        unseen &= ~inside
    return found


def weak_sets(flows: Floats) -> list[Mask]:
    """Some of the sets of nodes that less than one whole tour leaves."""
    for least in (1e-6, 0.26, 0.34, 0.51, 0.99):
        parts = islands(flows + flows.T > least)
        if weak := [part for part in parts if len(parts) > 1 and flows[part][:, ~part].sum() < 0.999]:
            return weak
    return []


def joined(counts: Counts, costs: Floats) -> Counts:
    """Karp's patching: two arcs of different sub-cycles swap their heads, where that costs least."""
    counts, parts = counts.copy(), islands(counts > 0)
    owner = np.argmax(parts, axis=0)
    for _ in parts[1:]:
        tails, heads = np.nonzero(counts)
        crossed = costs[tails][:, heads] - costs[tails, heads]
        extra = np.where(owner[tails][:, None] == owner[tails], np.inf, crossed + crossed.T)
        pair = list(np.unravel_index(extra.argmin(), extra.shape))
        counts[tails[pair], heads[pair]] -= 1
        counts[tails[pair], heads[pair[::-1]]] += 1
        owner[owner == owner[tails[pair[0]]]] = owner[tails[pair[1]]]
    return counts


def circuit(counts: Counts) -> list[int]:
    """A closed walk that uses each arc as often as it is counted, and ends at the last node, by Hierholzer's method."""
    onward = [np.repeat(np.arange(len(counts)), row).tolist() for row in counts]
    path, walk = [len(counts) - 1], []
    while path:
        if onward[path[-1]]:
            path.append(onward[path[-1]].pop())
        else:
            walk.append(path.pop())
    return walk[-2::-1]
