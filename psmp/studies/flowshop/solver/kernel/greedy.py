"""Ruiz and Stützle's iterated greedy, with Taillard's acceleration for sixteen batches at once."""

from math import log
from typing import NamedTuple

from numpy import uint64 as unsigned  # spares a look-up the test for counting from the end

from psmp.studies.flowshop.solver.kernel.basics import below, chance, compiled, copy, move
from psmp.studies.flowshop.solver.kernel.lanes import WIDTH, if_less, later, load, plus, spread, store
from psmp.studies.flowshop.solver.line import Numbers

TIE_BITS = 4
NEVER = 2**31 - 1
CURRENT, BEST, SIZE, QUIET, TRIAL, NEXT = range(6)


class Plain(NamedTuple):
    """A line of single units with no clean-up, whose gaps have unlimited storage or none. Times are int32."""

    stages: int
    times: Numbers
    blocked: Numbers
    """By stage: whether the unit before it keeps a batch until this one takes it."""


class Walk(NamedTuple):
    """A search that can be taken up again."""

    marks: Numbers
    """CURRENT, BEST and TRIAL are makespans. SIZE batches of the trial are in place; QUIET have failed to improve."""
    current: Numbers
    trial: Numbers
    best: Numbers
    random: Numbers
    heads: Numbers
    tails: Numbers
    own: Numbers
    sources: Numbers
    targets: Numbers
    values: Numbers


def improve(plain: Plain, walk: Walk, removals: int, temperature: float, steps: int) -> None:
    marks, trial, count = walk.marks, walk.trial, len(walk.trial)
    while steps > 0:
        size = marks[SIZE]
        is_growing = marks[QUIET] >= size
        if is_growing and size == count:
            _judge(walk, temperature)
            size = count - min(2 + below(walk.random, removals - 1), count - 1)
            for left in range(count, size, -1):
                move(trial, below(walk.random, left), left - 1)
            marks[SIZE], marks[QUIET] = size, size
            continue
        size += is_growing
        first = marks[NEXT] % size
        for lane in range(WIDTH):
            walk.sources[lane] = first
            first = first + 1 if first + 1 < size else 0
        marks[NEXT] = first
        if is_growing:
            walk.sources[0] = size - 1
        _scan(plain, walk, size)
        steps -= size * plain.stages + 50
        lane = 0
        for other in range(1 if is_growing else WIDTH):
            lane = other if walk.values[other] < walk.values[lane] else lane
        found = walk.values[lane] >> TIE_BITS
        move(trial, walk.sources[lane], walk.targets[lane])
        if is_growing:
            marks[QUIET] = 0 if size == count else size
        else:
            marks[QUIET] = 0 if found < marks[TRIAL] else marks[QUIET] + WIDTH
        marks[SIZE], marks[TRIAL] = size, found
        if size == count and found < marks[BEST]:
            marks[BEST] = found
            copy(trial, walk.best)


@compiled
def _judge(walk: Walk, temperature: float) -> None:
    if walk.marks[TRIAL] <= walk.marks[CURRENT] - temperature * log(chance(walk.random)):
        walk.marks[CURRENT] = walk.marks[TRIAL]
        copy(walk.trial, walk.current)
    else:
        copy(walk.current, walk.trial)


@compiled
def _scan(plain: Plain, walk: Walk, size: int) -> None:
    """Each lane takes the batch at its source out of the trial, and finds its best target and the value there."""
    stages, times, blocked, order = plain.stages, plain.times, plain.blocked, walk.trial
    heads, tails, own, sources, zero = walk.heads, walk.tails, walk.own, load(walk.sources, 0), spread(0)
    for lane in range(WIDTH):
        recipe = order[walk.sources[lane]] * stages
        for stage in range(stages):
            own[unsigned(stage * WIDTH + lane)] = times[unsigned(recipe + stage)]
    # Heads: when each unit is free after the batches ahead of a position.
    for at in range(size - 1):
        here, first, second, time = spread(at), order[at] * stages, order[at + 1] * stages, zero
        for stage in range(stages):
            time = later(time, load(heads, at * stages + stage))
            if blocked[unsigned(stage)]:
                store(heads, (at + 1) * stages + stage - 1, time)
            time = plus(time, if_less(here, sources, _time(times, first + stage), _time(times, second + stage)))
            store(heads, (at + 1) * stages + stage, time)
    # Tails: from when a unit is free for the batches behind a position, to the end.
    for stage in range(stages):
        store(tails, stage, zero)
    least, targets, noise = spread(NEVER), zero, below(walk.random, NEVER)
    for at in range(size - 1, -1, -1):
        time, longest = zero, zero
        for stage in range(stages):
            time = later(time, load(heads, at * stages + stage))
            if blocked[unsigned(stage)]:
                longest = later(longest, plus(time, load(tails, stage - 1)))
            time = plus(time, load(own, stage))
            longest = later(longest, plus(time, load(tails, stage)))
        for _ in range(TIE_BITS):
            longest = plus(longest, longest)
        noise = (noise * 69069 + 1) & NEVER
        longest = plus(longest, spread(noise >> (31 - TIE_BITS)))  # ties are broken at random
        targets, least = if_less(longest, least, spread(at), targets), if_less(longest, least, longest, least)
        here, first, second, time = spread(at - 1), order[max(at - 1, 0)] * stages, order[at] * stages, zero
        for stage in range(stages - 1, -1, -1):
            taken = if_less(here, sources, _time(times, first + stage), _time(times, second + stage))
            time = plus(later(time, load(tails, stage)), taken)
            if blocked[unsigned(stage)]:
                time = later(time, load(tails, stage - 1))
            store(tails, stage, time)
    store(walk.values, 0, least)
    store(walk.targets, 0, targets)


@compiled
def _time(times: Numbers, at: int) -> Numbers:
    return spread(times[unsigned(at)])
