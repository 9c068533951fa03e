"""The method sizes known tanks, and says why a given one cannot work."""

from dataclasses import replace
from fractions import Fraction

import pytest

from psmp.studies.exact import common_measure, exact
from psmp.studies.tank import STUDY
from psmp.studies.tank.check.steady import steady_range
from psmp.studies.tank.check.trials import Trial, ahead, behind, on_plan
from tests.studies.tank.tanks import FLEXIBLE, TINY, between, solved


def test_a_run_from_start_up_does_overflow_a_smaller_tank_and_run_dry_if_it_starts_sooner():
    result = solved(**FLEXIBLE)
    trial = Trial(result.problem.buffer, exact(result.answer.earliest_lag))
    assert max(level.hold_up for level in trial.run(ahead, behind)) == exact(result.answer.volume) == Fraction("7.32")
    assert min(level.hold_up for level in replace(trial, lag=trial.lag - TINY).run(behind, ahead)) < 0
    assert trial.random_range()[1] > max(level.hold_up for level in trial.run(on_plan, on_plan))


@pytest.mark.parametrize(
    ("inflow", "outflow"),
    [(10, 5), (6, 5), (0.3, 0.1), (4, "8/3"), (7, 7), (3.14159265358979, 2.718281828), (1e9, 1e-3)],
)
def test_instant_pumps_give_equation_3_36(inflow, outflow):
    result, sizes = between(inflow, outflow), (exact(inflow), exact(outflow))
    assert (result.status, exact(result.answer.volume)) == ("optimal", sum(sizes) - 2 * common_measure(sizes))
    assert STUDY.report(result.problem, result.answer).charts


def test_a_continuous_draw():
    result = solved(rate=0.1, inflow={"batch_size": 1.2, "pump": 20}, outflow={"continuous": True})
    assert (result.answer.volume, result.answer.lag) == (1.194, 0)


def test_a_large_opening_hold_up_is_drawn_down_first():
    result = solved(**FLEXIBLE, initial=20)
    assert result.answer.volume == 20 and exact(result.answer.latest_lag) < 0


def test_a_given_tank_absorbs_a_region_that_ends_where_it_fails():
    result = solved(**FLEXIBLE, volume=9)
    assert (result.objective, result.answer.volume, len(result.answer.region)) == (7.32, 9, 7)
    for line in result.answer.region:
        surplus, buffer = exact(line.surplus), result.problem.buffer
        assert steady_range(buffer, exact(line.earliest_lag) - TINY, surplus)[0] < 0
        assert steady_range(buffer, exact(line.latest_lag) + TINY, surplus)[1] > 9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"volume": 7.31}, "it takes 7.32 to absorb the stated variations, and 4.2 with none"),
        ({"volume": 7.3199999}, "a tank of 7.3199999 is too small; it takes 7.32"),
        ({"initial": "28/3", "volume": 9.33333}, "alone is 9.33333 (exactly 28/3)"),
        ({"lag": 31}, "runs dry, whatever its volume; make it at least 31.944"),
        ({"lag": 60, "volume": 8}, "with this lag, and 7.32 with the best one"),
        ({"initial": 9, "volume": 8}, "the opening hold-up alone is 9"),
    ],
)
def test_no_answer_names_its_cause(changes, cause):
    result = solved(**FLEXIBLE, **changes)
    assert result.status == "infeasible" and cause in result.diagnosis


def test_a_tank_that_is_too_small_for_any_lag_says_so():
    assert between(6, 4, volume=5).diagnosis.endswith("it takes 6, whenever the outflow starts")
