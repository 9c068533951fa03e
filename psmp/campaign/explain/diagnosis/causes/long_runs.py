"""This module proves quickly that a scheme which is needed has a min_run that the tanks cannot take."""

from dataclasses import replace
from typing import NamedTuple

from psmp.campaign.bounds.longest_stay import longest_stay
from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.explain.diagnosis.relaxation import until
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.solver.budget import Budget

MARGIN = 1e-5
"""The proof leaves this share of the horizon to spare, which is more than the replay lets pass."""


class UnreachableMinRun(NamedTuple):
    stage: int
    scheme: int
    longest: float
    """No run of the scheme can last longer than this share of the horizon."""


def unreachable_min_run(scaled: ScaledPlant, budget: Budget) -> UnreachableMinRun | None:
    """Return a scheme that cannot last its min_run, and that the plant cannot do without."""
    scaled = _with_tanks_within_stores(scaled)
    for number, stage in enumerate(scaled.stages):
        for scheme in stage.schemes:
            min_run, lowest_level = stage.run_limits[scheme].least, stage.levels[scheme].least
            if min_run <= SHORTEST_RUN or not lowest_level:
                continue
            check_budget(budget)
            work = longest_stay(scaled, number, [scheme]) + MARGIN
            if work / lowest_level < min_run and _needs_a_whole_run(scaled, number, scheme, work):
                return UnreachableMinRun(number, scheme, longest=(work - MARGIN) / lowest_level)
    return None


def _needs_a_whole_run(scaled: ScaledPlant, number: int, scheme: int, work: float) -> bool:
    """Tell whether the runs that are free of the min_run make too little, if each does no more than `work`.

    Those are a run that goes on from time 0, and a run that the horizon cuts off.
    """
    stage = scaled.stages[number]
    last_run_begins = stage.uptime - work / stage.levels[scheme].least
    if last_run_begins <= MARGIN:
        return False
    relaxation = Relaxation(until(scaled, min(stage.time_at(last_run_begins), scaled.period_ends[-1])))
    terms = relaxation.time_on(number, [scheme])
    relaxation.program.row(terms, terms.values(), high=work if stage.running == scheme else MARGIN)
    return relaxation.program.minimise({}) is None


def _with_tanks_within_stores(scaled: ScaledPlant) -> ScaledPlant:
    """Let no tank hold more than its whole store, if stores are limited all the time."""
    if not scaled.stores or scaled.counted is not None or scaled.loans:
        return scaled
    high = list(scaled.high)
    for shares in scaled.stores:
        for tank, share in shares.items():
            high[tank] = min(high[tank], max(1 / share - scaled.initial[tank], 0.0))
    return replace(scaled, high=high)
