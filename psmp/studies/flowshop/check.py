"""The judge of a flow shop's schedule. It reads the times as given, and works none out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, islice, pairwise
from math import ceil
from typing import NamedTuple

from psmp.studies.flowshop.answer import Batch, Schedule
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.study import Verdict

TOLERANCE = 1e-10  # of all the work there is
MOST_FAULTS = 20


class Visit(NamedTuple):
    """Of one batch to one stage."""

    name: str
    product: str
    start: float
    end: float
    leave: float


def check(shop: FlowShop, schedule: Schedule) -> Verdict:
    makespan = max((time for batch in schedule.batches for time in batch.leave), default=0.0)
    value = makespan if shop.objective == "makespan" else schedule.cycle_time or 0.0
    faults = list(islice(_shape_faults(shop, schedule), MOST_FAULTS))
    return Verdict(value, faults or list(islice(_Judge(shop, schedule).faults(makespan), MOST_FAULTS)))


def _shape_faults(shop: FlowShop, schedule: Schedule) -> Iterator[str]:
    sequence, made, due = schedule.sequence, Counter(schedule.sequence), shop.batches_per_cycle
    for name in due | made:
        if made[name] != due.get(name, 0):
            yield f"the sequence has {made[name]} of {name}, but a cycle needs {due.get(name, 0)}"
    if shop.campaigns == "single" and len(list(groupby(sequence))) > len(made):
        yield "the sequence has more than one campaign of a product"
    if shop.order and sequence != shop.given_sequence:
        yield "the sequence is not the order that the file gives"
    if made == due and [batch.product for batch in schedule.batches] != sequence * shop.repeats:
        yield f"the batches are not the sequence, {shop.repeats} times over"
    if schedule.cycle_time is None and shop.objective == "cycle":
        yield "there is no cycle time"
    if [batch.product for batch in schedule.steady_cycle] != (sequence if schedule.cycle_time is not None else []):
        yield "a cycle time needs a steady cycle that follows the sequence"
    for batches in (schedule.batches, schedule.steady_cycle):
        for number, batch in enumerate(batches, 1):
            if {len(batch.unit), len(batch.start), len(batch.end), len(batch.leave)} != {len(shop.stages)}:
                yield f"batch {number} does not have one entry for each stage"
            elif batch.unit != [(number - 1) % shop.units_at(stage) + 1 for stage in shop.stages]:
                yield f"batch {number} does not take the units in turn"


class _Judge:
    def __init__(self, shop: FlowShop, schedule: Schedule) -> None:
        self.shop, self.schedule = shop, schedule
        self.loads = {stage: self._load(at, schedule.batches) for at, stage in enumerate(shop.stages)}
        self.near = TOLERANCE * sum(load * shop.units_at(stage) for stage, load in self.loads.items())

    def faults(self, makespan: float) -> Iterator[str]:
        shop, schedule, loads = self.shop, self.schedule, self.loads
        yield from self._timetable(schedule.batches, [0.0])
        if abs(schedule.makespan - makespan) > self.near:
            yield f"the makespan is given as {schedule.makespan:g}, but the last batch leaves at {makespan:g}"
        if loads.get(schedule.bottleneck, -1.0) < max(loads.values()) - self.near:
            yield f"the bottleneck is {max(loads, key=loads.__getitem__)}, not {schedule.bottleneck}"
        if schedule.cycle_time is not None:
            # Enough cycles for each batch of the last one to meet all those that it can depend on.
            reach = max([1, *shop.parallel.values(), *shop.places.values()])
            shifts = [cycle * schedule.cycle_time for cycle in range(1 + ceil(reach / len(schedule.sequence)))]
            yield from (f"steady cycle: {fault}" for fault in self._timetable(schedule.steady_cycle, shifts))

    def _load(self, at: int, batches: Sequence[Batch]) -> float:
        shop, stage = self.shop, self.shop.stages[at]
        total, held = 0.0, dict[int, str]()
        for batch in batches:
            total += shop.products[batch.product].times[at]
            if batch.unit[at] in held:
                total += shop.cleanup_time(stage, held[batch.unit[at]], batch.product)
            held[batch.unit[at]] = batch.product
        return total / shop.units_at(stage)

    def _timetable(self, batches: Sequence[Batch], shifts: Sequence[float]) -> Iterator[str]:
        shifted = [(batch, shift) for shift in shifts for batch in batches]
        earlier: list[Visit] = []
        for at, stage in enumerate(self.shop.stages):
            visits = [
                Visit(f"batch {n} ({b.product})", b.product, b.start[at] + by, b.end[at] + by, b.leave[at] + by)
                for n, (b, by) in enumerate(shifted, 1)
            ]
            yield from (f"{stage}: {fault}" for fault in self._stage(at, visits))
            if at:
                before = self.shop.stages[at - 1]
                yield from (f"after {before}: {fault}" for fault in self._transfers(before, earlier, visits))
            earlier = visits

    def _stage(self, at: int, visits: list[Visit]) -> Iterator[str]:
        shop, near, stage = self.shop, self.near, self.shop.stages[at]
        for visit in visits:
            if abs(visit.end - visit.start - (due := shop.products[visit.product].times[at])) > near:
                yield f"{visit.name} takes {visit.end - visit.start:g}, but needs {due:g}"
            if visit.leave < visit.end - near:
                yield f"{visit.name} leaves at {visit.leave:g}, before it ends at {visit.end:g}"
        for first, second in pairwise(visits):
            if second.start < first.start - near:
                yield f"{second.name} overtakes {first.name}"
        for unit in range(units := shop.units_at(stage)):
            for first, second in pairwise(visits[unit::units]):
                cleanup = shop.cleanup_time(stage, first.product, second.product)
                if second.start - first.leave < cleanup - near:
                    cleaning = f" and the clean-up takes {cleanup:g}" if cleanup else ""
                    busy = f"{first.name} leaves at {first.leave:g}{cleaning}"
                    yield f"{second.name} starts at {second.start:g}, but {busy}"

    def _transfers(self, stage: str, sent: list[Visit], taken: list[Visit]) -> Iterator[str]:
        storage, near = self.shop.storage_behind(stage), self.near
        for ahead, (out, into) in enumerate(zip(sent, taken, strict=True)):
            if into.start < out.leave - near:
                yield f"{out.name} goes on at {into.start:g}, before it leaves at {out.leave:g}"
            elif storage == "zero-wait" and into.start > out.end + near:
                yield f"{out.name} waits from {out.end:g} to {into.start:g}, but may not wait"
            elif storage == "none" and into.start > out.leave + near:
                yield f"{out.name} is nowhere from {out.leave:g} to {into.start:g}: there is no storage"
            elif isinstance(storage, int):
                # A place is kept for each batch ahead that has not gone on, even if it is still in a parallel unit.
                gone = sum(visit.start <= out.leave + near for visit in taken[max(ahead - storage, 0) : ahead])
                if ahead >= storage and not gone:
                    yield f"{out.name} leaves at {out.leave:g}, when no place is free"
