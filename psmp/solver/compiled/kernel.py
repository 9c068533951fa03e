"""The decorators that mark a kernel's functions. Numba is not imported until a kernel is first called.

Compiled code releases the GIL, so threads run it side by side. It cannot allocate an array, because Numba's reference
counting is turned off: that would take most of the time.
"""

import logging
from collections.abc import Callable
from functools import cached_property
from pkgutil import resolve_name
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

from psmp.solver.compiled.checksum import source_checksum

logger = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])
P = ParamSpec("P")
NUMBA_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}

_is_inlined: dict[Callable[..., Any], bool] = {}
"""Every marked function, and whether it must be inlined."""
_known_to_numba: set[Callable[..., Any]] = set()


def compiled(function: F) -> F:
    """Let kernels call this function. Python can still call it too, and then it runs as Python."""
    _is_inlined[function] = False
    return function


def inlined(function: F) -> F:
    """Like `compiled`, but the function is always copied into its caller, which is faster but slower to compile."""
    _is_inlined[function] = True
    return function


class Kernel(Generic[P]):
    """This decorator makes a function the entry of a kernel: calling it runs machine code, cached on disk."""

    def __init__(self, function: Callable[P, None]) -> None:
        self.in_python = function
        """The function as it was written, for problems that are solved before Numba would have loaded."""
        self.name = f"{function.__module__}:{function.__name__}"

    def __call__(self, *arguments: P.args, **keywords: P.kwargs) -> None:
        self._dispatcher(*arguments, **keywords)

    def __reduce__(self) -> tuple[Callable[[str], Any], tuple[str]]:
        """Pickle a kernel by its name, so that the compiling process imports it."""
        return resolve_name, (self.name,)

    @cached_property
    def _dispatcher(self) -> Callable[..., None]:
        import numba
        import numpy as np

        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return np.errstate(all="ignore")(self.in_python)  # as in machine code, integers wrap round in silence
        _register_marked_functions()
        entry: Any = self._named_after_its_sources()
        try:
            entry = numba.njit(cache=True, **NUMBA_OPTIONS)(entry)
        except RuntimeError as error:
            logger.warning("%s cannot be cached, so every run will compile it: %s", self.name, error)
            entry = numba.njit(**NUMBA_OPTIONS)(entry)
        return entry  # type: ignore[no-any-return]

    def _named_after_its_sources(self) -> FunctionType:
        """Return a copy of the entry whose name ends in a checksum of all the kernel's sources.

        Numba's cache watches the entry's own file only. But it names its files after the function, so with the
        checksum in that name a change to any source leads to a fresh compilation.
        """
        function = self.in_python
        entry = FunctionType(function.__code__, function.__globals__, function.__name__)
        entry.__qualname__ = f"{function.__name__}_{source_checksum(function, _is_inlined.keys()):08x}"
        return entry


def _register_marked_functions() -> None:
    from numba.extending import register_jitable

    for function, is_inlined in _is_inlined.items():
        if function not in _known_to_numba:
            options = NUMBA_OPTIONS | {"forceinline": is_inlined, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
            register_jitable(**options)(function)
            _known_to_numba.add(function)
