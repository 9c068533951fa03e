"""WHY reports its progress, and ends at once if the user cancels it."""

from psmp.errors import CancelledError
from psmp.solver.budget import Budget


def report_weighing(budget: Budget, subject: str) -> None:
    """Tell the watcher what is being looked at, or raise `CancelledError`."""
    if budget.cancel.is_set():
        raise CancelledError("stopped")
    budget.report(f"weighing {subject}")
