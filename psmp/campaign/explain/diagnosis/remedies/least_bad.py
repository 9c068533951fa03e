"""The least bad schedule keeps every rule of its stages, and passes the limits of tanks and stores least."""

import logging
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from psmp.campaign.bounds.steady_plan import steady_plan
from psmp.campaign.check.replay import TOLERANCE, replay, timeline
from psmp.campaign.explain.diagnosis.remedies.cycles import cyclic_timings
from psmp.campaign.explain.diagnosis.remedies.room import excesses_in
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.events import event_order_of
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided

logger = logging.getLogger(__name__)

MOST_RETIMED = 2
"""So many of the best schedules are tried with other run lengths."""


class _Badness(NamedTuple):
    """Schedules are ranked by these fields, in this order."""

    breaks_stage_rule: bool
    breaks_tank_not_at_fault: bool
    excess: float
    """The excesses are added up as shares of each tank's usable range, and of each store's peak load."""


def least_bad_of(
    scenario: Scenario, schedules: Iterable[Schedule], at_fault: Collection[str], budget: Budget
) -> Schedule | None:
    """Return the best of these schedules that starts with the fixed runs, as it is or with other run lengths."""
    badness = partial(_badness, scenario, at_fault)
    fitting = [schedule for schedule in schedules if _starts_as_fixed(scenario, schedule)]
    if not fitting:
        return None
    if scenario.is_large or scenario.floor_rules:  # the LP would take too long, or break those rules
        return min(fitting, key=badness) if len(fitting) > 1 else fitting[0]
    best = sorted(fitting, key=badness)[:MOST_RETIMED]
    retimed = [better for schedule in best if (better := _retimed(scenario, schedule, budget))]
    return min([*best, *retimed], key=badness)


def retimed_cycles(scenario: Scenario, budget: Budget) -> Iterator[Schedule]:
    """Yield schedules with many short runs, which leave the LP the most freedom to keep near the limits."""
    plan = None if scenario.is_large or scenario.floor_rules else steady_plan(scenario.scaled)
    if plan is None:
        return
    for timing in cyclic_timings(scenario, plan):
        if schedule := _retimed(scenario, scenario.scaled.schedule_from(timing), budget):
            yield schedule


def _badness(scenario: Scenario, at_fault: Collection[str], schedule: Schedule) -> _Badness:
    replayed = replay(scenario.plant, schedule)
    tanks, stores = excesses_in(scenario.plant, replayed)
    of_tanks = sum((below + above) / scenario.usable_range(name) for name, (below, above) in tanks.items())
    of_stores = sum(above / (scenario.plant.stores[name].max + above) for name, above in stores.items())
    return _Badness(
        breaks_stage_rule=any(fault.stage for fault in replayed.faults),
        breaks_tank_not_at_fault=bool(at_fault) and not tanks.keys() <= set(at_fault),
        excess=of_tanks + of_stores,
    )


def _starts_as_fixed(scenario: Scenario, schedule: Schedule) -> bool:
    if not scenario.fixed:
        return True
    plant = scenario.plant
    for name, sequence in scenario.fixed.items():
        stage = plant.stage(name)
        wanted = [item for item in sequence if item.scheme in stage.schemes]
        runs = timeline(stage, schedule.get(name, ()), plant.horizon).runs
        if len(runs) < len(wanted):
            return False
        for run, (scheme, length) in zip(runs, wanted, strict=False):
            if run.scheme != scheme or (length and abs(run.length - length) > TOLERANCE * plant.horizon):
                return False
    return True


def _retimed(scenario: Scenario, schedule: Schedule, budget: Budget) -> Schedule | None:
    """Return the same sequences with the lengths that pass the limits least."""
    if budget.should_stop():
        return None
    scaled = scenario.scaled
    timing = scaled.timing_from(schedule)
    phases, event_order = scenario.phases_of(timing), event_order_of(scaled, timing)
    try:
        best = descend(scaled, phases, event_order, budget.should_stop, elastic=True)
    except UndecidedError as error:
        log_undecided(logger, error, "a broken schedule keeps its run lengths")
        return None
    return scaled.schedule_from(best.timing) if best else None
