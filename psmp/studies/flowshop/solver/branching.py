"""Branch and bound over all orders, for any line. Python runs this for small cases, and Numba for larger ones."""

from math import inf
from typing import NamedTuple

from psmp.studies.flowshop.solver.bounds import least_cleanups
from psmp.studies.flowshop.solver.line import NOTHING, Line, Numbers
from psmp.studies.flowshop.solver.timing import Board, place, value

DONE = -1


class Tree(NamedTuple):
    """A search that can be taken up again. Products are tried in the order of `choices`."""

    level: Numbers
    """Its one entry is the number of entries chosen, or DONE."""
    choices: Numbers
    tried: Numbers
    rows: Numbers
    order: Numbers
    left: Numbers
    work: Numbers
    """By product and stage: the least that a batch takes of a unit's time, with the clean-up before it."""
    tails: Numbers
    best: Numbers
    best_order: Numbers


def tree_for(line: Line, order: list[int], best: float) -> Tree:
    stages, size = range(line.stages), len(order)
    recipes = [line.times[at : at + line.stages] for at in range(0, len(line.times), line.stages)]
    again = line.repeats > 1 or max(line.entries) > 1 or max(line.run) > 1
    cleanups = [least_cleanups(line, stage, again) if line.units[stage] == 1 else None for stage in stages]
    work = [
        time + (least[product] if least else 0.0)
        for product, recipe in enumerate(recipes)
        for time, least in zip(recipe, cleanups, strict=True)
    ]
    tails = [float(sum(recipe[stage + 1 :])) for recipe in recipes for stage in stages]
    choices, rows = list(dict.fromkeys(order)), [line.depth] * (size + 1)
    return Tree([0], choices, [0] * size, rows, list(order), list(line.entries), work, tails, [best], list(order))


def branch(line: Line, board: Board, tree: Tree, steps: int) -> None:
    """Go on for about so many steps."""
    level, order, until = tree.level[0], tree.order, board.steps[0] + steps
    while level != DONE and board.steps[0] < until:
        # A cycle may begin anywhere, so one first product is enough.
        if tree.tried[level] == (1 if line.wants_cycle and not level else line.products):
            tree.tried[level] = 0
            level -= 1
            if level != DONE:
                tree.left[order[level]] += 1
            continue
        product = tree.choices[tree.tried[level]]
        tree.tried[level] += 1
        if not tree.left[product]:
            continue
        order[level] = product
        if level == len(order) - 1:
            _complete(line, board, tree)
            continue
        tree.left[product] -= 1
        _extend(line, board, tree, level)
        if _bound(line, board, tree, tree.rows[level + 1]) <= tree.best[0] - line.least_gain + 1e-9:
            level += 1
        else:
            tree.left[product] += 1
    tree.level[0] = level


def _extend(line: Line, board: Board, tree: Tree, level: int) -> None:
    tree.rows[level + 1] = tree.rows[level] + line.run[tree.order[level]]
    for row in range(tree.rows[level], tree.rows[level + 1]):
        place(line, board, row, tree.order[level])


def _complete(line: Line, board: Board, tree: Tree) -> None:
    last = len(tree.order) - 1
    found = value(line, board, tree.order, last)
    if found < tree.best[0]:
        tree.best[0] = found
        for level in range(last + 1):
            tree.best_order[level] = tree.order[level]
    for level in range(last if line.wants_cycle else 0):  # finding a cycle time overwrites the board
        _extend(line, board, tree, level)


def _bound(line: Line, board: Board, tree: Tree, row: int) -> float:
    """When a stage's units are free, plus the work still to come there, plus the least time from there to the end."""
    stages, bound, later = line.stages, 0.0, 0 if line.wants_cycle else line.repeats - 1
    for stage in range(stages):
        units, total, tail = line.units[stage], 0.0, inf
        for product in range(line.products):
            entries = tree.left[product] + later * line.entries[product]
            total += entries * line.run[product] * tree.work[product * stages + stage]
            if tree.left[product] or units > 1:
                tail = min(tail, tree.tails[product * stages + stage])
        if not line.wants_cycle:
            for back in range(1, units + 1):
                total += board.leave[(row - back) * stages + stage]
            bound = max(bound, total / units + tail)
        elif units == 1:
            bound = max(bound, total + _taken(line, board, tree, row, stage))
    board.steps[0] += stages * (1 + line.products // 4)
    return bound


def _taken(line: Line, board: Board, tree: Tree, row: int, stage: int) -> float:
    """The least that the batches so far take of a single unit's cycle. Only at the first stage do its waits count."""
    made, first = board.made, board.made[line.depth] * line.stages + stage
    taken: float = tree.work[first]
    if not stage:
        return taken + float(board.leave[(row - 1) * line.stages] - line.times[first])
    for at in range(line.depth + 1, row):
        taken += line.times[made[at] * line.stages + stage]
        if line.cleanup_from[stage] != NOTHING:
            taken += line.cleanup[line.cleanup_from[stage] + made[at - 1] * line.products + made[at]]
    return taken
