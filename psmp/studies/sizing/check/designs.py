"""The judge of a sized plant. It adds up each design's hours, and plays each rounded schedule through."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice
from math import inf, isclose, isfinite

from psmp.files.results import CLOSED_GAP
from psmp.studies.sizing.answer import Alternative, Answer, Cycle, Design, Plant
from psmp.studies.sizing.flowshop import most_scheduled
from psmp.studies.sizing.problem import LARGEST_RESULT, POLICIES, Campaigns, Sizing, Stage
from psmp.studies.study import Verdict

TOLERANCE = 1e-7
MOST_FAULTS = 20


def check(problem: Sizing, answer: Answer) -> Verdict:
    if faults := list(_misfits(problem, answer)):
        return Verdict(inf, faults)
    faults = list(_design_faults(problem, problem.campaigns, answer))
    for cycle in [*filter(None, [answer.cycle]), *answer.other_cycles]:
        faults += (f"the schedule of {cycle.cycles} cycles: {fault}" for fault in _cycle_faults(problem, cycle))
    for other in answer.alternatives:
        faults += (f"{POLICIES[other.campaigns]}: {fault}" for fault in _alternative_faults(problem, other))
    return Verdict(capital_cost(problem, answer), faults[:MOST_FAULTS])


def stage_cost(stage: Stage, plant: Plant) -> float:
    each = stage.fixed_cost + stage.cost_factor * pow(plant.volumes[stage.name], stage.cost_exponent)
    return float(plant.parallel[stage.name] * each)


def capital_cost(problem: Sizing, plant: Plant) -> float:
    return sum(stage_cost(stage, plant) for stage in problem.stages)


def _above(value: float, limit: float) -> bool:
    return value > limit * (1 + TOLERANCE)


def _misfits(problem: Sizing, plant: Design | Cycle) -> Iterator[str]:
    stages, products = set(problem.stage_names), set(problem.products)
    for key, names in ("parallel", stages), ("volumes", stages), ("batch_sizes", products), ("batches", products):
        if set(values := getattr(plant, key)) != names:
            yield f"{key} must name exactly {', '.join(islice(sorted(names), MOST_FAULTS))}"
        elif not all(0 < value < LARGEST_RESULT for value in values.values()):
            yield f"{key} must all be finite and above 0"


def _equipment_faults(problem: Sizing, plant: Design | Cycle, cycles: int = 1) -> Iterator[str]:
    for at, stage in enumerate(problem.stages):
        units, volume = plant.parallel[stage.name], plant.volumes[stage.name]
        if not stage.min_units <= units <= stage.max_units:
            yield f"{stage.name} has {units} units, but may have {stage.min_units} to {stage.max_units}"
        if _above(stage.min_volume, volume) or _above(volume, stage.max_volume or inf):
            yield f"the volume of {stage.name}, {volume:g}, is outside its limits"
        if stage.sizes and not any(isclose(volume, size, rel_tol=TOLERANCE) for size in stage.sizes):
            yield f"the volume of {stage.name}, {volume:g}, is not one of its standard sizes"
        for name, product in problem.products.items():
            if _above(needed := product.size_factors[at] * plant.batch_sizes[name], volume):
                yield f"a batch of {name} takes up {needed:g} in {stage.name}, which holds {volume:g}"
    for name, product in problem.products.items():
        if _above(product.demand, made := plant.batch_sizes[name] * plant.batches[name] * cycles):
            yield f"{made:g} of {name} is made, but the demand is {product.demand:g}"
        if _above(1, plant.batches[name]):
            yield f"{name} has less than one batch"


def _design_faults(problem: Sizing, campaigns: Campaigns, design: Design) -> Iterator[str]:
    yield from _equipment_faults(problem, design)
    if campaigns == "mixed-zero-wait" and (faults := list(_pair_faults(design))):
        yield from faults
        return
    for at, stage in enumerate(problem.stages):
        if _above(time := _time_taken(problem, campaigns, design, at), problem.horizon):
            yield f"{stage.name} is taken up for {time:g}, but the horizon is {problem.horizon:g}"


def _pair_faults(design: Design) -> Iterator[str]:
    pairs, near = design.pairs, TOLERANCE * sum(design.batches.values())
    if not {*pairs, *(name for row in pairs.values() for name in row)} <= set(design.batches):
        yield "the pairs name a product that the plant does not make"
    if not all(isfinite(count) and count >= 0 for row in pairs.values() for count in row.values()):
        yield "the pairs must all be finite, and 0 or more"
    for name, batches in design.batches.items():
        first, second = sum(pairs.get(name, {}).values()), sum(row.get(name, 0.0) for row in pairs.values())
        if max(abs(first - batches), abs(second - batches)) > near:
            yield f"{name} has {batches:g} batches, but is first in {first:g} pairs and second in {second:g}"


def _time_taken(problem: Sizing, campaigns: Campaigns, design: Design, at: int) -> float:
    """By one stage: its work, and the idle time that the policy forces on it."""
    units = [design.parallel[stage] for stage in problem.stage_names]
    times = {name: product.times for name, product in problem.products.items()}
    work = sum(batches * times[name][at] for name, batches in design.batches.items()) / units[at]
    if campaigns == "mixed-unlimited":
        return work
    pairs = design.pairs if campaigns == "mixed-zero-wait" else {name: {name: n} for name, n in design.batches.items()}
    return work + sum(
        count * _slacks(times[first], times[second], units)[at]
        for first in pairs
        for second, count in pairs[first].items()
    )


def _slacks(first: list[float], second: list[float], units: list[int]) -> list[float]:
    """Birewar and Grossmann's Appendix I. Parallel units also allow for the second batch being the shorter."""
    gaps = [
        arrives - (arrived + long / count)
        for arrived, arrives, long, count in zip(
            accumulate([0, *first]), accumulate([0, *second]), first, units, strict=False
        )
    ]
    allowances = [max(a - b, 0) * (count - 1) / count for a, b, count in zip(first, second, units, strict=True)]
    shift = max(allowance - gap for allowance, gap in zip(allowances, gaps, strict=True))
    return [gap + shift for gap in gaps]


