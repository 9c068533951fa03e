"""A short round through given batches: the cheapest assignment of followers, patched into one cycle (Karp, 1979)."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from psmp.studies.sizing.solver.plant import Array


def tour(delays: Array, counts: Array) -> Array:
    """The products in order, each as often as it is counted."""
    products = np.repeat(np.arange(len(counts)), counts)
    if len(products) == 1:
        return products
    costs = delays[np.ix_(products, products)]
    followers = linear_sum_assignment(np.where(np.eye(len(products), dtype=bool), np.inf, costs))[1]
    while len(joined := _round_from_first(followers)) < len(products):
        # Two batches on different sub-cycles join them by swapping followers.
        others, now = np.setdiff1d(np.arange(len(products)), joined), costs[np.arange(len(products)), followers]
        swapped = costs[np.ix_(joined, followers[others])] + costs[np.ix_(others, followers[joined])].T
        inside, outside = divmod(int((swapped - now[joined, None] - now[others]).argmin()), len(others))
        first, second = joined[inside], others[outside]
        followers[first], followers[second] = followers[second], followers[first]
    return products[joined]


def _round_from_first(followers: Array) -> Array:
    members, after = [0], followers.tolist()
    while after[members[-1]]:
        members.append(after[members[-1]])
    return np.array(members)
