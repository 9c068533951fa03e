"""A store's load is the room that its tanks take through time, and may not pass the store's limit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from psmp.campaign.check.excess import breaches, spell_amount, waive
from psmp.campaign.check.facts import Facts
from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.check.stocks import StockHistory, value_between
from psmp.campaign.model.plant import Plant, Store

MOST_TANKS_NAMED = 5


@dataclass(frozen=True)
class StoreLoad:
    """The load changes in straight lines. The time of a jump is listed twice: before it and after it."""

    times: Sequence[float]
    load: Sequence[float]
    counted_at: Sequence[float] | None
    """The limit holds only at these period ends, or at every moment if this is None."""

    def load_at(self, time: float, before_jump: bool = False) -> float:
        return value_between(self.times, self.load, time, before_jump)

    @property
    def counted(self) -> list[tuple[float, float]]:
        """Return the times at which the limit holds, each with its load."""
        if self.counted_at is None:
            return list(zip(self.times, self.load, strict=True))
        return [(time, self.load_at(time)) for time in self.counted_at]

    @property
    def peak(self) -> tuple[float, float]:
        """Return the time at which the counted load is highest, and that load."""
        return max(self.counted, key=lambda point: point[1], default=(0.0, 0.0))


def store_load(store: Store, tanks: Mapping[str, StockHistory], counted_at: Sequence[float] | None) -> StoreLoad:
    """Add up the tanks' stocks. Summing their changes means that a corner of one tank costs no work for the others."""
    slope_changes: defaultdict[float, float] = defaultdict(float)
    jumps: defaultdict[float, float] = defaultdict(float)
    for name in store.tanks:
        space = store.space_of(name)
        for (start, first), (end, last) in pairwise(_above_zero(tanks[name])):
            if end > start:
                slope = space * (last - first) / (end - start)
                slope_changes[start] += slope
                slope_changes[end] -= slope
            else:
                jumps[start] += space * (last - first)
    load = sum(store.space_of(name) * max(tanks[name].stock[0], 0.0) for name in store.tanks)
    slope = 0.0
    times, loads = [0.0], [load]
    for time in sorted({*slope_changes, *jumps}):
        if time > times[-1]:
            load += slope * (time - times[-1])
            times.append(time)
            loads.append(max(load, 0.0))
        if time in jumps:
            load += jumps[time]
            times.append(time)
            loads.append(max(load, 0.0))
        slope += slope_changes[time]
    return StoreLoad(times, loads, counted_at)


def _above_zero(history: StockHistory) -> Iterator[tuple[float, float]]:
    """Yield the corners of a stock that is cut off at 0, because what is owed frees no room."""
    yield history.times[0], max(history.stock[0], 0.0)
    for (start, first), (end, last) in pairwise(zip(history.times, history.stock, strict=True)):
        if first < 0 < last or last < 0 < first:
            yield min(start + (end - start) * first / (first - last), end), 0.0
        yield end, max(last, 0.0)


def store_faults(
    plant: Plant, name: str, load: StoreLoad, tanks: Mapping[str, StockHistory], facts: Facts
) -> Iterator[Fault]:
    """Yield a fault for each stretch of time, or each series of period ends, in which the store is too full."""
    store, counted = plant.stores[name], load.counted
    times = [time for time, _ in counted]
    excess = [taken - store.max for _, taken in counted]
    for start, end in _waivers(store, load, facts):
        waive(excess, times, start, end)
    throughput = sum(store.space_of(tank) * tanks[tank].throughput for tank in store.tanks)
    for breach in breaches(times, excess, TOLERANCE * (store.max + TOLERANCE * throughput)):
        time = breach.time if load.counted_at is None else times[breach.first]
        cause = f"up to {spell_amount(excess[breach.worst])} above its max of {store.max:g}"
        is_before_jump = load.counted_at is None and times[breach.worst - 1] < times[breach.worst]
        fullest = _name_fullest_tanks(store, tanks, times[breach.worst], is_before_jump)
        yield Fault(
            "store", time, f"store {name} overflows at {plant.spell_time(time)}, {cause}; {fullest}", store=name
        )


def _waivers(store: Store, load: StoreLoad, facts: Facts) -> list[tuple[float, float]]:
    """Return the spans in which the limit does not hold: the excused past, and recovery from a measured overfill."""
    spans = [(0.0, facts.excused_until)] if facts.excused_until else []
    for measured in facts.measured:
        if measured.recover_by is not None and measured.tank in store.tanks and load.load_at(measured.time) > store.max:
            spans.append((measured.time, measured.recover_by))
    return spans


def _name_fullest_tanks(store: Store, tanks: Mapping[str, StockHistory], time: float, before_jump: bool) -> str:
    """Say which tanks take the most room at a time."""
    taken = {name: store.space_of(name) * tanks[name].stock_at(time, before_jump) for name in store.tanks}
    names = sorted((name for name in taken if taken[name] > 0), key=lambda name: -taken[name])
    listed = ", ".join(f"{name} {spell_amount(taken[name])}" for name in names[:MOST_TANKS_NAMED])
    others = len(names) - MOST_TANKS_NAMED
    return f"the room goes to {listed}" + (f" and {others} more" if others > 0 else "")
