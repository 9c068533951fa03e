"""A beam search for a first order on a long line that blocks, where idle time foretells the makespan well."""

from collections.abc import Callable
from typing import Any

import numpy as np

CREDIT = 0.1  # for work done, so that the long batches are not all left to the end


def beam_order(times: Any, blocked: Any, batches: Any, width: int, goes_on: Callable[[], bool]) -> list[int] | None:
    """`times` is by product and stage. Each step keeps the `width` beginnings that have wasted the least time."""
    columns = np.ascontiguousarray(times.T, np.float32)
    left, free, done = batches[None], np.zeros((len(columns), 1), np.float32), np.zeros(1)
    totals, steps = columns.sum(axis=0), []
    for _ in batches:
        if not goes_on():
            return None
        leave, time = columns[:, left], np.zeros(left.shape, np.float32)
        for stage, is_blocked in enumerate(blocked):
            time = np.maximum(time, free[stage, :, None])
            if is_blocked:
                leave[stage - 1] = time
            time = leave[stage] = time + leave[stage]
        worked = done[:, None] + totals[left]
        # Equal waste most often means equal beginnings, of which one is enough.
        kept = np.unique(leave.sum(axis=0) - (1 + CREDIT) * worked, return_index=True)[1][:width]
        parents, picks = np.divmod(kept, left.shape[1])
        steps.append((parents, left[parents, picks]))
        free, done, left = leave[:, parents, picks], worked[parents, picks], left[parents]
        left[np.arange(len(left)), picks] = left[:, -1]
        left = left[:, :-1]
    order, at = [], free[-1].argmin()
    for parents, products in reversed(steps):
        order.append(int(products[at]))
        at = parents[at]
    return order[::-1]
