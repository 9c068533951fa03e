"""The kernel's resources: those of the plant, and one for each pinned scheme. `kernel/loads.py` says why."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from statistics import median
from typing import NamedTuple

from psmp.campaign.scaled.constants import INSTANT, REST, UNNOTICED
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledPin, ScaledStage
from psmp.campaign.search.annealing.idle_curves import Corner

User = tuple[int, int]
"""A stage and one of its schemes. `REST` stands for the stage's change-overs."""


class KernelResource(NamedTuple):
    """A resource in a unit of which a typical use takes 1."""

    capacity: float
    uses: Mapping[User, float]
    idle_curve: list[Corner]
    """The load if no stage ran."""
    is_pin: bool = False


def kernel_resources(scaled: ScaledPlant) -> list[KernelResource]:
    return [*_shared_resources(scaled), *_pins(scaled)]


def _shared_resources(scaled: ScaledPlant) -> Iterator[KernelResource]:
    """Yield the resources that limit anything. One that is never off and has enough for all stages at once does not."""
    uses_by_resource: list[dict[User, float]] = [{} for _ in scaled.resources]
    for number, stage in enumerate(scaled.stages):
        for scheme, uses in (*stage.uses.items(), (REST, stage.changeover_uses)):
            for resource, amount in uses.items():
                uses_by_resource[resource][number, scheme] = amount
    for (capacity, off), amounts in zip(scaled.resources, uses_by_resource, strict=True):
        most_by_stage: dict[int, float] = defaultdict(float)
        for (number, _), amount in amounts.items():
            most_by_stage[number] = max(most_by_stage[number], amount)
        if amounts and (off or sum(most_by_stage.values()) > capacity):
            unit = median(amounts.values())
            in_units = {user: amount / unit for user, amount in amounts.items()}
            yield KernelResource(capacity / unit, in_units, _load_curve(off, capacity / unit))


def _pins(scaled: ScaledPlant) -> Iterator[KernelResource]:
    for number, stage in enumerate(scaled.stages):
        spans_by_scheme: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for pin in stage.pins:
            start, end = map(stage.time_at, _widened_to_grid(stage, pin))
            spans_by_scheme[pin.scheme] += stage.up_spans(start, end)
        for scheme, spans in spans_by_scheme.items():
            yield KernelResource(0.0, {(number, scheme): -1.0}, _load_curve(spans, 1.0), is_pin=True)


def _widened_to_grid(stage: ScaledStage, pin: ScaledPin) -> tuple[float, float]:
    """A run on a stepped stage covers a pin only if it covers all the steps that the pin reaches into."""
    if not stage.step:
        return pin.start, pin.end
    grid, slack = stage.grid, UNNOTICED / 2
    return grid[bisect_right(grid, pin.start + slack) - 1], grid[bisect_left(grid, pin.end - slack)]


def _load_curve(spans: Iterable[tuple[float, float]], load: float) -> list[Corner]:
    """Return the curve of a load that is present in some spans of time, which are in order but may overlap."""
    curve = [Corner(0.0, 0.0)]
    for time, load_before in (*(edge for start, end in spans for edge in ((start, 0.0), (end, load))), (1.0, 0.0)):
        if time > curve[-1].time + INSTANT:
            curve.append(Corner(time, load_before, span=time - curve[-1].time))
    curve[-1] = curve[-1]._replace(time=1.0)
    return curve
