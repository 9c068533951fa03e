"""Each step of a diagnosis has a budget of its own, and keeps what it has found when it must give up.

Under a work limit a step has no seconds of its own. Only counts of LPs and of trials end it, so that it repeats.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from threading import Event
from typing import Any

from psmp.errors import PsmpError
from psmp.solver.budget import Budget, OutOfBudgetError
from psmp.solver.lp import UndecidedError, log_undecided, stopping_when

logger = logging.getLogger(__name__)

USABLE_SHARE = 0.9
"""A step may go on until this share of the command's time limit has passed."""
OVERTIME_SHARE = 0.08
"""A search that gives up has used nearly all the time, so a step that begins late gets this share of the limit."""
LATEST_SHARE = 1.05
"""Overtime ends at this share of the limit."""
GRACE_SECONDS = 0.5
"""A command may pass its time limit by so much anyway."""
SHARE_FOR_FIRST_SCHEDULE = 0.7
"""Where only trials can find the rule at fault, a search with no schedule by this share of the time gives up."""
MOST_SECONDS_LEFT = 30.0
LEAST_SECONDS_TO_GIVE_UP = 3.0
"""A search never leaves more than those seconds, and never gives up before these."""


@dataclass
class _ImpatientBudget(Budget):
    """It stops early unless the task has reported a schedule."""

    gives_up_at: float = inf
    has_schedule: Event = field(default_factory=Event)

    def report(self, activity: str, best: float | None = None, bound: float | None = None) -> None:
        if best is not None:
            self.has_schedule.set()
        super().report(activity, best, bound)

    def should_stop(self) -> bool:
        return super().should_stop() or (self.elapsed > self.gives_up_at and not self.has_schedule.is_set())


def leaving_time_for_diagnosis(budget: Budget) -> Budget:
    """Return a budget on the same clock, for a search that should not use it all in vain."""
    if budget.time_limit is None or budget.is_paced_by_work:
        return budget
    gives_up_at = max(SHARE_FOR_FIRST_SCHEDULE * budget.time_limit, budget.time_limit - MOST_SECONDS_LEFT)
    if gives_up_at < LEAST_SECONDS_TO_GIVE_UP:
        return budget
    given: dict[str, Any] = vars(budget) | {"parent": budget}
    return _ImpatientBudget(**given, gives_up_at=gives_up_at)


def step_budget(
    budget: Budget, activity: str, seconds: float, *, least_seconds: float = 0.0, reserve: float = 0.0
) -> Budget:
    """Return the budget of a step that may take `seconds`, and whose progress is shown as `activity`.

    `reserve` is the time that it takes to finish what has begun, and to print the diagnosis.
    """
    limit, now = budget.time_limit or inf, budget.elapsed
    overtime_ends = min(now + OVERTIME_SHARE * limit, LATEST_SHARE * limit)
    deadline = max(USABLE_SHARE * limit, overtime_ends) - max(reserve - GRACE_SECONDS, 0.0)
    step = budget.for_step(max(deadline - now, least_seconds) if budget.time_limit else None, budget.work_limit)
    step.watcher = lambda _: budget.report(activity)
    shorten(step, seconds)
    return step


def shorten(step: Budget, seconds: float) -> None:
    """Give a step no more than so many seconds in all, unless it is paced by work."""
    if not step.is_paced_by_work:
        step.time_limit = seconds if step.time_limit is None else min(step.time_limit, seconds)


def check_budget(step: Budget) -> None:
    """Raise `OutOfBudgetError` if the step must stop, and otherwise show that it goes on."""
    step.raise_if_stopped()
    step.report("")


@contextmanager
def giving_up(step: Budget, task: str) -> Iterator[None]:
    """Leave the block, and log why, if the step runs out of time or a solver fails."""
    try:
        with stopping_when(step.should_stop):
            yield
    except OutOfBudgetError:
        logger.info("gave up %s: %s", task, "cancelled" if step.cancel.is_set() else "the time is up")
    except UndecidedError as error:
        log_undecided(logger, error, f"the diagnosis gave up {task}")
    except PsmpError as error:  # a changed plant can have numbers beyond those that a file may hold
        logger.warning("gave up %s: %s", task, error)
