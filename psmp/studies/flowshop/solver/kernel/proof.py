"""Branch and bound on a plain line. Each level adds a batch at whichever end of the sequence leaves fewer branches."""

from typing import NamedTuple

from psmp.solver.compiled.kernel import Kernel, inlined
from psmp.solver.compiled.records import Ints, Rows
from psmp.studies.flowshop.solver.branching import FINISHED
from psmp.studies.flowshop.solver.kernel.greedy import PlainLine
from psmp.studies.flowshop.solver.kernel.lanes import WIDTH, Int32s, broadcast, load, maximum, minus, plus, store
from psmp.studies.flowshop.solver.kernel.sequences import copy_into


class ProofStatus:
    level: int
    """The number of batches that have been placed, or FINISHED."""
    cutoff: int
    """The search is for sequences with a makespan below this."""
    is_new: bool
    """The first level's branches have yet to be listed."""


class ProofState(NamedTuple):
    """The state of a depth-first search, which can be taken up again."""

    status: Rows[ProofStatus]
    times_by_block: Int32s
    """The processing times as lanes: by block of WIDTH products, stage and product."""
    batches_left: Ints
    """How many batches of each product have yet to be placed."""
    work_left: Ints
    """The time that those take at each stage."""
    heads: Int32s
    """When each unit is free after the batches at the front, by level and stage."""
    tails: Int32s
    """The time from when a unit is free for the batches at the back until the end, by level and stage."""
    front_counts: Int32s
    """How many batches stand at the front, by level."""
    branch_counts: Int32s
    branches: Int32s
    """The products that are still to be tried at each level, the most promising last."""
    branch_bounds: Int32s
    front_bounds: Int32s
    """The bound if each product came next at the front."""
    back_bounds: Int32s
    sequence: Ints
    best: Ints


@Kernel
def prove(line: PlainLine, state: ProofState, steps: int) -> None:
    """Go on with the search for about so many steps."""
    status, products = state.status[0], len(state.batches_left)
    level = status.level
    if status.is_new:
        status.is_new = False
        _list_branches(line, state, 0)
    while steps > 0 and level != FINISHED:
        top = level * products + state.branch_counts[level] - 1
        if state.branch_counts[level] == 0 or state.branch_bounds[top] >= status.cutoff:
            level -= 1
            if level != FINISHED:
                _count_as_left(line, state, state.sequence[_position(state, level)], 1)
            continue
        product = state.branches[top]
        state.branch_counts[level] -= 1
        state.sequence[_position(state, level)] = product
        if level == len(state.sequence) - 1:  # the bound of a whole sequence is its makespan
            status.cutoff = state.branch_bounds[top]
            copy_into(state.best, state.sequence)
            continue
        _count_as_left(line, state, product, -1)
        _extend(line, state, level, product)
        level += 1
        _list_branches(line, state, level)
        steps -= line.stages * (2 + products // WIDTH) + products
    status.level = level


@inlined
def _adds_at_front(state: ProofState, level: int) -> bool:
    return bool(state.front_counts[level + 1] > state.front_counts[level])


@inlined
def _position(state: ProofState, level: int) -> int:
    """Return the position in the sequence that a level fills."""
    at_front: int = state.front_counts[level]
    return at_front if _adds_at_front(state, level) else len(state.sequence) - 1 - (level - at_front)


@inlined
def _count_as_left(line: PlainLine, state: ProofState, product: int, change: int) -> None:
    state.batches_left[product] += change
    for stage in range(line.stages):
        state.work_left[stage] += change * line.times[product * line.stages + stage]


@inlined
def _extend(line: PlainLine, state: ProofState, level: int, product: int) -> None:
    """Work out the next level's heads and tails, with a batch of a product added at this level's end."""
    stages, heads, tails = line.stages, state.heads, state.tails
    old, new, recipe = level * stages, (level + 1) * stages, product * stages
    time = 0
    if _adds_at_front(state, level):
        for stage in range(stages):
            time = max(time, heads[old + stage])
            if line.is_blocked[stage]:
                heads[new + stage - 1] = time
            time += line.times[recipe + stage]
            heads[new + stage], tails[new + stage] = time, tails[old + stage]
    else:
        for stage in range(stages - 1, -1, -1):
            time = max(time, tails[old + stage]) + line.times[recipe + stage]
            if line.is_blocked[stage]:
                time = max(time, tails[old + stage - 1])
            heads[new + stage], tails[new + stage] = heads[old + stage], time


@inlined
def _find_bounds(line: PlainLine, state: ProofState, level: int) -> None:
    """For each product at either end, find the greatest sum of a stage's head, its work still to come, and its tail."""
    stages, heads, tails, work_left = line.stages, state.heads, state.tails, state.work_left
    row, zero = level * stages, broadcast(0)
    for block in range(len(state.front_bounds) // WIDTH):
        head, rest, bound = zero, zero, zero
        for stage in range(stages):
            takes = load(state.times_by_block, block * stages + stage)
            head = maximum(head, broadcast(heads[row + stage]))
            if line.is_blocked[stage]:  # the previous unit is not free until now, and `rest` is still its own
                bound = maximum(bound, plus(head, rest))
            head = plus(head, takes)
            rest = minus(broadcast(work_left[stage] + tails[row + stage]), takes)
            bound = maximum(bound, plus(head, rest))
        store(state.front_bounds, block, bound)

        tail, bound = zero, zero
        for stage in range(stages - 1, -1, -1):
            takes = load(state.times_by_block, block * stages + stage)
            tail = plus(maximum(tail, broadcast(tails[row + stage])), takes)
            if line.is_blocked[stage]:
                tail = maximum(tail, broadcast(tails[row + stage - 1]))
            rest = minus(broadcast(work_left[stage] + heads[row + stage]), takes)
            bound = maximum(bound, plus(tail, rest))
        store(state.back_bounds, block, bound)


@inlined
def _is_front_better(state: ProofState) -> bool:
    """Return whether the front leaves fewer branches than the back, or as many with higher bounds."""
    cutoff, fewer_branches, higher_bounds = state.status[0].cutoff, 0, 0
    for product in range(len(state.batches_left)):
        front, back = state.front_bounds[product], state.back_bounds[product]
        is_left = int(state.batches_left[product] > 0)  # a factor, as an `if` would be mispredicted half of the time
        fewer_branches += is_left * (int(back < cutoff) - int(front < cutoff))
        higher_bounds += is_left * (min(front, cutoff) - min(back, cutoff))
    return fewer_branches > 0 or (fewer_branches == 0 and higher_bounds >= 0)


@inlined
def _list_branches(line: PlainLine, state: ProofState, level: int) -> None:
    """Choose a level's end, and list the products whose bounds there are below the cutoff, by insertion sort."""
    _find_bounds(line, state, level)
    is_front = _is_front_better(state)
    bounds = state.front_bounds if is_front else state.back_bounds
    cutoff, products = state.status[0].cutoff, len(state.batches_left)
    first, count = level * products, 0
    for product in range(products):
        if (state.batches_left[product] > 0) & (bounds[product] < cutoff):  # one jump, where `and` would make two
            place = first + count
            while place > first and state.branch_bounds[place - 1] < bounds[product]:
                state.branches[place] = state.branches[place - 1]
                state.branch_bounds[place] = state.branch_bounds[place - 1]
                place -= 1
            state.branches[place] = product
            state.branch_bounds[place] = bounds[product]
            count += 1
    state.branch_counts[level] = count
    state.front_counts[level + 1] = state.front_counts[level] + int(is_front)
