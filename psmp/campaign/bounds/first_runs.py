"""A lower bound on the change-overs of a whole plant: every product that must be made needs a run on some stage.

It holds where parallel stages make the same products, and no one stage has to run anything.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.solver.lp import LinearProgram, Terms


class _FirstRun(NamedTuple):
    """One way for a stage to run a scheme for the first time."""

    scheme: int
    cost: float
    opens_stage: bool
    """Whether it is the stage's very first run, of which there is only one."""


def cost_of_first_runs(scaled: ScaledPlant, needed: Collection[int]) -> float:
    """Return the least cost of first runs that cover the needed tanks, by the LP of that covering problem."""
    program = LinearProgram()
    costs: Terms = {}
    runs_filling: defaultdict[int, list[int]] = defaultdict(list)
    for stage in scaled.stages:
        openings = []
        for scheme, cost, opens_stage in _first_runs(stage):
            products = [tank for tank, rate in stage.rates[scheme].items() if rate > 0 and tank in needed]
            if not products or cost == inf:
                continue
            run = program.column(0.0, 1.0)
            costs[run] = cost
            if opens_stage:
                openings.append(run)
            for tank in products:
                runs_filling[tank].append(run)
        program.row(openings, [1.0] * len(openings), high=1.0)
    for runs in runs_filling.values():
        program.row(runs, [1.0] * len(runs), low=1.0)
    optimum = program.minimise(costs) if costs else None
    return optimum.objective if optimum else 0.0


def _first_runs(stage: ScaledStage) -> Iterator[_FirstRun]:
    """A scheme's first run costs its cheapest change-over from another scheme, unless it opens the stage."""
    changeovers = stage.allowed_changeover_costs()
    np.fill_diagonal(changeovers, inf)
    cheapest_entries = changeovers[:REST].min(axis=0).tolist()
    for scheme in stage.schemes:
        yield _FirstRun(scheme, cheapest_entries[scheme], opens_stage=False)
        if scheme == stage.running:
            yield _FirstRun(scheme, 0.0, opens_stage=True)
        elif stage.running == REST:
            yield _FirstRun(scheme, float(changeovers[REST, scheme]), opens_stage=True)
