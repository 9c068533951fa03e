"""The arrays that the kernels work on. Times and loads are whole numbers, so that touching is exact.

A *row* is the total load of some profiles, as steps. The tree has a row for each depth, and the annealer two more.
"""

from typing import NamedTuple

import numpy as np

from psmp.solver.compiled.park_miller import MODULUS, new_generator
from psmp.solver.compiled.records import Floats, Ints

BASE = 0
"""The profile that stands still."""
BASE_ROW = 1
"""The row of the tree's first depth, which holds the base alone."""
UNPLACED = -1
NO_COST_YET = 1e300
RISES, FALLS = 1, 2
"""The bits of `ProblemArrays.changes`."""
FIRST, SECOND, LEAST_GAP, SLACK = range(4)
"""The columns of `ProblemArrays.links`."""
PROFILE, TOUCHED_DEPTH, CONTACT = range(3)
"""The columns of `SearchState.cursors`."""
SEED_MULTIPLIER = 2654435761
"""Knuth's multiplicative hash, which gives neighbouring seeds very different states."""


class ProblemArrays(NamedTuple):
    cycle: int
    is_classic: bool
    """Each profile touches an earlier one, as in the dissertation's faster search."""
    step_counts: Ints
    """The number of steps of each profile."""
    times: Ints
    """When each step begins, by profile and step. The cycle time closes each list."""
    levels: Ints
    """By profile, step and resource."""
    changes: Ints
    """Whether the load RISES at a step's beginning, FALLS, or both, by profile and step."""
    first_alike: Ints
    """For each profile, the first one that it could change places with."""
    weights: Floats
    """The cost of a unit of each resource's peak."""
    ceiling_penalties: Floats
    """The annealer's charge for a unit of load above each resource's ceiling."""
    floors: Ints
    """No schedule has a lower peak of each resource."""
    ceilings: Ints
    links: Ints
    """The SECOND profile starts at least LEAST_GAP after the FIRST, and at most SLACK later than that."""
    first_contact: Ints
    """Where the `contacts` of each pair of profiles begin."""
    contacts: Ints
    """How long after the first profile the second starts, if they touch."""


class SearchState(NamedTuple):
    """The state of both searches, which can be taken up again. A single number is an array of length 1."""

    # By row, as `ProblemArrays` has them by profile.
    step_counts: Ints
    times: Ints
    levels: Ints
    peaks: Ints

    # The tree.
    depth: Ints
    """The number of profiles that are placed. At 0 the tree is finished."""
    path: Ints
    """The profile that is placed at each depth."""
    placed: Ints
    """Each profile's start, or UNPLACED."""
    cursors: Ints
    """At each depth: the PROFILE on trial, the TOUCHED_DEPTH of the one that it touches, and their next CONTACT."""
    passed_over: Ints
    """By depth and profile: the profile has had its turn to touch any that was placed before this depth."""
    last_fits: Ints
    """Where each profile last had room."""

    # The annealer.
    starts: Ints
    targets: Ints
    """All of a resource's load above its target is charged for."""
    random: Ints

    # What both share.
    best_starts: Ints
    best_peaks: Ints
    cutoff: Floats
    """A schedule is better than the best if it costs less than this."""
    steps: Ints
    """The work done."""


def new_state(problem: ProblemArrays, seed: int) -> SearchState:
    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    profiles, resources = len(problem.step_counts), len(problem.weights)
    rows, most_steps = profiles + 3, 2 * (int(problem.step_counts.sum()) + 2)
    state = SearchState(
        step_counts=zeros(rows),
        times=zeros(rows, most_steps),
        levels=zeros(rows, most_steps, resources),
        peaks=zeros(rows, resources),
        depth=np.array([1], np.int64),
        path=zeros(profiles + 1),
        placed=np.full(profiles, UNPLACED, np.int64),
        cursors=zeros(profiles + 1, 3),
        passed_over=zeros(profiles + 1, profiles),
        last_fits=zeros(profiles),
        starts=zeros(profiles),
        targets=problem.floors.copy(),
        random=new_generator(1 + seed * SEED_MULTIPLIER % (MODULUS - 1)),
        best_starts=zeros(profiles),
        best_peaks=zeros(resources),
        cutoff=np.array([NO_COST_YET]),
        steps=zeros(1),
    )
    step_count = problem.step_counts[BASE]
    state.placed[BASE] = 0
    state.step_counts[BASE_ROW] = step_count
    state.times[BASE_ROW, : step_count + 1] = problem.times[BASE, : step_count + 1]
    state.levels[BASE_ROW, :step_count] = problem.levels[BASE, :step_count]
    state.peaks[BASE_ROW] = problem.floors
    state.cursors[1, PROFILE] = BASE + 1
    return state
