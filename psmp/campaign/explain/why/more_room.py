"""This module works out what would be saved: by a little more room at a tank's limit, or by a larger change."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import nan
from typing import Literal, NamedTuple

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.assignments import assignment, round_move
from psmp.campaign.explain.diagnosis.remedies.candidates import apply
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.why.progress import report_weighing
from psmp.campaign.explain.why.subject import Subject
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.recovery import for_search
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.files.schema import LARGEST_NUMBER
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided, stopping_when

logger = logging.getLogger(__name__)

LITTLE_ROOM = 1e-3
"""A limit is priced by moving it by this share of the tank's usable range."""
LEAST_PRICE = 1e-5
"""A smaller price, in the scaled plant's units, is rounding."""
ENLARGEMENT = 0.25
"""A tank or store is tried with this share more than its max."""
WORK_PER_SEARCH = 400
SECONDS_PER_SEARCH = 1.5
STORINGS_PER_SEARCH = 3
"""Building the larger plant and replaying what is found take as long as storing the plant so many times."""


class TankLimit(NamedTuple):
    tank: str
    is_upper: bool


Prices = Mapping[tuple[str, bool], float]
"""For each `TankLimit`, what one more unit of room saves."""


class Place(NamedTuple):
    """A tank or a store."""

    table: Literal["tanks", "stores"]
    name: str

    def __str__(self) -> str:
        return f"{self.table.removesuffix('s')} {self.name}"


class Enlarged(NamedTuple):
    """A search saved so much with this larger max."""

    max: float
    saving: float


def limit_prices(scenario: Scenario, schedule: Schedule, limits: Collection[TankLimit], budget: Budget) -> Prices:
    """Price limits by timing the same sequences again with a little more room, which leaves the change-overs alone."""
    prices: dict[tuple[str, bool], float] = {}
    if not limits:
        return prices
    scaled = scenario.scaled
    timing = scaled.timing_from(schedule)
    phases, event_order = scenario.phases_of(timing), event_order_of(scaled, timing)

    def cost_on(variant: ScaledPlant) -> float:
        """Return the cost of the best timing, or NaN if there is none, so that no price comes of it."""
        report_weighing(budget, "the tanks")
        if scaled.is_quadratic or scenario.floor_rules:  # one LP knows neither those rules nor stock that always counts
            better = polished(variant, scenario.scaled_fixed, timing, budget.should_stop)
            return variant.cost_of(better) if better and not budget.should_stop() else nan
        solution = SequenceLP(variant, phases, event_order).cheapest()
        return solution.objective if solution else nan

    try:
        with stopping_when(budget.should_stop):
            cost = cost_on(scaled)
            for limit in limits:
                if budget.should_stop():
                    break
                tank = scenario.tank_numbers[limit.tank]
                price = (cost - cost_on(_with_a_little_room(scaled, tank, limit.is_upper))) / LITTLE_ROOM
                if price > LEAST_PRICE:
                    prices[limit] = price * scaled.cost_unit / scaled.amount_units[tank]
    except UndecidedError as error:
        log_undecided(logger, error, "some limits of tanks get no price")
    return prices


def _with_a_little_room(scaled: ScaledPlant, tank: int, is_upper: bool) -> ScaledPlant:
    low, high = list(scaled.low), list(scaled.high)
    if is_upper:
        high[tank] += LITTLE_ROOM
    else:
        low[tank] -= LITTLE_ROOM
    return replace(scaled, low=low, high=high)


def enlargement(scenario: Scenario, place: Place) -> tuple[float, str]:
    """Return the larger max with which a tank or a store is tried, and the assignment that gives it."""
    room = getattr(scenario.plant, place.table)[place.name].max
    larger_max = round_move(room, ENLARGEMENT * room, LARGEST_NUMBER)
    return larger_max, assignment(scenario.path(*place, "max"), larger_max)


def savings(subject: Subject, trials: Mapping[str, Sequence[str]], budget: Budget) -> dict[str, float]:
    """Make each named change in turn while time lasts, and see what a short search from the schedule saves.

    What such a search gains on the plant as it is does not count as a saving.
    """
    scenario = subject.scenario
    seconds_per_trial = SECONDS_PER_SEARCH + STORINGS_PER_SEARCH * seconds_to_store(scenario.plant)
    saved: dict[str, float] = {}
    cost = subject.replay.cost
    if trials and not subject.is_optimal:
        if budget.seconds_left <= 2 * seconds_per_trial:
            return saved
        report_weighing(budget, "the schedule")
        cost = _cost_after_search(scenario, subject, budget)
    for name, changes in trials.items():
        if budget.seconds_left <= seconds_per_trial:
            logger.info("there is no time left to weigh %s", name)
            break
        report_weighing(budget, name)
        if eased := apply(scenario, changes):
            saved[name] = max(cost - _cost_after_search(eased, subject, budget), 0.0)
    return saved


def _cost_after_search(scenario: Scenario, subject: Subject, budget: Budget) -> float:
    """Return the schedule's cost, or a lower one if a short search from it finds that."""
    options = SearchOptions(fixed=scenario.fixed, start=subject.schedule, may_compile=False)
    step = budget.for_step(SECONDS_PER_SEARCH, WORK_PER_SEARCH, quiet=True)
    outcome = solve_auto(for_search(scenario.plant), options, step)
    cost = subject.replay.cost
    if not outcome.proposals:
        return cost
    replayed = replay(scenario.plant, outcome.proposals[0].schedule)
    return cost if replayed.faults else min(cost, replayed.cost)
