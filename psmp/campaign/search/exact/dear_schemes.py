"""Schemes that cost far more to reach or to run than a whole known schedule does.

The LP relaxation uses them without paying to reach them, so they weaken every bound. The exact search leaves them out.
"""

from dataclasses import replace
from math import inf

import numpy as np

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage


class DearSchemes:
    """Knows what it costs at the least to use each scheme of a plant, and bars those that cost too much."""

    def __init__(self, scaled: ScaledPlant) -> None:
        self._costs = [costs_of_use(stage) for stage in scaled.stages]
        self.dearest_allowed = max(max(of_stage) for of_stage in self._costs)
        self.cheapest_barred = inf
        """No schedule that uses a barred scheme costs less."""

    def bar_above(self, limit: float, scaled: ScaledPlant) -> ScaledPlant:
        """Return the plant without the schemes that cost more than the limit to use. There must be some."""
        costs = [cost for of_stage in self._costs for cost in of_stage]
        self.dearest_allowed = max((cost for cost in costs if cost <= limit), default=0.0)
        self.cheapest_barred = min(cost for cost in costs if cost > limit)
        stages = []
        for stage, of_stage in zip(scaled.stages, self._costs, strict=True):
            barred = frozenset(scheme for scheme in stage.schemes if of_stage[scheme] > limit)
            entries = {(before, after) for before in (*stage.schemes, REST) for after in barred}
            stages.append(replace(stage, barred=barred, forbidden=stage.forbidden | entries))
        return replace(scaled, stages=stages)


def costs_of_use(stage: ScaledStage) -> list[float]:
    """Return, for each scheme, a cost that every schedule which runs it has at least. It is infinite if none can.

    These are the shortest paths from the set-up at time 0 (Bellman-Ford), with the shortest run of each scheme.
    """
    changeovers = stage.allowed_changeover_costs()
    shortest = np.array([min(limits.least, SHORTEST_RUN) for limits in stage.run_limits])
    running = shortest * stage.running_cost * [levels.least for levels in stage.levels]
    costs = changeovers[stage.running] + running
    if stage.running != REST:
        costs[stage.running] = 0.0
    while True:
        through_another = (costs[:, None] + changeovers[:REST]).min(axis=0) + running
        if not (through_another < costs).any():
            return [float(cost) for cost in costs]
        costs = np.minimum(costs, through_another)
