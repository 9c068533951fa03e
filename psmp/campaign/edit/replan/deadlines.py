"""This module finds, by trial and bisection, how soon the stocks that are beyond a limit can be back."""

import logging
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.edit.replan.measurements import Deadlines
from psmp.campaign.edit.replan.store_room import opening_excess, room_name, with_room_lent
from psmp.campaign.model.plant import ROUNDING, SHORTEST_RUN, Plant, Stage, Tank
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.scaled.recovery import recovering, worst_drift

logger = logging.getLogger(__name__)

Attempt = Callable[[Plant, Schedule | None], Schedule | None]
"""It returns any schedule for a plant, perhaps from one to begin with, or None if it finds none in its time."""

DELAYS = (0.0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0)
"""The first trials put all deadlines these shares of the remaining time after the earliest times."""
FALLBACK_DELAY = 1 / 4
"""If no trial finds a schedule, the main search is left to try this delay."""
BISECTIONS = 10
SHARES_OF_DRIFT = (0.0, 0.03, 0.1, 0.3, 1.0)
"""A stock that cannot be brought back may go further beyond its limit, by these shares of the most that it could."""
NEVER = 2.0
"""The deadline of such a stock is this multiple of the horizon."""


@dataclass(frozen=True)
class Recovery:
    plant: Plant
    """The schedules of this plant meet the deadlines."""
    deadlines: Deadlines
    schedule: Schedule | None


def earliest_recovery(plant: Plant, stores: Sequence[str], since: float, attempt: Attempt) -> Recovery:
    """Find deadlines for the tanks that open beyond a limit, and for these overfull stores.

    A stock that cannot be back by the horizon is let go further beyond its limit, but not far if that will do.
    """
    earliest = {name: _earliest_possible(plant, name, since) for name in recovering(plant)}
    earliest |= {room_name(plant, store): since for store in stores}
    hopeless = [name for name, time in earliest.items() if time >= plant.horizon]
    full_recovery = None if hopeless else _tightest_deadlines(plant, earliest, since, attempt)
    if full_recovery and full_recovery.schedule:
        return full_recovery
    choices = [hopeless, list(earliest)] if 0 < len(hopeless) < len(earliest) else [list(earliest)]
    for given_up in choices:
        logger.info("trying without bringing back %s", ", ".join(given_up))
        others = {name: time for name, time in earliest.items() if name not in given_up}
        never = dict.fromkeys(given_up, NEVER * plant.horizon)
        for share in SHARES_OF_DRIFT:
            recovery = _tightest_deadlines(_widened(plant, given_up, since, share), others, since, attempt)
            recovery = replace(recovery, deadlines={**recovery.deadlines, **never})
            if recovery.schedule:
                return recovery
    return full_recovery or recovery


def _tightest_deadlines(plant: Plant, earliest: Deadlines, since: float, attempt: Attempt) -> Recovery:
    """Delay all deadlines until there is a schedule, and then bring each forward, the most urgent first."""

    def delayed_by(share: float) -> dict[str, float]:
        return {name: min(time + share * (plant.horizon - since), plant.horizon) for name, time in earliest.items()}

    for delay in DELAYS if earliest else DELAYS[:1]:
        deadlines = delayed_by(delay)
        if schedule := attempt(_with_deadlines(plant, deadlines), None):
            break
    else:
        deadlines = delayed_by(FALLBACK_DELAY)
        return Recovery(_with_deadlines(plant, deadlines), deadlines, schedule=None)
    for name in sorted(earliest, key=earliest.__getitem__):
        too_soon = earliest[name]
        for bisection in range(BISECTIONS):
            if deadlines[name] - too_soon <= SHORTEST_RUN * plant.horizon:
                break
            # Another stock may be what held this one up, so its earliest time is worth a trial of its own.
            tries_earliest = bisection == 0 and len(earliest) > 1
            trial = deadlines | {name: too_soon if tries_earliest else (too_soon + deadlines[name]) / 2}
            if found := attempt(_with_deadlines(plant, trial), schedule):
                deadlines, schedule = trial, found
            else:
                too_soon = trial[name]
    return Recovery(_with_deadlines(plant, deadlines), deadlines, schedule)


