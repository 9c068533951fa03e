"""Runs the kernel within a control's limits. A problem that is soon over never waits for Numba."""

from collections.abc import Callable
from functools import cache
from inspect import getsource, isfunction
from math import inf
from typing import Any
from zlib import crc32

from psmp.solver.budget import Budget
from psmp.studies.utilities.solver.kernel import anneal, arrays, loads, tree
from psmp.studies.utilities.solver.kernel.arrays import WORK, Plan, State

STEPS_PER_WORK = 100_000
STEPS_UNCOMPILED = 250_000
SLICE_UNCOMPILED, SLICE = 20_000, 2_000_000
NOTICE = "compiling the search: only this once, and outside the time limit"
INLINED = {"step_at", "strain", "has_room", "_fits", "_give_turn", "_uniform", "_try"}  # more would slow the compiling

Kernel = Callable[[Plan, State, int, float], object]


def _kernel(version: int = 0) -> Kernel:
    def run(plan: Plan, state: State, until: int, heat: float) -> int:
        if heat > 0:
            anneal.anneal(plan, state, until, heat)
        else:
            tree.branch(plan, state, until)
        return version  # Numba's cache notices a change in what a function closes over, but not in other files

    return run


@cache
def _compiled() -> Any:
    import numba
    from numba.extending import register_jitable

    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
    modules = (arrays, loads, tree, anneal)
    for function in {each for module in modules[1:] for each in vars(module).values() if isfunction(each)}:
        is_hot = function.__name__ in INLINED
        register_jitable(forceinline=is_hot, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
    kernel = _kernel(crc32("".join(map(getsource, modules)).encode()))
    try:
        return numba.njit(cache=True, nogil=True, **options)(kernel)
    except RuntimeError:  # there is no folder that a cache could be written to
        return numba.njit(nogil=True, **options)(kernel)


class _CancelledError(BaseException):
    """Not an Exception, which Numba would take for a fault in the kernel."""


class Engine:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.steps = budget, 0
        self._run, self._is_compiled = _kernel(), False

    @property
    def is_spent(self) -> bool:
        return self.budget.should_stop() or self.steps >= (self.budget.work_limit or inf) * STEPS_PER_WORK

    def run(self, plan: Plan, state: State, steps: int, heat: float = 0.0) -> int:
        """Anneals at a heat, or else goes on with the tree, for a slice of the steps. Returns how many it took."""
        # One move of the annealer cannot be cut short, and on a large plant it takes seconds uncompiled.
        move = int(plan.sizes.sum()) ** 2 * int(plan.sizes.max()) if heat else 0
        if self.steps + move >= STEPS_UNCOMPILED and not self._is_compiled:
            self._compile(plan, state)
            if self.budget.cancel.is_set():
                return 0
        before = int(state.counters[WORK])
        self._run(plan, state, before + min(steps, SLICE if self._is_compiled else SLICE_UNCOMPILED), heat)
        taken = int(state.counters[WORK]) - before
        self.steps += taken
        return taken

    def _compile(self, plan: Plan, state: State) -> None:
        from numba.core import event

        budget, elapsed = self.budget, self.budget.elapsed

        class Watcher(event.Listener):
            has_announced = False

            def on_start(self, event: Any) -> None:
                if not self.has_announced:
                    budget.announce(NOTICE)
                self.has_announced = True
                if budget.cancel.is_set():
                    raise _CancelledError

            def on_end(self, event: Any) -> None:
                pass

        watcher = Watcher()
        try:
            with event.install_listener("numba:run_pass", watcher):
                _compiled()(plan, state, 0, 0.0)
        except _CancelledError:
            return
        self._run, self._is_compiled = _compiled(), True
        if watcher.has_announced:
            budget.set_clock(elapsed)
