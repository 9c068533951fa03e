"""The schedule that keeps every rule of its stages and passes the tanks' limits least."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from math import inf
from operator import itemgetter
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.explain.diagnosis.adjustments import moved, put
from psmp.campaign.explain.diagnosis.effort import Effort
from psmp.campaign.explain.diagnosis.relaxation import NearestBlend, checkpoints_of
from psmp.campaign.explain.diagnosis.trial import cycles_of
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.retime import layout_of
from psmp.solver.lp import UndecidedError

MARGINS = ((0.1, 0.0), (0.6, 0.0), (4.0, 0.0), (1.0, 0.5), (4.0, 4.0))
"""In usable ranges of a tank: for those that need room, and for the others."""
SPARED = 20.0  # the weight of a tank that is not at fault


class Excesses(NamedTuple):
    """How far a schedule passes limits at the worst."""

    tanks: Mapping[str, tuple[float, float]]
    """Below and above."""
    stores: Mapping[str, float]

    def times(self, share: float) -> "Excesses":
        tanks = {name: (under * share, over * share) for name, (under, over) in self.tanks.items()}
        return Excesses(tanks, {name: over * share for name, over in self.stores.items()})


def excesses(plant: Plant, replayed: Replay) -> Excesses:
    tanks = {}
    for name in plant.tanks_among([fault.tank for fault in replayed.faults if fault.tank]):
        tank, stock = plant.tanks[name], replayed.tanks[name].stock
        under = max(tank.floor - min(stock), tank.least_final - stock[-1], 0.0)
        tanks[name] = (under, max(max(stock) - tank.max, 0.0))
    full = dict.fromkeys(fault.store for fault in replayed.faults if fault.store)
    return Excesses(tanks, {name: replayed.stores[name].peak[1] - plant.stores[name].max for name in full})


def widened(case: Scenario, passed: Excesses) -> Scenario:
    """With the opening stock and the room that make up for these excesses."""
    changes, added = [], {}
    for name, (under, over) in passed.tanks.items():
        tank = case.plant.tanks[name]
        initial = moved(tank.initial, under)
        added[name] = initial - tank.initial
        changes += [put(case.path("tanks", name, "initial"), initial)] if under else []
        if (room := added[name] + over) and tank.max < inf:
            changes.append(put(case.path("tanks", name, "max"), moved(tank.max, room)))
    for name, store in case.plant.stores.items():
        if room := passed.stores.get(name, 0.0) + sum(store.space_of(t) * added.get(t, 0.0) for t in store.tanks):
            changes.append(put(case.path("stores", name, "max"), moved(store.max, room)))
    return case.changed(changes)


def roomier_cases(case: Scenario, at_fault: Collection[str]) -> Iterator[Scenario]:
    """Plants with the same stages and ever more room: first in the tanks that need it, last in all."""
    scaled, names = case.scaled, list(case.plant.tanks)
    weights = [1.0 if name in at_fault else SPARED for name in names]
    nearest = NearestBlend(scaled, range(len(names)), checkpoints_of(scaled), lambda bound: weights[bound.tank])
    needed = {
        (names[tank], full): excess for (_, tank, full), excess in sorted(nearest.excess.items(), key=itemgetter(1))
    }
    low, high = scaled.opening_limits
    for tank in scaled.broken_at_start:
        full = high[tank] < 0
        needed[names[tank], full] = max(needed.get((names[tank], full), 0.0), -high[tank] if full else low[tank])
    for for_needy, for_others in MARGINS:
        passed = {}
        for name, unit in zip(names, scaled.amount_units, strict=True):
            under, over = (needed.get((name, full), 0.0) for full in (False, True))
            if margin := for_needy if under or over or name in at_fault else for_others:
                passed[name] = ((under + margin) * unit, (over + margin) * unit)
        stores = {
            name: sum(store.space_of(tank) * passed[tank][1] for tank in store.tanks if tank in passed)
            for name, store in case.plant.stores.items()
        }
        if passed:
            yield widened(case, Excesses(passed, stores))


def least_bad(
    case: Scenario, schedules: Iterable[Schedule], at_fault: Collection[str], effort: Effort
) -> Schedule | None:
    """The best of these, as they are or with other run lengths. One that breaks only the tanks at fault comes first."""
    units = dict(zip(case.plant.tanks, case.scaled.amount_units, strict=True))

    def badness(schedule: Schedule) -> tuple[bool, bool, float]:
        replayed = replay(case.plant, schedule)
        tanks, stores = excesses(case.plant, replayed)
        strays = bool(at_fault) and not tanks.keys() <= set(at_fault)
        size = sum(sum(excess) / units[name] for name, excess in tanks.items())
        size += sum(excess / replayed.stores[name].peak[1] for name, excess in stores.items())
        return any(fault.stage for fault in replayed.faults), strays, size

    ranked = [each for each in schedules if _starts_as_fixed(case, each)]
    if case.is_large:  # the LP would take too long
        return min(ranked, key=badness) if ranked[1:] else next(iter(ranked), None)
    ranked = sorted(ranked, key=badness)[:2]
    retimed = [better for schedule in ranked if (better := _retimed(case, schedule, effort))]
    return min([*ranked, *retimed], key=badness, default=None)


def retimed_cycles(case: Scenario, effort: Effort) -> Iterator[Schedule]:
    """Many short runs leave the LP the most freedom to keep near the limits."""
    plan = None if case.is_large else Relaxation(case.scaled).steady_plan()
    for timings in cycles_of(case, plan) if plan else ():
        if schedule := _retimed(case, case.scaled.schedule_from(timings), effort):
            yield schedule


def tighter_case(case: Scenario, schedule: Schedule, share: float) -> Scenario:
    """With only a share of the room that this schedule needs."""
    return widened(case, excesses(case.plant, replay(case.plant, schedule)).times(share))


def _starts_as_fixed(case: Scenario, schedule: Schedule) -> bool:
    if not case.fixed:
        return True
    timelines, near = replay(case.plant, schedule).timelines, 1e-6 * case.plant.horizon
    for name, steps in case.fixed.items():
        wanted, runs = [step for step in steps if step.scheme in case.plant.stage(name).schemes], timelines[name].runs
        if len(runs) < len(wanted) or any(
            run.scheme != scheme or (length and abs(run.length - length) > near)
            for run, (scheme, length) in zip(runs, wanted, strict=False)
        ):
            return False
    return True


def _retimed(case: Scenario, schedule: Schedule, effort: Effort) -> Schedule | None:
    scaled = case.scaled
    if effort.is_over():
        return None
    timings = scaled.timings_from(schedule)
    with suppress(UndecidedError):
        if timing := descend(scaled, case.phases_of(timings), layout_of(scaled, timings), effort.is_over, elastic=True):
            return scaled.schedule_from(timing.stages)
    return None