def _with_deadlines(plant: Plant, deadlines: Deadlines) -> Plant:
    tanks = {name: tank.model_copy(update={"recover_by": deadlines.get(name)}) for name, tank in plant.tanks.items()}
    of_stores = {name: deadlines[room] for name in plant.stores if (room := room_name(plant, name)) in deadlines}
    return with_room_lent(plant.model_copy(update={"tanks": tanks}), of_stores)


def _widened(plant: Plant, names: Collection[str], since: float, share: float) -> Plant:
    """Move the limits of these tanks and stores to their opening stocks, and a share of the worst drift further."""
    tanks, stores = dict(plant.tanks), dict(plant.stores)
    for name, store in plant.stores.items():
        if room_name(plant, name) in names:
            room = (store.max + opening_excess(plant, name)) * (1 + share + ROUNDING)
            stores[name] = store.model_copy(update={"max": room})
    for name, tank in plant.tanks.items():
        if name in names:
            is_low = tank.initial < tank.floor
            drift = share * worst_drift(plant, name, is_low, since, plant.horizon)
            if is_low:
                tanks[name] = _with_min(tank, tank.initial - drift)
            else:
                tanks[name] = tank.model_copy(update={"max": tank.initial + drift})
    return plant.model_copy(update={"tanks": tanks, "stores": stores})


def _with_min(tank: Tank, lower_min: float) -> Tank:
    """Lower a tank's min. A limit cannot be negative, so all the tank's levels are lifted if need be."""
    lift = max(-lower_min, 0.0)
    levels = {"min": lower_min, "max": tank.max, "initial": tank.initial, "safety_stock": tank.safety_stock}
    if tank.final is not None and (tank.final > tank.min or tank.shortfall_cost is not None):
        levels["final"] = tank.final
    return tank.model_copy(update={"final": None} | {key: level + lift for key, level in levels.items()})


def _earliest_possible(plant: Plant, name: str, since: float) -> float:
    """Return when a stock would be back if every stage worked for its tank alone, and needed no change-over."""
    tank = plant.tanks[name]
    sign, to_go = (1, tank.min - tank.initial) if tank.initial < tank.floor else (-1, tank.initial - tank.max)
    gains = defaultdict[float, float](float)
    for direction, shipments in ((sign, plant.deliveries), (-sign, plant.orders)):
        for shipment in shipments:
            if shipment.tank == name:
                gains[shipment.time] += direction * shipment.amount
    best_rates = [(stage, rate) for stage in plant.stages if (rate := _best_rate(stage, name, sign))]
    stops = {edge for stage, _ in best_rates for window in stage.down for edge in window}
    clock = since
    for time in sorted(time for time in {*plant.period_ends, *stops, *gains} if since <= time <= plant.horizon):
        middle = (clock + time) / 2
        period = plant.periods[min(bisect_right(plant.period_ends, middle), len(plant.periods) - 1)]
        rate = sum(best for stage, best in best_rates if not any(stage.down_between(middle, middle)))
        rate -= sign * period.demand.get(name, 0.0)
        if rate * (time - clock) >= to_go:
            return clock + to_go / rate
        to_go = to_go - rate * (time - clock) - gains[time]
        clock = time
        if to_go <= 0:
            break
    return clock


def _best_rate(stage: Stage, tank: str, sign: int) -> float:
    """Return the fastest that a stage can fill a tank, or draw from it if the sign is negative."""
    rates = (
        sign * (scheme.produces.get(tank, 0.0) - scheme.consumes.get(tank, 0.0)) * scheme.level[1]
        for scheme in stage.schemes.values()
    )
    return max(0.0, *rates)
