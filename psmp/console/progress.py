"""A solver's progress in words."""

from psmp.report.table import figure
from psmp.solver.budget import Progress


def progress_line(progress: Progress) -> str:
    best, bound = progress.best, progress.bound
    parts = [f"{progress.elapsed:.1f} s"]
    if progress.activity:
        parts.append(progress.activity)
    if best is not None:
        parts.append(f"best {figure(best)}")
    if bound is not None:
        parts.append(f"bound {figure(bound)}")
    if best and bound is not None:
        parts.append(f"gap {abs(best - bound) / max(abs(best), abs(bound)):.1%}")
    return " · ".join(parts)
