import re
import tomllib

import pytest

from psmp.campaign.edit.sweep import sweep
from psmp.campaign.explain.why.explanation import reasons_for
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from tests.campaign.generated import result_of
from tests.tui.screen import workbench

# A is cheap and fills its tank at 1 a day; B is dear. Each change-over costs 10.
SMALL = """
[tanks]
P = { max = 4, initial = 0 }
Q = { max = 100, initial = 0 }

[[stages]]
name = "mill"
schemes.A = { cost = 1, produces = { P = 1 } }
schemes.B = { cost = 3, produces = { Q = 1 }, max_run = 8 }
changeover_cost = { A = { B = 10 }, B = { A = 10 } }

[[periods]]
length = 10
"""


@pytest.fixture
def small(folder):
    (folder / "small.toml").write_text(SMALL, encoding="utf-8")


def plant_with(size):
    data = tomllib.loads(SMALL.replace("max = 4", f"max = {size}"))
    return build_plant(data, "small")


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


def test_why_explains_the_thesis_schedule(commands):
    out = commands("run hasebe method=classic", "why").out.partition("Why solution 1 of hasebe?")[2]
    assert re.search(r"batch +B +\d +2 +9.58 +tank P2", out)  # 1150 t at 120 t a day
    assert "P1 is full" in out and "SWEEP tanks." in out


def test_why_knows_the_runs_that_were_fixed(commands, small):
    assert commands("run small fix=mill=A:3").code == 0
    assert "its length is fixed by hand" in commands("why small 1").out


def test_why_needs_a_solution(commands, small):
    assert "no solution" in commands("load small", "why").err


def test_a_sweep_prints_costs_and_savings(shell, small, folder):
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


def test_a_sweep_marks_the_points_without_a_schedule(commands, small):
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
        ("tanks.P.initial=0..9", "above max"),
        ("tanks.P.max=1..5 points=1", "2 or more"),
        ("tanks.P.max=1..5 method=classic", "only the method auto"),
    ],
)
def test_a_wrong_sweep_is_refused(commands, small, words, complaint):
    ran = commands(f"sweep small {words}")
    assert ran.code == 2 and complaint in ran.err


@pytest.mark.anyio
async def test_a_remedy_is_picked_and_the_schedule_questioned_by_keys(small):
    async with workbench("load small", "set orders.+={tank=P,time=2,amount=3}", "run work=100") as screen:
        await screen.shows("infeasible", "The order of 3 of P", "1  ✓ verified a smaller order of P", "BROKEN", "!!")
        await screen.press("f3", "v")
        await screen.shows("CGMDAT orders.1.amount=2")
        await screen.press("v", "v", "1")
        await screen.shows("Solution 1", "optimal")
        assert screen.app.workspace.document.plant.orders[0].amount == 2 and "BROKEN" not in screen.text
        await screen.press("y")
        await screen.shows("Why solution 1 of small?")
        await screen.press("f3", "s")
        await screen.shows("What to sweep")
        await screen.type("tanks.P.max=4..8")
        await screen.shows("Cost against tanks.P.max", "●")


@pytest.mark.anyio
async def test_the_flow_page_fits_80_columns():
    async with workbench("load packing") as screen:
        await screen.press("f2", "<")
        await screen.shows("─▶ (colour-bulk)")
        await screen.press("end")
        await screen.shows("(bio-bulk) ─▶ line 1, line 2", "(bio-1L) ─▶ demand, orders")
