"""A quick proof that a scheme which is needed has a min_run that the tanks cannot take."""

from dataclasses import replace
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation, most_work
from psmp.campaign.explain.diagnosis.effort import Effort
from psmp.campaign.explain.diagnosis.relaxation import until
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

MARGIN = 1e-5  # wider than what the replay lets pass


class ShortRun(NamedTuple):
    stage: int
    scheme: int
    longest: float


def run_too_short(scaled: ScaledPlant, effort: Effort) -> ShortRun | None:
    """Such a scheme can only go on from time 0, or be cut off by the horizon. Is that enough of it?"""
    scaled = _within_stores(scaled)
    for stage, line in enumerate(scaled.lines):
        for scheme in line.schemes:
            least, lowest = line.run_limits[scheme][0], line.levels[scheme][0]
            if least <= SHORTEST_RUN or not lowest:
                continue
            effort.check()
            work = most_work(scaled, stage, [scheme]) + MARGIN
            last_run = line.clock(1.0) - work / lowest
            if work / lowest < least and last_run > MARGIN:
                blend = Relaxation(until(scaled, min(line.time_at(last_run), scaled.period_ends[-1])))
                terms = blend.work(stage, [scheme])
                blend.program.row(terms, terms.values(), high=work if line.running == scheme else MARGIN)
                if blend.program.minimise({}) is None:
                    return ShortRun(stage, scheme, (work - MARGIN) / lowest)
    return None


def _within_stores(scaled: ScaledPlant) -> ScaledPlant:
    """No tank can hold more than its whole store, if that is limited all the time."""
    high = list(scaled.high)
    for shares in scaled.stores if scaled.counted is None and not scaled.loans else ():
        for tank, share in shares.items():
            high[tank] = min(high[tank], max(1 / share - scaled.initial[tank], 0.0))
    return replace(scaled, high=high) if scaled.stores else scaled
