"""Branch and bound on a plain line, from whichever end of the order leaves fewer branches."""

from typing import NamedTuple

from psmp.studies.flowshop.solver.branching import DONE
from psmp.studies.flowshop.solver.kernel.basics import compiled, copy
from psmp.studies.flowshop.solver.kernel.greedy import Plain
from psmp.studies.flowshop.solver.kernel.lanes import WIDTH, later, load, minus, plus, spread, store
from psmp.studies.flowshop.solver.line import Numbers

LEVEL, CUTOFF, IS_NEW = range(3)


class Ends(NamedTuple):
    """A search for orders with a makespan below the CUTOFF, which can be taken up again."""

    marks: Numbers
    columns: Numbers
    """The times by block of WIDTH products, stage and product."""
    left: Numbers
    work: Numbers
    """By stage: of the batches that are left."""
    heads: Numbers
    """By level and stage; so are the tails."""
    tails: Numbers
    ahead: Numbers
    """By level: how many batches stand at the front."""
    open_count: Numbers
    open: Numbers
    """By level: the products still to be tried, the most promising last."""
    open_bounds: Numbers
    front_bounds: Numbers
    back_bounds: Numbers
    order: Numbers
    best: Numbers


def prove(plain: Plain, ends: Ends, steps: int) -> None:
    marks, products = ends.marks, len(ends.left)
    level = marks[LEVEL]
    if marks[IS_NEW]:
        marks[IS_NEW] = False
        _open(plain, ends, 0)
    while steps > 0 and level != DONE:
        top = level * products + ends.open_count[level] - 1
        if not ends.open_count[level] or ends.open_bounds[top] >= marks[CUTOFF]:
            level -= 1
            if level != DONE:
                _count(plain, ends, ends.order[_position(ends, level)], 1)
            continue
        ends.open_count[level] -= 1
        ends.order[_position(ends, level)] = ends.open[top]
        if level == len(ends.order) - 1:
            marks[CUTOFF] = ends.open_bounds[top]
            copy(ends.order, ends.best)
            continue
        _count(plain, ends, ends.open[top], -1)
        _extend(plain, ends, level, ends.open[top])
        level += 1
        _open(plain, ends, level)
        steps -= plain.stages * (2 + products // WIDTH) + products
    marks[LEVEL] = level


@compiled
def _position(ends: Ends, level: int) -> int:
    ahead: int = ends.ahead[level]
    return ahead if ends.ahead[level + 1] > ahead else len(ends.order) - 1 - (level - ahead)


@compiled
def _count(plain: Plain, ends: Ends, product: int, change: int) -> None:
    ends.left[product] += change
    for stage in range(plain.stages):
        ends.work[stage] += change * plain.times[product * plain.stages + stage]


@compiled
def _extend(plain: Plain, ends: Ends, level: int, product: int) -> None:
    stages, heads, tails = plain.stages, ends.heads, ends.tails
    old, new, recipe, time = level * stages, (level + 1) * stages, product * stages, 0
    if ends.ahead[level + 1] > ends.ahead[level]:
        for stage in range(stages):
            time = max(time, heads[old + stage])
            if plain.blocked[stage]:
                heads[new + stage - 1] = time
            time += plain.times[recipe + stage]
            heads[new + stage], tails[new + stage] = time, tails[old + stage]
    else:
        for stage in range(stages - 1, -1, -1):
            time = max(time, tails[old + stage]) + plain.times[recipe + stage]
            if plain.blocked[stage]:
                time = max(time, tails[old + stage - 1])
            heads[new + stage], tails[new + stage] = heads[old + stage], time


@compiled
def _bound(plain: Plain, ends: Ends, level: int) -> None:
    """For each product at either end: the greatest sum of a stage's head, its work still to come, and its tail."""
    stages, heads, tails, row, zero = plain.stages, ends.heads, ends.tails, level * plain.stages, spread(0)
    for block in range(len(ends.front_bounds) // WIDTH):
        time, bound, rest = zero, zero, zero
        for stage in range(stages):
            own, time = load(ends.columns, block * stages + stage), later(time, spread(heads[row + stage]))
            if plain.blocked[stage]:
                bound = later(bound, plus(time, rest))
            time, rest = plus(time, own), minus(spread(ends.work[stage] + tails[row + stage]), own)
            bound = later(bound, plus(time, rest))
        store(ends.front_bounds, block, bound)
        time, bound = zero, zero
        for stage in range(stages - 1, -1, -1):
            own = load(ends.columns, block * stages + stage)
            time = plus(later(time, spread(tails[row + stage])), own)
            if plain.blocked[stage]:
                time = later(time, spread(tails[row + stage - 1]))
            bound = later(bound, plus(time, minus(spread(ends.work[stage] + heads[row + stage]), own)))
        store(ends.back_bounds, block, bound)


@compiled
def _open(plain: Plain, ends: Ends, level: int) -> None:
    _bound(plain, ends, level)
    cutoff, products, fewer, higher = ends.marks[CUTOFF], len(ends.left), 0, 0
    for product in range(products):
        front, back, is_left = ends.front_bounds[product], ends.back_bounds[product], ends.left[product] > 0
        fewer += is_left * (int(back < cutoff) - int(front < cutoff))
        higher += is_left * (min(front, cutoff) - min(back, cutoff))
    is_front = fewer > 0 or (fewer == 0 and higher >= 0)
    bounds, first, count = ends.front_bounds if is_front else ends.back_bounds, level * products, 0
    for product in range(products):
        if (ends.left[product] > 0) & (bounds[product] < cutoff):
            at = first + count
            while at > first and ends.open_bounds[at - 1] < bounds[product]:
                ends.open[at], ends.open_bounds[at] = ends.open[at - 1], ends.open_bounds[at - 1]
                at -= 1
            ends.open[at], ends.open_bounds[at], count = product, bounds[product], count + 1
    ends.open_count[level], ends.ahead[level + 1] = count, ends.ahead[level] + is_front
