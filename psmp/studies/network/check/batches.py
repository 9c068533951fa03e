"""The rules for each batch, and for the batches that share a unit."""

from collections.abc import Iterator, Sequence

from psmp.errors import unknown
from psmp.studies.exact import exact
from psmp.studies.network.answer import Batch
from psmp.studies.network.problem import Network, Unit

SLACK = 1e-6


def beyond(value: float, limit: float) -> bool:
    """For times, and for the amounts of one batch."""
    return value > limit + SLACK + 1e-9 * abs(limit)


def differs(value: float, other: float) -> bool:
    return beyond(value, other) or beyond(other, value)


def called(batch: Batch) -> str:
    return f"{batch.unit}: {batch.task} at {batch.start:g}"


def ready_at(network: Network, batch: Batch, output: str) -> float:
    early = network.tasks[batch.task].ready
    return batch.start + float(exact(early[output])) if output in early else batch.end


def cleaning_between(unit: Unit, before: str, after: str) -> float:
    return float(exact(unit.tasks[before].cleaning) + exact(unit.changeovers.get(before, {}).get(after, 0.0)))


def batch_faults(network: Network, batch: Batch) -> Iterator[str]:
    unit = network.equipment.get(batch.unit)
    if unit is None:
        yield unknown("unit", batch.unit, network.equipment)
        return
    if batch.task not in unit.tasks:
        yield f"{called(batch)} is not a task of this unit"
        return
    duty, (least, most) = unit.tasks[batch.task], unit.sizes(batch.task)
    if beyond(least, batch.size) or beyond(batch.size, most):
        yield f"{called(batch)} has size {batch.size:g}, outside {least:g} to {most:g}"
    needed = float(exact(duty.time)) + duty.time_per_amount * batch.size
    if differs(batch.end, batch.start + needed) or batch.end <= batch.start:
        yield f"{called(batch)} lasts {batch.end - batch.start:g}, but takes {needed:g}"
    if beyond(0.0, batch.start):
        yield f"{called(batch)} starts before 0"
    if network.horizon is not None and beyond(batch.emptied, network.horizon):
        yield f"{called(batch)} leaves the unit at {batch.emptied:g}, after the horizon"
    for start, end in unit.down:
        if beyond(batch.emptied, start) and beyond(end, batch.start):
            yield f"{called(batch)} is in the unit while it is down, from {start:g} to {end:g}"
    yield from _wait_faults(network, batch)


def _wait_faults(network: Network, batch: Batch) -> Iterator[str]:
    left = {name: share * batch.size for name, share in network.tasks[batch.task].outputs.items()}
    for wait in batch.waits:
        if wait.material not in left:
            yield f"{called(batch)} does not make {wait.material}"
            continue
        if not network.materials[wait.material].may_wait:
            yield f"{called(batch)} keeps {wait.material}, which may not wait in the unit"
        if beyond(ready_at(network, batch, wait.material), wait.until):
            yield f"{called(batch)} gives {wait.material} at {wait.until:g}, before it is ready"
        if wait.amount < 0 or beyond(wait.amount, left[wait.material]):
            yield f"{called(batch)} keeps {wait.amount:g} of {wait.material}, but has {left[wait.material]:g}"
        left[wait.material] -= wait.amount


def unit_faults(network: Network, batches: Sequence[Batch]) -> Iterator[str]:
    latest: dict[str, dict[str, Batch]] = {name: {} for name in network.equipment}
    for batch in sorted(batches, key=lambda batch: batch.start):
        for before in latest[batch.unit].values():
            clean = before.emptied + cleaning_between(network.equipment[batch.unit], before.task, batch.task)
            if beyond(before.emptied, batch.start):
                yield f"{called(batch)} starts while {before.task} is in the unit, until {before.emptied:g}"
            elif beyond(clean, batch.start):
                yield f"{called(batch)} starts before the cleaning after {before.task} ends, at {clean:g}"
        latest[batch.unit][batch.task] = batch


def pin_faults(network: Network, batches: Sequence[Batch]) -> Iterator[str]:
    for pin in network.pinned:
        found = [b for b in batches if (b.unit, b.task) == (pin.unit, pin.task) and not differs(b.start, pin.start)]
        if not found:
            yield f"{pin.unit}: {pin.task} is pinned at {pin.start:g}, but does not start then"
        elif pin.size is not None and differs(found[0].size, pin.size):
            yield f"{called(found[0])} is pinned with size {pin.size:g}, but has {found[0].size:g}"
