"""A beam search for a first sequence on a long line that blocks, where idle time foretells the makespan well."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psmp.solver.compiled.records import Ints
from psmp.studies.flowshop.solver.params import BEAM


class _Extensions(NamedTuple):
    """For each partial sequence that one step has kept: the one that it extends, and the product that it adds."""

    parents: Ints
    products: Ints


def beam_sequence(
    times: NDArray[Any], is_blocked: Iterable[bool], batches: Ints, width: int, goes_on: Callable[[], bool]
) -> list[int] | None:
    """Return a sequence of the batches' products, or None if it was stopped. `times` is by product and stage.

    Each step adds a batch, and keeps the `width` partial sequences that have wasted the least time.
    """
    by_stage = np.ascontiguousarray(times.T, np.float32)
    totals = by_stage.sum(axis=0)
    # For each partial sequence: the batches that it lacks, when each unit is free, and the work that it has done.
    left, free, work_done = batches[None], np.zeros((len(by_stage), 1), np.float32), np.zeros(1)
    history = []
    for _ in batches:
        if not goes_on():
            return None
        # Time each batch that is left after each partial sequence. `leave` starts as the processing times.
        leave, time = by_stage[:, left], np.zeros(left.shape, np.float32)
        for stage, blocks in enumerate(is_blocked):
            time = np.maximum(time, free[stage, :, None])
            if blocks:
                leave[stage - 1] = time
            time = time + leave[stage]
            leave[stage] = time
        work = work_done[:, None] + totals[left]
        waste = leave.sum(axis=0) - (1 + BEAM.work_credit) * work
        # Equal waste most often means equal partial sequences, of which one is enough.
        _, ranked = np.unique(waste, return_index=True)
        parents, picks = np.divmod(ranked[:width], left.shape[1])
        history.append(_Extensions(parents, left[parents, picks]))
        free, work_done, left = leave[:, parents, picks], work[parents, picks], left[parents]
        left[np.arange(len(left)), picks] = left[:, -1]  # the last batch takes the place of the one that was picked
        left = left[:, :-1]
    backwards, index = [], free[-1].argmin()
    for extensions in reversed(history):
        backwards.append(int(extensions.products[index]))
        index = extensions.parents[index]
    return backwards[::-1]
