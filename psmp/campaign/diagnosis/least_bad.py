"""The schedule that keeps every rule of its stages and passes the tanks' limits least."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from operator import itemgetter

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.diagnosis.case import Case
from psmp.campaign.diagnosis.effort import Effort
from psmp.campaign.diagnosis.levers import moved, put
from psmp.campaign.diagnosis.relaxation import NearestBlend
from psmp.campaign.diagnosis.trial import cycles_of
from psmp.campaign.plant import Plant
from psmp.campaign.replay import Replay, replay
from psmp.campaign.schedule import Schedule
from psmp.campaign.search.lp.retime import descend, layout_of
from psmp.solver.lp import UndecidedError

Excesses = Mapping[str, tuple[float, float]]
"""By tank, how far it goes below and above its limits at the worst."""
MARGINS = ((0.1, 0.0), (0.6, 0.0), (4.0, 0.0), (1.0, 0.5), (4.0, 4.0))
"""In usable ranges of a tank: for those that need room, and for the others."""
SPARED = 20.0  # the weight of a tank that is not at fault


def excesses(plant: Plant, replayed: Replay) -> Excesses:
    worst = {}
    for name in plant.tanks_among([fault.tank for fault in replayed.faults if fault.tank]):
        tank, stock = plant.tanks[name], replayed.tanks[name].stock
        under = max(tank.min - min(stock), (tank.final or tank.min) - stock[-1], 0.0)
        worst[name] = (under, max(max(stock) - tank.max, 0.0))
    return worst


def widened(case: Case, passed: Excesses) -> Case:
    """With the opening stock and the room that make up for these excesses."""
    changes = []
    for name, (under, over) in passed.items():
        tank = case.plant.tanks[name]
        initial = moved(tank.initial, under)
        changes += [put(case.path("tanks", name, "initial"), initial)] if under else []
        if room := initial - tank.initial + over:
            changes.append(put(case.path("tanks", name, "max"), moved(tank.max, room)))
    return case.changed(changes)


def roomier_cases(case: Case, at_fault: Collection[str]) -> Iterator[Case]:
    """Plants with the same stages and ever more room: first in the tanks that need it, last in all."""
    scaled, names = case.scaled, list(case.plant.tanks)
    nearest = NearestBlend(scaled, range(len(names)), lambda bound: 1.0 if names[bound.tank] in at_fault else SPARED)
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
        if passed:
            yield widened(case, passed)


def least_bad(case: Case, schedules: Iterable[Schedule], at_fault: Collection[str], effort: Effort) -> Schedule | None:
    """The best of these, as they are or with other run lengths. One that breaks only the tanks at fault comes first."""
    units = dict(zip(case.plant.tanks, case.scaled.amount_units, strict=True))

    def badness(schedule: Schedule) -> tuple[bool, bool, float]:
        replayed = replay(case.plant, schedule)
        passed = excesses(case.plant, replayed)
        strays = bool(at_fault) and not passed.keys() <= set(at_fault)
        return any(f.stage for f in replayed.faults), strays, sum(sum(passed[name]) / units[name] for name in passed)

    ranked = sorted((each for each in schedules if _starts_as_fixed(case, each)), key=badness)[:2]
    retimed = [better for schedule in ranked if (better := _retimed(case, schedule, effort))]
    return min([*ranked, *retimed], key=badness, default=None)


def retimed_cycles(case: Case, effort: Effort) -> Iterator[Schedule]:
    """Many short runs leave the LP the most freedom to keep near the limits."""
    plan = Relaxation(case.scaled).steady_plan()
    for timings in cycles_of(case, plan) if plan else ():
        if schedule := _retimed(case, case.scaled.schedule_from(timings), effort):
            yield schedule


def tighter_case(case: Case, schedule: Schedule, share: float) -> Case:
    """With only a share of the room that this schedule needs."""
    passed = excesses(case.plant, replay(case.plant, schedule))
    return widened(case, {name: (under * share, over * share) for name, (under, over) in passed.items()})


def _starts_as_fixed(case: Case, schedule: Schedule) -> bool:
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


def _retimed(case: Case, schedule: Schedule, effort: Effort) -> Schedule | None:
    scaled = case.scaled
    if effort.is_over():
        return None
    timings = scaled.timings_from(schedule)
    with suppress(UndecidedError):
        if timing := descend(scaled, case.phases_of(timings), layout_of(scaled, timings), effort.is_over, elastic=True):
            return scaled.schedule_from(timing.stages)
    return None
