"""WHY says what ends each run, and what more room would save."""

import re

import pytest

from psmp.campaign.explain.why.explanation import reasons_for
from psmp.campaign.model.schedule import Run
from psmp.errors import CancelledError
from psmp.solver.budget import Budget
from tests.campaign.explain.plants import plant_with, write_small
from tests.campaign.generated import result_of


def reasons(size, *runs):
    return reasons_for(result_of(plant_with(size), {"mill": [Run(*run) for run in runs]}), Budget())


def test_a_full_tank_ends_a_run_and_has_a_price():
    found = reasons(4, ("A", 0, 4), ("B", 4, 10))
    first, last = found.ends["mill"]
    assert (first.limit, last.reason, found.tanks) == ((4, "P", "max"), "the horizon", ["P"])
    assert found.prices == {("P", True): pytest.approx(2)}  # a day of A in place of B
    assert found.enlarged["P"] == pytest.approx((5, 2))
    assert 0 < found.bounds["mill"].changeover_cost <= 10


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        ([("B", 0, 8), ("A", 8, 10)], "its max_run"),
        ([("B", 0, 7), ("A", 7, 10)], "no limit: A costs less"),
        ([("A", 0, 3), ("B", 3, 10)], "no limit: it could go on"),
    ],
)
def test_other_ends_of_a_run(runs, reason):
    assert reasons(4, *runs).ends["mill"][0].reason == reason


def test_a_limit_that_is_met_later_ends_a_run():
    assert reasons(4, ("A", 0, 2), ("B", 2, 8), ("A", 8, 10)).ends["mill"][0].limit == (10, "P", "max")


@pytest.mark.slow
def test_why_explains_the_thesis_schedule(commands):
    out = commands("run hasebe method=classic", "why").out.partition("Why solution 1 of hasebe?")[2]
    assert re.search(r"batch +B +\d +2 +9.58 +tank P2", out)  # 1150 t at 120 t a day
    assert "P1 is full" in out and "SWEEP tanks." in out


def test_why_knows_the_runs_that_were_fixed(commands, folder):
    write_small(folder)
    assert commands("run small fix=mill=A:3").code == 0
    assert "its length is fixed by hand" in commands("why small 1").out


def test_why_needs_a_solution(commands, folder):
    write_small(folder)
    assert "no solution" in commands("load small", "why").err


def test_why_stops_when_it_is_cancelled():
    budget = Budget()
    budget.cancel.set()
    with pytest.raises(CancelledError):
        reasons_for(result_of(plant_with(4), {"mill": [Run("A", 0, 4), Run("B", 4, 10)]}), budget)
