from math import inf

import pytest

from psmp.solver.budget import DEFAULT_SECONDS, Budget, OutOfBudgetError


@pytest.fixture
def clock(monkeypatch):
    """Time stands still until a test sets `clock[0]`."""
    now = [0.0]
    monkeypatch.setattr("psmp.solver.budget.monotonic", lambda: now[0])
    return now


def test_a_budget_without_limits_is_never_spent(clock):
    budget = Budget(started=0)
    clock[0] = 1e6
    budget.charge(1e9)
    assert (budget.seconds_left, budget.work_left, budget.share_spent, budget.is_spent()) == (inf, inf, 0, False)


@pytest.mark.parametrize(
    ("budget", "limits"),
    [(Budget(), {"time_limit": DEFAULT_SECONDS}), (Budget(work_limit=5), {"work_limit": 5})],
)
def test_the_default_time_limit_holds_only_where_no_limit_is_given(budget, limits):
    budget.limit_by_default()
    assert budget.limits == limits


def test_work_sets_the_pace_but_the_clock_can_still_stop_the_task(clock):
    budget = Budget(time_limit=10, work_limit=100, started=0)
    clock[0] = 9
    budget.charge(25)
    assert (budget.share_spent, budget.is_spent()) == (0.25, False)
    clock[0] = 10
    with pytest.raises(OutOfBudgetError):
        budget.raise_if_stopped()


def test_spent_work_ends_the_task_but_not_a_step_that_is_under_way():
    budget = Budget(work_limit=10)
    budget.charge(10)
    assert (budget.is_spent(), budget.should_stop()) == (True, False)


def test_a_part_gets_a_share_of_what_is_left_and_charges_the_whole(clock):
    whole = Budget(time_limit=10, work_limit=100, started=0)
    clock[0] = 2
    whole.charge(20)
    part = whole.part(0.5)
    assert (part.time_limit, part.work_limit) == (4, 40)
    part.part(0.5).charge(7)
    assert (part.work_done, whole.work_done) == (7, 27)


def test_equal_trials_get_a_share_of_the_limits_within_the_time_left(clock):
    whole = Budget(time_limit=10, started=0)
    clock[0] = 4
    assert whole.part_of_limits(0.2).time_limit == 2
    clock[0] = 9
    assert whole.part_of_limits(0.2).time_limit == 1


def test_cancelling_the_task_stops_its_parts():
    whole = Budget()
    part = whole.part(0.5)
    whole.cancel.set()
    assert part.should_stop()


@pytest.mark.parametrize(("quiet", "heard"), [(False, ["annealing", "compiling"]), (True, ["compiling"])])
def test_a_quiet_part_passes_on_only_its_notices(quiet, heard):
    seen = []
    part = Budget(watcher=seen.append).part(1, quiet=quiet)
    part.report("annealing", best=3)
    part.announce("compiling")
    assert [progress.activity for progress in seen] == heard


def test_time_that_a_part_leaves_out_is_not_counted_against_the_whole(clock):
    whole = Budget(time_limit=10, started=0)
    part = whole.part(1)
    part.started = 1
    clock[0] = 31
    part.set_clock(0)
    assert (part.elapsed, whole.elapsed) == (0, 1)
