"""A solver's progress in words."""

from psmp.report.table import figure
from psmp.solver.budget import Progress


def progress_line(progress: Progress) -> str:
    parts = [f"{progress.elapsed:.1f} s", progress.activity]
    parts += [f"best {figure(progress.best)}"] if progress.best is not None else []
    parts += [f"bound {figure(progress.bound)}"] if progress.bound is not None else []
    if progress.best and progress.bound is not None:
        parts.append(f"gap {abs(progress.best - progress.bound) / max(abs(progress.best), abs(progress.bound)):.1%}")
    return " · ".join(filter(None, parts))
