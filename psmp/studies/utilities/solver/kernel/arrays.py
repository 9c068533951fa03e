"""All that the kernel reads and writes. Times and loads are whole numbers, so that touching is exact."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int64]
Floats = NDArray[np.float64]
RISES, FALLS = 1, 2
WORK, DEPTH, RANDOM = range(3)
NEVER = 1e300


class Plan(NamedTuple):
    cycle: int
    in_order: bool
    """Each body touches an earlier one, as in the thesis's faster search."""
    sizes: Whole
    times: Whole
    """By body and step, closed by the cycle."""
    levels: Whole
    """By body, step and resource."""
    turns: Whole
    """Whether a step RISES, FALLS or both."""
    twins: Whole
    weights: Floats
    fines: Floats
    """For a load above its ceiling."""
    floors: Whole
    ceilings: Whole
    links: Whole
    """Rows of: first body, second body, least time between their starts, slack."""
    first_contact: Whole
    """By pair of bodies: where their `contacts` begin."""
    contacts: Whole


class State(NamedTuple):
    """Rows of total load, as steps: the tree has one for each depth, and the annealer the last two."""

    sizes: Whole
    times: Whole
    levels: Whole
    peaks: Whole
    """By row."""
    counters: Whole
    """WORK done, the tree's DEPTH, and the RANDOM state."""
    order: Whole
    """The body placed at each depth."""
    placed: Whole
    """Each body's start in the tree, or -1."""
    cursors: Whole
    """By depth: the body on trial, the depth of the body that it touches, and the next of their contacts."""
    passed_over: Whole
    """By depth and body: it has had its turn to touch any body above this depth."""
    witnesses: Whole
    """Where each body last had room."""
    starts: Whole
    """The annealer's."""
    targets: Whole
    best_starts: Whole
    best_peaks: Whole
    to_beat: Floats


def fresh_state(plan: Plan, seed: int) -> State:
    count, resources, steps = len(plan.sizes), len(plan.weights), int(plan.sizes.sum()) + 2

    def zeros(*shape: int) -> Whole:
        return np.zeros(shape, np.int64)

    rows = count + 3
    state = State(
        *(zeros(rows), zeros(rows, 2 * steps), zeros(rows, 2 * steps, resources), zeros(rows, resources)),
        counters=np.array([0, 1, 1 + (seed * 2654435761) % (2**31 - 2)], np.int64),
        order=zeros(count + 1),
        placed=np.array([0, *[-1] * (count - 1)], np.int64),
        cursors=zeros(count + 1, 3),
        passed_over=zeros(count + 1, count),
        witnesses=zeros(count),
        starts=zeros(count),
        targets=plan.floors.copy(),
        best_starts=zeros(count),
        best_peaks=zeros(resources),
        to_beat=np.array([NEVER]),
    )
    size = state.sizes[1] = plan.sizes[0]
    state.times[1, : size + 1], state.levels[1, :size] = plan.times[0, : size + 1], plan.levels[0, :size]
    state.peaks[1], state.cursors[1, 0] = plan.floors, 1
    return state
