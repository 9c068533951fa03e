"""The kernels as Python calls them: each is compiled when it is first needed, and cached."""

import zlib
from inspect import getmembers, isfunction
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

from psmp.studies.flowshop.solver import branching, timing
from psmp.studies.flowshop.solver.kernel import annealing, greedy, proof
from psmp.studies.flowshop.solver.kernel.basics import INLINED, OPTIONS

for _module in (timing, branching, annealing, greedy, proof):
    for _, _function in getmembers(_module, isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(**INLINED)(_function)


def _kernels(sources: int) -> list[Any]:
    """Numba's cache looks at this file alone, but also at what a function closes over."""

    def improve(plain: Any, walk: Any, removals: int, temperature: float, steps: int) -> int:
        greedy.improve(plain, walk, removals, temperature, steps)
        return sources

    def prove(plain: Any, ends: Any, steps: int) -> int:
        proof.prove(plain, ends, steps)
        return sources

    def anneal(line: Any, board: Any, chain: Any, temperature: float, steps: int) -> int:
        annealing.anneal(line, board, chain, temperature, steps)
        return sources

    def branch(line: Any, board: Any, tree: Any, steps: int) -> int:
        branching.branch(line, board, tree, steps)
        return sources

    functions: list[Any] = [improve, prove, anneal, branch]
    try:
        return [numba.njit(cache=True, **OPTIONS)(function) for function in functions]
    except RuntimeError:  # there is no folder that a cache could be written to
        return [numba.njit(**OPTIONS)(function) for function in functions]


_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), *(_HERE.parent / f"{name}.py" for name in ("line", "timing", "branching"))]
improve, prove, anneal, branch = _kernels(zlib.crc32(b"".join(map(Path.read_bytes, _SOURCES))))
