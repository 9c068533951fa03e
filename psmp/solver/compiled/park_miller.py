"""Random numbers by Park and Miller's generator. It never overflows, so it also suits kernels that run in Python.

Each function takes the generator's state, an array of one number, and advances it.
"""

import numpy as np

from psmp.solver.compiled.kernel import inlined
from psmp.solver.compiled.records import Ints

MODULUS = 2**31 - 1
MULTIPLIER = 48271


def new_generator(seed: int) -> Ints:
    """Return a generator's state. The seed must be from 1 to `MODULUS - 1`."""
    return np.array([seed], np.int64)


@inlined
def uniform(random: Ints) -> float:
    """Draw a number strictly between 0 and 1."""
    random[0] = random[0] * MULTIPLIER % MODULUS
    return float(random[0] * (1 / MODULUS))


@inlined
def below(random: Ints, count: int) -> int:
    """Draw a whole number from 0 to `count - 1`."""
    return int(uniform(random) * count)