def _alternative_faults(problem: Sizing, other: Alternative) -> Iterator[str]:
    if (other.design is None) != (other.status in ("infeasible", "not_found")):
        yield f"its status is {other.status}, but it has {'a' if other.design else 'no'} design"
    elif other.design and (faults := list(_misfits(problem, other.design))):
        yield from faults
    elif other.design:
        yield from _design_faults(problem, other.campaigns, other.design)
        cost, bound = capital_cost(problem, other.design), other.bound or 0.0
        yield from _cost_faults(other.cost or 0.0, cost)
        if _above(bound, cost) or (other.status == "optimal" and not isclose(bound, cost, rel_tol=2 * CLOSED_GAP)):
            yield f"its bound {bound:g} does not agree with its status and its cost, {cost:g}"


def _cost_faults(given: float, cost: float) -> Iterator[str]:
    if not isclose(given, cost, rel_tol=TOLERANCE):
        yield f"its cost is given as {given:g}, but is {cost:g}"


def _cycle_faults(problem: Sizing, cycle: Cycle) -> Iterator[str]:
    is_single = problem.campaigns == "single"
    if faults := list(_misfits(problem, cycle)):
        yield from faults
    elif not 0 < cycle.cycles * sum(cycle.batches.values()) <= most_scheduled(problem):
        yield f"it must have from 1 to {most_scheduled(problem)} batches"
    elif Counter(cycle.order) != (dict.fromkeys(cycle.batches, 1) if is_single else cycle.batches):
        yield "its order does not hold " + ("each product once" if is_single else "the batches of one cycle")
    elif is_single and cycle.cycles != 1:
        yield "single-product campaigns are not repeated"
    elif not is_single and len(cycle.order) > (problem.cycle_batches or inf):
        yield f"a cycle has {len(cycle.order)} batches, but may have {problem.cycle_batches}"
    else:
        yield from _equipment_faults(problem, cycle, cycle.cycles)
        yield from _cost_faults(cycle.cost, capital_cost(problem, cycle))
        sequence = [name for name in cycle.order for _ in range(cycle.batches[name] if is_single else 1)]
        end = _last_end(problem, cycle, sequence * cycle.cycles)
        if _above(end, problem.horizon):
            yield f"its last batch ends at {end:g}, but the horizon is {problem.horizon:g}"
        elif not isclose(cycle.makespan, end, rel_tol=TOLERANCE):
            yield f"its makespan is given as {cycle.makespan:g}, but is {end:g}"


def _last_end(problem: Sizing, plant: Plant, sequence: list[str]) -> float:
    """Batches take each stage's units in turn, never overtake, and start as early as they can."""
    units = [plant.parallel[stage] for stage in problem.stage_names]
    ends: list[list[float]] = []
    starts = [0.0] * len(units)
    for name in sequence:
        times = problem.products[name].times
        ready = [max(starts[at], ends[-count][at] if count <= len(ends) else 0.0) for at, count in enumerate(units)]
        clock = 0.0
        if problem.campaigns != "mixed-unlimited":
            clock = max(time - lead for time, lead in zip(ready, accumulate([0.0, *times]), strict=False))
        for at, time in enumerate(times):
            starts[at] = max(clock, ready[at])
            clock = starts[at] + time
        ends.append([start + time for start, time in zip(starts, times, strict=True)])
    return max(row[-1] for row in ends)
