"""This module finds schedules that stay close to an old one."""

import logging
from collections.abc import Iterator, Sequence

from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule, Sequences
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.mending import mended, nearest
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, counting_work, log_undecided, stopping_when

logger = logging.getLogger(__name__)

SHARE_FOR_EDITS = 0.4
"""The search for a few edits gets this share of the limits."""
KEPT_BEGINNINGS = (0.75, 0.5, 0.25, 0.0)
"""If edits do not help, these shares of each old sequence are kept in turn, and the rest is solved."""
SHARE_OF_A_TRIAL = 0.1
"""Each of those searches gets this share of the limits."""


def schedules_near(plant: Plant, fixed: Sequences, old: Schedule, seed: int, budget: Budget) -> Iterator[Schedule]:
    """Yield the schedules that a few edits give, or else those that keep the longest beginning of each sequence."""
    scaled = ScaledPlant.of(plant)
    old_timing = scaled.timing_from(old)
    budget.report("looking for the fewest changes")
    if edited := _after_edits(scaled, fixed, old_timing, budget.part_of_limits(SHARE_FOR_EDITS)):
        yield from map(scaled.schedule_from, edited)
        return
    old_sequences = scaled.sequences_of(old_timing)
    for share in KEPT_BEGINNINGS:
        beginnings = {stage: sequence[: int(share * len(sequence))] for stage, sequence in old_sequences.items()}
        kept = {stage: sequence for stage, sequence in beginnings.items() if sequence} | dict(fixed)
        options = SearchOptions(seed, fixed=kept, start=old)
        proposals = solve_auto(plant, options, budget.part_of_limits(SHARE_OF_A_TRIAL)).proposals
        for proposal in proposals:
            yield proposal.schedule
            if closer := _least_shifted(scaled, fixed, proposal.schedule, old_timing, budget):
                yield scaled.schedule_from(closer)
        if proposals or budget.should_stop():
            return


def _after_edits(scaled: ScaledPlant, fixed: Sequences, old: PlantTiming, budget: Budget) -> Sequence[PlantTiming]:
    try:
        with stopping_when(budget.should_stop), counting_work(budget.work_limit) as work:
            return mended(scaled, scaled.fixed_from(fixed), old, lambda: budget.should_stop() or work.is_spent())
    except UndecidedError as error:
        log_undecided(logger, error, "the search for a few edits is given up")
        return []


def _least_shifted(
    scaled: ScaledPlant, fixed: Sequences, schedule: Schedule, old: PlantTiming, budget: Budget
) -> PlantTiming | None:
    """Time a schedule's sequences so that their switches are nearest to the old ones."""
    try:
        with stopping_when(budget.should_stop):
            return nearest(scaled, scaled.fixed_from(fixed), scaled.timing_from(schedule), old)
    except UndecidedError as error:
        log_undecided(logger, error, "the switches are not moved nearer to the old ones")
        return None
