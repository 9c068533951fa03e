"""The rules for each batch, and for the batches that share a unit."""

from collections.abc import Iterator, Sequence

from psmp.errors import unknown
from psmp.studies.exact import exact
from psmp.studies.network.answer import Batch
from psmp.studies.network.problem import Network, Unit

TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-9
"""A time, or an amount of one batch, may pass its limit by the sum of these two."""


def exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE + RELATIVE_TOLERANCE * abs(limit)


def _differs(value: float, other: float) -> bool:
    return exceeds(value, other) or exceeds(other, value)


def _label(batch: Batch) -> str:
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
        yield f"{_label(batch)} is not a task of this unit"
        return
    duty = unit.tasks[batch.task]
    least, most = unit.sizes(batch.task)
    if exceeds(least, batch.size) or exceeds(batch.size, most):
        yield f"{_label(batch)} has size {batch.size:g}, outside {least:g} to {most:g}"
    needed = float(exact(duty.time)) + duty.time_per_amount * batch.size
    if _differs(batch.end, batch.start + needed) or batch.end <= batch.start:
        yield f"{_label(batch)} lasts {batch.end - batch.start:g}, but takes {needed:g}"
    if exceeds(0.0, batch.start):
        yield f"{_label(batch)} starts before 0"
    if network.horizon is not None and exceeds(batch.emptied, network.horizon):
        yield f"{_label(batch)} leaves the unit at {batch.emptied:g}, after the horizon"
    for start, end in unit.down:
        if exceeds(batch.emptied, start) and exceeds(end, batch.start):
            yield f"{_label(batch)} is in the unit while it is down, from {start:g} to {end:g}"
    yield from _wait_faults(network, batch)


def _wait_faults(network: Network, batch: Batch) -> Iterator[str]:
    left = {name: share * batch.size for name, share in network.tasks[batch.task].outputs.items()}
    for wait in batch.waits:
        if wait.material not in left:
            yield f"{_label(batch)} does not make {wait.material}"
            continue
        if not network.materials[wait.material].may_wait:
            yield f"{_label(batch)} keeps {wait.material}, which may not wait in the unit"
        if exceeds(ready_at(network, batch, wait.material), wait.until):
            yield f"{_label(batch)} gives {wait.material} at {wait.until:g}, before it is ready"
        if wait.amount < 0 or exceeds(wait.amount, left[wait.material]):
            yield f"{_label(batch)} keeps {wait.amount:g} of {wait.material}, but has {left[wait.material]:g}"
        left[wait.material] -= wait.amount


def unit_faults(network: Network, batches: Sequence[Batch]) -> Iterator[str]:
    """Yield the batches that start too soon. A change-over counts from the latest batch of every task before."""
    latest: dict[str, dict[str, Batch]] = {name: {} for name in network.equipment}
    for batch in sorted(batches, key=lambda batch: batch.start):
        for before in latest[batch.unit].values():
            clean = before.emptied + cleaning_between(network.equipment[batch.unit], before.task, batch.task)
            if exceeds(before.emptied, batch.start):
                yield f"{_label(batch)} starts while {before.task} is in the unit, until {before.emptied:g}"
            elif exceeds(clean, batch.start):
                yield f"{_label(batch)} starts before the cleaning after {before.task} ends, at {clean:g}"
        latest[batch.unit][batch.task] = batch


def pin_faults(network: Network, batches: Sequence[Batch]) -> Iterator[str]:
    for pin in network.pinned:
        alike = [batch for batch in batches if batch.unit == pin.unit and batch.task == pin.task]
        found = [batch for batch in alike if not _differs(batch.start, pin.start)]
        if not found:
            yield f"{pin.unit}: {pin.task} is pinned at {pin.start:g}, but does not start then"
        elif pin.size is not None and _differs(found[0].size, pin.size):
            yield f"{_label(found[0])} is pinned with size {pin.size:g}, but has {found[0].size:g}"
