"""The earliest times by which stocks that are beyond a limit can be back, found by trial and bisection."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.edit.replan.measurements import Deadlines
from psmp.campaign.edit.replan.store_room import opening_excess, room_name, with_room_lent
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage, Tank
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.search.recovery import recovering, worst_drift

Attempt = Callable[[Plant, Schedule | None], Schedule | None]
"""Any schedule for a plant, perhaps from one to begin with; None if there is none or no effort is left."""

FIRST_TRIALS = 7
BISECTIONS = 10
GROWTH = 2.0
SHARES_OF_DRIFT = (0.0, 0.03, 0.1, 0.3, 1.0)


@dataclass(frozen=True)
class Recovery:
    plant: Plant
    """One whose schedules meet the deadlines."""
    deadlines: Deadlines
    schedule: Schedule | None


def soonest(plant: Plant, stores: Sequence[str], since: float, attempt: Attempt) -> Recovery:
    """For the tanks that open beyond a limit, and these overfull stores.

    A stock that cannot be back by the horizon is let go further beyond its limit, but not far if that will do.
    """
    earliest = {name: _earliest(plant, name, since) for name in recovering(plant)}
    earliest |= {room_name(plant, store): since for store in stores}
    hopeless = [name for name, time in earliest.items() if time >= plant.horizon]
    first = None if hopeless else _bisected(plant, earliest, since, attempt)
    if first and first.schedule:
        return first
    for given_up in dict.fromkeys(filter(None, (tuple(hopeless), tuple(earliest)))):
        others = {name: time for name, time in earliest.items() if name not in given_up}
        for share in SHARES_OF_DRIFT:
            found = _bisected(_widened(plant, given_up, since, share), others, since, attempt)
            found = replace(found, deadlines={**found.deadlines, **dict.fromkeys(given_up, 2 * plant.horizon)})
            if found.schedule:
                return found
    return first or found


def _widened(plant: Plant, names: Sequence[str], since: float, share: float) -> Plant:
    tanks, stores = dict(plant.tanks), dict(plant.stores)
    for name, store in stores.items():
        if room_name(plant, name) in names:
            room = (store.max + opening_excess(plant, name)) * (1 + share + 1e-12)
            stores[name] = store.model_copy(update={"max": room})
    for name in tanks.keys() & set(names):
        tank = tanks[name]
        room = share * worst_drift(plant, name, tank.initial < tank.floor, since, plant.horizon)
        if tank.initial > tank.max:
            tanks[name] = tank.model_copy(update={"max": tank.initial + room})
        else:
            tanks[name] = _lowered(tank, tank.initial - room)
    return plant.model_copy(update={"tanks": tanks, "stores": stores})


def _lowered(tank: Tank, floor: float) -> Tank:
    """With a lower min. A limit cannot be negative, so all its levels are lifted if need be."""
    lift = max(-floor, 0.0)
    has_final = tank.final is not None and (tank.final > tank.min or tank.shortfall_cost is not None)
    levels = {"min": floor, "max": tank.max, "initial": tank.initial, "safety_stock": tank.safety_stock}
    final = (tank.final or 0.0) + lift if has_final else None
    return tank.model_copy(update={key: level + lift for key, level in levels.items()} | {"final": final})


def _due_by(plant: Plant, deadlines: Deadlines) -> Plant:
    tanks = {name: tank.model_copy(update={"recover_by": deadlines.get(name)}) for name, tank in plant.tanks.items()}
    stores = {name: deadlines[room] for name in plant.stores if (room := room_name(plant, name)) in deadlines}
    return with_room_lent(plant.model_copy(update={"tanks": tanks}), stores)


def _bisected(plant: Plant, earliest: Deadlines, since: float, attempt: Attempt) -> Recovery:
    """The stock that could be back first is served first."""
    left = plant.horizon - since
    delays = [0.0, *(left / GROWTH**power for power in reversed(range(FIRST_TRIALS - 1)) if earliest)]
    for delay in delays:
        deadlines = {name: min(time + delay, plant.horizon) for name, time in earliest.items()}
        if schedule := attempt(_due_by(plant, deadlines), None):
            break
    else:
        deadlines = {name: min(time + left / 4, plant.horizon) for name, time in earliest.items()}
    for name in sorted(earliest, key=earliest.__getitem__) if schedule else ():
        too_soon = earliest[name]
        for step in range(BISECTIONS):
            if deadlines[name] - too_soon <= SHORTEST_RUN * plant.horizon:
                break
            trial = deadlines | {name: too_soon if not step and len(earliest) > 1 else (too_soon + deadlines[name]) / 2}
            if found := attempt(_due_by(plant, trial), schedule):
                deadlines, schedule = trial, found
            else:
                too_soon = trial[name]
    return Recovery(_due_by(plant, deadlines), deadlines, schedule)


def _earliest(plant: Plant, name: str, since: float) -> float:
    """When it would be back if every stage worked for this tank alone, and needed no change-over."""
    tank = plant.tanks[name]
    sign, lacking = (1, tank.min - tank.initial) if tank.initial < tank.floor else (-1, tank.initial - tank.max)
    shipped: dict[float, float] = {}
    for way, shipments in ((sign, plant.deliveries), (-sign, plant.orders)):
        for one in (one for one in shipments if one.tank == name):
            shipped[one.time] = shipped.get(one.time, 0.0) + way * one.amount
    helpers = [(stage, rate) for stage in plant.stages if (rate := _best_rate(stage, name, sign))]
    stops = {edge for stage, _ in helpers for window in stage.down for edge in window}
    clock = since
    for time in sorted(time for time in {*plant.period_ends, *stops, *shipped} if since <= time <= plant.horizon):
        middle = (clock + time) / 2
        period = plant.periods[min(bisect_right(plant.period_ends, middle), len(plant.periods) - 1)]
        rate = sum(best for stage, best in helpers if not any(stage.down_between(middle, middle)))
        rate -= sign * period.demand.get(name, 0.0)
        if rate * (time - clock) >= lacking:
            return clock + lacking / rate
        lacking, clock = lacking - rate * (time - clock) - shipped.get(time, 0.0), time
        if lacking <= 0:
            break
    return clock


def _best_rate(stage: Stage, name: str, sign: int) -> float:
    flows = ((s.produces.get(name, 0.0) - s.consumes.get(name, 0.0)) * s.level[1] for s in stage.schemes.values())
    return max(0.0, *(sign * flow for flow in flows))
