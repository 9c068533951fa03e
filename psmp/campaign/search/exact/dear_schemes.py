"""Schemes that cost far more to reach or to run than a whole known schedule does.

A blend uses them without paying to reach them, so they weaken every bound. The exact search leaves them out.
"""

from dataclasses import replace
from math import inf

import numpy as np

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.lp.line import REST, Line


def costs_of_use(line: Line) -> list[float]:
    """For each scheme, a cost that every schedule which runs it has at least. It is infinite if none can."""
    changeovers = np.array(line.changeover_cost)
    for before, after in line.forbidden:
        changeovers[before, after] = inf
    shortest = np.array([min(least, SHORTEST_RUN) for least, _ in line.run_limits])
    running = shortest * line.running_cost * [low for low, _ in line.levels]
    costs = changeovers[line.running] + running
    if line.running != REST:
        costs[line.running] = 0.0
    while ((through := (costs[:, None] + changeovers[:-1]).min(axis=0) + running) < costs).any():
        costs = np.minimum(costs, through)
    return [float(cost) for cost in costs]


def without(line: Line, schemes: frozenset[int]) -> Line:
    entries = {(before, after) for before in (*line.schemes, REST) for after in schemes}
    return replace(line, barred=schemes, forbidden=line.forbidden | entries)
