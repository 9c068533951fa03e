"""This module finds the runs and the change-over cost that the tanks force on each stage, in any schedule."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.bounds.longest_stay import longest_stay
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.why.progress import report_weighing
from psmp.campaign.scaled.known_rules import bounds_hold
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.recovery import recovering
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided, stopping_when

logger = logging.getLogger(__name__)

MOST_STEPS = 300
"""A stage's bound is improved at most so many times. It holds after any number of steps."""
MOST_SCHEMES = 150
"""A stage with more schemes gets no bound, because the bound's LP has a column for every change-over."""
AT_MAX_RUN = 1 + 1e-4
"""A longest run that is within this factor of the scheme's max_run is put down to the max_run."""
NEARLY_AS_SHORT = 1.02
"""A tank is blamed for short runs if on its own it allows no more than this factor of what all tanks allow."""


@dataclass(frozen=True)
class ForcedRuns:
    """A scheme needs at least `fewest` runs in any schedule, because none can last longer than `longest`."""

    scheme: str
    fewest: int
    longest: float
    tank: str | None
    """The tank that keeps the runs so short. It is None if that takes several tanks, or if the max_run does it."""
    is_max_run: bool


@dataclass(frozen=True)
class StageBound:
    """Every schedule has at least this change-over cost and these runs on the stage."""

    changeover_cost: float = 0.0
    runs: Sequence[ForcedRuns] = ()


def stage_bounds(scenario: Scenario, budget: Budget) -> dict[str, StageBound]:
    """Return a bound for each stage. The stages share the time equally."""
    stages = scenario.plant.stages
    if not bounds_hold(scenario.plant) or recovering(scenario.plant):
        logger.info("no stage gets a bound: the bounds do not know a rule, or a stock opens beyond its limit")
        return {stage.name: StageBound() for stage in stages}
    bounds = {}
    for number, stage in enumerate(stages):
        if budget.should_stop() or len(stage.schemes) > MOST_SCHEMES:
            logger.info("stage %s gets no bound: it has too many schemes, or the time is up", stage.name)
            bounds[stage.name] = StageBound()
            continue
        share = budget.part(1 / (len(stages) - number))
        bound = ChangeoverBound(scenario.scaled, number, scenario.scaled_fixed[number])
        with stopping_when(budget.should_stop):
            _improve(bound, stage.name, share)
        forced = list(_forced_runs(scenario, number, bound, budget))
        bounds[stage.name] = StageBound(bound.value * scenario.scaled.cost_unit, forced)
    return bounds


def _improve(bound: ChangeoverBound, stage: str, budget: Budget) -> None:
    try:
        for _ in islice(bound.improve(), MOST_STEPS):
            report_weighing(budget, f"stage {stage}")
            if budget.should_stop():
                return
    except UndecidedError as error:
        log_undecided(logger, error, f"the bound of stage {stage} is left as it stands")


def _forced_runs(scenario: Scenario, number: int, bound: ChangeoverBound, budget: Budget) -> Iterator[ForcedRuns]:
    stage = scenario.plant.stages[number]
    for scheme, name in enumerate(stage.schemes):
        if bound.least_runs[scheme] < 2 or budget.should_stop():
            continue
        report_weighing(budget, f"stage {stage.name}")
        longest = bound.longest[scheme]
        max_run = scenario.scaled.stages[number].run_limits[scheme].most
        is_max_run = max_run <= longest * AT_MAX_RUN
        yield ForcedRuns(
            scheme=name,
            fewest=bound.least_runs[scheme],
            longest=longest * scenario.plant.horizon,
            tank=None if is_max_run else _tank_that_limits(scenario.scaled, number, scheme),
            is_max_run=is_max_run,
        )


def _tank_that_limits(scaled: ScaledPlant, stage: int, scheme: int) -> str | None:
    """Name a tank that on its own keeps a scheme's runs as short as all tanks do. The scheme's own tanks come first."""
    own_tanks, tanks_of_stage = scaled.stages[stage].rates[scheme], scaled.stages[stage].tanks
    with_all_tanks = longest_stay(scaled, stage, [scheme])
    for tank in dict.fromkeys([*own_tanks, *sorted(tanks_of_stage)]):
        if longest_stay(scaled.watching({tank}), stage, [scheme]) <= NEARLY_AS_SHORT * with_all_tanks:
            return scaled.tank_name(tank)
    return None
