"""Linear programs are solved whatever the sizes of their costs, count their work, and can be stopped."""

import logging
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from random import Random

import pytest

from psmp.solver.lp import (
    ROWS_BETWEEN_STOPS,
    STOPPABLE_FROM_ENTRIES,
    LinearProgram,
    StoppedError,
    UndecidedError,
    counting_work,
    log_undecided,
    stopping_when,
)


@pytest.mark.parametrize("size", [1e-15, 1e-9, 1, 1e9, 1e15])
@pytest.mark.parametrize("unused", [1e3, 1e12, 1e25])
def test_an_lp_tells_small_costs_apart_beside_a_huge_one(size, unused):
    program = LinearProgram()
    columns = [program.column() for _ in range(4)]
    row = program.row(columns, [1.0] * 4, low=1.0)
    found = program.minimise(dict(zip(columns, [size * unused, size * 1.001, size, size * 1.002], strict=True)))
    assert (found.objective, found.duals[row]) == pytest.approx((size, size), rel=1e-9, abs=0)
    assert found.values[2] == 1


def covering(rows):
    """Return a program in which each row needs 1 from two neighbouring columns, with a cost of 1 for each column."""
    program = LinearProgram()
    columns = [program.column() for _ in range(rows + 1)]
    for pair in pairwise(columns):
        program.row(pair, (1.0, 1.0), low=1.0)
    return program, dict.fromkeys(columns, 1.0)


def test_a_program_with_no_solution_gives_none():
    program, costs = covering(rows=1)
    program.high[:] = [0.4, 0.4]
    assert program.minimise(costs) is None


@pytest.mark.parametrize("avoided", [0, 1])
def test_ties_go_to_the_least_of_a_further_objective(avoided):
    program, costs = covering(rows=1)
    optimum = program.minimise(costs, tie_breaks=[{avoided: 1.0}])
    assert (optimum.objective, optimum.values[avoided], optimum.values[1 - avoided]) == (1, 0, 1)


def test_a_huge_cost_that_cannot_be_avoided_is_paid_in_full():
    program, _ = covering(rows=1)
    assert program.minimise({0: 3e14, 1: 2e14}).objective == pytest.approx(2e14)


def test_work_is_charged_to_every_open_block_of_this_thread_alone():
    program, costs = covering(rows=3)
    with counting_work() as outer:
        program.minimise(costs)
        with counting_work(limit=1) as inner, ThreadPoolExecutor(1) as other_thread:
            other_thread.submit(program.minimise, costs).result()
            assert not inner.is_spent()
            program.minimise(costs)
    program.minimise(costs)
    assert (outer.work_done, inner.work_done, inner.is_spent()) == (2, 1, True)


def test_a_large_program_is_stopped_while_it_is_built():
    with stopping_when(lambda: True), pytest.raises(StoppedError, match="built"):
        covering(rows=ROWS_BETWEEN_STOPS)


def test_an_outer_block_stops_a_large_solve_and_the_next_solve_is_unharmed():
    program = LinearProgram()
    random = Random(0)
    columns = [program.column() for _ in range(60)]
    for _ in range(STOPPABLE_FROM_ENTRIES // len(columns) + 1):
        program.row(columns, [random.random() for _ in columns], low=1.0)
    costs = dict.fromkeys(columns, 1.0)
    with stopping_when(lambda: True), stopping_when(lambda: False), pytest.raises(StoppedError, match="solved"):
        program.minimise(costs)
    assert 1 < program.minimise(costs).objective < 3


@pytest.mark.parametrize(("error", "level"), [(StoppedError(), "DEBUG"), (UndecidedError("Unknown"), "WARNING")])
def test_only_a_real_failure_is_a_warning(caplog, error, level):
    caplog.set_level("DEBUG", "psmp")
    log_undecided(logging.getLogger("psmp.test"), error, "the search goes on")
    assert [(record.levelname, record.message.endswith("so the search goes on")) for record in caplog.records] == [
        (level, True)
    ]
