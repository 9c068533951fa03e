"""Compiling, and random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from psmp.studies.flowshop.solver.line import Numbers

F = TypeVar("F", bound=Callable[..., Any])
MODULUS = 2**31 - 1
# No reference counts, which would take much of the time; so a kernel makes no arrays.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
INLINED: dict[str, Any] = OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    return cast(F, numba.njit(**INLINED)(function))


@compiled
def chance(random: Numbers) -> float:
    """Between 0 and 1, by Park and Miller's generator."""
    random[0] = random[0] * 48271 % MODULUS
    return float(random[0] * (1 / MODULUS))


@compiled
def below(random: Numbers, count: int) -> int:
    return int(chance(random) * count)


@compiled
def copy(source: Numbers, target: Numbers) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@compiled
def move(order: Numbers, source: int, target: int) -> None:
    moved = order[source]
    for at in range(source, target):
        order[at] = order[at + 1]
    for at in range(source, target, -1):
        order[at] = order[at - 1]
    order[target] = moved
