"""The kernel's first compilation, in a process of its own so that it can be cancelled. Later runs find it cached."""

import os
import pickle
import sys
from subprocess import DEVNULL, Popen
from tempfile import TemporaryFile
from typing import Any

from numba.core import event

from psmp.campaign.auto.kernel.anneal import Climate, anneal
from psmp.campaign.auto.kernel.arrays import State
from psmp.solver.control import Control

NOTICE = "compiling the search: only this once, and outside the time limit"


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):
    def on_start(self, event: Any) -> None:
        raise _NotCachedError

    def on_end(self, event: Any) -> None:
        pass


def is_compiled(state: State, climate: Climate) -> bool:
    """Loads the kernel, if it is cached."""
    try:
        with event.install_listener("numba:compile", _Refusal()):
            anneal(state, climate, 0)
    except _NotCachedError:
        return False
    return True


def compile_kernel(state: State, climate: Climate, control: Control) -> None:
    """Returns early if it is cancelled."""
    with TemporaryFile() as arguments:
        control.announce(NOTICE)
        pickle.dump((state, climate), arguments)
        arguments.seek(0)
        command, environment = (
            [sys.executable, "-P", "-m", __name__],
            os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        with Popen(command, stdin=arguments, stdout=DEVNULL, stderr=DEVNULL, env=environment) as child:
            try:
                while child.poll() is None and not control.cancel.wait(0.1):
                    control.report("compiling, only this once")
            finally:
                child.kill()
        if not control.cancel.is_set():
            anneal(state, climate, 0)  # compiles here after all, if the child could not leave a cache


if __name__ == "__main__":
    anneal(*pickle.load(sys.stdin.buffer), 0)
