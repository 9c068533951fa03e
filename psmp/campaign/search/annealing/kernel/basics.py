"""Compiling, and random numbers."""

from collections.abc import Callable
from math import exp, log
from typing import Any, TypeVar

import numpy as np
from numba.extending import register_jitable

from psmp.campaign.search.annealing.kernel.arrays import State

F = TypeVar("F", bound=Callable[..., Any])
IMPOSSIBLE = 1e300
ROUNDING = 1e-13
"""Times closer than this differ only by rounding."""

# Without Numba's runtime no array is reference-counted, which would otherwise take most of the time.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def compiled(function: F) -> F:
    """The function becomes part of whichever compiled function calls it."""
    register_jitable(no_cfunc_wrapper=True, **OPTIONS)(function)
    return function


@compiled
def uniform(state: State) -> float:
    """A number from 0 up to 1, by Marsaglia's xorshift with Vigna's multiplier."""
    bits = state.random[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state.random[0] = bits
    return float(np.int64((bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53


@compiled
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@compiled
def either_way(state: State) -> int:
    return 1 if uniform(state) < 0.5 else -1


@compiled
def log_uniform(state: State, least: float, most: float) -> float:
    return least * exp(log(most / least) * uniform(state))
