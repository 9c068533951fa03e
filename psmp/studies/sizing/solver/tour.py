"""A short tour through given batches: the cheapest assignment of followers, patched into one cycle (Karp, 1979)."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from psmp.studies.sizing.solver.plant import Array


def tour(delays: Array, counts: Array) -> Array:
    """Return a cyclic sequence of the products, with each as often as it is counted."""
    products = np.repeat(np.arange(len(counts)), counts)
    if len(products) == 1:
        return products
    batches = np.arange(len(products))
    costs = delays[np.ix_(products, products)]
    _, followers = linear_sum_assignment(np.where(np.eye(len(products), dtype=bool), np.inf, costs))
    joined = _cycle_of_first(followers)
    while len(joined) < len(products):
        # Two batches on different sub-cycles join them by swapping followers.
        others = np.setdiff1d(batches, joined)
        present = costs[batches, followers]
        swapped = costs[np.ix_(joined, followers[others])] + costs[np.ix_(others, followers[joined])].T
        rises = swapped - present[joined, None] - present[others]
        inside, outside = divmod(int(rises.argmin()), len(others))
        first, second = joined[inside], others[outside]
        followers[first], followers[second] = followers[second], followers[first]
        joined = _cycle_of_first(followers)
    return products[joined]


def _cycle_of_first(followers: Array) -> Array:
    """Return the batches on the sub-cycle of batch 0, in sequence."""
    cycle, follower_of = [0], followers.tolist()
    while follower_of[cycle[-1]] != 0:
        cycle.append(follower_of[cycle[-1]])
    return np.array(cycle)
