"""A step of a diagnosis gets its seconds within the command's time limit."""

import logging

import pytest

from psmp.campaign.explain.diagnosis.time_limits import check_budget, giving_up, step_budget
from psmp.solver.budget import Budget


@pytest.mark.parametrize(
    ("elapsed", "options", "seconds"),
    [
        (0, {}, 30),
        (70, {}, 20),  # until 90% of the limit
        (70, {"reserve": 5.5}, 15),
        (95, {}, 8),  # overtime
        (100, {}, 5),  # overtime ends at 105% of the limit
        (200, {}, 0),
        (200, {"least_seconds": 0.25}, 0.25),
    ],
)
def test_a_step_ends_with_the_time_limit(monkeypatch, elapsed, options, seconds):
    monkeypatch.setattr(Budget, "elapsed", elapsed)
    assert step_budget(Budget(time_limit=100), "trying", 30, **options).time_limit == pytest.approx(seconds)


def test_a_step_under_a_work_limit_has_no_clock():
    assert step_budget(Budget(work_limit=5), "trying", 30).time_limit is None


def test_a_step_that_runs_out_of_time_is_left_and_logged(caplog):
    step = step_budget(Budget(), "trying", seconds=0)
    with caplog.at_level(logging.INFO, "psmp"), giving_up(step, "the proof"):
        check_budget(step)
        pytest.fail("the step went on")
    assert caplog.messages == ["gave up the proof: the time is up"]
