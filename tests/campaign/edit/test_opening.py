"""A plant that opens beyond a limit gets a warning and a plan."""

import json
from pathlib import Path

import pytest

PLANT = """
units = { time = "day", amount = "t" }
periods = [{ length = 21, demand = { white = 10, grey = 10 } }]
tanks.white = { min = 120, max = 500, initial = 100 }
tanks.grey = { max = 500, initial = 100 }

[[stages]]
name = "mixer"
idle = true
schemes.white = { cost = 2, produces = { white = 50 } }
schemes.grey = { cost = 3, produces = { grey = 50 } }
changeover_cost = { white = { grey = 10, white = 10 }, grey = { white = 10, grey = 10 } }
"""


@pytest.fixture(autouse=True)
def plant(folder):
    (folder / "plant.toml").write_text(PLANT)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "warning", "back", "cost"),
    [
        ("", "tank white opens with 100, below its min of 120", 0.5, 25.8),
        ("tanks.white.initial=520", "tank white opens with 520, above its max of 500", 2, 6.6),
        (
            "tanks.white.initial=400 stores.s={tanks=[white,grey],max=460}",
            "store s opens with 500, above its max",
            2,
            6.6,
        ),
    ],
)
def test_the_stock_is_back_as_soon_as_it_can_be(commands, changes, warning, back, cost):
    ran = commands("load plant", f"set {changes} name=x", "save", "run work=100", "export p.json", "export p.csv")
    assert ran.code == 0 and warning in ran.err
    result = json.loads(Path("p.json").read_text(encoding="utf-8"))
    assert result["objective"] == pytest.approx(cost)
    assert result["measured"][0]["recover_by"] == pytest.approx(back, abs=0.02)
    ran = commands("check plant p.json", "check plant p.csv", "prfsol plant 1")
    assert ran.code == 0 and ran.out.count(f"is valid. Cost {cost:.2f}") == 2


def test_check_warns_and_a_schedule_must_bring_the_stock_back(shell):
    assert "below its min of 120" in shell("check", "plant").err
    Path("runs.csv").write_text("scheme,start,end\ngrey,0,3")
    ran = shell("check", "plant", "runs.csv")
    assert ran.code == 1 and "tank white" in ran.out


def test_the_classic_method_says_why_it_cannot(shell):
    assert "below its min of 120; the classic method cannot" in shell("run", "plant", "--method", "classic").err
