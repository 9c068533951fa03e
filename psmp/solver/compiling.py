"""A kernel's first compilation, in a process of its own so that it can be cancelled. Later runs find it cached."""

import os
import pickle
import sys
from collections.abc import Mapping, Sequence
from pkgutil import resolve_name
from subprocess import DEVNULL, Popen
from tempfile import TemporaryFile
from typing import Any

from numba.core import event

from psmp.solver.budget import Budget

NOTICE = "compiling the search: only this once, and outside the time limit"

Calls = Mapping[str, Sequence[Any]]
"""For each `module:function` of a kernel, arguments of the right types with which it does no work."""


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):
    def on_start(self, event: Any) -> None:
        raise _NotCachedError

    def on_end(self, event: Any) -> None:
        pass


def _call(calls: Calls) -> None:
    for name, arguments in calls.items():
        resolve_name(name)(*arguments)


def is_compiled(calls: Calls) -> bool:
    """Loads the kernel, if it is cached."""
    try:
        with event.install_listener("numba:compile", _Refusal()):
            _call(calls)
    except _NotCachedError:
        return False
    return True


def compile_kernel(calls: Calls, budget: Budget, elapsed: float) -> None:
    """Returns early if it is cancelled. The clock is then set back to `elapsed`."""
    with TemporaryFile() as arguments:
        budget.announce(NOTICE)
        pickle.dump(calls, arguments)
        arguments.seek(0)
        command, environment = (
            [sys.executable, "-P", "-m", __name__],
            os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        with Popen(command, stdin=arguments, stdout=DEVNULL, stderr=DEVNULL, env=environment) as child:
            try:
                while child.poll() is None and not budget.cancel.wait(0.1):
                    budget.report("compiling, only this once")
            finally:
                child.kill()
        if not budget.cancel.is_set():
            _call(calls)  # compiles here after all, if the child could not leave a cache
    budget.set_clock(elapsed)


if __name__ == "__main__":
    _call(pickle.load(sys.stdin.buffer))
