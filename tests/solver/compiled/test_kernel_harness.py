"""The parts of the harness that work the same in Python and in machine code: records and random numbers."""

from math import log

import numpy as np
import pytest

from psmp.solver.compiled import park_miller, xorshift
from psmp.solver.compiled.records import CACHE_LINE_BYTES, joined, zeros


class Job:
    length: float
    machine: int
    is_done: bool


def test_a_record_is_a_view_of_its_array():
    jobs = zeros(Job, 2, length=[1.5, 2.5])
    jobs[1].machine = 7
    assert jobs.tolist() == [(1.5, 0, False), (2.5, 7, False)]


def test_an_array_has_a_cache_line_of_its_own_on_either_side():
    flag = zeros(bool, 1)
    assert flag.ctypes.data - flag.base.ctypes.data >= CACHE_LINE_BYTES
    assert flag.base.nbytes - flag.nbytes >= 2 * CACHE_LINE_BYTES


def test_joined_lists_can_be_found_again():
    items, starts, ends = joined(int, [[1, 2], [], [3]])
    assert [items[start:end].tolist() for start, end in zip(starts, ends, strict=True)] == [[1, 2], [], [3]]


def test_park_and_millers_generator_has_its_published_ten_thousandth_number():
    random = park_miller.new_generator(1)
    for _ in range(10_000):
        park_miller.uniform(random)
    assert random[0] == 399268537


@np.errstate(over="ignore")
def test_xorshift_draws_evenly_even_from_a_seed_of_zero():
    random = xorshift.new_generator(0)
    counts = np.bincount([xorshift.below(random, 4) for _ in range(2000)])
    assert counts == pytest.approx([500] * 4, abs=70)
    logarithms = [log(xorshift.log_uniform(random, 0.01, 100)) for _ in range(2000)]
    assert np.quantile(logarithms, [0, 0.5, 1]) == pytest.approx([log(0.01), 0, log(100)], abs=0.3)
