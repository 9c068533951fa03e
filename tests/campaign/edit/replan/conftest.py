"""These fixtures put a plant and its old schedule in the test's folder, and run REPLAN there."""

import json

import pytest

import psmp
from tests.campaign.edit.replan.plants import LINE, LINE_RUNS, SHOP, SHOP_RUNS


@pytest.fixture(scope="session")
def optimum():
    return psmp.solve(psmp.load("hasebe"), work_limit=8000)


@pytest.fixture
def old(optimum, folder):
    psmp.save(optimum, "old.json")
    return "old.json"


@pytest.fixture
def line(folder):
    (folder / "line.toml").write_text(LINE)
    runs = [dict(zip(("scheme", "start", "end"), run, strict=True)) for run in LINE_RUNS]
    (folder / "plan.json").write_text(json.dumps({"stages": [{"name": "line", "runs": runs}]}))
    assert psmp.check(psmp.load("line"), "plan.json") == []


@pytest.fixture
def replanned(shell):
    def run(*arguments, work=600):
        ran = shell("replan", *arguments, "--work-limit", work, "--json", "--output", "new.json")
        assert ran.code == 0, ran.err
        return json.loads(ran.out), ran.err

    return run


@pytest.fixture
def replan_shop(shell, folder):
    (folder / "shop.toml").write_text(SHOP)
    (folder / "plan.json").write_text(json.dumps({"stages": [{"name": "line", "runs": SHOP_RUNS}]}))

    def run(*arguments):
        return shell("replan", "shop", "plan.json", *arguments, "--work-limit", 300)

    return run
