"""REPLAN and rolling forward, on plants with priced stock, backlogs and stores."""

import json
import random

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.edit.replan.remainder import cost_before, remainder_of
from psmp.campaign.edit.replan.rolling import rolled
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from tests.campaign.generated import generate_with_rules, with_stock_rules

# The line makes 10 a day of either product, and customers take 4 a day of each.
SHOP = """
units = { time = "day" }
periods = [{ length = 10, demand = { X = 4, Y = 4 } }, { length = 10, demand = { X = 4, Y = 4 } }]
stores.shed = { tanks = ["X", "Y"], max = 100 }
[tanks]
X = { initial = 10, holding_cost = 0.1, backlog_cost = 1 }
Y = { initial = 40, holding_cost = 0.1 }
[[stages]]
name = "line"
idle = true
schemes.A = { produces = { X = 10 } }
schemes.B = { produces = { Y = 10 } }
changeover_cost = { A = { A = 20, B = 30 }, B = { A = 30, B = 20 } }
"""
RUNS = [{"scheme": "A", "start": 0, "end": 7}, {"scheme": "B", "start": 10, "end": 14}]


@pytest.fixture
def replanned(shell, folder):
    (folder / "shop.toml").write_text(SHOP)
    (folder / "plan.json").write_text(json.dumps({"stages": [{"name": "line", "runs": RUNS}]}))

    def run(*arguments):
        return shell("replan", "shop", "plan.json", *arguments, "--work-limit", 300)

    return run


def cases(count, counted):
    """A third of the times are the ends of periods, and a third those of orders."""
    for seed in range(count):
        plant, witness = generate_with_rules(seed, stages=1 + seed % 2, schemes=2, cycles=1)
        plant, witness = with_stock_rules(seed, plant, witness, counted=counted)
        rng = random.Random(seed)
        times = [plant.period_ends, [order.time for order in plant.orders], []][seed % 3]
        times = [time for time in times if time < 0.98 * plant.horizon] or [rng.uniform(0, 0.9 * plant.horizon)]
        yield plant, witness, rng.choice(times)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_the_past_and_the_remainder_cost_what_the_whole_does(counted):
    for plant, witness, at in cases(60, counted):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        rest = remainder_of(plant, cut)
        later = replay(rest, runs_between(plant, witness, at))
        assert later.faults == []
        assert cost_before(rest, cut) + later.cost == pytest.approx(replay(plant, witness).cost)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_replanning_costs_no_more_and_its_bound_is_true(counted):
    cheaper = 0
    for plant, witness, at in cases(6, counted):
        result = replan(plant, Plan(witness), Request(at), Options(), Budget(work_limit=80))
        cost = replay(plant, witness).cost
        assert result.bound <= result.objective <= cost * (1 + 1e-9) and not result.facts
        cheaper += result.objective < cost * 0.999
    assert cheaper >= 3


def test_rolling_forward_keeps_what_is_owed_and_what_it_costs():
    owing = 0
    for plant, witness, at in cases(60, "always"):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        new = build_plant(rolled(plant.as_data(), plant, cut, {}), "rolled")
        runs = runs_between(plant, witness, at).items()
        later = replay(new, {name: [r._replace(start=r.start - at, end=r.end - at) for r in of] for name, of in runs})
        assert later.faults == []
        assert cut.cost + later.cost == pytest.approx(replay(plant, witness).cost)
        owing += any(tank.initial < 0 for tank in new.tanks.values())
    assert owing > 3


def test_a_measured_backlog_is_no_breach_and_is_made_up_at_once(replanned, shell):
    ran = replanned("--at", 8, "--stock", "X=-30", "--stock", "Y=60", "--json", "--output", "new.json")
    data = json.loads(ran.out)
    assert [(one["amount"], one["recover_by"]) for one in data["measured"]] == [(-30, None), (60, None)]
    assert data["stages"][0]["runs"][1]["start"] == pytest.approx(8) and data["bound"] <= data["objective"]
    assert shell("check", "shop", "new.json").code == 0
    assert replanned("--at", 8, "--stock", "X=-30", "--roll", "next").code == 0
    assert psmp.load("next").tanks["X"].initial == -30
    assert "only a tank with a backlog_cost can owe" in replanned("--at", 8, "--stock", "Y=-1").err


def test_the_fewest_changes_leave_a_plan_that_is_only_late(replanned):
    data = json.loads(replanned("--at", 8, "--stock", "X=-30", "--fewest-changes", "--json").out)
    assert [{key: run[key] for key in RUNS[0]} for run in data["stages"][0]["runs"]] == RUNS
    assert data["cost"]["backlog"] == pytest.approx(12 * (30 + 78) / 2)


@pytest.mark.parametrize(
    ("counted", "at", "stock", "back"),
    [
        ("always", 8, 132, 16),  # with the 8 of Y that is 40 too much: 8 a day leave until Y is empty, then 4 a day
        ("period-end", 8, 100, None),  # 8 too much, which is gone by the period's end
        ("period-end", 8, 132, 20),
    ],
)
def test_a_store_that_is_found_overfull_comes_back(replanned, shell, counted, at, stock, back):
    arguments = ["--at", at, "--stock", f"X={stock}", f"--set=stock_counted={counted}"]
    ran = replanned(*arguments, "--json", "--output", "new.json")
    assert ran.code == 0, ran.err
    (found,) = json.loads(ran.out)["measured"]
    # With the shed just full and Y empty, Y's runs must be ever shorter. So a search only comes near the earliest time.
    assert found["recover_by"] is None if back is None else back - 1e-6 <= found["recover_by"] <= back + 0.25
    assert ("more than its store has room for" in ran.err) == bool(back)
    plant = psmp.load("shop").model_copy(update={"stock_counted": counted})
    assert psmp.check(plant, "new.json") == []


def test_a_store_that_cannot_be_emptied_in_time_still_gets_a_plan(replanned, shell):
    ran = replanned("--at", 18, "--stock", "X=300", "--output", "new.json")
    assert "it is not back by the horizon" in ran.err and shell("check", "shop", "new.json").code == 0


def test_rolling_forward_names_an_overfull_store(replanned):
    assert "store shed would open with 140.00" in replanned("--at", 8, "--stock", "X=132", "--roll", "next").err


def test_a_tank_that_recovers_pays_for_its_real_stock(replanned, shell):
    ran = replanned("--at", 8, "--stock", "Y=0", "--set", "tanks.Y.min=5", "--json", "--output", "new.json")
    assert json.loads(ran.out)["measured"][0]["recover_by"] == pytest.approx(8 + 5 / 6, abs=0.02)
    assert replanned("--at", 8, "--stock", "Y=0", "--set", "tanks.Y.min=5", "--roll", "next").code == 0
    result = psmp.solve(psmp.load("next"), work_limit=200)
    assert (result.status, result.bound, result.replay.tanks["Y"].stock[0]) == ("feasible", None, 0)


def test_a_late_order_in_the_remainder_may_wait(replanned):
    ran = replanned("--at", 8, "--set", "orders.+={tank=Y,time=9,amount=60}", "--json")
    remedies = json.loads(ran.out)["diagnosis"]["remedies"]
    assert any(one["verified"] and one["changes"][0].startswith("tanks.Y.backlog_cost=") for one in remedies)


def test_what_an_overfull_tank_holds_too_much_still_fills_its_store(replanned):
    ran = replanned("--at", 8, "--stock", "X=90", "--set", "tanks.X.max=60", "--json")
    assert ran.code == 0, ran.err
    data = json.loads(ran.out)
    assert data["measured"][0]["recover_by"] == pytest.approx(8 + 30 / 4, abs=0.02)
