"""Compiling, and random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from psmp.campaign.search.annealing.kernel.arrays import State

F = TypeVar("F", bound=Callable[..., Any])
IMPOSSIBLE = 1e300
ROUNDING = 1e-13

# Without Numba's runtime no array is reference-counted, which would otherwise take most of the time.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def inlined(function: F) -> F:
    """Passing the tuples of arrays costs more than most of these functions do."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}
    return cast(F, numba.njit(**options)(function))


@inlined
def index(number: float) -> int:
    """Unsigned, which spares each look-up the test for counting from the end. Not for further arithmetic."""
    return np.uint64(np.int64(number))  # type: ignore[return-value]


@inlined
def uniform(state: State) -> float:
    """Marsaglia's xorshift, with Vigna's multiplier."""
    bits = state.random[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state.random[0] = bits
    return float(np.int64((bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53


@inlined
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)
