"""A lower bound on the change-overs of a whole plant: every product that must be made needs a run on some stage.

It holds where parallel stages make the same products, and no one stage has to run anything.
"""

from collections import defaultdict
from collections.abc import Collection
from math import inf

import numpy as np

from psmp.campaign.search.lp.line import REST
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.solver.lp import LinearProgram


def cost_of_first_runs(scaled: ScaledPlant, needed: Collection[int]) -> float:
    """A scheme's first run costs its cheapest change-over from another, unless it is the stage's first run."""
    program, costs = LinearProgram(), dict[int, float]()
    makers: defaultdict[int, list[int]] = defaultdict(list)
    for line in scaled.lines:
        changeovers = np.array(line.changeover_cost)
        for before, after in line.forbidden:
            changeovers[before, after] = inf
        np.fill_diagonal(changeovers, inf)
        later, openings = changeovers[:-1].min(axis=0).tolist(), []
        for scheme, rates in enumerate(line.rates):
            if not (products := [tank for tank, rate in rates.items() if rate > 0 and tank in needed]):
                continue
            first = 0.0 if scheme == line.running else changeovers[REST, scheme] if line.running == REST else inf
            for cost, is_opening in ((later[scheme], False), (float(first), True)):
                if cost < inf:
                    costs[run := program.column(0.0, 1.0)] = cost
                    openings += [run] if is_opening else []
                    for tank in products:
                        makers[tank].append(run)
        program.row(openings, [1.0] * len(openings), high=1.0)
    for runs in makers.values():
        program.row(runs, [1.0] * len(runs), low=1.0)
    optimum = program.minimise(costs) if costs else None
    return optimum.objective if optimum else 0.0
