"""How far orders given by hand get: timed by the sequence LP, and confirmed by the replay."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from psmp.campaign.check.replay import Fault, Replay, replay
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.model.schedule import Schedule, Sequences
from psmp.campaign.search.lp.line import INSTANT, REST, Entry, RunSequence, Timed
from psmp.campaign.search.lp.retime import Retimed, retime
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import PERIOD_END, Timing


@dataclass(frozen=True)
class Stop:
    tank: str
    full: bool
    time: float
    by_shipment: bool = False
    store: str | None = None
    """Set if what is full is a store, of which the tank is one."""


class Span(NamedTuple):
    """Where a step of an order falls. Its length leaves out down time and change-over time."""

    start: float
    end: float
    length: float


@dataclass(frozen=True)
class Reach:
    time: float
    fits: bool
    """The orders fill the horizon exactly, each run with its length."""
    runs: Schedule
    spans: Mapping[str, Sequence[Span]]
    """One for each step that is reached. A run that there is no room for has no length."""
    replay: Replay
    tanks: Collection[str]
    """The tanks whose stocks the orders decide. Another stage, with no order yet, has a hand in the rest."""
    faults: Sequence[Fault] = ()
    stop: Stop | None = None
    exhaustive: bool = True

    @property
    def is_valid(self) -> bool:
        return self.fits and not self.faults


def reach_of_schedule(scaled: ScaledPlant, orders: Sequences, schedule: Schedule) -> Reach | None:
    """A schedule with these orders as it stands, if it is valid."""
    plant, replayed = scaled.plant, replay(scaled.plant, schedule)
    if replayed.faults:
        return None
    spans = _spans(scaled, scaled.orders_from(orders), scaled.timings_from(schedule))
    return Reach(plant.horizon, True, schedule, spans, replayed, list(plant.tanks))


def reach_of(scaled: ScaledPlant, orders: Sequences, tanks: list[str], guess: Schedule, thorough: bool = True) -> Reach:
    """Only these tanks are looked at."""
    plant, watched = scaled.plant, set(tanks)
    scaled = scaled.watching({number for number, name in enumerate(plant.tanks) if name in watched})
    entries = scaled.orders_from(orders)
    found = _retimed(scaled, entries, scaled.timings_from(guess), thorough)
    time, runs = found.timing.end * plant.horizon, scaled.schedule_from(found.timing.stages)
    replayed = replay(plant, runs, time)
    unordered = [stage for stage in plant.stages if stage.name not in orders]
    undecided = {name for stage in unordered for name in (*stage.products, *stage.raw_materials)}
    decided = [name for name in tanks if name not in undecided]
    # While runs have no room, the replay sees neither their lengths nor their succession as they are meant.
    stores = {name for name, store in plant.stores.items() if set(decided).issuperset(store.tanks)}
    faults = [
        fault
        for fault in replayed.faults
        if fault.tank in decided or fault.store in stores or (found.fits and fault.stage in orders)
    ]
    faults = faults if found.fits else [*_against_rules(scaled, entries), *faults]
    spans, stop = _spans(scaled, entries, found.timing.stages), _stop(scaled, found.timing, replayed)
    return Reach(time, found.fits, runs, spans, replayed, decided, faults, stop, found.exhaustive)


def _retimed(scaled: ScaledPlant, orders: Sequence[RunSequence], guess: Timings, thorough: bool) -> Retimed:
    """A stage that may idle either does so after its last run, or lets the horizon cut that short of its min_run."""
    lines = scaled.lines
    open_ended = {at for at, order in enumerate(orders) if lines[at].idle and order and order[-1].scheme != REST}
    in_doubt = {at for at in open_ended if lines[at].run_limits[orders[at][-1].scheme][0] > SHORTEST_RUN}
    likely = {at for at in in_doubt if at in guess and guess[at].schemes[-1] == orders[at][-1].scheme}
    tries = []
    for cut in [likely, *(likely ^ {at} for at in sorted(in_doubt) if thorough)]:
        ended = [(*order, Entry(REST)) if at in open_ended - cut else order for at, order in enumerate(orders)]
        phases = [line.phases(order) for line, order in zip(lines, ended, strict=True)]
        if scaled.broken_at_start or scaled.overfull_at_start:
            stages = {at: Timed((order[0].scheme,), (0.0, 0.0)) for at, order in enumerate(phases) if order}
            return Retimed(Timing((), 0.0, stages, 0.0, None, ()), fits=False, exhaustive=True)
        found = retime(scaled, phases, guess, thorough)
        if not found.fits and found.timing.complete and (scaled.final or scaled.jumps[-1] or scaled.stores):
            nearest = SequenceLP(scaled, phases, found.timing.layout, skipping=True, elastic=True).cheapest()
            found = Retimed(nearest or found.timing, False, found.exhaustive)
        tries.append(found)
    return min(tries, key=lambda one: (not one.fits, -round(one.timing.end, 9), scaled.cost_of(one.timing.stages)))


def _against_rules(scaled: ScaledPlant, orders: Sequence[RunSequence]) -> Iterator[Fault]:
    """What no timing of these orders could put right."""
    for stage, line, order in zip(scaled.plant.stages, scaled.lines, orders, strict=True):
        names = list(stage.schemes)
        causes = [
            ("forbidden", f"{names[after]} may not follow {names[before]}")
            for before, after in line.changeovers(entry.scheme for entry in order)
            if not line.may_follow(before, after)
        ]
        phases = line.phases(order)
        for at, (scheme, least, most, fixed) in enumerate(phases, 1):
            if fixed > most:
                causes.append(("long run", f"{names[scheme]} is fixed at more than its max_run"))
            elif least > most and at < len(phases):
                causes.append(("short run", f"{names[scheme]} is fixed at less than its min_run"))
        yield from (Fault(rule, 0.0, f"stage {stage.name}: {cause}", stage=stage.name) for rule, cause in causes)


def _stop(scaled: ScaledPlant, timing: Timing, replayed: Replay) -> Stop | None:
    horizon, period = scaled.plant.horizon, timing.layout.count(PERIOD_END)
    if timing.complete:
        return None
    if scaled.broken_at_start:
        tank = scaled.broken_at_start[0]
        return Stop(scaled.tank_name(tank), scaled.jumps[0][tank] > 0, 0.0, by_shipment=True)
    if scaled.overfull_at_start:
        return _full_store(scaled, scaled.overfull_at_start[0], 0.0)
    if timing.end >= scaled.period_ends[period] - INSTANT and (stop := _stop_at_end(scaled, period, replayed)):
        return stop
    if (limit := timing.limit) and limit.store is not None:
        return _full_store(scaled, limit.store, limit.time * horizon)
    return Stop(scaled.tank_name(limit.tank), limit.full, limit.time * horizon) if limit else None


def _stop_at_end(scaled: ScaledPlant, period: int, replayed: Replay) -> Stop | None:
    """The shipment at a period's end that goes furthest beyond a tank's limit, or the store that is overfull then."""
    jumps, time = scaled.jumps[period + 1], scaled.period_ends[period] * scaled.horizon

    def level(tank: int) -> float:
        return replayed.tanks[scaled.tank_name(tank)].stock[-1] / scaled.amount_units[tank] + jumps.get(tank, 0.0)

    stops = []
    for tank, jump in jumps.items():
        stock = level(tank) - scaled.initial[tank]
        excess = max(stock - scaled.high[tank], scaled.low[tank] - stock)
        stops.append((excess, Stop(scaled.tank_name(tank), jump > 0, time, by_shipment=True)))
    for store, shares in enumerate(scaled.stores if scaled.counted is None or period in scaled.counted else ()):
        if (excess := sum(share * max(level(tank), 0.0) for tank, share in shares.items()) - 1) > INSTANT:
            stops.append((excess, _full_store(scaled, store, time)))
    return max(stops, key=lambda entry: entry[0])[1] if stops else None


def _full_store(scaled: ScaledPlant, store: int, time: float) -> Stop:
    return Stop(scaled.tank_name(min(scaled.stores[store])), True, time, store=list(scaled.plant.stores)[store])


def _spans(scaled: ScaledPlant, orders: Sequence[RunSequence], timings: Timings) -> dict[str, list[Span]]:
    horizon, spans = scaled.plant.horizon, dict[str, list[Span]]()
    for stage, (schemes, moments, _) in timings.items():
        line, order, at = scaled.lines[stage], orders[stage], 0
        of_stage = spans[scaled.plant.stages[stage].name] = []
        setups = [line.running, *(entry.scheme for entry in order), REST]
        for entry, before, after in zip(order, setups, setups[2:], strict=False):
            at += entry.scheme != REST and schemes[at : at + 1] == (REST,)
            if at < len(schemes):
                start, end = moments[at : at + 2]
                length = line.clock(end) - line.clock(start)
                length -= line.changeover_time[before][after] if entry.scheme == REST and after != REST else 0.0
                of_stage.append(Span(start * horizon, end * horizon, length * horizon if length > INSTANT else 0.0))
            at += 1
    return spans
