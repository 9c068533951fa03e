"""The inner loops of the search for start times, on tiny cases. These tests also run with NUMBA_DISABLE_JIT=1."""

from itertools import product

import numpy as np
import pytest

from psmp.studies.exact import exact, typed
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import check
from psmp.studies.utilities.solver.kernel.anneal import anneal, begin_annealing
from psmp.studies.utilities.solver.kernel.arrays import NO_COST_YET, new_state
from psmp.studies.utilities.solver.kernel.tree import branch
from psmp.studies.utilities.solver.profiles import Profiles
from psmp.studies.utilities.solver.scaled import ScaledProblem, rules_of
from tests.studies.utilities.plants import plant, train, with_every_rule


def prepared(problem, is_classic=False):
    weights = {name: exact(utility.weight) for name, utility in problem.utilities.items()}
    profiles = Profiles(ScaledProblem(problem, rules_of(problem), weights), is_classic)
    arrays = profiles.arrays()
    state = new_state(arrays, seed=1)
    begin_annealing(arrays, state)
    return profiles, arrays, state


def checked_best(profiles, state):
    """Return the objective of the best schedule, which must pass the check at the kernel's own cost; or None."""
    if state.cutoff[0] == NO_COST_YET:
        return None
    starts = profiles.train_starts(state.best_starts.tolist())
    answer = Starts(starts={name: typed(start * profiles.scaled.tick) for name, start in starts.items()})
    verdict = check(profiles.scaled.problem, answer)
    assert not verdict.faults
    assert verdict.objective == pytest.approx(state.cutoff[0] * float(profiles.cost_unit))
    return verdict.objective


def least_of_all_whole_starts(problem):
    grid = product(range(int(problem.cycle)), repeat=len(problem.trains))
    verdicts = [check(problem, Starts(starts=dict(zip(problem.trains, starts, strict=True)))) for starts in grid]
    return min((verdict.objective for verdict in verdicts if not verdict.faults), default=None)


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 6, 7, 8, 11, 12, 13])
def test_the_tree_and_the_annealer_both_find_the_best_whole_starts(seed):
    problem = with_every_rule(seed, count=3, cycle=4)
    least = least_of_all_whole_starts(problem)
    profiles, arrays, state = prepared(problem)
    while state.depth[0] and (arrays.floors <= arrays.ceilings).all():
        branch(arrays, state, 25)
    assert checked_best(profiles, state) == least
    profiles, arrays, state = prepared(problem)
    anneal(arrays, state, 0.05, 4000)
    assert checked_best(profiles, state) == least


@pytest.mark.parametrize("is_classic", [False, True])
def test_the_tree_packs_five_trains_as_tightly_as_their_mean_load_allows(is_classic):
    trains = train((5, 3)), train((5, 3)), train((4, 2)), train((3, 2)), train((3, 2))
    profiles, arrays, state = prepared(plant(*trains), is_classic)
    while state.depth[0]:
        branch(arrays, state, 1000)
    assert checked_best(profiles, state) == 5


def test_python_and_machine_code_make_the_same_moves():
    problem = with_every_rule(2, count=4, cycle=7)
    (_, arrays, compiled), (_, _, in_python) = prepared(problem), prepared(problem)
    anneal(arrays, compiled, 0.01, 1000)
    anneal.in_python(arrays, in_python, 0.01, 1000)
    assert all(np.array_equal(one, other) for one, other in zip(compiled, in_python, strict=True))
