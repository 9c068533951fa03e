"""What no order can beat."""

from math import ceil

from psmp.studies.flowshop.solver.line import NOTHING, UNLIMITED, ZERO_WAIT, Line


def lower_bound(line: Line) -> float:
    recipes = [line.times[at : at + line.stages] for at in range(0, len(line.times), line.stages)]
    cycles = 1 if line.wants_cycle else line.repeats
    counts = [cycles * entries * run for entries, run in zip(line.entries, line.run, strict=True)]
    heads, tails = (least_heads(line), least_tails(line)) if not line.wants_cycle else ([0.0] * line.stages,) * 2
    bounds = [0.0 if line.wants_cycle else max(map(sum, recipes))]
    for stage in range(line.stages):
        work = sum(count * recipe[stage] for count, recipe in zip(counts, recipes, strict=True))
        bounds.append(heads[stage] + (work + _cleaning(line, stage, counts, cycles)) / line.units[stage] + tails[stage])
        if line.places[stage] in (0, ZERO_WAIT) and line.units[stage] == line.units[stage + 1] == 1:
            bounds.append(heads[stage] + _lockstep(line, stage, counts) + tails[stage + 1])
    campaigns = sum(_campaign(line, recipe, run) for recipe, run in zip(recipes, line.run, strict=True))
    return rounded_up(line, max(*bounds, campaigns + (0.0 if line.wants_cycle else min(map(sum, recipes)))))


def rounded_up(line: Line, bound: float) -> float:
    return float(ceil(bound - 1e-6 - 1e-12 * bound)) if line.least_gain == 1 else bound


def least_heads(line: Line) -> list[float]:
    """By stage: how soon any batch can reach it."""
    recipes = range(0, len(line.times), line.stages)
    return [min(sum(line.times[at : at + stage]) for at in recipes) for stage in range(line.stages)]


def least_tails(line: Line) -> list[float]:
    return least_heads(line._replace(times=line.times[::-1]))[::-1]


def least_cleanups(line: Line, stage: int, after_itself: bool) -> list[float]:
    """By product: the shortest clean-up before a batch of it."""
    first, count = line.cleanup_from[stage], line.products
    if first == NOTHING:
        return [0.0] * count
    after_itself |= count == 1
    return [
        min(line.cleanup[first + before * count + after] for before in range(count) if after_itself or before != after)
        for after in range(count)
    ]


def _cleaning(line: Line, stage: int, counts: list[int], cycles: int) -> float:
    """A single unit changes to each product at least once a cycle. A unit's very first batch needs no clean-up."""
    units = line.units[stage]
    usual, changing = least_cleanups(line, stage, True), least_cleanups(line, stage, units > 1)
    total = sum(cycles * a + (count - cycles) * b for a, b, count in zip(changing, usual, counts, strict=True))
    return total if line.wants_cycle else max(total - units * max(changing), 0.0)


def _campaign(line: Line, recipe: list[float], batches: int) -> float:
    """From the start of its first batch to that of its last: a slow stage sets the pace once the line has filled up."""
    span, later = 0.0, batches - 1
    for time, units, places in zip(recipe, line.units, line.places, strict=True):
        span = max(span, later // units * time)
        if places == UNLIMITED:
            break
        later -= 0 if places == ZERO_WAIT else units + places
    return span


def _lockstep(line: Line, stage: int, counts: list[int]) -> float:
    """With no storage between them, two stages move on together. At best, they pair their times by rank."""
    first, second = (
        sorted(time for time, count in zip(line.times[at :: line.stages], counts, strict=True) for _ in range(count))
        for at in (stage, stage + 1)
    )
    paired = float(sum(map(max, first, second)))
    if line.wants_cycle:
        return paired
    # The first batch and the last have no partner, and the shortest lose least by that.
    return paired + float(min(first[0], second[0]))
