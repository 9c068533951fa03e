"""SWEEP solves a plant at several values of one key."""

import re

import pytest

from psmp.campaign.check.result import Result
from psmp.campaign.edit.sweep import sweep
from psmp.campaign.model.schedule import Run
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from tests.campaign.explain.plants import MILL, plant_with, write_small
from tests.campaign.generated import result_of


def test_a_sweep_prints_costs_and_savings(shell, folder):
    write_small(folder)
    ran = shell("sweep", "small", "tanks.P.max=1..10", "--points", 4, "--work-limit", 100)
    rows = [line.split() for line in ran.out.splitlines() if re.match(r"  \d+ ", line)]
    assert rows == [
        ["1", "48.00", "-16.00", "3", "optimal"],
        ["4", "(now)", "32.00", "0.00", "2", "optimal"],
        ["7", "26.00", "6.00", "2", "optimal"],
        ["10", "10.00", "22.00", "1", "optimal"],
    ]
    assert ran.code == 0 and ran.out.count("●") == 1 + 4
    assert [path.name for path in folder.iterdir()] == ["small.toml"]


def test_a_sweep_marks_the_points_without_a_schedule(commands, folder):
    write_small(folder)
    ran = commands("sweep small periods.1.demand.P=0..2 points=3 work=100")
    assert re.search(r"\n  2 +infeasible: P\n", ran.out) and "✗" in ran.out
    assert commands("sweep small periods.1.demand.P=2..3 points=2").code == 1


def test_a_cancelled_sweep_keeps_its_points():
    budget = Budget(work_limit=100)
    budget.watcher = lambda progress: progress.activity.startswith("point 2") and budget.cancel.set()
    assert [result.objective for result in sweep([plant_with(4), plant_with(7)], Options(), budget)] == [32]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("", "an argument is missing"),
        ("tanks.P.max=5", "one range"),
        ("tanks.P.max=1..x", "is not a range"),
        ("tanks.P.max=5..5", "two different"),
        ("tanks.P.max=1..inf", "finite"),
        ("tanks.P.mx=1..5", "did you mean 'max'"),
        ("tanks.P.min=0..900", "below min"),
        ("tanks.P.max=1..5 points=1", "2 or more"),
        ("tanks.P.max=1..5 method=classic", "only the method auto"),
    ],
)
def test_a_wrong_sweep_is_refused(commands, words, complaint, folder):
    write_small(folder)
    ran = commands(f"sweep small {words}")
    assert ran.code == 2 and complaint in ran.err


def test_a_sweep_splits_off_stock_and_lateness(shell, folder):
    (folder / "mill.toml").write_text(MILL)
    out = shell("sweep", "mill", "stores.shed.max=8..10", "--points", 2, "--work-limit", 200).out
    assert re.search(r"8 \(now\) +96.00 +0.00 +16.00 +80.00", out) and re.search(r"10 +45.00 +51.00 +25.00 +20.00", out)


def test_a_point_without_a_schedule_takes_that_of_another_point_if_it_fits(monkeypatch):
    tight, roomy = plant_with(4), plant_with(7)
    runs = {"mill": [Run("A", 0, 4), Run("B", 4, 10)]}
    results = iter([Result(roomy, "not_found"), result_of(tight, runs), Result(plant_with(3), "not_found")])
    monkeypatch.setattr("psmp.campaign.edit.sweep.solve_from_opening", lambda *_: next(results))
    swept = sweep([roomy, tight, plant_with(3)], Options(), Budget(work_limit=1))
    assert [result.objective for result in swept] == [32, 32, None]
