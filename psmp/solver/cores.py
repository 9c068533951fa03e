"""Runs a search's tasks side by side on the machine's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from psmp.solver.budget import Budget

CORES_UNDER_A_WORK_LIMIT = 2
SECONDS_BETWEEN_CHECKS = 0.03


def core_count() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def cores_to_plan_for(budget: Budget) -> int:
    """Return how many tasks to run at once. Under a work limit that is fixed, so that every machine gets one result."""
    return CORES_UNDER_A_WORK_LIMIT if budget.is_paced_by_work else core_count()


def thread_pool() -> ThreadPoolExecutor:
    """Return a pool with a thread for each core. Kernels release the GIL, so threads are enough."""
    return ThreadPoolExecutor(core_count(), thread_name_prefix="psmp-search")


def wait_for(tasks: Sequence[Future[Any]], meanwhile: Callable[[], None]) -> None:
    """Wait until all tasks are done, calling `meanwhile` now and then to report progress or to stop them."""
    while wait(tasks, SECONDS_BETWEEN_CHECKS).not_done:
        meanwhile()
