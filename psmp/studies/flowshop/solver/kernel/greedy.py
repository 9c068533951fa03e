"""Ruiz and Stützle's iterated greedy, with Taillard's acceleration for sixteen batches at once.

An iteration takes some batches out of the trial sequence, puts each back where it does best, and then moves single
batches until no such move helps. A *head* is when a unit is free after the batches before a position. A *tail* is the
time from when a unit is free for the batches after a position, until the end.
"""

from math import log
from typing import NamedTuple

import numpy as np
from numpy import uint64 as unsigned  # spares a look-up the test for counting from the end
from numpy.typing import NDArray

from psmp.solver.compiled.kernel import Kernel, inlined
from psmp.solver.compiled.park_miller import below, uniform
from psmp.solver.compiled.records import Ints, Rows
from psmp.studies.flowshop.solver.kernel.lanes import (
    WIDTH,
    Int32s,
    Lanes,
    broadcast,
    if_less,
    load,
    maximum,
    plus,
    store,
)
from psmp.studies.flowshop.solver.kernel.sequences import copy_into, move_entry
from psmp.studies.flowshop.solver.params import GREEDY

LARGEST = 2**31 - 1
TIE_BITS = 4
"""A move's score is its makespan, followed by so many random bits that break ties."""
NOISE_MULTIPLIER = 69069
"""Those bits come from Marsaglia's congruential generator, which is quicker than a good one."""


class PlainLine(NamedTuple):
    """A line of single units with no clean-up, whose gaps have unlimited storage or none."""

    stages: int
    times: Int32s
    """The processing times, by product and stage."""
    is_blocked: NDArray[np.bool_]
    """Whether the unit before each stage keeps a batch until this one takes it."""


class GreedyStatus:
    current_makespan: int
    trial_makespan: int
    best_makespan: int
    placed: int
    """So many first batches of the trial are in place. The others wait to be put back."""
    failed_moves: int
    """So many batches have been tried since a move last helped."""
    next_source: int
    """The position of the next batch to try."""


class GreedyState(NamedTuple):
    """The state of the search, which can be taken up again."""

    status: Rows[GreedyStatus]
    current: Ints
    trial: Ints
    best: Ints
    random: Ints

    # Lanes, each of which tries one batch.
    heads: Int32s
    """By position and stage."""
    tails: Int32s
    """By stage, for the position in hand."""
    moved_times: Int32s
    """The processing times of the lane's batch."""
    sources: Int32s
    """The position of the lane's batch."""
    targets: Int32s
    """The position where it does best."""
    scores: Int32s


@Kernel
def improve(line: PlainLine, state: GreedyState, temperature: float, steps: int) -> None:
    """Go on with the search for about so many steps."""
    status, batch_count = state.status[0], len(state.trial)
    while steps > 0:
        placed = status.placed
        is_inserting = status.failed_moves >= placed
        if is_inserting and placed == batch_count:
            _accept_or_reject(state, temperature)
            _remove_batches(state)
            continue
        if is_inserting:
            placed += 1
        _choose_sources(state, placed, is_inserting)
        _find_heads(line, state, placed)
        _find_targets(line, state, placed)
        steps -= placed * line.stages + GREEDY.steps_per_scan

        best_lane = 0
        for lane in range(1 if is_inserting else WIDTH):
            best_lane = lane if state.scores[lane] < state.scores[best_lane] else best_lane
        makespan = state.scores[best_lane] >> TIE_BITS
        move_entry(state.trial, state.sources[best_lane], state.targets[best_lane])
        if is_inserting:  # single moves are tried only once all batches are back
            status.failed_moves = 0 if placed == batch_count else placed
        else:
            status.failed_moves = 0 if makespan < status.trial_makespan else status.failed_moves + WIDTH
        status.placed = placed
        status.trial_makespan = makespan
        if placed == batch_count and makespan < status.best_makespan:
            status.best_makespan = makespan
            copy_into(state.best, state.trial)


@inlined
def _accept_or_reject(state: GreedyState, temperature: float) -> None:
    """End an iteration with the Metropolis test, after which the trial and the current sequence are the same."""
    status = state.status[0]
    if status.trial_makespan <= status.current_makespan - temperature * log(uniform(state.random)):
        status.current_makespan = status.trial_makespan
        copy_into(state.current, state.trial)
    else:
        copy_into(state.trial, state.current)


