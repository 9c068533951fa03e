"""The earliest times by which stocks that are beyond a limit can be back, found by trial and bisection."""

from collections.abc import Callable, Mapping

from psmp.campaign.plant import SHORTEST_RUN, Plant
from psmp.campaign.recovery import recovering, within_limits
from psmp.campaign.schedule import Schedule

Attempt = Callable[[Plant, Schedule | None], Schedule | None]
"""Any schedule for a plant, perhaps from one to begin with; None if there is none or no effort is left."""

FIRST_TRIALS = 7
BISECTIONS = 10
GROWTH = 2.0


def due_by(plant: Plant, since: float, deadlines: Mapping[str, float]) -> Plant:
    tanks = {name: tank.model_copy(update={"recover_by": deadlines.get(name)}) for name, tank in plant.tanks.items()}
    return within_limits(plant.model_copy(update={"tanks": tanks}), since)


def soonest(plant: Plant, since: float, attempt: Attempt) -> tuple[dict[str, float], Schedule | None]:
    """The deadlines, and a schedule that meets them. The tank that could be back first is served first."""
    earliest = {name: _earliest(plant, name, since) for name in recovering(plant)}
    left = plant.horizon - since
    delays = [0.0, *(left / GROWTH**power for power in reversed(range(FIRST_TRIALS - 1)))]
    for delay in delays:
        deadlines = {name: min(time + delay, plant.horizon) for name, time in earliest.items()}
        if schedule := attempt(due_by(plant, since, deadlines), None):
            break
    else:
        return {name: min(time + left / 4, plant.horizon) for name, time in earliest.items()}, None
    for name in sorted(earliest, key=earliest.__getitem__):
        too_soon = earliest[name]
        for step in range(BISECTIONS):
            if deadlines[name] - too_soon <= SHORTEST_RUN * plant.horizon:
                break
            trial = deadlines | {name: too_soon if not step and len(earliest) > 1 else (too_soon + deadlines[name]) / 2}
            if found := attempt(due_by(plant, since, trial), schedule):
                deadlines, schedule = trial, found
            else:
                too_soon = trial[name]
    return deadlines, schedule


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
