"""The rules for a design before rounding: every stage's work and idle time must fit the horizon."""

from collections.abc import Iterator
from itertools import accumulate
from math import isfinite

from psmp.studies.sizing.answer import Design
from psmp.studies.sizing.check.equipment import TOLERANCE, equipment_faults, exceeds
from psmp.studies.sizing.problem import Campaigns, Sizing


def design_faults(problem: Sizing, campaigns: Campaigns, design: Design) -> Iterator[str]:
    yield from equipment_faults(problem, design)
    if campaigns == "mixed-zero-wait" and (faults := list(_pair_faults(design))):
        yield from faults
        return
    for stage, time in zip(problem.stages, _times_taken(problem, campaigns, design), strict=True):
        if exceeds(time, problem.horizon):
            yield f"{stage.name} is taken up for {time:g}, but the horizon is {problem.horizon:g}"


def _pair_faults(design: Design) -> Iterator[str]:
    rows = design.pairs.values()
    if not set(design.pairs).union(*rows) <= set(design.batches):
        yield "the pairs name a product that the plant does not make"
    if not all(isfinite(count) and count >= 0 for row in rows for count in row.values()):
        yield "the pairs must all be finite, and 0 or more"
    tolerance = TOLERANCE * sum(design.batches.values())
    for name, batches in design.batches.items():
        first = sum(design.pairs.get(name, {}).values())
        second = sum(row.get(name, 0.0) for row in rows)
        if max(abs(first - batches), abs(second - batches)) > tolerance:
            yield f"{name} has {batches:g} batches, but is first in {first:g} pairs and second in {second:g}"


def _times_taken(problem: Sizing, campaigns: Campaigns, design: Design) -> list[float]:
    """Return the time that each stage is taken up for: its work, and the idle time that the policy forces on it."""
    units = [design.parallel[stage] for stage in problem.stage_names]
    times = {name: product.times for name, product in problem.products.items()}
    taken = [
        sum(batches * times[name][stage] for name, batches in design.batches.items()) / count
        for stage, count in enumerate(units)
    ]
    if campaigns == "mixed-unlimited":
        return taken
    pairs = design.pairs
    if campaigns == "single":
        pairs = {name: {name: batches} for name, batches in design.batches.items()}
    for first, row in pairs.items():
        for second, count in row.items():
            for stage, idle in enumerate(_idle_times(times[first], times[second], units)):
                taken[stage] += count * idle
    return taken


def _idle_times(first: list[float], second: list[float], units: list[int]) -> list[float]:
    """Return each stage's idle time between two batches with zero wait: Birewar and Grossmann's Appendix I.

    Parallel units also allow for the second batch being the shorter.
    """
    first_arrivals, second_arrivals = list(accumulate([0, *first])), list(accumulate([0, *second]))
    gaps, least_gaps = [], []
    for stage, count in enumerate(units):
        # This is the gap if both batches entered the plant at the same time.
        gaps.append(second_arrivals[stage] - (first_arrivals[stage] + first[stage] / count))
        least_gaps.append(max(first[stage] - second[stage], 0) * (count - 1) / count)
    delay = max(least - gap for least, gap in zip(least_gaps, gaps, strict=True))
    return [gap + delay for gap in gaps]
