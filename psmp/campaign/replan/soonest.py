"""The earliest times by which stocks that are beyond a limit can be back, found by trial and bisection."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.plant import SHORTEST_RUN, Plant, Tank
from psmp.campaign.recovery import recovering, within_limits, worst_drift
from psmp.campaign.schedule import Schedule

Attempt = Callable[[Plant, Schedule | None], Schedule | None]
"""Any schedule for a plant, perhaps from one to begin with; None if there is none or no effort is left."""

FIRST_TRIALS = 7
BISECTIONS = 10
GROWTH = 2.0
SHARES_OF_DRIFT = (0.0, 0.03, 0.1, 0.3, 1.0)


@dataclass(frozen=True)
class Recovery:
    plant: Plant
    """One that opens within its limits, and whose schedules meet the deadlines."""
    deadlines: Mapping[str, float]
    """Beyond the horizon for a stock that cannot be brought back."""
    schedule: Schedule | None


def soonest(plant: Plant, since: float, attempt: Attempt) -> Recovery:
    """A stock that cannot be back by the horizon is let go further beyond its limit, but not far if that will do."""
    names = recovering(plant)
    hopeless = [name for name in names if _earliest(plant, name, since) >= plant.horizon]
    first = None if hopeless else _bisected(plant, since, attempt)
    if first and first.schedule:
        return first
    for given_up in dict.fromkeys(filter(None, (tuple(hopeless), tuple(names)))):
        for share in SHARES_OF_DRIFT:
            found = _bisected(_widened(plant, given_up, since, share), since, attempt)
            found = replace(found, deadlines={**found.deadlines, **dict.fromkeys(given_up, 2 * plant.horizon)})
            if found.schedule:
                return found
    return first or found


def _widened(plant: Plant, names: Sequence[str], since: float, share: float) -> Plant:
    tanks = dict(plant.tanks)
    for name in names:
        tank = tanks[name]
        room = share * worst_drift(plant, name, tank.initial < tank.min, since, plant.horizon)
        if tank.initial > tank.max:
            tanks[name] = tank.model_copy(update={"max": tank.initial + room})
        else:  # all is lifted, since a limit cannot be negative
            lift = room - tank.initial
            final = tank.final + lift if tank.final and tank.final > tank.min else None
            tanks[name] = Tank(min=0.0, max=tank.max + lift, initial=room, final=final)
    return plant.model_copy(update={"tanks": tanks})


def _due_by(plant: Plant, since: float, deadlines: Mapping[str, float]) -> Plant:
    tanks = {name: tank.model_copy(update={"recover_by": deadlines.get(name)}) for name, tank in plant.tanks.items()}
    return within_limits(plant.model_copy(update={"tanks": tanks}), since)


def _bisected(plant: Plant, since: float, attempt: Attempt) -> Recovery:
    """The tank that could be back first is served first."""
    earliest, left = {name: _earliest(plant, name, since) for name in recovering(plant)}, plant.horizon - since
    delays = [0.0, *(left / GROWTH**power for power in reversed(range(FIRST_TRIALS - 1)) if earliest)]
    for delay in delays:
        deadlines = {name: min(time + delay, plant.horizon) for name, time in earliest.items()}
        if schedule := attempt(_due_by(plant, since, deadlines), None):
            break
    else:
        deadlines = {name: min(time + left / 4, plant.horizon) for name, time in earliest.items()}
    for name in sorted(earliest, key=earliest.__getitem__) if schedule else ():
        too_soon = earliest[name]
        for step in range(BISECTIONS):
            if deadlines[name] - too_soon <= SHORTEST_RUN * plant.horizon:
                break
            trial = deadlines | {name: too_soon if not step and len(earliest) > 1 else (too_soon + deadlines[name]) / 2}
            if found := attempt(_due_by(plant, since, trial), schedule):
                deadlines, schedule = trial, found
            else:
                too_soon = trial[name]
    return Recovery(_due_by(plant, since, deadlines), deadlines, schedule)


def _earliest(plant: Plant, name: str, since: float) -> float:
    """When it would be back if every stage worked for this tank alone, and needed no change-over."""
    tank = plant.tanks[name]
    sign, lacking = (1, tank.min - tank.initial) if tank.initial < tank.min else (-1, tank.initial - tank.max)
    shipped: dict[float, float] = {}
    for way, shipments in ((sign, plant.deliveries), (-sign, plant.orders)):
        for one in (one for one in shipments if one.tank == name):
            shipped[one.time] = shipped.get(one.time, 0.0) + way * one.amount
    stops = {edge for stage in plant.stages for window in stage.down for edge in window}
    clock = since
    for time in sorted(time for time in {*plant.period_ends, *stops, *shipped} if since <= time <= plant.horizon):
        rate = _best_rate(plant, name, sign, (clock + time) / 2)
        if rate * (time - clock) >= lacking:
            return clock + lacking / rate
        lacking, clock = lacking - rate * (time - clock) - shipped.get(time, 0.0), time
        if lacking <= 0:
            break
    return clock


def _best_rate(plant: Plant, name: str, sign: int, time: float) -> float:
    period = next((period for period, end in zip(plant.periods, plant.period_ends, strict=True) if time < end), None)
    rate = -sign * period.demand.get(name, 0.0) if period else 0.0
    for stage in plant.stages:
        if not any(start <= time < end for start, end in stage.down):
            flows = [
                (s.produces.get(name, 0.0) - s.consumes.get(name, 0.0)) * s.level[1] for s in stage.schemes.values()
            ]
            rate += max(0.0, *(sign * flow for flow in flows))
    return rate