@inlined
def _remove_batches(state: GreedyState) -> None:
    """Begin an iteration by moving some random batches to the end of the trial, where they wait."""
    status, batch_count = state.status[0], len(state.trial)
    removals = GREEDY.least_removals + below(state.random, GREEDY.most_removals - GREEDY.least_removals + 1)
    kept = batch_count - min(removals, batch_count - 1)
    for left in range(batch_count, kept, -1):
        move_entry(state.trial, below(state.random, left), left - 1)
    status.placed = status.failed_moves = kept


@inlined
def _choose_sources(state: GreedyState, placed: int, is_inserting: bool) -> None:
    """Give the lanes the next batches in turn. When one is being put back, the first lane takes that one."""
    source = state.status[0].next_source % placed
    for lane in range(WIDTH):
        state.sources[lane] = source
        source = source + 1 if source + 1 < placed else 0
    state.status[0].next_source = source
    if is_inserting:
        state.sources[0] = placed - 1


@inlined
def _find_heads(line: PlainLine, state: GreedyState, placed: int) -> None:
    """In each lane, time the trial forwards without the lane's batch."""
    stages, times, is_blocked, trial, heads = line.stages, line.times, line.is_blocked, state.trial, state.heads
    sources = load(state.sources, 0)
    for position in range(placed - 1):
        # From its source on, a lane has the next batch at each position.
        here, recipe, next_recipe = broadcast(position), trial[position] * stages, trial[position + 1] * stages
        time = broadcast(0)
        for stage in range(stages):
            time = maximum(time, load(heads, position * stages + stage))
            if is_blocked[unsigned(stage)]:
                store(heads, (position + 1) * stages + stage - 1, time)
            takes = if_less(here, sources, _time(times, recipe + stage), _time(times, next_recipe + stage))
            time = plus(time, takes)
            store(heads, (position + 1) * stages + stage, time)


@inlined
def _find_targets(line: PlainLine, state: GreedyState, placed: int) -> None:
    """In each lane, go backwards through the positions, and note the one at which the lane's batch does best."""
    stages, times, is_blocked, trial = line.stages, line.times, line.is_blocked, state.trial
    heads, tails, moved_times = state.heads, state.tails, state.moved_times
    sources, zero = load(state.sources, 0), broadcast(0)
    for lane in range(WIDTH):
        recipe = trial[state.sources[lane]] * stages
        for stage in range(stages):
            moved_times[unsigned(stage * WIDTH + lane)] = times[unsigned(recipe + stage)]
    for stage in range(stages):
        store(tails, stage, zero)

    best_scores, targets, noise = broadcast(LARGEST), zero, below(state.random, LARGEST)
    for position in range(placed - 1, -1, -1):
        # The makespan with the batch here is the longest path from a head, through the batch, to a tail.
        time, score = zero, zero
        for stage in range(stages):
            time = maximum(time, load(heads, position * stages + stage))
            if is_blocked[unsigned(stage)]:
                score = maximum(score, plus(time, load(tails, stage - 1)))
            time = plus(time, load(moved_times, stage))
            score = maximum(score, plus(time, load(tails, stage)))
        for _ in range(TIE_BITS):
            score = plus(score, score)
        noise = (noise * NOISE_MULTIPLIER + 1) & LARGEST
        score = plus(score, broadcast(noise >> (31 - TIE_BITS)))
        targets = if_less(score, best_scores, broadcast(position), targets)
        best_scores = if_less(score, best_scores, score, best_scores)

        # Lengthen the tails by the batch before this position.
        recipe, next_recipe = trial[max(position - 1, 0)] * stages, trial[position] * stages
        here, time = broadcast(position - 1), zero
        for stage in range(stages - 1, -1, -1):
            takes = if_less(here, sources, _time(times, recipe + stage), _time(times, next_recipe + stage))
            time = plus(maximum(time, load(tails, stage)), takes)
            if is_blocked[unsigned(stage)]:
                time = maximum(time, load(tails, stage - 1))
            store(tails, stage, time)
    store(state.scores, 0, best_scores)
    store(state.targets, 0, targets)


@inlined
def _time(times: Int32s, operation: int) -> Lanes:
    return broadcast(times[unsigned(operation)])
