"""Random numbers by Marsaglia's xorshift with Vigna's multiplier, for kernels that draw billions of them.

Each function takes the generator's state, an array of one number, and advances it.
"""

from math import exp, log

import numpy as np

from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.records import Rows, zeros

Generator = Rows[np.uint64]


def new_generator(seed: int) -> Generator:
    random = zeros(np.uint64, 1)
    random[0] = seed | 1  # a state of 0 would stay 0
    return random


@compiled
def uniform(random: Generator) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    bits = random[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    random[0] = bits
    top_53_bits = (bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)
    return float(np.int64(top_53_bits)) * 2.0**-53


@compiled
def happens(random: Generator, chance: float) -> bool:
    """Draw True with the given chance."""
    return uniform(random) < chance


@compiled
def below(random: Generator, count: int) -> int:
    """Draw a whole number from 0 to `count - 1`."""
    return int(uniform(random) * count)


@compiled
def either_way(random: Generator) -> int:
    """Draw 1 or -1."""
    return 1 if uniform(random) < 0.5 else -1


@compiled
def log_uniform(random: Generator, least: float, most: float) -> float:
    """Draw a number whose logarithm is uniform, so that every order of magnitude is as likely."""
    return least * exp(log(most / least) * uniform(random))
