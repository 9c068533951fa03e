"""Simulated annealing, for any line."""

from math import log
from typing import NamedTuple

from psmp.studies.flowshop.solver.kernel.basics import below, chance, compiled, copy, move
from psmp.studies.flowshop.solver.line import Line, Numbers
from psmp.studies.flowshop.solver.timing import Board, value

LONGEST_BLOCK = 8
NEARBY = 12


class Chain(NamedTuple):
    values: Numbers
    """Of the current order and of the best."""
    current: Numbers
    trial: Numbers
    best: Numbers
    random: Numbers


def anneal(line: Line, board: Board, chain: Chain, temperature: float, steps: int) -> None:
    until, known = board.steps[0] + steps, 0
    while board.steps[0] < until:
        copy(chain.current, chain.trial)
        first = _change(chain.trial, chain.random)
        board.steps[0] += len(chain.trial)
        while first < len(chain.trial) and chain.trial[first] == chain.current[first]:
            first += 1
        if first == len(chain.trial):
            continue
        found, known = value(line, board, chain.trial, min(known, first)), first
        if found <= chain.values[0] - temperature * log(chance(chain.random)):
            chain.values[0], known = found, len(chain.trial)
            copy(chain.trial, chain.current)
            if found < chain.values[1]:
                chain.values[1] = found
                copy(chain.trial, chain.best)


@compiled
def _change(order: Numbers, random: Numbers) -> int:
    """Swap two entries, or move one or a block of them. Returns the first position that may differ."""
    kind, count = chance(random), len(order)
    length = 1 if kind < 0.75 else min(2 + below(random, LONGEST_BLOCK - 1), count - 1)
    room = count - length + 1
    source = below(random, room)
    reach = min(NEARBY, room) if chance(random) < 0.4 else room
    target = min(max(source - reach // 2, 0), room - reach) + below(random, reach)
    if kind < 0.3:
        order[source], order[target] = order[target], order[source]
    else:
        for at in range(length):
            offset = at if target < source else length - 1 - at
            move(order, source + offset, target + offset)
    return min(source, target)
