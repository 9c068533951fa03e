"""The room that a store's tanks take through time, and the limit that it must keep."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from psmp.campaign.check.facts import Facts
from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.check.stocks import History, breaches, spell_amount, value_between, waive
from psmp.campaign.model.plant import Plant, Store

MOST_TANKS_NAMED = 5


@dataclass(frozen=True)
class StoreLoad:
    """The room taken in a store. It changes in straight lines, and the time of a jump is there twice."""

    times: Sequence[float]
    load: Sequence[float]
    counted_at: Sequence[float] | None
    """The period ends, if the limit holds only there."""

    def load_at(self, time: float, before_jump: bool = False) -> float:
        return value_between(self.times, self.load, time, before_jump)

    @property
    def counted(self) -> list[tuple[float, float]]:
        """The times at which the limit holds, each with its load."""
        if self.counted_at is None:
            return list(zip(self.times, self.load, strict=True))
        return [(time, self.load_at(time)) for time in self.counted_at]

    @property
    def peak(self) -> tuple[float, float]:
        """When the counted load is highest, and that load."""
        return max(self.counted, key=lambda point: point[1], default=(0.0, 0.0))


def store_load(store: Store, tanks: Mapping[str, History], counted_at: Sequence[float] | None) -> StoreLoad:
    """It adds up changes, not stocks, so that a corner of one tank costs no work for the others."""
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
    load, slope = sum(store.space_of(name) * max(tanks[name].stock[0], 0.0) for name in store.tanks), 0.0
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


def _above_zero(history: History) -> Iterator[tuple[float, float]]:
    """The corners of a stock that is cut off at 0, because what is owed frees no room."""
    yield history.times[0], max(history.stock[0], 0.0)
    for (start, first), (end, last) in pairwise(zip(history.times, history.stock, strict=True)):
        if first < 0 < last or last < 0 < first:
            yield min(start + (end - start) * first / (first - last), end), 0.0
        yield end, max(last, 0.0)


def store_faults(
    plant: Plant, name: str, load: StoreLoad, tanks: Mapping[str, History], facts: Facts
) -> Iterator[Fault]:
    """One fault for each stretch of time, or each row of period ends, in which the store is too full."""
    store, counted = plant.stores[name], load.counted
    times, excess = [time for time, _ in counted], [taken - store.max for _, taken in counted]
    for start, end in _waivers(store, load, facts):
        waive(excess, times, start, end)
    moved = sum(store.space_of(tank) * tanks[tank].moved for tank in store.tanks)
    for breach in breaches(times, excess, TOLERANCE * (store.max + TOLERANCE * moved)):
        time = breach.time if load.counted_at is None else times[breach.first]
        cause = f"up to {spell_amount(excess[breach.worst])} above its max of {store.max:g}"
        is_before_jump = load.counted_at is None and times[breach.worst - 1] < times[breach.worst]
        fullest = _fullest(store, tanks, times[breach.worst], is_before_jump)
        yield Fault(
            "store", time, f"store {name} overflows at {plant.spell_time(time)}, {cause}; {fullest}", store=name
        )


def _waivers(store: Store, load: StoreLoad, facts: Facts) -> list[tuple[float, float]]:
    """A measured stock that leaves the store too full has until its `recover_by`."""
    spans = [(0.0, facts.excused_until)] if facts.excused_until else []
    for one in facts.measured:
        if one.recover_by is not None and one.tank in store.tanks and load.load_at(one.time) > store.max:
            spans.append((one.time, one.recover_by))
    return spans


def _fullest(store: Store, tanks: Mapping[str, History], time: float, before_jump: bool) -> str:
    taken = {name: store.space_of(name) * tanks[name].stock_at(time, before_jump) for name in store.tanks}
    names = sorted((name for name in taken if taken[name] > 0), key=lambda name: -taken[name])
    listed = ", ".join(f"{name} {spell_amount(taken[name])}" for name in names[:MOST_TANKS_NAMED])
    others = len(names) - MOST_TANKS_NAMED
    return f"the room goes to {listed}" + (f" and {others} more" if others > 0 else "")
