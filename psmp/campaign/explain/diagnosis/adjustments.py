"""The changes to a plant that a planner could make, each of which can be made more or less."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from json import dumps
from math import ceil, floor, inf, log10

from psmp.campaign.explain.diagnosis.causes import stages_moving
from psmp.campaign.explain.diagnosis.late_remedy import (
    lateness_changes,
    lateness_description,
    may_be_late,
    with_closing_limit,
)
from psmp.campaign.explain.diagnosis.relaxation import has_blend
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed, named
from psmp.campaign.search.lp.line import INSTANT
from psmp.dates import spell_moment

FAR = 256.0  # times a tank's usable range
FASTEST = 3.0


@dataclass(frozen=True)
class Adjustment:
    description: str
    changes: Callable[[float], list[str]]
    """The assignments for a size of change; 1 is about as large as the thing that is changed."""
    most: float = 1.0
    """0 for a change that has no size."""
    kind: str = ""
    """Levers of one kind change the same thing, each for another tank or stage."""

    @classmethod
    def switch(cls, description: str, changes: list[str]) -> "Adjustment":
        return cls(description, lambda _: changes, 0.0)


@dataclass(frozen=True)
class Trouble:
    """What levers are looked for."""

    dry: Sequence[str]
    full: Sequence[str]
    at_fault: Sequence[str]
    time: float
    stores: Sequence[str] = ()
    """Those that overflow."""

    @classmethod
    def merged(cls, troubles: Sequence["Trouble"]) -> "Trouble":
        return cls(
            dry=[name for trouble in troubles for name in trouble.dry],
            full=[name for trouble in troubles for name in trouble.full],
            at_fault=[name for trouble in troubles for name in trouble.at_fault],
            time=max(trouble.time for trouble in troubles),
        )


def moved(start: float, by: float, limit: float | None = None) -> float:
    """A round number at least that far from the start, but not beyond the limit or below 0."""
    if not by:
        return start
    size = max(abs(by), abs(start) / 100)
    if by < 0 and start / 1000 < start + by < size:  # little is left, and rounding must not take all of it
        size = start + by
    power = 10.0 ** floor(log10(size))
    step = power / (10 if size < 5 * power else 2)
    value = float(f"{(ceil if by > 0 else floor)(round((start + by) / step, 6)) * step:.12g}")
    return min(value, inf if limit is None else limit) if by > 0 else max(value, limit or 0.0)


def put(path: str, value: float) -> str:
    return f"{path}={value:.12g}"


def _dials(description: str, *dials: tuple[str, float, float]) -> Adjustment:
    """Each path goes from its value towards an extreme."""
    return Adjustment(description, lambda size: [put(path, moved(a, size * (b - a), b)) for path, a, b in dials])


def _time_text(case: Scenario, time: float) -> str:
    calendar = case.plant.calendar
    return spell_moment(calendar.moment(time)) if calendar else f"{time:.12g}"


def _time_dial(case: Scenario, description: str, path: str, time: float, extreme: float) -> Adjustment:
    return Adjustment(
        description, lambda size: [f"{path}={_time_text(case, moved(time, size * (extreme - time), extreme))}"]
    )


def levers_for(case: Scenario, trouble: Trouble) -> list[Adjustment]:
    """The first of each kind, then the second of each, so that a few remedies are also varied."""
    kinds = (_larger_stores, _smaller_shipments, _later_shipments, _closing_stocks, _less_demand, _backlogs)
    rarer = (_larger_tanks, _opening_stocks, _idling, _down_times, _deliveries, _faster_schemes, _lower_minimums)
    ranks = zip_longest(
        *([replace(one, kind=kind.__name__) for one in kind(case, trouble)] for kind in (*kinds, *rarer))
    )
    return [lever for lever in chain.from_iterable(ranks) if lever]


def _larger_stores(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    stores = {name: case.plant.stores[name] for name in trouble.stores}
    steps = {
        name: store.max or max(store.space_of(tank) * case.usable_range(tank) for tank in store.tanks)
        for name, store in stores.items()
    }

    def changes(size: float) -> list[str]:
        return [put(case.path("stores", name, "max"), moved(stores[name].max, size * steps[name])) for name in stores]

    if stores:
        yield Adjustment(f"more room in {named('store', stores)}", changes, FAR)


def _backlogs(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """The closing stocks stay limits, unless there is too little time to catch up."""
    if late := may_be_late(case.plant, trouble.dry):
        short = with_closing_limit(case.plant, late)
        if short and _can_catch_up(case, late):
            short = []
        yield Adjustment.switch(lateness_description(late, short), lateness_changes(case, late, short))


def _can_catch_up(case: Scenario, late: Sequence[str]) -> bool:
    """Whether a blend reaches their closing stocks, with only the horizon as a checkpoint."""
    scaled, numbers = case.scaled, {case.tank_numbers[name] for name in late}
    low = [-inf if tank in numbers else low for tank, low in enumerate(scaled.low)]
    final = {tank: scaled.low[tank] for tank in numbers if case.plant.tanks[scaled.tank_name(tank)].final is not None}
    return has_blend(replace(scaled, low=low, final={**final, **scaled.final}), checkpoints=())


def _shipments(case: Scenario, trouble: Trouble) -> Iterator[tuple[str, int]]:
    """Those that are due by then, the latest first."""
    for key, tanks in (("orders", set(trouble.dry)), ("deliveries", set(trouble.full))):
        shipments, due = getattr(case.plant, key), trouble.time + INSTANT * case.plant.horizon
        times = {at: each.time for at, each in enumerate(shipments) if each.tank in tanks and each.time <= due}
        yield from ((key, at) for at in sorted(times, key=times.__getitem__, reverse=True)[:3])


def _smaller_shipments(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    for key, at in _shipments(case, trouble):
        shipment, what = getattr(case.plant, key)[at], "order" if key == "orders" else "delivery"
        yield _dials(f"a smaller {what} of {shipment.tank}", (case.path(key, at, "amount"), shipment.amount, 0.0))


def _later_shipments(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    plant = case.plant
    for key, at in _shipments(case, trouble):
        shipment, what = getattr(plant, key)[at], "order" if key == "orders" else "delivery"
        path = case.path(key, at, "time")
        yield _time_dial(case, f"a later {what} of {shipment.tank}", path, shipment.time, plant.horizon)
    late = [(each.time, at) for at, each in enumerate(plant.deliveries) if each.tank in trouble.dry]
    for time, at in sorted(entry for entry in late if entry[0] >= trouble.time)[:1]:
        path = case.path("deliveries", at, "time")
        yield _time_dial(case, f"an earlier delivery of {plant.deliveries[at].tank}", path, time, 0.0)


def _closing_stocks(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    tanks = {name: case.plant.tanks[name] for name in with_closing_limit(case.plant, trouble.dry)}
    dials = {name: (case.path("tanks", name, "final"), t.final, t.min) for name, t in tanks.items() if t.final}
    if trouble.time < case.plant.horizon * (1 - INSTANT):
        return
    if dials:
        yield _dials(f"a lower closing stock of {listed(dials)}", *dials.values())
    if tanks:
        yield Adjustment.switch(lateness_description((), tanks), lateness_changes(case, (), tanks))


def _less_demand(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    plant = case.plant
    now = min(bisect_left(plant.period_ends, trouble.time), len(plant.periods) - 1)
    in_demand = set(plant.tanks_in_demand)
    tanks = [name for name in trouble.dry if name in in_demand]
    groups = [*([name] for name in tanks[:3]), *[tanks] * (len(tanks) > 1)]
    for periods in dict.fromkeys([range(now, now + 1), range(len(plant.periods))]):
        for names in groups:
            rates = {(at, name): plant.periods[at].demand.get(name) for at in periods for name in names}
            dials = [(case.path("periods", at, "demand", name), r, 0.0) for (at, name), r in rates.items() if r]
            if dials:
                when = f" in period {now + 1}" if len(periods) == 1 else " in every period"
                yield _dials(f"less demand for {listed(names)}{when}", *dials)


def _larger_tanks(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    tanks = case.plant.tanks
    names = [name for name in trouble.at_fault if tanks[name].max < inf]

    def changes(size: float) -> list[str]:
        return [put(case.path("tanks", n, "max"), moved(tanks[n].max, size * case.usable_range(n))) for n in names]

    if names:
        yield Adjustment(f"larger tanks {listed(names)}" if names[1:] else f"a larger tank {names[0]}", changes, FAR)


def _opening_stocks(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    tanks = case.plant.tanks

    def more(names: Sequence[str]) -> Adjustment:
        def changes(size: float) -> list[str]:
            stocks = {name: moved(tanks[name].initial, size * case.usable_range(name)) for name in names}
            larger = [put(case.path("tanks", n, "max"), stock) for n, stock in stocks.items() if stock > tanks[n].max]
            return [*(put(case.path("tanks", name, "initial"), stock) for name, stock in stocks.items()), *larger]

        return Adjustment(f"more opening stock of {listed(names)}", changes, FAR)

    if dry := [name for name in trouble.at_fault if name in trouble.dry]:
        yield more(dry)
    if full := [name for name in trouble.at_fault if name in trouble.full and tanks[name].initial > tanks[name].min]:
        dials = [(case.path("tanks", name, "initial"), tanks[name].initial, tanks[name].min) for name in full]
        yield _dials(f"less opening stock of {listed(full)}", *dials)


def _stages_moving(case: Scenario, names: Sequence[str], into: bool) -> list[int]:
    return stages_moving(case.scaled, [case.tank_numbers[name] for name in names], into)


def _idling(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    for at in dict.fromkeys([*_stages_moving(case, trouble.full, True), *_stages_moving(case, trouble.dry, False)]):
        if not (stage := case.plant.stages[at]).idle:
            yield Adjustment.switch(f"let stage {stage.name} idle", [f"{case.path('stages', at, 'idle')}=yes"])
    busy = [at for at, stage in enumerate(case.plant.stages) if not stage.idle]
    if trouble.full and len(busy) > 1:
        yield Adjustment.switch("let all stages idle", [f"{case.path('stages', at, 'idle')}=yes" for at in busy])


def _down_times(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    for at in dict.fromkeys([*_stages_moving(case, trouble.dry, True), *_stages_moving(case, trouble.full, False)]):
        stage = case.plant.stages[at]
        if stage.down_every:
            removal = f"{case.path('stages', at, 'down_every')}="
            yield Adjustment.switch(f"work through the recurring stops of stage {stage.name}", [removal])
            continue
        before = sorted(window for window in stage.down if window[0] < trouble.time)
        for start, end in sorted(before, key=lambda window: window[1] - window[0])[-1:]:
            path = case.path("stages", at, "down", stage.down.index([start, end]), 1)
            yield _time_dial(case, f"a shorter stop of stage {stage.name}", path, end, moved(start, (end - start) / 20))


def _deliveries(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """Of a material that no stage makes."""

    def delivery(name: str) -> Adjustment:
        time = _time_text(case, moved(trouble.time, -trouble.time / 20))
        entry = f"deliveries.+={{tank={dumps(name, ensure_ascii=False)},time={time},amount"
        return Adjustment(
            f"a delivery of {name}", lambda size: [put(entry, moved(0, size * case.usable_range(name))) + "}"]
        )

    yield from (delivery(name) for name in trouble.dry if not _stages_moving(case, [name], into=True))


def _faster_schemes(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    dry = [name for name in trouble.at_fault if name in trouble.dry]
    for at in _stages_moving(case, dry, into=True):
        stage = case.plant.stages[at]
        levels = {name: each.level[1] for name, each in stage.schemes.items() if each.produces.keys() & dry}
        dials = [(case.path("stages", at, "schemes", n, "level", 1), top, top * FASTEST) for n, top in levels.items()]
        yield _dials(f"run {listed(levels)} faster on stage {stage.name}", *dials)
        if len(dry) == 1:
            best = max(levels, key=lambda name: stage.schemes[name].produces[dry[0]])
            rate, path = (
                stage.schemes[best].produces[dry[0]],
                case.path("stages", at, "schemes", best, "produces", dry[0]),
            )
            others = [*stage.schemes[best].produces.values(), *stage.schemes[best].consumes.values()]
            if rate < max(others) / FASTEST:  # so small a share of the scheme's flows that it may be a slip of the pen
                yield _dials(f"more {dry[0]} from {best} on stage {stage.name}", (path, rate, max(others)))


def _lower_minimums(case: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    least = {name: case.plant.tanks[name].min for name in trouble.at_fault if name in trouble.dry}
    if dials := {name: (case.path("tanks", name, "min"), low, 0.0) for name, low in least.items() if low}:
        yield _dials(f"a lower min of {listed(dials)}", *dials.values())
