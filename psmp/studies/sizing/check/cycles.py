"""The rules for a rounded cycle. Its batches are played through from an empty plant."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from math import inf, isclose

from psmp.studies.sizing.answer import Cycle
from psmp.studies.sizing.check.equipment import (
    TOLERANCE,
    capital_cost,
    cost_faults,
    equipment_faults,
    exceeds,
    form_faults,
)
from psmp.studies.sizing.flowshop import most_scheduled_batches
from psmp.studies.sizing.problem import Sizing


def cycle_faults(problem: Sizing, cycle: Cycle) -> Iterator[str]:
    if faults := list(form_faults(problem, cycle)):
        yield from faults
    elif fault := _sequence_fault(problem, cycle):
        yield fault
    else:
        yield from equipment_faults(problem, cycle, cycle.cycles)
        yield from cost_faults(cycle.cost, capital_cost(problem, cycle))
        end = _last_end(problem, cycle)
        if exceeds(end, problem.horizon):
            yield f"its last batch ends at {end:g}, but the horizon is {problem.horizon:g}"
        elif not isclose(cycle.makespan, end, rel_tol=TOLERANCE):
            yield f"its makespan is given as {cycle.makespan:g}, but is {end:g}"


def _sequence_fault(problem: Sizing, cycle: Cycle) -> str | None:
    """Return the first reason why the cycle cannot be played through."""
    most = most_scheduled_batches(problem)
    if not 0 < cycle.cycles * sum(cycle.batches.values()) <= most:
        return f"it must have from 1 to {most} batches"
    if problem.campaigns == "single":
        if Counter(cycle.order) != dict.fromkeys(cycle.batches, 1):
            return "its order does not hold each product once"
        if cycle.cycles != 1:
            return "single-product campaigns are not repeated"
    elif Counter(cycle.order) != cycle.batches:
        return "its order does not hold the batches of one cycle"
    elif len(cycle.order) > (problem.cycle_batches or inf):
        return f"a cycle has {len(cycle.order)} batches, but may have {problem.cycle_batches}"
    return None


def _last_end(problem: Sizing, cycle: Cycle) -> float:
    """Return the makespan. Batches take each stage's units in turn, never overtake, and start as early as they can."""
    sequence = cycle.order * cycle.cycles
    if problem.campaigns == "single":
        sequence = [name for name in cycle.order for _ in range(cycle.batches[name])]
    units = [cycle.parallel[stage] for stage in problem.stage_names]
    ends: list[list[float]] = []
    starts = [0.0] * len(units)
    for name in sequence:
        times = problem.products[name].times
        # A stage can take the batch once the one before has started there, and the next unit in turn is free.
        free = [ends[-count][stage] if count <= len(ends) else 0.0 for stage, count in enumerate(units)]
        ready = list(map(max, starts, free))
        clock = 0.0
        if problem.campaigns != "mixed-unlimited":  # the batch enters late enough never to wait
            clock = max(time - lead for time, lead in zip(ready, accumulate([0.0, *times]), strict=False))
        for stage, time in enumerate(times):
            starts[stage] = max(clock, ready[stage])
            clock = starts[stage] + time
        ends.append([start + time for start, time in zip(starts, times, strict=True)])
    return max(batch_ends[-1] for batch_ends in ends)
