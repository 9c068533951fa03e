"""Loads kernels from Numba's cache, or compiles them first: outside the time limit, in a process that can be cancelled.

Run as a program, this module is that process. It reads the calls to make from its standard input.
"""

import logging
import os
import pickle
import sys
from collections.abc import Mapping, Sequence
from subprocess import STDOUT, Popen
from tempfile import TemporaryFile
from typing import Any

from numba.core import event

from psmp.solver.budget import Budget
from psmp.solver.compiled.kernel import Kernel

logger = logging.getLogger(__name__)

NOTICE = "compiling the search: only this once, and outside the time limit"
SECONDS_BETWEEN_REPORTS = 0.1

IdleCalls = Mapping[Kernel[...], Sequence[Any]]
"""For each kernel, arguments of the right types with which it does no work."""


def load(calls: IdleCalls, budget: Budget, clock_after_compiling: float, *, may_compile: bool = True) -> bool:
    """Make kernels ready to run. Return False if compiling them was not allowed, or was cancelled.

    If they had to be compiled, the budget's clock is put back to `clock_after_compiling`.
    """
    names = ", ".join(kernel.name for kernel in calls)
    if _load_from_cache(calls):
        logger.debug("loaded %s", names)
        return True
    if not may_compile:
        logger.info("doing without %s, which is not compiled yet", names)
        return False
    logger.info("compiling %s", names)
    budget.announce(NOTICE)
    _compile_in_child_process(calls, budget)
    is_cancelled = budget.cancel.is_set()
    if not is_cancelled:
        _make_calls(calls)  # this compiles here after all, if the child left no cache
    budget.set_clock(clock_after_compiling)
    return not is_cancelled


class _NotCachedError(Exception):
    """Numba was about to compile."""


class _CompilationStopper(event.Listener):
    def on_start(self, event: Any) -> None:
        raise _NotCachedError

    def on_end(self, event: Any) -> None:
        """Numba requires this method, but there is nothing to do when a compilation ends."""


def _load_from_cache(calls: IdleCalls) -> bool:
    try:
        with event.install_listener("numba:compile", _CompilationStopper()):
            _make_calls(calls)
    except _NotCachedError:
        return False
    return True


def _make_calls(calls: IdleCalls) -> None:
    for kernel, arguments in calls.items():
        kernel(*arguments)


def _compile_in_child_process(calls: IdleCalls, budget: Budget) -> None:
    """Have another Python fill the cache. Return early if the user cancels."""
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with TemporaryFile() as pickled_calls, TemporaryFile() as output:
        pickle.dump(calls, pickled_calls)
        pickled_calls.seek(0)
        try:
            child = Popen(command, stdin=pickled_calls, stdout=output, stderr=STDOUT, env=environment)
        except OSError as error:
            logger.warning("the compiling process could not be started: %s", error)
            return
        with child:
            try:
                while child.poll() is None and not budget.cancel.wait(SECONDS_BETWEEN_REPORTS):
                    budget.report("compiling, only this once")
            finally:
                child.kill()
        if child.returncode and not budget.cancel.is_set():
            output.seek(0)
            printed = output.read().decode(errors="replace")
            logger.warning("the compiling process failed with exit code %d:\n%s", child.returncode, printed)


if __name__ == "__main__":
    _make_calls(pickle.load(sys.stdin.buffer))
