"""Branch and bound over all sequences, for any line. It runs as Python on small cases, and compiled on larger ones."""

from math import inf
from typing import NamedTuple

from psmp.solver.compiled.kernel import Kernel, inlined
from psmp.studies.flowshop.solver.bounds import least_cleanups
from psmp.studies.flowshop.solver.line import NOTHING, Line, Numbers
from psmp.studies.flowshop.solver.timing import Timetable, objective_of, time_batch

FINISHED = -1
"""The level of a tree that has been searched to its end."""
ROUNDING = 1e-9
PRODUCTS_PER_STEP = 4
"""Adding up so many products' work at a stage counts as one step."""


class Tree(NamedTuple):
    """The state of a depth-first search, which can be taken up again. At each level it chooses one more entry."""

    level: Numbers
    """Its one item is the number of entries chosen, or FINISHED."""
    choices: Numbers
    """The products, as they are tried at each level."""
    tried: Numbers
    """How many of the choices have been tried at each level."""
    rows: Numbers
    """The row of the timetable at which each level's entry begins."""
    sequence: Numbers
    entries_left: Numbers
    """By product."""
    work: Numbers
    """The least that a batch takes of a unit's time, with the clean-up before it, by product and stage."""
    tails: Numbers
    """The processing time after the stage, by product and stage."""
    best_objective: Numbers
    """Its one item is the objective to beat."""
    best_sequence: Numbers

    @property
    def is_finished(self) -> bool:
        return bool(self.level[0] == FINISHED)


def new_tree(line: Line, sequence: list[int], objective: float) -> Tree:
    """Return a search for something better than this sequence, whose products it tries first."""
    may_follow_itself = line.repeats > 1 or max(line.entries) > 1 or max(line.run) > 1
    cleanups = [
        least_cleanups(line, stage, may_follow_itself) if line.units[stage] == 1 else [0.0] * line.products
        for stage in range(line.stages)
    ]
    work, tails = [], []
    for product, recipe in enumerate(line.recipes):
        for stage, time in enumerate(recipe):
            work.append(time + cleanups[stage][product])
            tails.append(float(sum(recipe[stage + 1 :])))
    return Tree(
        level=[0],
        choices=list(dict.fromkeys(sequence)),
        tried=[0] * len(sequence),
        rows=[line.depth] * (len(sequence) + 1),
        sequence=list(sequence),
        entries_left=list(line.entries),
        work=work,
        tails=tails,
        best_objective=[objective],
        best_sequence=list(sequence),
    )


@Kernel
def branch(line: Line, table: Timetable, tree: Tree, steps: int) -> None:
    """Go on with the search for about so many steps."""
    level, sequence, last_step = tree.level[0], tree.sequence, table.steps[0] + steps
    while level != FINISHED and table.steps[0] < last_step:
        # A cycle may begin anywhere, so one first product is enough.
        choice_count = 1 if line.wants_cycle and level == 0 else line.products
        if tree.tried[level] == choice_count:
            tree.tried[level] = 0
            level -= 1
            if level != FINISHED:
                tree.entries_left[sequence[level]] += 1
            continue
        product = tree.choices[tree.tried[level]]
        tree.tried[level] += 1
        if not tree.entries_left[product]:
            continue
        sequence[level] = product
        if level == len(sequence) - 1:
            _evaluate_leaf(line, table, tree)
            continue
        tree.entries_left[product] -= 1
        _time_entry(line, table, tree, level)
        if _bound(line, table, tree, tree.rows[level + 1]) <= tree.best_objective[0] - line.least_gain + ROUNDING:
            level += 1
        else:
            tree.entries_left[product] += 1
    tree.level[0] = level


@inlined
def _time_entry(line: Line, table: Timetable, tree: Tree, level: int) -> None:
    tree.rows[level + 1] = tree.rows[level] + line.run[tree.sequence[level]]
    for row in range(tree.rows[level], tree.rows[level + 1]):
        time_batch(line, table, row, tree.sequence[level])


@inlined
def _evaluate_leaf(line: Line, table: Timetable, tree: Tree) -> None:
    last = len(tree.sequence) - 1
    objective = objective_of(line, table, tree.sequence, last)
    if objective < tree.best_objective[0]:
        tree.best_objective[0] = objective
        for level in range(last + 1):
            tree.best_sequence[level] = tree.sequence[level]
    if line.wants_cycle:  # finding a cycle time has overwritten the timetable
        for level in range(last):
            _time_entry(line, table, tree, level)


@inlined
def _bound(line: Line, table: Timetable, tree: Tree, next_row: int) -> float:
    """Return the most, over the stages, of when its units are free, the work still to come, and the least tail."""
    stages, bound = line.stages, 0.0
    later_cycles = 0 if line.wants_cycle else line.repeats - 1
    for stage in range(stages):
        units, total, tail = line.units[stage], 0.0, inf
        for product in range(line.products):
            entries = tree.entries_left[product] + later_cycles * line.entries[product]
            total += entries * line.run[product] * tree.work[product * stages + stage]
            if tree.entries_left[product] or units > 1:
                tail = min(tail, tree.tails[product * stages + stage])
        if not line.wants_cycle:
            for back in range(1, units + 1):
                total += table.leave[(next_row - back) * stages + stage]
            bound = max(bound, total / units + tail)
        elif units == 1:
            bound = max(bound, total + _cycle_taken(line, table, tree, next_row, stage))
    table.steps[0] += stages * (1 + line.products // PRODUCTS_PER_STEP)
    return bound


@inlined
def _cycle_taken(line: Line, table: Timetable, tree: Tree, next_row: int, stage: int) -> float:
    """Return the least that the batches so far take of a single unit's cycle. Waits count at the first stage only."""
    products = table.products
    first_operation = products[line.depth] * line.stages + stage
    taken: float = tree.work[first_operation]
    if stage == 0:
        return taken + float(table.leave[(next_row - 1) * line.stages] - line.times[first_operation])
    for row in range(line.depth + 1, next_row):
        taken += line.times[products[row] * line.stages + stage]
        if line.cleanup_from[stage] != NOTHING:
            taken += line.cleanup[line.cleanup_from[stage] + products[row - 1] * line.products + products[row]]
    return taken
