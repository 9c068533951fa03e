"""Before any search, a few quick proofs may show that a plant has no schedule."""

from math import inf

from psmp.campaign.bounds.relaxation import default_checkpoints
from psmp.campaign.explain.diagnosis.causes.fixed_runs import impossible_starts
from psmp.campaign.explain.diagnosis.causes.long_runs import unreachable_min_run
from psmp.campaign.explain.diagnosis.floor.restricted import RestrictedPlant, restricted_plant
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.diagnosis.time_limits import giving_up, step_budget
from psmp.campaign.explain.scenario import MOST_SCHEMES, Scenario
from psmp.campaign.scaled.known_rules import bounds_hold
from psmp.solver.budget import Budget

SECONDS = 0.3
SECONDS_IF_LARGE = 1.0
"""A large plant seldom uses them: an LP that has a solution is over much sooner than one that has none."""
SHARE_OF_TIME_LIMIT = 0.1


def is_hopeless(scenario: Scenario, budget: Budget, ask_relaxation: bool = False) -> bool:
    """Tell whether a quick proof shows that there is no schedule.

    A search that begins with the LP relaxation anyway need not `ask_relaxation`. It is still asked here if the
    search would give it fewer checkpoints than the plant has periods.
    """
    if not bounds_hold(scenario.plant):
        return False
    plant = scenario.plant
    if scenario.scheme_count > MOST_SCHEMES:
        scenario = scenario.without_changeovers()
    scaled = scenario.scaled
    seconds = min(SECONDS_IF_LARGE if scenario.is_large else SECONDS, SHARE_OF_TIME_LIMIT * (budget.time_limit or inf))
    step = step_budget(budget, "looking for a quick proof", seconds)
    search_skips_periods = len(default_checkpoints(scaled)) < len(scaled.period_ends)
    with giving_up(step, "the quick proof"):
        if _fails_under_restrictions(restricted_plant(plant, scaled), bool(scenario.floor_rules), scenario.is_large):
            return True
        if search_skips_periods and not relaxation_is_feasible(scaled, checkpoints=()):
            return True
        if (ask_relaxation or search_skips_periods) and not relaxation_is_feasible(scaled):
            return True
        if scenario.fixed and impossible_starts(scenario, step):
            return True
        if not scenario.is_large and unreachable_min_run(scaled, step):
            return True
    return False


def _fails_under_restrictions(restricted: RestrictedPlant, has_floor_rules: bool, is_large: bool) -> bool:
    """A large plant gets no LP of its own for the sake of its first change-overs alone."""
    if not restricted.restrictions:
        return False
    if any(single_tank_failures(restricted)):
        return True
    return (has_floor_rules or not is_large) and not relaxation_is_feasible(restricted)
