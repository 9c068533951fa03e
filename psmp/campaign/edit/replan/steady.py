"""Plans that stay close to the old one."""

from collections.abc import Iterator
from contextlib import suppress

from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule, Sequences
from psmp.campaign.search.lp.mending import mended, nearest
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, stopping_when, work_done

SHARE_FOR_EDITS = 0.4
SHARE_OF_A_TRIAL = 0.1
KEPT_BEGINNINGS = (0.75, 0.5, 0.25, 0.0)


def steady_plans(plant: Plant, fixed: Sequences, old: Schedule, seed: int, budget: Budget) -> Iterator[Schedule]:
    """Those that a few edits give; failing that, one that keeps as long a beginning of each order as it can."""
    scaled = ScaledPlant.of(plant)
    timings, pins, began = scaled.timings_from(old), scaled.pins_from(fixed), work_done()
    budget.report("looking for the fewest changes")
    part = budget.part_of_limits(SHARE_FOR_EDITS)
    with stopping_when(part.should_stop), suppress(UndecidedError):

        def should_stop() -> bool:
            return part.should_stop() or (part.work_limit is not None and work_done() - began > part.work_limit)

        if plans := mended(scaled, pins, timings, should_stop):
            yield from map(scaled.schedule_from, plans)
            return
    for share in KEPT_BEGINNINGS:
        kept = {stage: steps[: int(share * len(steps))] for stage, steps in scaled.steps_of(timings).items()}
        orders = {stage: steps for stage, steps in kept.items() if steps} | dict(fixed)
        part = budget.part_of_limits(SHARE_OF_A_TRIAL)
        proposals = solve_auto(plant, SearchOptions(seed, orders, old), part).proposals
        for proposal in proposals:
            yield proposal.schedule
            with stopping_when(budget.should_stop), suppress(UndecidedError):
                if closer := nearest(scaled, pins, scaled.timings_from(proposal.schedule), timings):
                    yield scaled.schedule_from(closer)
        if proposals or budget.should_stop():
            return
