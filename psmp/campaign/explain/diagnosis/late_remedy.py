"""Changes that put a price on what a tank lacks, where its limits now forbid that."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from math import inf

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.trial import RefutedError, Trials
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Remedy, Schedule
from psmp.files.edits import split_assignment

OVER_HOLDING = 10.0
DEAR_DELAY = 0.01  # of the horizon: owing a tankful for so long costs as much as a run does


def may_be_late(plant: Plant, names: Iterable[str]) -> list[str]:
    """Those that customers draw from and schemes do not, as a `backlog_cost` requires."""
    sold = {*plant.tanks_in_demand, *(order.tank for order in plant.orders)}
    drawn = {name for stage in plant.stages for name in stage.raw_materials}
    return [name for name in names if name in sold and name not in drawn and plant.tanks[name].backlog_cost is None]


def with_closing_limit(plant: Plant, names: Iterable[str]) -> list[str]:
    return [name for name in names if plant.tanks[name].final is not None and plant.tanks[name].shortfall_cost is None]


def lateness_changes(case: Scenario, late: Collection[str], short: Collection[str]) -> list[str]:
    """The `late` tanks get a backlog, and the closing stocks of the `short` ones become wishes."""
    changes = [change for name in late for change in _backlog(case, name)]
    for name in short:
        price = _rounded(_price(case, name) * case.plant.horizon)
        changes.append(f"{case.path('tanks', name, 'shortfall_cost')}={price}")
    return changes


def lateness_description(late: Collection[str], short: Collection[str]) -> str:
    parts = [f"a backlog_cost, so that {listed(late)} may be late"] if late else []
    if short:
        parts.append(f"a shortfall_cost, so that {listed(short)} may end short")
    return "; ".join(parts)


def is_about_lateness(changes: Iterable[str]) -> bool:
    return any(split_assignment(change)[0].endswith(".backlog_cost") for change in changes)


def late_schedules(case: Scenario, dry: Collection[str], trials: Trials) -> Iterator[Schedule]:
    """What a search finds if the dry tanks may be late, and with them all that compete for their stages."""
    plant = case.plant
    rivals = [name for stage in plant.stages if not set(dry).isdisjoint(stage.products) for name in stage.products]
    tanks = plant.tanks_among([*dry, *rivals])
    late = may_be_late(plant, tanks)
    short = with_closing_limit(plant, [name for name in tanks if name in late or plant.tanks[name].floor == -inf])
    with suppress(RefutedError):
        yield from trials.searched(case.changed(lateness_changes(case, late, short)), any_will_do=False)


def lateness_for(case: Scenario, schedule: Schedule, trials: Trials) -> Remedy | None:
    """The prices that make this schedule valid, if it breaks no other rule."""
    plant, replayed = case.plant, replay(case.plant, schedule)
    dry = plant.tanks_among([fault.tank or "" for fault in replayed.faults if fault.rule == "shortage"])
    is_only_late = all(fault.rule in ("shortage", "final stock") for fault in replayed.faults)
    if not (dry and is_only_late and may_be_late(plant, dry) == dry):
        return None
    broken = plant.tanks_among([fault.tank or "" for fault in replayed.faults])
    closing = with_closing_limit(plant, broken)
    short = [name for name in closing if replayed.tanks[name].stock[-1] < (plant.tanks[name].final or 0.0)]
    eased = case.changed(lateness_changes(case, dry, short))
    if not trials.schedule_for(eased, search=False, start=schedule):
        return None
    return Remedy(lateness_description(dry, short), eased.changes, verified=True)


def _backlog(case: Scenario, name: str) -> Iterator[str]:
    """A tank with a backlog can have no min, so that becomes a safety stock."""
    tank, price = case.plant.tanks[name], _rounded(_price(case, name))
    yield f"{case.path('tanks', name, 'backlog_cost')}={price}"
    if tank.min:
        yield f"{case.path('tanks', name, 'min')}="
    if tank.min and not tank.safety_cost:
        yield f"{case.path('tanks', name, 'safety_stock')}={max(tank.min, tank.safety_stock):.12g}"
        yield f"{case.path('tanks', name, 'safety_cost')}={price}"


def _price(case: Scenario, name: str) -> float:
    """A first guess for the planner to replace, dear enough that being late stays the exception."""
    whole = case.whole or case
    by_runs = whole.scaled.cost_unit / (whole.usable_range(name) * DEAR_DELAY * whole.plant.horizon)
    return max(by_runs, OVER_HOLDING * whole.plant.tanks[name].holding_cost)


def _rounded(price: float) -> str:
    return f"{float(f'{price:.1g}'):.12g}"
