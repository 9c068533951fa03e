"""These changes put a price on what a tank lacks, where its limits forbid that lack."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from math import inf

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.assignments import assignment, removal
from psmp.campaign.explain.diagnosis.adjustment import Adjustment
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible
from psmp.campaign.explain.diagnosis.remedies.trials import Trials
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Remedy, Schedule
from psmp.files.edits import split_assignment

TIMES_HOLDING_COST = 10.0
"""Owing a unit costs at least so many times what holding one does."""
DEAR_DELAY = 0.01
"""Owing a tankful for this share of the horizon costs at least as much as a run does."""


def may_be_late(plant: Plant, tanks: Iterable[str]) -> list[str]:
    """Return the tanks that could be given a `backlog_cost`: customers draw from them, and schemes do not."""
    sold = {*plant.tanks_in_demand, *(order.tank for order in plant.orders)}
    drawn = {name for stage in plant.stages for name in stage.raw_materials}
    return [name for name in tanks if name in sold and name not in drawn and plant.tanks[name].backlog_cost is None]


def with_closing_limit(plant: Plant, tanks: Iterable[str]) -> list[str]:
    """Return the tanks whose `final` is a limit, and not a mere wish."""
    return [name for name in tanks if plant.tanks[name].final is not None and plant.tanks[name].shortfall_cost is None]


def can_catch_up(scenario: Scenario, late: Collection[str]) -> bool:
    """Tell whether a mix of schemes reaches the closing stocks of tanks that may be late until then."""
    scaled = scenario.scaled
    low, final = list(scaled.low), dict(scaled.final)
    for name in late:
        tank = scenario.tank_numbers[name]
        if scenario.plant.tanks[name].final is not None:
            final.setdefault(tank, scaled.low[tank])
        low[tank] = -inf
    return relaxation_is_feasible(replace(scaled, low=low, final=final), checkpoints=())


def allowing_lateness(scenario: Scenario, late: Collection[str], short: Collection[str]) -> Adjustment:
    """Return the switch that gives the `late` tanks a backlog, and lets the `short` ones miss their closing stocks."""
    changes = [change for name in late for change in _backlog(scenario, name)]
    for name in short:
        price = _to_one_digit(_price_of_lateness(scenario, name) * scenario.plant.horizon)
        changes.append(assignment(scenario.path("tanks", name, "shortfall_cost"), price))
    parts = [f"a backlog_cost, so that {listed(late)} may be late"] if late else []
    if short:
        parts.append(f"a shortfall_cost, so that {listed(short)} may end short")
    return Adjustment.switch("; ".join(parts), changes)


def is_about_lateness(changes: Iterable[str]) -> bool:
    return any(split_assignment(change)[0].endswith(".backlog_cost") for change in changes)


def late_schedules(scenario: Scenario, dry: Collection[str], trials: Trials) -> Iterator[Schedule]:
    """Yield what a search finds if the dry tanks may be late, and with them all that compete for their stages."""
    plant = scenario.plant
    rivals = [name for stage in plant.stages if not set(dry).isdisjoint(stage.products) for name in stage.products]
    tanks = plant.tanks_among([*dry, *rivals])
    late = may_be_late(plant, tanks)
    short = with_closing_limit(plant, [name for name in tanks if name in late or plant.tanks[name].floor == -inf])
    yield from trials.cheap_schedules(scenario.changed(allowing_lateness(scenario, late, short).changes(0.0)))


def lateness_remedy(scenario: Scenario, schedule: Schedule, trials: Trials) -> Remedy | None:
    """Return the prices that make this schedule valid, if being late is all that is wrong with it."""
    plant = scenario.plant
    replayed = replay(plant, schedule)
    dry = plant.tanks_among([fault.tank for fault in replayed.faults if fault.tank and fault.rule == "shortage"])
    is_only_late = all(fault.rule in ("shortage", "final stock") for fault in replayed.faults)
    if not (dry and is_only_late and may_be_late(plant, dry) == dry):
        return None
    broken = plant.tanks_among([fault.tank for fault in replayed.faults if fault.tank])
    closing = with_closing_limit(plant, broken)
    short = [name for name in closing if replayed.tanks[name].stock[-1] < (plant.tanks[name].final or 0.0)]
    adjustment = allowing_lateness(scenario, dry, short)
    eased = scenario.changed(adjustment.changes(0.0))
    if trials.verdict_on(eased, start=schedule, may_search=False) != "solved":
        return None
    return Remedy(adjustment.description, eased.changes, verified=True)


def _backlog(scenario: Scenario, name: str) -> Iterator[str]:
    """Give a tank a backlog_cost. Such a tank can have no min, so its min becomes a safety stock."""
    tank = scenario.plant.tanks[name]
    price = _to_one_digit(_price_of_lateness(scenario, name))
    yield assignment(scenario.path("tanks", name, "backlog_cost"), price)
    if tank.min:
        yield removal(scenario.path("tanks", name, "min"))
    if tank.min and not tank.safety_cost:
        yield assignment(scenario.path("tanks", name, "safety_stock"), max(tank.min, tank.safety_stock))
        yield assignment(scenario.path("tanks", name, "safety_cost"), price)


def _price_of_lateness(scenario: Scenario, name: str) -> float:
    """Return a first guess for the planner to replace, dear enough that being late stays the exception."""
    whole = scenario.whole or scenario
    by_runs = whole.scaled.cost_unit / (whole.usable_range(name) * DEAR_DELAY * whole.plant.horizon)
    return max(by_runs, TIMES_HOLDING_COST * whole.plant.tanks[name].holding_cost)


def _to_one_digit(price: float) -> float:
    return float(f"{price:.1g}")
